"""Status logs that were loaded before format 6, which kept neither codes nor categories."""

from windgauge.warehouse import grid
from windgauge.warehouse.connection import Connection
from windgauge.warehouse.versions import Version

# What the migration writes as their `reading` in meta.paths, so that a load opens them again.
WITHOUT_CATEGORIES = "without categories"
SAME_ENTRY = (
    "older.source_file = $file AND older.last_version < $version AND newer.last_version = $version "
    "AND older.logged_as = newer.logged_as AND older.start_time = newer.start_time "
    "AND older.end_time = newer.end_time AND older.message IS NOT DISTINCT FROM newer.message"
)


def lacks_categories(db: Connection, version: Version) -> bool:
    """Whether the version is such a log, and has not been read since."""
    marked = db.execute(
        "FROM meta.paths WHERE version = ? AND reading = ?", [version.number, WITHOUT_CATEGORIES]
    )
    return bool(marked.fetchall())


def complete(db: Connection, new: Version) -> None:
    """Give the file's stored stops the code and category that its new version gives them.

    Those that it shows to be no stops move to raw.log_entries. So the versions agree again, and
    their repeats can be folded.
    """
    grid.mark_logged_months_stale(db, "source_file = ?", new.source_file)
    db.execute(
        "UPDATE raw.events AS older SET code = newer.code, category = newer.category "
        f"FROM raw.events AS newer WHERE {SAME_ENTRY}",
        new.keys,
    )
    db.execute(
        "INSERT INTO raw.log_entries BY NAME SELECT DISTINCT "
        "older.* REPLACE (newer.code AS code, newer.category AS category), newer.is_stop "
        f"FROM raw.events AS older, raw.log_entries AS newer WHERE {SAME_ENTRY}",
        new.keys,
    )
    db.execute(
        f"DELETE FROM raw.events AS older USING raw.log_entries AS newer WHERE {SAME_ENTRY}",
        new.keys,
    )
    db.execute(
        "UPDATE meta.paths SET reading = ? WHERE reading = ? "
        "AND version IN (SELECT version FROM raw.versions WHERE source_file = ?)",
        [new.reading, WITHOUT_CATEGORIES, new.source_file],
    )
