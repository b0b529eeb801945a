"""The files in `sql/`, the order that they run in, and the warehouse's format version."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from windgauge.cleaning.exclusions import Exclusion
from windgauge.cleaning.rules import CleaningRules
from windgauge.data.errors import InputError
from windgauge.warehouse import versions
from windgauge.warehouse.grid import TimeGrid
from windgauge.warehouse.sql_files import sql

FORMAT_VERSION = 6
ALL_TURBINES: list[str | None] = [None]

LAYERS = ("meta", "raw", "clean", "features", "results")
DECLARED = (
    "meta.format",
    "meta.months",
    "meta.checkpoints",
    "meta.paths",
    "meta.grid",
    "meta.booked",
    "raw.versions",
    "raw.interpretations",
    "raw.stretches",
    "raw.scada",
    "raw.turbines",
    "raw.lives",
    "raw.events",
    "raw.log_entries",
    "raw.weather",
    "raw.observations",
    "clean.northing",
    "clean.episodes",
    "features.turbines",
    "features.ledger_records",
    "features.spells",
    "features.events",
    "features.potentials",
    "features.ledger_notes",
    "results.runs",
    "results.statements",
    "results.alerts",
)
RAW_VIEWS = ("raw.files", "meta.precedence", "clean.lives", "clean.events", "clean.log")
# Temporary tables that hold some months on their way to clean.records.
SPAN_STAGES = ("clean.span_pieces", "clean.span_merged")
# Temporary tables that hold them on their way from there to the tables below.
STAGES = (
    "clean.month_records",
    "clean.month_turbines",
    "clean.month_faults",
    "clean.month_curves",
    "clean.month_compasses",
)
# Each is a SELECT of those months, with its checks in a file beside it.
MONTHLY = ("clean.scada", "features.power_matrix")
STATION_MONTHLY = ("clean.observations",)
VIEWS = (
    "meta.records",
    "features.hours",
    "clean.weather",
    "features.farm",
    "features.operation",
    "features.ledger",
    "results.controls",
    "results.uplift",
    "results.curves",
    "results.losses",
    "results.energy_yield",
)


def set_variables(db: duckdb.DuckDBPyConnection, **variables: object) -> None:
    for name, value in variables.items():
        cast = "::BIGINT" if type(value) is int else ""  # or arithmetic on it may overflow
        db.execute(f"SET VARIABLE {name} = ?{cast}", [value])


def stage_exclusions(db: duckdb.DuckDBPyConnection, exclusions: Sequence[Exclusion]) -> None:
    """The temporary table `exclusions`: a row per period and turbine, NULL for all turbines."""
    periods = [
        {"turbine": turbine, "start_time": one.start, "end_time": one.end, "keep": one.keep}
        for one in exclusions
        for turbine in one.turbines or ALL_TURBINES
    ]
    db.execute(
        "CREATE OR REPLACE TEMP TABLE exclusions AS SELECT unnest(?::STRUCT(turbine VARCHAR, "
        "start_time TIMESTAMPTZ, end_time TIMESTAMPTZ, keep BOOLEAN)[], recursive := true)",
        [periods],
    )


def stage_span(db: duckdb.DuckDBPyConnection, grid: TimeGrid) -> None:
    """The span is from the variable month_start to month_end."""
    set_variables(db, **grid.variables())
    for stage in SPAN_STAGES:
        db.execute(sql(stage))


def stage_month(db: duckdb.DuckDBPyConnection, rules: CleaningRules, grid: TimeGrid) -> None:
    """The months are those from the variable month_start to month_end."""
    set_variables(db, **dict(rules), **grid.variables())
    has_shifts = db.sql(
        "FROM clean.episodes WHERE action = 'shifted' "
        "AND end_time > getvariable('month_start') - INTERVAL 1 DAY "
        "AND start_time < getvariable('month_end') + INTERVAL 1 DAY LIMIT 1"
    ).fetchall()
    db.execute(sql("clean.month_timed" if has_shifts else "clean.month_untimed"))
    for stage in STAGES:
        db.execute(sql(stage))


def _declare_tables(db: duckdb.DuckDBPyConnection) -> None:
    """Whichever are missing."""
    for table in DECLARED:
        db.execute(sql(table))


def _derive_the_rest(db: duckdb.DuckDBPyConnection) -> None:
    """Whatever clean tables are missing, and all the views."""
    for view in RAW_VIEWS:
        db.execute(sql(view))
    never = datetime(1900, 1, 1, tzinfo=UTC)
    set_variables(db, month_start=never, month_end=never)
    stage_span(db, TimeGrid())
    db.execute(f"CREATE TABLE IF NOT EXISTS clean.records AS {sql('clean.records')}")
    stage_exclusions(db, [])
    stage_month(db, CleaningRules(), TimeGrid())
    for table in (*MONTHLY, *STATION_MONTHLY):
        db.execute(f"CREATE TABLE IF NOT EXISTS {table} AS {sql(table)}")
    for view in VIEWS:
        db.execute(sql(view))


def create(db: duckdb.DuckDBPyConnection) -> None:
    db.begin()
    for layer in LAYERS:
        db.execute(f"CREATE SCHEMA {layer}")
    _declare_tables(db)
    _derive_the_rest(db)
    db.execute("INSERT INTO meta.format VALUES (?)", [FORMAT_VERSION])
    db.commit()


def migrate(db: duckdb.DuckDBPyConnection, version: int) -> None:
    """Whatever tables are new, then each step's own file, then the views; all or nothing."""
    db.execute("SET TimeZone = 'UTC'")
    db.begin()
    _declare_tables(db)
    for step in range(version + 1, FORMAT_VERSION + 1):
        db.execute(sql(f"meta.to_format_{step}"))
    if version < 5:
        versions.describe_migrated(db)
    _derive_the_rest(db)
    db.execute("UPDATE meta.format SET version = ?", [FORMAT_VERSION])
    db.commit()


def known_version(db: duckdb.DuckDBPyConnection, path: Path) -> int:
    [(version,)] = db.execute("SELECT max(version) FROM meta.format").fetchall()
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this windgauge knows formats up to "
            f"{FORMAT_VERSION}. It was left untouched. Upgrade windgauge."
        )
    return int(version)
