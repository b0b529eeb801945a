"""Keeping the ledger's tables. Each write is whole, and says what is still to be done."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta
from pathlib import Path

import polars as pl

from windgauge.cleaning.exclusions import Exclusion
from windgauge.ledger.booking import Book
from windgauge.ledger.events import events_of, with_event_ids
from windgauge.ledger.notes import Note
from windgauge.ledger.records import FarmRecords, Year
from windgauge.ledger.scope import Plan
from windgauge.ledger.tuning import Tuning
from windgauge.warehouse.connection import Connection, frame, reading, writing
from windgauge.warehouse.ledger_inputs import plan_of, records_of, turbines_in
from windgauge.warehouse.ledger_state import JOINED, WHOLE, kept_periods

MONTH_OF = "date_trunc('month', make_timestamp(epoch_us({})))::DATE"
YEAR_OF = "year(make_timestamp(epoch_us({})))"
# Each table that a booking fills, with its expressions for the booked turbine and year.
BOOKED_TABLES = {
    "features.spells": ("turbine", YEAR_OF.format("start_time")),
    "features.potentials": ("turbine", "year"),
    "features.ledger_notes": ("booked_turbine", "year"),
    "meta.booked": ("turbine", "year(month)"),
}


@dataclass(frozen=True)
class LedgerStore:
    warehouse: Path
    exclusions: Sequence[Exclusion] = ()

    def plan(self) -> Plan:
        with reading(self.warehouse) as db:
            return plan_of(db, kept_periods(db, self.exclusions))

    def records(self, plan: Plan, year: Year) -> FarmRecords:
        with reading(self.warehouse) as db:
            return records_of(db, plan.service, year, kept_periods(db, self.exclusions))

    def tunings(self) -> dict[str, Tuning]:
        """Those of earlier bookings, by design. A night reuses them."""
        with reading(self.warehouse) as db:
            query = "SELECT design, params, rmse_kw, r2, bias_pct FROM features.potentials"
            rows = db.sql(query).fetchall()
        return {key: Tuning(key, json.loads(params), *scores) for key, params, *scores in rows}

    def save(self, plan: Plan, year: Year, books: Sequence[Book]) -> int:
        """These turbines' year. Returns how many of their months differed from the stored ones."""
        turbines = sorted({book.turbine for book in books})
        records = pl.concat(book.records for book in books)
        month = pl.col("time").dt.truncate("1mo").dt.date()
        records = records.with_columns(month=month, digest=records.hash_rows())
        months = records.group_by("turbine", "month").agg(pl.col("digest").bitwise_xor())
        asked = {"turbines": turbines, "year": year.number}
        with writing(self.warehouse) as db:
            stored = frame(
                db,
                "SELECT turbine, month, digest FROM meta.booked "
                "WHERE turbine IN $turbines AND year(month) = $year",
                asked,
            )
            _delete_months(db, stored.join(months, months.columns, how="anti"))
            changed = months.join(stored, months.columns, how="anti")
            rows = records.join(changed, ["turbine", "month"], how="semi", maintain_order="left")
            _insert(db, "features.ledger_records", rows.drop("month", "digest"))
            for table, (turbine, its_year) in BOOKED_TABLES.items():
                is_booked = f"{turbine} IN $turbines AND {its_year} = $year"
                db.execute(f"DELETE FROM {table} WHERE {is_booked}", asked)
            _insert(db, "meta.booked", months.with_columns(inputs=pl.lit(plan.inputs[year])))
            _insert(db, "features.spells", pl.concat(book.spells for book in books))
            models = [model | {"year": year.number} for book in books for model in book.models]
            _insert(db, "features.potentials", pl.DataFrame(models))
            notes = [
                asdict(note) | {"booked_turbine": book.turbine, "year": year.number}
                for book in books
                for note in book.notes
            ]
            _insert(db, "features.ledger_notes", pl.DataFrame(notes, infer_schema_length=None))
            _mark(db, {WHOLE: "", JOINED: ""})
        return len(changed)

    def conclude(self, plan: Plan) -> None:
        """Drop what is no longer in service, list the turbines, and join the spells into events."""
        wanted = [
            (turbine, year) for year in plan.inputs for turbine in turbines_in(plan.service, year)
        ]
        with writing(self.warehouse) as db:
            _drop_all_but(db, wanted)
            _list_turbines(db, plan)
            spells = frame(db, "FROM features.spells")
            db.execute("DELETE FROM features.events")
            if len(spells):
                spells = with_event_ids(spells)
                db.register("joined", spells.select("turbine", "start_time", "event_id").to_arrow())
                db.execute(
                    "UPDATE features.spells SET event_id = joined.event_id FROM joined "
                    "WHERE joined.turbine = spells.turbine "
                    "AND joined.start_time = spells.start_time "
                    "AND joined.event_id IS DISTINCT FROM spells.event_id"
                )
                _insert(db, "features.events", events_of(spells, plan.service.lives))
            booked = db.sql("SELECT DISTINCT turbine, year(month), inputs FROM meta.booked")
            is_whole = set(booked.fetchall()) == {
                (turbine, year.number, plan.inputs[year]) for turbine, year in wanted
            }
            _mark(db, {JOINED: plan.version} | ({WHOLE: plan.version} if is_whole else {}))


def _insert(db: Connection, table: str, rows: pl.DataFrame) -> None:
    if len(rows):
        db.register("new_rows", rows.to_arrow())
        db.execute(f"INSERT INTO {table} BY NAME FROM new_rows")


def _mark(db: Connection, versions: dict[str, str]) -> None:
    """An empty version voids a mark. A ledger that has never been whole gets none of that."""
    for job, version in versions.items():
        if version:
            db.execute("INSERT OR REPLACE INTO meta.checkpoints VALUES (?, ?)", [job, version])
        else:
            db.execute("UPDATE meta.checkpoints SET done_on = '' WHERE job = ?", [job])


def _delete_months(db: Connection, months: pl.DataFrame) -> None:
    if len(months):
        db.register("outdated", months.select("turbine", "month").to_arrow())
        db.execute(
            "DELETE FROM features.ledger_records USING outdated "
            "WHERE time >= ? AND outdated.turbine = ledger_records.turbine "
            f"AND outdated.month = {MONTH_OF.format('time')}",
            [months["month"].min()],
        )


def _drop_all_but(db: Connection, wanted: Sequence[tuple[str, Year]]) -> None:
    stored = frame(db, "SELECT turbine, month, year(month) AS year FROM meta.booked")
    keys = pl.DataFrame(
        [(turbine, year.number) for turbine, year in wanted],
        stored.select("turbine", "year").schema,
        orient="row",
    )
    gone = stored.join(keys, keys.columns, how="anti")
    if gone.is_empty():
        return
    _delete_months(db, gone)
    db.register("gone", gone.select(gone_turbine="turbine", gone_year="year").unique().to_arrow())
    for table, (turbine, year) in BOOKED_TABLES.items():
        db.execute(
            f"DELETE FROM {table} USING gone WHERE gone_turbine = {turbine} AND gone_year = {year}"
        )


def _list_turbines(db: Connection, plan: Plan) -> None:
    """features.turbines, and the notes on their lives."""
    latest = db.sql(
        "SELECT turbine, life, arg_max(neighbours, year) FROM features.potentials GROUP BY ALL"
    ).fetchall()
    neighbours = {(turbine, life): names for turbine, life, names in latest}
    periods = [
        {
            "turbine": life.turbine,
            "life": life.number,
            "first_day": start.date(),
            "last_day": (end - timedelta(microseconds=1)).date(),
            "start_time": start,
            "end_time": end,
            "rated_power_kw": life.rated_power_kw,
            "neighbours": neighbours.get((life.turbine, life.number)),
            "decommissioned": life.decommissioned,
        }
        for life in plan.service.lives
        for start, end in life.periods
    ]
    kinds = {"neighbours": pl.List(pl.String), "decommissioned": pl.Date()}
    db.execute("DELETE FROM features.turbines")
    if periods:
        _insert(db, "features.turbines", pl.DataFrame(periods, schema_overrides=kinds))
    db.execute("DELETE FROM features.ledger_notes WHERE year IS NULL")
    notes: Sequence[Note] = plan.notes
    _insert(db, "features.ledger_notes", pl.DataFrame(map(asdict, notes), infer_schema_length=None))
