"""Building the clean and feature tables, one calendar month to a transaction."""

from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

from windgauge.cleaning.exclusions import Exclusion
from windgauge.cleaning.northing import month_offsets
from windgauge.cleaning.rules import CleaningRules
from windgauge.config.options import as_moment
from windgauge.data.arrays import fingerprint
from windgauge.warehouse import schema
from windgauge.warehouse.connection import Connection, reading, writing
from windgauge.warehouse.excluded_periods import respelled_exclusions
from windgauge.warehouse.grid import TimeGrid, next_month, stored_grid
from windgauge.warehouse.merging import merge_stale_months
from windgauge.warehouse.sql_files import sql
from windgauge.warehouse.surveying import survey_changed_blocks

WITHIN = "time >= ? AND time < ?"


def stale_months(
    path: Path,
    rules: CleaningRules,
    exclusions: Sequence[Exclusion] = (),
    *,
    by_rules_too: bool = True,
) -> list[date]:
    """The months whose records, episodes, exclusions or cleaning rules changed, oldest first."""
    with reading(path) as db:
        grid = stored_grid(db) or TimeGrid()
        exclusions = respelled_exclusions(db, exclusions)
        built = db.sql("SELECT month, rules, basis FROM meta.months ORDER BY month").fetchall()
    current_rules = fingerprint(dict(rules))
    return [
        month
        for month, built_by, basis in built
        if built_by is None
        or basis != _basis(grid, exclusions, month)
        or (by_rules_too and built_by != current_rules)
    ]


def build_stale_months(
    path: Path,
    rules: CleaningRules,
    exclusions: Sequence[Exclusion] = (),
    *,
    by_rules_too: bool = True,
) -> list[date]:
    """All three stages of cleaning: merge, survey and build. Returns the months that were built."""
    merge_stale_months(path, rules.step_minutes)
    survey_changed_blocks(path, rules, exclusions)
    built = []
    # Asked anew each time, since a compass step in one month makes the next one stale.
    while stale := stale_months(path, rules, exclusions, by_rules_too=by_rules_too):
        build_month(path, stale[0], rules, exclusions)
        built.append(stale[0])
    return built


def known_months(path: Path) -> list[date]:
    with reading(path) as db:
        return [month for (month,) in db.sql("SELECT month FROM meta.months ORDER BY 1").fetchall()]


def count(path: Path, start: date, end: date) -> int:
    with reading(path) as db:
        query = f"SELECT count(*) FROM meta.records WHERE {WITHIN}"
        return int(db.execute(query, [as_moment(start), as_moment(end)]).fetchall()[0][0])


def regridding_notes(path: Path, months: Sequence[date]) -> list[str]:
    """What was done in these months to bring records onto the site's grid."""
    if not months:
        return []
    with reading(path) as db:
        grid = stored_grid(db) or TimeGrid()
        counts = db.execute(
            "SELECT regridded, count(*), min(time), max(time) FROM clean.scada "
            "WHERE regridded IS NOT NULL AND date_trunc('month', time)::DATE IN ? "
            "GROUP BY ALL ORDER BY ALL",
            [list(months)],
        ).fetchall()
    done = {
        "snapped": "were stamped within a tenth of a step of it, and were snapped to it",
        "averaged": "are averages of finer ones",
        "spread": "take their share of records that are longer, or lie between its steps",
    }
    return [
        f"The site's time grid is {grid.step_s / 60:g} minutes. {records:,} records from "
        f"{first:%Y-%m-%d} to {last:%Y-%m-%d} {done[how]}."
        for how, records, first, last in counts
    ]


def build_month(
    path: Path,
    month: date,
    rules: CleaningRules,
    exclusions: Sequence[Exclusion] = (),
    *,
    only: tuple[date, date] | None = None,
) -> None:
    """With `only`, the statistics are still the month's, but just those days are replaced."""
    whole = [as_moment(month), as_moment(next_month(month))]
    part = list(map(as_moment, only)) if only else whole
    with writing(path) as db:
        grid = stored_grid(db)
        assert grid, "whoever lists the months to build has settled the grid"
        exclusions = respelled_exclusions(db, exclusions)
        schema.set_variables(db, month_start=whole[0], month_end=whole[1])
        schema.stage_exclusions(db, _touching(exclusions, month))
        tables: tuple[str, ...] = schema.STATION_MONTHLY
        if not _is_of_stations(db):
            tables = schema.MONTHLY
            schema.stage_month(db, rules, grid)
            _north(db, month, enabled=rules.northing)
        for table in tables:
            db.execute(f"DELETE FROM {table} WHERE {WITHIN}", part)
            db.execute(f"INSERT INTO {table} FROM ({sql(table)}) WHERE {WITHIN}", part)
            _check(db, table)
        # A month that was stale stays so until all of it is rebuilt.
        db.execute(
            "UPDATE meta.months SET basis = $basis, "
            "rules = if($is_whole OR (rules = $rules AND basis = $basis), $rules, NULL), "
            "digest = (SELECT bit_xor(hash(*COLUMNS(* EXCLUDE source_file))) "
            f"FROM {tables[0]} WHERE time >= $start AND time < $end) WHERE month = $month",
            {
                "is_whole": part == whole,
                "rules": fingerprint(dict(rules)),
                "basis": _basis(grid, exclusions, month),
                "start": whole[0],
                "end": whole[1],
                "month": month,
            },
        )
        if part == whole and tables == schema.MONTHLY:
            is_empty = "digest IS NULL AND records_digest IS NULL AND is_merged"
            db.execute(f"DELETE FROM meta.months WHERE month = ? AND {is_empty}", [month])


def _touching(exclusions: Sequence[Exclusion], month: date) -> list[Exclusion]:
    start = as_moment(month)
    end = as_moment(next_month(month)) + timedelta(days=1)  # the last step may reach past it
    return [one for one in exclusions if one.end > start and one.start < end]


def _basis(grid: TimeGrid, exclusions: Sequence[Exclusion], month: date) -> str:
    periods = [one.model_dump_json(exclude={"why"}) for one in _touching(exclusions, month)]
    return fingerprint(grid, sorted(periods))


def _is_of_stations(db: Connection) -> bool:
    tables = ("raw.observations", "clean.observations")
    return any(db.sql(f"FROM {table} LIMIT 1").fetchall() for table in tables)


def _check(db: Connection, table: str) -> None:
    for check, failing in db.execute(sql(f"{table}.checks")).fetchall():
        if failing:
            raise RuntimeError(f"{table} was not changed: {failing} rows fail the check {check!r}.")


def _north(db: Connection, month: date, *, enabled: bool) -> None:
    """Store the month's compass offsets. If it hands on other ones, the next month is stale."""
    end = next_month(month)
    handed_on = _offsets_before(db, end)
    has_records = bool(db.sql("FROM month_records LIMIT 1").fetchall())
    offsets = month_offsets(
        db.sql("FROM month_compasses").pl(),
        _offsets_before(db, month) if enabled and has_records else {},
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
