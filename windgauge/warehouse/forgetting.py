"""Taking out what a file said, which brings back the values that it overrode."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from pathlib import Path

from windgauge.data.errors import InputError, listed
from windgauge.warehouse import grid, versions
from windgauge.warehouse.connection import Connection, writing
from windgauge.warehouse.raw_tables import RAW_TABLES
from windgauge.warehouse.versions import STATED_BY, Version, find_versions


@dataclass(frozen=True)
class Forgotten:
    file: str
    versions: int
    versions_left: int
    rows_removed: int
    saved_to: list[str]


def forget(
    path: Path, names: Sequence[str], *, all_versions: bool, dry_run: bool, save_in: Path
) -> list[Forgotten]:
    """Take out the last version, or all versions, of the loaded files that these paths name.

    The warehouse may hold the only copy, so what goes is first saved as Parquet in `save_in`.
    """
    with writing(path) as db:
        chosen = {version.number: version for name in names for version in _named(db, name)}
        by_file: dict[str, list[Version]] = {}
        for version in sorted(chosen.values(), key=lambda version: version.number):
            by_file.setdefault(version.source_file, []).append(version)
        forgotten = []
        for file, doomed in by_file.items():
            if all_versions:
                doomed = versions.history(db, file)
            saved = [] if dry_run else _save(db, doomed, save_in)
            rows = sum(_forget(db, version) for version in reversed(doomed))
            left = len(versions.history(db, file))
            forgotten.append(Forgotten(file, len(doomed), left, rows, saved))
        if dry_run:
            db.rollback()
            db.begin()
    return forgotten


def _named(db: Connection, name: str) -> list[Version]:
    """The last version of each file that a path, folder, glob or bare file name means."""
    live = find_versions(db, "forgotten_at IS NULL")
    by_number = {version.number: version for version in live}
    seen = db.sql("SELECT path, version FROM meta.paths").fetchall()
    at_path = {file: by_number[number] for file, number in seen if number in by_number}
    at_path |= {version.source_file: version for version in live}
    given = Path(name).expanduser().resolve()
    found = [file for file in at_path if Path(file).is_relative_to(given)] if name.strip() else []
    found = found or [file for file in at_path if _fits_glob(Path(file), given)]
    if not found and Path(name).name == name:
        found = [file for file in at_path if Path(file).name == name]
        if len(found) > 1:
            raise InputError(f"{name} could mean {listed(found)}. Give the whole path.")
    if not found:
        was_forgotten = find_versions(db, "source_file = ?", str(given))
        cause = "is already forgotten" if was_forgotten else "is no file that this site has loaded"
        raise InputError(
            f"{name} {cause}. Its files are: {listed(sorted(at_path), most=8) or 'none'}. "
            "The table raw.files lists them all."
        )
    return [at_path[file] for file in found]


def _fits_glob(file: Path, pattern: Path) -> bool:
    """As in a shell, `*` stays within one folder and `**` does not."""
    is_deep = "**" in pattern.parts
    text = str(Path(*(part for part in pattern.parts if part != "**")))
    if is_deep and not pattern.name.startswith("*"):
        text = str(Path(text).with_name("*" + pattern.name))
    return (is_deep or len(file.parts) == len(pattern.parts)) and fnmatchcase(str(file), text)


def _save(db: Connection, doomed: list[Version], folder: Path) -> list[str]:
    saved = []
    for table in RAW_TABLES:
        for version in doomed:
            # Of several versions, each row is saved once: with the last one that states it.
            own_rows = (
                STATED_BY if version is doomed[-1] else f"{STATED_BY} AND last_version = $version"
            )
            query = f"SELECT {', '.join(table.statement)} FROM {table.name} WHERE {own_rows}"
            if db.execute(f"{query} LIMIT 1", version.keys).fetchall():
                folder.mkdir(exist_ok=True)
                file = folder / f"version-{version.number}-{table.name[4:]}.parquet"
                db.sql(query, params=version.keys).write_parquet(str(file))
                saved.append(str(file))
    return saved


def _forget(db: Connection, version: Version) -> int:
    grid.mark_rows_stale(db, version.number)
    removed = versions.take_out(db, version)
    db.execute(
        "UPDATE raw.versions SET forgotten_at = ? WHERE version = ?",
        [datetime.now(UTC), version.number],
    )
    # A turbine that has lost its last power leaves the clean tables, with its other signals.
    remaining = {name for old in find_versions(db, "forgotten_at IS NULL") for name in old.turbines}
    if gone := sorted(set(version.turbines) - remaining):
        grid.mark_stretches_stale(db, "turbine IN ?::VARCHAR[]", gone)
    return removed
