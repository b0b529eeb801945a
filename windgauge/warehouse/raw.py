"""Loading files into the raw layer, each whole or not at all."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from windgauge.errors import InputError
from windgauge.warehouse.connection import Connection, reading, writing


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


def load_file(path: Path, file: Path, batches: Iterable[pl.DataFrame], reading: str) -> int | None:
    """Replace the file's records. Returns how many more it has; None if its content is the same."""
    state, name = FileState.of(file, reading), str(file)
    with file.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    with writing(path) as db:
        known = db.execute(
            "SELECT digest, reading, row_count FROM raw.files WHERE source_file = ?", [name]
        ).fetchone()
        if known and known[:2] == (digest, reading):
            _touch(db, name, state)
            return None
        if known:
            _mark_stale(db, name)
            db.execute("DELETE FROM raw.scada WHERE source_file = ?", [name])
        rows, months = _insert(db, name, batches)
        if not rows:
            raise InputError(f"{file.name} holds no records. Export it again, or remove it.")
        if FileState.of(file, reading) != state:
            raise InputError(f"{file.name} changed while it was read. The next run loads it.")
        db.execute(
            "INSERT OR REPLACE INTO raw.files VALUES (?, ?, ?, ?, ?, ?, ?, now())",
            [name, state.size_bytes, state.modified_ns, digest, reading, months, rows],
        )
        _mark_stale(db, name)
        return rows - int(known[2] if known else 0)


def _insert(db: Connection, name: str, batches: Iterable[pl.DataFrame]) -> tuple[int, list[date]]:
    rows, months = 0, set[date]()
    for batch in batches:
        db.register("batch", batch.with_row_index("source_record", rows + 1).to_arrow())
        db.execute("INSERT INTO raw.scada BY NAME SELECT *, ? AS source_file FROM batch", [name])
        months.update(batch["time"].dt.date().unique().dt.month_start())
        rows += len(batch)
    return rows, sorted(months)


def _mark_stale(db: Connection, name: str) -> None:
    db.execute(
        "INSERT OR REPLACE INTO meta.months (month, rules) "
        "SELECT unnest(months), NULL FROM raw.files WHERE source_file = ?",
        [name],
    )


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
    if stored.rows() == turbines.rows():
        return

    def ratings(frame: pl.DataFrame) -> set[tuple[object, ...]]:
        return set(frame.select("turbine", "rated_power_kw").drop_nulls().rows())

    with writing(path) as db:
        db.register("listed", turbines.to_arrow())
        db.execute("DELETE FROM raw.turbines; INSERT INTO raw.turbines BY NAME FROM listed")
        if ratings(stored) != ratings(turbines):
            db.execute("UPDATE meta.months SET rules = NULL")
