"""Work that is done, so that an interrupted or repeated run can skip it."""

from datetime import datetime
from pathlib import Path

from windgauge.data.arrays import fingerprint
from windgauge.warehouse.connection import Connection, reading, writing


def done_on(path: Path, job: str) -> str | None:
    """The inputs, usually a fingerprint, on which the job was last finished. None if never."""
    with reading(path) as db:
        row = db.execute("SELECT done_on FROM meta.checkpoints WHERE job = ?", [job]).fetchone()
    return row[0] if row else None


def mark_done(path: Path, job: str, inputs: str) -> None:
    """Record that the job was finished on these inputs."""
    with writing(path) as db:
        db.execute("INSERT OR REPLACE INTO meta.checkpoints VALUES (?, ?)", [job, inputs])


def forget(path: Path, prefix: str) -> None:
    """Drop the checkpoints of all jobs whose names start with `prefix`."""
    with writing(path) as db:
        db.execute("DELETE FROM meta.checkpoints WHERE starts_with(job, ?)", [prefix])


def files_version(path: Path) -> str:
    """Changes when any loaded file or the turbine list does."""
    with reading(path) as db:
        files = db.sql("SELECT version, forgotten_at FROM raw.versions ORDER BY 1")
        readings = db.sql("SELECT DISTINCT version, read_as FROM raw.stretches ORDER BY ALL")
        return fingerprint(files.fetchall(), readings.fetchall(), *_list_and_log(db))


def episodes_version(path: Path) -> str:
    """Changes when an episode or a compass offset does, even one that changes no record."""
    with reading(path) as db:
        episodes = db.sql("SELECT sum(hash(*COLUMNS(*))) FROM clean.episodes").fetchall()
        offsets = db.sql("SELECT sum(hash(*COLUMNS(*))) FROM clean.northing").fetchall()
        return fingerprint(episodes, offsets)


def clean_version(path: Path, start: datetime | None, end: datetime | None) -> str:
    """Changes when the turbine list, the weather, or the period's log or months do."""
    with reading(path) as db:
        months = db.execute(
            "SELECT month, digest FROM meta.months "
            "WHERE month + INTERVAL 1 MONTH > coalesce(?::TIMESTAMPTZ, '-infinity') "
            "AND month < coalesce(?::TIMESTAMPTZ, 'infinity') ORDER BY month",
            [start, end],
        ).fetchall()
        weather = db.sql("SELECT bit_xor(hash(*COLUMNS(*))) FROM clean.weather").fetchall()
        return fingerprint(months, weather, *_list_and_log(db, start, end))


def _list_and_log(
    db: Connection, start: datetime | None = None, end: datetime | None = None
) -> list[object]:
    """The turbine list with its lives, and a digest of the log's entries that touch the period."""
    log = db.execute(
        "SELECT sum(hash(entry)) FROM clean.log AS entry "
        "WHERE coalesce(end_time >= ?::TIMESTAMPTZ, true) "
        "AND coalesce(start_time < ?::TIMESTAMPTZ, true)",
        [start, end],
    ).fetchall()
    turbines = db.sql("FROM raw.turbines").fetchall()
    return [turbines, db.sql("FROM raw.lives ORDER BY ALL").fetchall(), log]
