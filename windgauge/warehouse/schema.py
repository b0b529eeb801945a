"""The files in `sql/`, the order that they run in, and the warehouse's format version."""

from datetime import UTC, datetime
from functools import cache
from importlib.resources import files
from pathlib import Path

import duckdb

from windgauge.cleaning.rules import CleaningRules
from windgauge.errors import InputError

FORMAT_VERSION = 4

LAYERS = ("meta", "raw", "clean", "features", "results")
DECLARED = (
    "meta.format",
    "meta.months",
    "meta.checkpoints",
    "raw.files",
    "raw.scada",
    "raw.turbines",
    "raw.events",
    "raw.weather",
    "raw.observations",
    "clean.northing",
    "results.runs",
    "results.alerts",
)
# Temporary tables that hold one month on its way to the tables below.
STAGES = (
    "clean.month_records",
    "clean.month_stops",
    "clean.month_turbines",
    "clean.month_faults",
    "clean.month_curves",
    "clean.month_compasses",
)
# Each is a SELECT of one month, with its checks in a file beside it.
MONTHLY = ("clean.scada", "features.power_matrix")
STATION_MONTHLY = ("clean.observations",)
VIEWS = (
    "meta.records",
    "features.hours",
    "clean.weather",
    "features.farm",
    "features.operation",
    "results.controls",
    "results.uplift",
    "results.curves",
)


@cache
def sql(name: str) -> str:
    """The text of `sql/LAYER/TABLE.sql` for the name `LAYER.TABLE`."""
    layer, table = name.split(".", 1)
    return (files("windgauge.sql") / layer / f"{table}.sql").read_text(encoding="utf-8")


def set_variables(db: duckdb.DuckDBPyConnection, **variables: object) -> None:
    for name, value in variables.items():
        db.execute(f"SET VARIABLE {name} = ?", [value])


def stage_month(db: duckdb.DuckDBPyConnection, rules: CleaningRules) -> None:
    """The month is that of the variables month_start and month_end."""
    set_variables(db, **dict(rules))
    for stage in STAGES:
        db.execute(sql(stage))


def _declare(db: duckdb.DuckDBPyConnection) -> None:
    """Whatever tables are missing, and all the views."""
    for table in DECLARED:
        db.execute(sql(table))
    never = datetime(2000, 1, 1, tzinfo=UTC)
    set_variables(db, month_start=never, month_end=never)
    stage_month(db, CleaningRules())
    for table in (*MONTHLY, *STATION_MONTHLY):
        db.execute(f"CREATE TABLE IF NOT EXISTS {table} AS {sql(table)}")
    for view in VIEWS:
        db.execute(sql(view))


def create(db: duckdb.DuckDBPyConnection) -> None:
    db.begin()
    for layer in LAYERS:
        db.execute(f"CREATE SCHEMA {layer}")
    _declare(db)
    db.execute("INSERT INTO meta.format VALUES (?)", [FORMAT_VERSION])
    db.commit()


def migrate(db: duckdb.DuckDBPyConnection, version: int) -> None:
    """Each step's own file, then whatever tables are new, then the views; all or nothing."""
    db.begin()
    for step in range(version + 1, FORMAT_VERSION + 1):
        db.execute(sql(f"meta.to_format_{step}"))
    _declare(db)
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
