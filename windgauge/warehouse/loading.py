"""Loading a file into the raw layer: whole or not at all, and never at the cost of a record."""

import hashlib
from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import polars as pl
import pyarrow as pa

from windgauge.data.errors import InputError
from windgauge.readers.interpretation import Interpretation
from windgauge.warehouse import earlier_logs, grid, versions
from windgauge.warehouse.changes import Changes, changes_by
from windgauge.warehouse.connection import Connection, reading, spare_memory, writing
from windgauge.warehouse.corrections import number_of
from windgauge.warehouse.raw_tables import (
    ALL_ENTRIES,
    EVENTS,
    LOG_ENTRIES,
    LOG_TABLES,
    RECORD_TABLES,
    RawTable,
)
from windgauge.warehouse.versions import Version, find_versions

Batch = tuple[pl.DataFrame, Interpretation | None]


class Source(Protocol):
    """A file, as the readers offer it."""

    @property
    def path(self) -> Path: ...
    def interpreted(self) -> Iterator[Batch]: ...


@dataclass(frozen=True)
class FileState:
    """Enough to tell, without reading a file, that it is the one already seen."""

    size_bytes: int
    modified_ns: int
    reading: str

    @classmethod
    def of(cls, file: Path, reading: str) -> "FileState":
        status = file.stat()
        return cls(status.st_size, status.st_mtime_ns, reading)


@dataclass(frozen=True)
class Outcome:
    changes: Changes | None = None  # None where the site already knew the content
    note: str | None = None


def seen_files(path: Path) -> dict[str, FileState]:
    with reading(path) as db:
        rows = db.sql("SELECT path, size_bytes, modified_ns, reading FROM meta.paths")
        return {name: FileState(*state) for name, *state in rows.fetchall()}


def load_file(
    path: Path,
    source: Source,
    reading: str = "",
    *,
    site_files: Collection[Path] | None = None,
    again: bool = False,
) -> Outcome:
    """Store the file as a new version, unless its content is known.

    `reading` is the fingerprint of the reader's options. `site_files` are all the files under the
    site's paths: known content whose own file is not among them has moved. With `again`, a file
    that was forgotten is loaded.
    """
    file = source.path
    state = FileState.of(file, reading)
    with file.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    with writing(path) as db:
        spare_memory(db)
        known = _same_content(db, source, digest, site_files)
        if known is None or (known.is_forgotten and again):
            earlier = versions.history(db, str(file))[-1:]
            completes_log = any(earlier_logs.lacks_categories(db, last) for last in earlier)
            version, changes = _store(
                db, source, state, digest, replacing=None, completes_log=completes_log
            )
            outcome = Outcome(changes)
        else:
            version, outcome = _recognise(db, source, state, known, site_files)
        if FileState.of(file, reading) != state:
            raise InputError(f"{file.name} changed while it was read. The next run loads it.")
        db.execute(
            "INSERT OR REPLACE INTO meta.paths VALUES (?, ?, ?, ?, ?)",
            [str(file), state.size_bytes, state.modified_ns, reading, version.number],
        )
    return outcome


def _same_content(
    db: Connection, source: Source, digest: str, site_files: Collection[Path] | None
) -> Version | None:
    """The version that this file merely repeats, if there is one."""
    name = str(source.path)
    last_seen = find_versions(db, "version = (SELECT version FROM meta.paths WHERE path = ?)", name)
    own = find_versions(db, "source_file = ?", name)
    for version in (last_seen or own[-1:]) + versions.history(db, name)[-1:]:
        if version.digest == digest:
            return version
    if own:
        return None  # it changed in place, so it is a new statement even if it was made before
    alike = find_versions(db, "digest = ?", digest)
    alike.sort(key=lambda version: (version.is_forgotten, -version.number))
    if not alike:
        return None
    # Where only the file's name gives the turbine, two turbines' files can hold the same bytes.
    named = _first_subjects(source)
    for version in alike:
        if named <= set(version.subjects):
            return version
    turbines = {turbine for version in find_versions(db) for turbine in version.turbines}
    if named & turbines:
        return None
    return next((version for version in alike if not _is_in_place(version, site_files)), None)


def _first_subjects(source: Source) -> set[str]:
    batch = next((batch for batch, _ in source.interpreted() if len(batch)), None)
    if batch is None:
        return set()
    table = _table_for(batch)
    return set(batch["turbine" if table in LOG_TABLES else table.subject].unique())


def _is_present(version: Version, site_files: Collection[Path] | None) -> bool:
    file = Path(version.source_file)
    return file.exists() if site_files is None else file in site_files


def _is_in_place(version: Version, site_files: Collection[Path] | None) -> bool:
    """Whether the version's own file is still there, with that content."""
    if not _is_present(version, site_files):
        return False
    with Path(version.source_file).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest() == version.digest


def _recognise(
    db: Connection,
    source: Source,
    state: FileState,
    known: Version,
    site_files: Collection[Path] | None,
) -> tuple[Version, Outcome]:
    """Follow known content to where it is now, and read it again if the options have changed."""
    name, label = str(source.path), source.path.name
    note = None
    lacks_categories = earlier_logs.lacks_categories(db, known)
    if known.source_file != name:
        is_last = known.number == find_versions(db, "source_file = ?", known.source_file)[-1].number
        has_history = bool(find_versions(db, "source_file = ?", name))
        if is_last and not has_history and not _is_present(known, site_files):
            versions.move(db, known.source_file, name)
            known = replace(known, source_file=name)
            note = f"{label}: it was known by its content, as a file that has moved."
        else:
            note = f"{label}: it repeats a file that is already loaded, and adds nothing."
    if known.is_forgotten:
        note = f"{label}: it was forgotten, so it stays out. `ingest --again FILE` loads it."
        return known, Outcome(note=note)
    is_read_otherwise = known.reading != state.reading or lacks_categories
    is_copy = known.source_file != name and _is_in_place(known, site_files)
    if is_copy or not (is_read_otherwise or known.is_migrated):
        return known, Outcome(note=note)
    version, changes = _store(
        db, source, state, known.digest, replacing=known, completes_log=lacks_categories
    )
    return version, Outcome(changes if is_read_otherwise else None)


def _store(
    db: Connection,
    source: Source,
    state: FileState,
    digest: str,
    *,
    replacing: Version | None,
    completes_log: bool,
) -> tuple[Version, Changes]:
    """Add a version. One that is `replacing` an earlier reading takes that one's precedence.

    With `completes_log`, the file's stops that were stored without categories get this version's.
    """
    name = str(source.path)
    previous = next(reversed(versions.history(db, name)), None)
    [(number,)] = db.sql("SELECT coalesce(max(version), 0) + 1 FROM raw.versions").fetchall()
    turbines_before = {turbine for old in _live(db) for turbine in old.turbines}
    rows, turbines = _insert(db, source, number)
    size = state.size_bytes
    first_path, modified_ns = name, state.modified_ns
    if replacing:
        first_path, modified_ns = replacing.first_path, replacing.modified_ns
    elif previous:
        modified_ns = max(modified_ns, previous.modified_ns + 1)
    db.execute(
        "INSERT INTO raw.versions VALUES (?, ?, ?, ?, ?, ?, ?, [], ?, ?, [], now(), NULL, false)",
        [number, name, first_path, size, modified_ns, digest, state.reading, rows, turbines],
    )
    version = versions.describe(db, find_versions(db, "version = ?", number)[0])
    changes = changes_by(db, version)
    if completes_log:
        earlier_logs.complete(db, version)
    if previous:
        versions.fold_repeats(db, previous, version)
    grid.mark_rows_stale(db, number, only_new=_only_extends(db, previous, version))
    if replacing:
        grid.mark_rows_stale(db, replacing.number)
        versions.take_out(db, replacing)
        db.execute("DELETE FROM raw.versions WHERE version = ?", [replacing.number])
        db.execute(
            "UPDATE meta.paths SET version = ? WHERE version = ?", [number, replacing.number]
        )
    # Signals that were waiting for a turbine's power now count.
    if new_turbines := sorted(set(turbines) - turbines_before):
        grid.mark_stretches_stale(db, "turbine IN ?::VARCHAR[]", new_turbines)
    return version, changes


def _live(db: Connection) -> list[Version]:
    return find_versions(db, "forgotten_at IS NULL")


def _only_extends(db: Connection, previous: Version | None, version: Version) -> bool:
    """Whether the records that the version repeats are sure to come out as they did before."""
    if previous is None:
        return False
    overtakes_another_file = any(
        other.source_file != version.source_file
        and previous.modified_ns <= other.modified_ns <= version.modified_ns
        and set(other.months) & set(version.months)
        and set(other.subjects) & set(version.subjects)
        for other in _live(db)
    )
    steps = db.execute(
        "SELECT DISTINCT step_s, is_steady FROM raw.stretches WHERE version IN (?, ?)",
        [previous.number, version.number],
    ).fetchall()
    return not overtakes_another_file and len(steps) <= 1


def _insert(db: Connection, source: Source, version: int) -> tuple[int, list[str]]:
    """Returns the number of records, and the turbines that have power or the stations."""
    rows = 0
    turbines: set[str] = set()
    is_empty = True
    for batch, interpretation in _read_ahead(source.interpreted()):
        is_empty = False
        table = _table_for(batch)
        if table in LOG_TABLES:
            columns = (
                "batch.* EXCLUDE turbine, turbine AS logged_as, coalesce((SELECT min(turbine) "
                f"FROM {ALL_ENTRIES} WHERE logged_as = batch.turbine), turbine) AS turbine"
            )
        else:
            columns = "*"
            batch = batch.with_row_index("source_record", rows + 1)
            rows += len(batch)
        if "power_kw" in batch or "station" in batch:
            turbines.update(batch[table.subject].unique())
        read_as = number_of(db, interpretation)
        db.register("batch", _once(batch.to_arrow()))
        db.execute(
            f"INSERT INTO {table.name} BY NAME SELECT {columns}, $1 AS source_file, "
            "$2 AS first_version, $2 AS last_version, $3 AS read_as FROM batch",
            [str(source.path), version, read_as],
        )
    if is_empty:
        raise InputError(f"{source.path.name} holds no records. Export it again, or remove it.")
    return rows, sorted(turbines)


def _table_for(batch: pl.DataFrame) -> RawTable:
    if EVENTS.time in batch:
        return LOG_ENTRIES if "is_stop" in batch else EVENTS
    return next(table for table in RECORD_TABLES if table.subject in batch)


def _read_ahead(batches: Iterator[Batch]) -> Iterator[Batch]:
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
