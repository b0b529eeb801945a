"""What renaming or removing a site asks of its warehouse."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import duckdb
from filelock import FileLock, Timeout

from windgauge.data.errors import MachineError
from windgauge.warehouse.connection import CONFIG, writing

# Long enough for a query to end. A longer hold is a load, which should not be waited for.
LOCK_WAIT_S = 3
# The keys of a result that hold the path of a file in the site's reports/.
REPORT_KEYS = ("report", "csv")


@dataclass(frozen=True)
class Counts:
    records: int
    results: int


def require_idle(path: Path) -> None:
    """Refuse a warehouse that another run of ours has open."""
    if path.with_suffix(".lock").exists():
        with _held(path):
            pass


def counts(path: Path) -> Counts | None:
    """How much the warehouse holds, or None if it is broken. An older one is not migrated."""
    if not path.exists():
        return Counts(records=0, results=0)
    with _held(path):
        try:
            with duckdb.connect(path, read_only=True, config=CONFIG) as db:
                [(records,)] = db.sql("SELECT count(*) FROM meta.records").fetchall()
                [(results,)] = db.sql("SELECT count(*) FROM results.runs").fetchall()
        except duckdb.Error as error:
            if "could not set lock" in str(error).lower():
                raise MachineError(f"Another program has {path} open. Close it first.") from None
            return None
    return Counts(records=records, results=results)


def require_writable(path: Path) -> None:
    """Refuse a warehouse that is broken, of a newer format, or open in another program."""
    with writing(path):
        pass


def rename_in_results(path: Path, *, site: str, reports: Path) -> None:
    """Give every stored result the site's name, and its files their place in `reports`."""
    with writing(path) as db:
        runs = db.sql("SELECT mlflow_run_id, report, result FROM results.runs").fetchall()
        for run_id, report, result_json in runs:
            result = json.loads(result_json)
            result["site"] = site
            for key in REPORT_KEYS:
                if result.get(key):
                    result[key] = _moved(result[key], reports)
            db.execute(
                "UPDATE results.runs SET report = ?, result = ? WHERE mlflow_run_id = ?",
                [_moved(report, reports), json.dumps(result, ensure_ascii=False), run_id],
            )


def _moved(file: str, folder: Path) -> str:
    name = PureWindowsPath(file).name  # which splits at either kind of slash
    return str(folder / name)


@contextmanager
def _held(path: Path) -> Iterator[None]:
    try:
        with FileLock(path.with_suffix(".lock"), timeout=LOCK_WAIT_S):
            yield
    except Timeout:
        raise MachineError(f"A run is using {path}. Try again when it has finished.") from None
