"""What each run found, and how fresh the data are."""

import io
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import polars as pl
from pydantic import BaseModel

from windgauge.data.errors import MachineError
from windgauge.ledger.statements import Statement
from windgauge.runtime.files import write_whole
from windgauge.warehouse.connection import reading, writing
from windgauge.warehouse.statements import add_statements

RESULT_TABLES = ("runs", "alerts", "controls", "uplift", "curves", "losses", "energy_yield")


class Holdings(BaseModel):
    """How much a warehouse holds. `start` and `end` are its first and last records' times."""

    format_version: int
    files: int
    turbines: int
    rows: int
    rows_valid: int
    step_minutes: float | None
    start: datetime | None
    end: datetime | None


class Run(BaseModel):
    """One finished analysis: its answer in a sentence, and its report's path."""

    mlflow_run_id: str
    analysis: str
    finished_at: datetime
    answer: str
    report: str


def holdings(path: Path) -> Holdings:
    """Count the site's files, turbines and records."""
    with reading(path) as db:
        facts = db.sql(
            """SELECT (SELECT max(version) FROM meta.format) AS format_version,
                (SELECT count(*) FROM raw.files) AS files, count(DISTINCT turbine) AS turbines,
                count(*) AS rows, count(*) FILTER (valid) AS rows_valid,
                (SELECT step_s / 60 FROM meta.grid WHERE EXISTS (FROM raw.stretches))
                    AS step_minutes,
                min(time) AS start, max(time) AS end
            FROM meta.records"""
        )
        return Holdings(**facts.pl().row(0, named=True))


def record_run(
    path: Path,
    run: Run,
    *,
    request_json: str,
    result_json: str,
    statements: Sequence[Statement] = (),
) -> None:
    """Add the run to `results.runs`, with what was asked and what was answered and reported."""
    with writing(path) as db:
        db.execute(
            "INSERT OR REPLACE INTO results.runs VALUES (?, ?, ?, ?, ?, ?, ?)",
            [*dict(run).values(), request_json, result_json],
        )
        add_statements(db, statements)


def copy_to_parquet(path: Path, folder: Path) -> None:
    """A file for each table of results that has rows, for tools that would lock the warehouse.

    A file that such a tool holds open on Windows stays as it is until the next run.
    """
    with reading(path) as db:
        tables = {name: db.sql(f"FROM results.{name}").pl() for name in RESULT_TABLES}
    for name, table in tables.items():
        file = folder / f"{name}.parquet"
        if len(table) or file.exists():
            content = io.BytesIO()
            table.write_parquet(content)
            with suppress(MachineError):
                write_whole(file, content.getvalue())


def store_features(path: Path, analysis: str, table: pl.DataFrame) -> None:
    """What the analysis last trained on, as `features.ANALYSIS`. Its columns follow the site's."""
    with writing(path) as db:
        db.register("trained_on", table.to_arrow())
        db.execute(f"CREATE OR REPLACE TABLE features.{analysis} AS FROM trained_on")


def latest_runs(path: Path) -> list[Run]:
    """The last run of each analysis."""
    with reading(path) as db:
        rows = db.sql(
            "SELECT DISTINCT ON (analysis) * FROM results.runs ORDER BY analysis, finished_at DESC"
        )
        return [Run(**row) for row in rows.pl().iter_rows(named=True)]
