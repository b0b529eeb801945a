"""Building the clean and feature tables, one calendar month to a transaction."""

from datetime import date, timedelta
from pathlib import Path

from windgauge.arrays import fingerprint
from windgauge.cleaning.northing import month_offsets
from windgauge.cleaning.rules import CleaningRules
from windgauge.options import as_moment
from windgauge.warehouse import schema
from windgauge.warehouse.connection import Connection, reading, writing

WITHIN = "time >= ? AND time < ?"


def next_month(month: date) -> date:
    return (month.replace(day=1) + timedelta(days=32)).replace(day=1)


def stale_months(path: Path, rules: CleaningRules) -> list[date]:
    """The months whose files or cleaning rules changed since they were built, oldest first."""
    with reading(path) as db:
        rows = db.execute(
            "SELECT month FROM meta.months WHERE rules IS DISTINCT FROM ? ORDER BY month",
            [fingerprint(dict(rules))],
        )
        return [month for (month,) in rows.fetchall()]


def known_months(path: Path) -> list[date]:
    with reading(path) as db:
        return [month for (month,) in db.sql("SELECT month FROM meta.months ORDER BY 1").fetchall()]


def count(path: Path, start: date, end: date) -> int:
    with reading(path) as db:
        query = f"SELECT count(*) FROM meta.records WHERE {WITHIN}"
        return int(db.execute(query, [as_moment(start), as_moment(end)]).fetchall()[0][0])


def build_month(
    path: Path, month: date, rules: CleaningRules, *, only: tuple[date, date] | None = None
) -> None:
    """With `only`, the statistics are still the month's, but just those days are replaced."""
    whole = [as_moment(month), as_moment(next_month(month))]
    part = list(map(as_moment, only)) if only else whole
    with writing(path) as db:
        schema.set_variables(db, month_start=whole[0], month_end=whole[1])
        tables: tuple[str, ...] = schema.STATION_MONTHLY
        if not db.sql("FROM raw.observations LIMIT 1").fetchall():
            tables = schema.MONTHLY
            schema.stage_month(db, rules)
            _north(db, month, enabled=rules.northing)
        for table in tables:
            db.execute(f"DELETE FROM {table} WHERE {WITHIN}", part)
            db.execute(f"INSERT INTO {table} FROM ({schema.sql(table)}) WHERE {WITHIN}", part)
            _check(db, table)
        # A month that was stale stays so until all of it is rebuilt.
        db.execute(
            "UPDATE meta.months SET rules = if(? OR rules = ?, ?, NULL), digest = (SELECT "
            f"bit_xor(hash(*COLUMNS(* EXCLUDE source_file))) FROM {tables[0]} WHERE {WITHIN}) "
            "WHERE month = ?",
            [part == whole, *[fingerprint(dict(rules))] * 2, *whole, month],
        )


def _check(db: Connection, table: str) -> None:
    for check, failing in db.execute(schema.sql(f"{table}.checks")).fetchall():
        if failing:
            raise RuntimeError(f"{table} was not changed: {failing} rows fail the check {check!r}.")


def _north(db: Connection, month: date, *, enabled: bool) -> None:
    """Store the month's compass offsets. If it hands on other ones, the next month is stale."""
    end = next_month(month)
    handed_on = _offsets_before(db, end)
    offsets = month_offsets(
        db.sql("FROM month_compasses").pl(),
        _offsets_before(db, month) if enabled else {},
        days=[month + timedelta(days=day) for day in range((end - month).days)],
    )
    db.register("found_offsets", offsets.to_arrow())
    db.execute("DELETE FROM clean.northing WHERE day >= ? AND day < ?", [month, end])
    db.execute("INSERT INTO clean.northing BY NAME FROM found_offsets")
    if _offsets_before(db, end) != handed_on:
        db.execute(
            "UPDATE meta.months SET rules = NULL "
            "WHERE month = (SELECT min(month) FROM meta.months WHERE month > ?)",
            [month],
        )


def _offsets_before(db: Connection, day: date) -> dict[tuple[str, str], float]:
    rows = db.execute(
        "SELECT turbine, signal, arg_max(offset_deg, day) FROM clean.northing "
        "WHERE day < ? GROUP BY ALL",
        [day],
    )
    return {(turbine, signal): offset for turbine, signal, offset in rows.fetchall()}
