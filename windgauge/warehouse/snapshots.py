"""Copies of the warehouse's tables for analyses to work on, so that none holds the file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

from windgauge.analyses.check.history import History
from windgauge.cleaning.positions import stations_refusal
from windgauge.cleaning.warnings import correction_warnings
from windgauge.data.arrays import Floats, Times
from windgauge.data.columns import MEASURES
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation, PowerMatrix
from windgauge.data.reference import Reference, references_in
from windgauge.ledger.statements import Reported
from windgauge.warehouse import places
from windgauge.warehouse.condensing import condensed
from windgauge.warehouse.connection import Connection, frame, reading
from windgauge.warehouse.names import aliases
from windgauge.warehouse.statements import reported

PERIOD = (
    "time >= coalesce($start::TIMESTAMPTZ, '-infinity') "
    "AND time < coalesce($end::TIMESTAMPTZ, 'infinity')"
)


@dataclass(frozen=True)
class Snapshots:
    """Each method opens the warehouse briefly, and returns a copy in memory."""

    warehouse: Path

    def turbine_names(self) -> list[str]:
        with reading(self.warehouse) as db:
            return _names(db)

    def layout(self) -> pl.DataFrame:
        with reading(self.warehouse) as db:
            return places.layout(db)

    def aliases(self) -> dict[str, str]:
        """Former names, and the turbine list's spellings that differ from the data's."""
        with reading(self.warehouse) as db:
            return aliases(db)

    def funnel(self, start: datetime | None, end: datetime | None) -> pl.DataFrame:
        """Records per turbine and reason; the valid ones have the reason 'valid'."""
        with reading(self.warehouse) as db:
            return frame(
                db,
                "SELECT turbine, coalesce(reason, 'valid') AS reason, count(*) AS records "
                f"FROM clean.scada WHERE {PERIOD} GROUP BY ALL ORDER BY ALL",
                params={"start": start, "end": end},
            )

    def extent(self, start: datetime | None, end: datetime | None) -> tuple[datetime, datetime]:
        """The stamps of the period's first and last records."""
        with reading(self.warehouse) as db:
            query = f"SELECT min(time), max(time) AS last FROM meta.records WHERE {PERIOD}"
            first, last = frame(db, query, {"start": start, "end": end}).row(0)
            if first is None:
                raise _no_data(db)
        return first, last

    def require_overlap(self, start: datetime | None, end: datetime | None) -> None:
        """Refuse a period that lies wholly before or after the turbines' records."""
        with reading(self.warehouse) as db:
            first, last = frame(db, "SELECT min(time), max(time) FROM clean.scada").row(0)
            if first is None or (start and start > last) or (end and end <= first):
                raise _no_data(db)

    def loaded_files(self) -> list[Path]:
        """Every file that the site has ever read."""
        with reading(self.warehouse) as db:
            return [
                Path(path) for (path,) in db.sql("SELECT source_file FROM raw.versions").fetchall()
            ]

    def source_files(self, first: datetime, last: datetime, *, with_weather: bool) -> list[str]:
        """The files that speak of these records' months. Weather counts whatever its months."""
        query = """
            SELECT DISTINCT source_file
            FROM raw.versions, unnest(months) AS covered(month)
            WHERE forgotten_at IS NULL AND if(
                source_file IN (SELECT source_file FROM raw.weather),
                $with_weather,
                month BETWEEN date_trunc('month', $first::DATE) AND $last::DATE
            )
            ORDER BY source_file"""
        asked = {"first": first.date(), "last": last.date(), "with_weather": with_weather}
        with reading(self.warehouse) as db:
            return frame(db, query, asked)["source_file"].to_list()

    def records(
        self, start: datetime | None, end: datetime | None, turbines: Sequence[str] = ()
    ) -> pl.DataFrame:
        """The clean records of these turbines, or of all, by turbine and time."""
        signals = ", ".join(f"{name}::FLOAT AS {name}" for name in MEASURES)
        with reading(self.warehouse) as db:
            found = frame(
                db,
                f"SELECT time, turbine, {signals}, upgrade_on, valid, reason, state "
                "FROM clean.scada "
                f"WHERE {PERIOD} AND (len($names::VARCHAR[]) = 0 OR turbine IN $names::VARCHAR[])",
                params={"start": start, "end": end, "names": list(turbines)},
            )
            if found.is_empty():
                raise _no_data(db)
        return found.sort("turbine", "time")

    def farm_and_weather(
        self, start: datetime | None, end: datetime | None
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        with reading(self.warehouse) as db:
            query = f"FROM features.farm WHERE {PERIOD} ORDER BY time"
            if (farm := frame(db, query, {"start": start, "end": end})).is_empty():
                raise _no_data(db)
            # Rounded, since the order of a parallel sum moves the last digits.
            return farm.with_columns(pl.col(pl.Float64).round(6)), frame(db, "FROM clean.weather")

    def station_hours(self, start: datetime | None, end: datetime | None) -> pl.DataFrame:
        with reading(self.warehouse) as db:
            hours = frame(db, f"FROM features.hours WHERE {PERIOD}", {"start": start, "end": end})
            if hours.is_empty():
                raise _no_data(db, "clean.observations")
            swaps = places.station_swaps(db)
        if swaps:
            raise InputError(stations_refusal(swaps))
        return hours.sort("station", "time")

    def stoppages(self, start: datetime | None, end: datetime | None) -> pl.DataFrame:
        """The records of turbines that were down or held back, and so cast no usual wake."""
        with reading(self.warehouse) as db:
            return frame(
                db,
                f"SELECT time, turbine FROM clean.scada WHERE {PERIOD} "
                "AND reason IN ('downtime', 'not_normal', 'curtailed', 'icing')",
                params={"start": start, "end": end},
            )

    def power_matrix(self, start: datetime | None, end: datetime | None) -> PowerMatrix:
        cells = (
            "(SELECT time, unnest(map_keys(power_kw)) AS turbine, "
            "unnest(map_values(power_kw)) AS power_kw FROM features.power_matrix)"
        )
        with reading(self.warehouse) as db:
            time, names, signals = _matrices(db, cells, start, end)
        return PowerMatrix(time, names, signals["power_kw"])

    def operation(self, start: datetime | None, end: datetime | None) -> Operation:
        with reading(self.warehouse) as db:
            time, names, signals = _matrices(db, "features.operation", start, end)
        return Operation(time, names, layout=self.layout(), **signals)

    def reported(self) -> Reported:
        """The months that `losses` has reported."""
        return reported(self.warehouse)

    def references(self) -> list[Reference]:
        """The site's sources of weather, the longest first."""
        with reading(self.warehouse) as db:
            return references_in(frame(db, "FROM clean.weather"))

    def has_weather_temperature(self) -> bool:
        with reading(self.warehouse) as db:
            query = "FROM clean.weather WHERE temperature_c IS NOT NULL LIMIT 1"
            return bool(db.sql(query).fetchall())

    def episodes(self, start: datetime | None, end: datetime | None) -> pl.DataFrame:
        """The rows of clean.episodes that overlap the period, whole."""
        with reading(self.warehouse) as db:
            return frame(
                db,
                "FROM clean.episodes WHERE end_time > coalesce($start::TIMESTAMPTZ, '-infinity') "
                "AND start_time < coalesce($end::TIMESTAMPTZ, 'infinity') "
                "ORDER BY turbine, start_time, kind, signal",
                params={"start": start, "end": end},
            )

    def history(self, start: datetime | None, end: datetime | None) -> History:
        """The period's episodes and compass offsets, with counts and a sample of its records."""
        with reading(self.warehouse) as db:
            history = condensed(db, start, end)
            if history is None:
                raise _no_data(db)
        return history

    def corrections(self, start: datetime | None, end: datetime | None) -> list[str]:
        """Warnings of swapped positions, and of the period's wrong clocks and converted units."""
        with reading(self.warehouse) as db:
            of_positions = places.position_warnings(db)
        return of_positions + correction_warnings(self.episodes(start, end))

    def lacks(self, columns: Sequence[str]) -> bool:
        """Whether the site has turbines' records, but no value in any of these columns."""
        has_value = " OR ".join(f"{column} IS NOT NULL" for column in columns)
        with reading(self.warehouse) as db:
            has_records = db.sql("FROM clean.scada LIMIT 1").fetchall()
            with_value = db.sql(f"FROM clean.scada WHERE {has_value} LIMIT 1").fetchall()
        return bool(has_records) and not with_value


def _matrices(
    db: Connection, source: str, start: datetime | None, end: datetime | None
) -> tuple[Times, tuple[str, ...], dict[str, Floats]]:
    """A time × turbine array for power, and for each other column that has any value."""
    period, names = {"start": start, "end": end}, _names(db)
    stamps = frame(db, f"SELECT time FROM features.power_matrix WHERE {PERIOD} ORDER BY 1", period)
    if stamps.is_empty():
        raise _no_data(db)
    time = stamps["time"].to_numpy()

    def blank() -> Floats:
        return np.full((len(time), len(names)), np.nan, dtype=np.float32)

    signals = defaultdict(blank, power_kw=blank())
    for batch in db.sql(f"FROM {source} WHERE {PERIOD}", params=period).to_arrow_reader(500_000):
        part = pl.DataFrame(batch)
        rows = np.searchsorted(time, part["time"].to_numpy())
        columns = part["turbine"].cast(pl.Enum(names)).to_physical().to_numpy()
        for signal in part.drop("time", "turbine"):
            if signal.count():
                signals[signal.name][rows, columns] = signal.cast(pl.Float32).to_numpy()
    return time, tuple(names), dict(signals)


def _names(db: Connection) -> list[str]:
    return frame(db, "SELECT DISTINCT turbine FROM meta.records ORDER BY 1")["turbine"].to_list()


def _no_data(db: Connection, table: str = "clean.scada") -> InputError:
    first, last = db.sql(f"SELECT min(time), max(time) AS last FROM {table}").pl().row(0)
    if first is None and _names(db):
        return InputError(
            "That is the wrong kind of site: `irradiance` needs one of weather stations, with "
            "measured irradiance (init with --stations), and the other analyses one of turbines."
        )
    if first is None:
        return InputError("The site holds no data yet. Load its files with `windgauge ingest`.")
    return InputError(
        f"There are no data in that period. The site's run from {first:%Y-%m-%d} to "
        f"{last:%Y-%m-%d}: choose --start and --end within them."
    )
