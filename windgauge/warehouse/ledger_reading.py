"""Reading the ledger. A runner hands this out once the part that was asked for is up to date."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

import polars as pl

from windgauge.config.options import as_moment
from windgauge.data.errors import InputError
from windgauge.ledger.extract import Extract
from windgauge.warehouse.connection import Connection, frame, reading
from windgauge.warehouse.grid import TimeGrid, next_month, stored_grid
from windgauge.warehouse.snapshots import PERIOD
from windgauge.warehouse.sql_files import sql

TURBINES = "FROM features.turbines ORDER BY turbine, start_time"


@dataclass(frozen=True)
class Ledger:
    """Each method opens the warehouse briefly, and returns a copy in memory."""

    warehouse: Path

    def extract(self, start: datetime | None, end: datetime | None) -> Extract:
        """Refuses a period in which no turbine was in service."""
        with reading(self.warehouse) as db:
            turbines = frame(db, TURBINES)
            step = _step(db)
            query = f"SELECT min(time), max(time) FROM features.ledger_records WHERE {PERIOD}"
            first, last = frame(db, query, {"start": start, "end": end}).row(0)
            if first is None:
                raise _not_in_service(turbines)
            period = {"start": first, "end": last + step}
            stepped = period | {"step_hours": step / timedelta(hours=1)}
            return Extract(
                first,
                last + step,
                step,
                sums=frame(db, sql("features.ledger_sums"), stepped),
                spells=frame(db, sql("features.period_spells"), stepped),
                whole_events=frame(
                    db, "FROM features.events WHERE end_time > $start AND start_time < $end", period
                ),
                turbines=turbines,
                models=frame(
                    db,
                    "FROM features.potentials WHERE year <= ? QUALIFY (year, life) = "
                    "max((year, life)) OVER (PARTITION BY turbine) ORDER BY turbine, source",
                    [last.year],
                ),
                notes=frame(
                    db,
                    "FROM features.ledger_notes WHERE start_time IS NULL "
                    "OR (start_time < $end AND end_time > $start) "
                    "ORDER BY topic, end_time - start_time DESC, turbine, message",
                    period,
                ),
            )

    def turbines(self) -> pl.DataFrame:
        with reading(self.warehouse) as db:
            return frame(db, TURBINES)

    def sums(self, periods: Sequence[tuple[datetime, datetime]]) -> list[pl.DataFrame]:
        """The rows of `features/ledger_sums.sql` for each of these periods."""
        with reading(self.warehouse) as db:
            step_hours = _step(db) / timedelta(hours=1)
            query = sql("features.ledger_sums")
            return [
                frame(db, query, {"start": start, "end": end, "step_hours": step_hours})
                for start, end in periods
            ]

    def latest_whole_month(self) -> tuple[date, pl.DataFrame] | None:
        """With its sums. None unless every turbine in service then has been booked."""
        with reading(self.warehouse) as db:
            found = db.sql(sql("features.latest_month")).fetchall()
        if not found:
            return None
        [(month,)] = found
        return month, self.sums([(as_moment(month), as_moment(next_month(month)))])[0]

    def records(self, turbines: Sequence[str], start: datetime, end: datetime) -> pl.DataFrame:
        """These turbines' rows, with the energies, the cause and the start of its spell."""
        with reading(self.warehouse) as db:
            return frame(
                db,
                "SELECT time, turbine, produced_kwh, potential_kwh, cause, spell_start "
                f"FROM features.ledger_records WHERE {PERIOD} AND turbine IN $turbines "
                "ORDER BY turbine, time",
                {"start": start, "end": end, "turbines": list(turbines)},
            )

    def farm_energy(self, start: datetime, end: datetime) -> pl.DataFrame:
        """Each `time`'s `energy_kwh` over the farm, and the share of turbines `missing`.

        The potential stands in for a turbine that has no record.
        """
        with reading(self.warehouse) as db:
            return frame(
                db,
                "SELECT time, sum(if(cause = 'no_data', potential_kwh, produced_kwh)"
                "::DECIMAL(18, 6))::DOUBLE AS energy_kwh, "
                "count(*) FILTER (cause = 'no_data') / count(*) AS missing "
                f"FROM features.ledger_records WHERE {PERIOD} GROUP BY time ORDER BY time",
                {"start": start, "end": end},
            )

    def hourly_potential(self, start: datetime, end: datetime) -> pl.DataFrame:
        """The rows of `features/hourly_potential.sql`."""
        with reading(self.warehouse) as db:
            step_hours = _step(db) / timedelta(hours=1)
            asked = {"start": start, "end": end, "step_hours": step_hours}
            return frame(db, sql("features.hourly_potential"), asked)


def _step(db: Connection) -> timedelta:
    return timedelta(seconds=(stored_grid(db) or TimeGrid()).step_s)


def _not_in_service(turbines: pl.DataFrame) -> InputError:
    if turbines.is_empty():
        return InputError(
            "No turbine has any power in its time of service. Check the records, and the dates in "
            "the turbine list."
        )
    first, last = turbines.select(pl.min("first_day"), pl.max("last_day")).row(0)
    return InputError(
        f"There are no data in that period. The site's run from {first} to {last}: choose --start "
        "and --end within them."
    )
