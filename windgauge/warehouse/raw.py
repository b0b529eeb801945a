"""Loading files into the raw layer, each whole or not at all."""

import hashlib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl
import pyarrow as pa

from windgauge.errors import InputError
from windgauge.warehouse.connection import Connection, reading, spare_memory, writing

# By the column that says whose records they are.
TABLES = {"turbine": "raw.scada", "source": "raw.weather", "station": "raw.observations"}


@dataclass(frozen=True)
class FileState:
    """Enough to tell, without reading a file, that it is the one already loaded."""

    size_bytes: int
    modified_ns: int
    reading: str

    @classmethod
    def of(cls, file: Path, reading: str) -> "FileState":
        status = file.stat()
        return cls(status.st_size, status.st_mtime_ns, reading)


def loaded_files(path: Path) -> dict[str, FileState]:
    with reading(path) as db:
        rows = db.sql("SELECT source_file, size_bytes, modified_ns, reading FROM raw.files")
        return {name: FileState(*state) for name, *state in rows.fetchall()}


def turbine_names(path: Path) -> list[str]:
    """Those that any file has. Files loaded before format 3 do not list theirs."""
    with reading(path) as db:
        names = db.sql("SELECT DISTINCT unnest(turbines) FROM raw.files").fetchall()
        if db.sql("FROM raw.files WHERE turbines IS NULL LIMIT 1").fetchall():
            names = db.sql("SELECT DISTINCT turbine FROM raw.scada").fetchall()
    return sorted(name for (name,) in names)


def load_file(
    path: Path,
    file: Path,
    batches: Iterable[pl.DataFrame],
    reading: str,
    events: Sequence[pl.DataFrame] = (),
) -> int | None:
    """Replace the file's records. Returns how many more it has; None if its content is the same.

    `events` is looked at once the batches have been read.
    """
    state, name = FileState.of(file, reading), str(file)
    with file.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    with writing(path) as db:
        spare_memory(db)
        known = db.execute(
            "SELECT digest, reading, row_count FROM raw.files WHERE source_file = ?", [name]
        ).fetchone()
        if known and known[:2] == (digest, reading):
            _touch(db, name, state)
            return None
        if known:
            _mark_stale(db, name)
            for table in (*TABLES.values(), "raw.events"):
                db.execute(f"DELETE FROM {table} WHERE source_file = ?", [name])
        rows, months, turbines = _insert(db, name, batches)
        for logged in events:
            db.register("logged", logged.to_arrow())
            db.execute(
                "INSERT INTO raw.events BY NAME "
                "SELECT *, turbine AS logged_as, ? AS source_file FROM logged",
                [name],
            )
        if not rows and not events:
            raise InputError(f"{file.name} holds no records. Export it again, or remove it.")
        if FileState.of(file, reading) != state:
            raise InputError(f"{file.name} changed while it was read. The next run loads it.")
        db.execute(
            "INSERT OR REPLACE INTO raw.files VALUES (?, ?, ?, ?, ?, ?, ?, now(), ?)",
            [name, state.size_bytes, state.modified_ns, digest, reading, months, rows, turbines],
        )
        _mark_stale(db, name)
        return rows - int(known[2] if known else 0)


def _insert(
    db: Connection, name: str, batches: Iterable[pl.DataFrame]
) -> tuple[int, list[date], list[str]]:
    rows, months, turbines = 0, set[date](), set[str]()
    for batch in _read_ahead(iter(batches)):
        db.register("batch", _once(batch.with_row_index("source_record", rows + 1).to_arrow()))
        [key] = TABLES.keys() & batch.columns
        db.execute(
            f"INSERT INTO {TABLES[key]} BY NAME SELECT *, ? AS source_file FROM batch", [name]
        )
        rows += len(batch)
        if key != "source":  # clean.weather is a view, so no month waits on it
            months.update(batch["time"].dt.date().unique().dt.month_start())
            turbines.update(batch[key].unique())
    return rows, sorted(months), sorted(turbines)


def _read_ahead(batches: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """The next batch is parsed while this one is written."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = pool.submit(next, batches, None)
            yield batch


def _once(table: pa.Table) -> pa.RecordBatchReader:
    """DuckDB keeps whatever was registered until it commits, so this lets go as it is read."""
    parts = deque(table.to_batches())
    return pa.RecordBatchReader.from_batches(
        table.schema, (parts.popleft() for _ in range(len(parts)))
    )


def _mark_stale(db: Connection, name: str) -> None:
    db.execute(
        "INSERT OR REPLACE INTO meta.months (month, rules) "
        "SELECT unnest(months), NULL FROM raw.files WHERE source_file = ?",
        [name],
    )
    _mark_logged_months_stale(db, "source_file", name)


def _mark_logged_months_stale(db: Connection, column: str, value: str) -> None:
    db.execute(
        "UPDATE meta.months SET rules = NULL WHERE EXISTS (FROM raw.events WHERE "
        f"{column} = ? AND end_time > month AND start_time < month + INTERVAL 1 MONTH)",
        [value],
    )


def logged_names(path: Path) -> dict[str, set[str]]:
    """Each name in the status logs, and the turbines that its entries are counted for."""
    with reading(path) as db:
        rows = db.sql("SELECT logged_as, list(DISTINCT turbine) FROM raw.events GROUP BY ALL")
        return {name: set(turbines) for name, turbines in rows.fetchall()}


def rename_logged(path: Path, turbines: Mapping[str, str]) -> None:
    with writing(path) as db:
        for name, turbine in turbines.items():
            db.execute("UPDATE raw.events SET turbine = ? WHERE logged_as = ?", [turbine, name])
            _mark_logged_months_stale(db, "logged_as", name)


def _touch(db: Connection, name: str, state: FileState) -> None:
    """Only the file's date moved. That matters where it now outranks another file, or no longer."""
    db.execute(
        """UPDATE meta.months SET rules = NULL WHERE month IN (
            SELECT unnest(list_intersect(own.months, other.months))
            FROM raw.files AS own JOIN raw.files AS other ON other.source_file <> own.source_file
            WHERE own.source_file = $name AND other.modified_ns
                BETWEEN least(own.modified_ns, $now) AND greatest(own.modified_ns, $now))""",
        {"name": name, "now": state.modified_ns},
    )
    db.execute(
        "UPDATE raw.files SET modified_ns = ? WHERE source_file = ?", [state.modified_ns, name]
    )


def replace_turbines(path: Path, turbines: pl.DataFrame) -> None:
    """Store the turbine list. A changed rating makes every month stale."""
    with reading(path) as db:
        stored = db.sql("FROM raw.turbines").pl()
    if stored.select(turbines.columns).rows() == turbines.rows():
        return

    def ratings(frame: pl.DataFrame) -> set[tuple[object, ...]]:
        return set(frame.select("turbine", "rated_power_kw").drop_nulls().rows())

    with writing(path) as db:
        db.register("listed", turbines.to_arrow())
        db.execute("DELETE FROM raw.turbines; INSERT INTO raw.turbines BY NAME FROM listed")
        if ratings(stored) != ratings(turbines):
            db.execute("UPDATE meta.months SET rules = NULL")
