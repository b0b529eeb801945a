"""The versions of each file, and how their records are stored without repeats.

A raw row says "versions `first_version` to `last_version` of `source_file` all stated this". So an
export that grows, or rolls on, adds only what is new, and any one version can still be taken out.
"""

from dataclasses import dataclass
from datetime import date

import polars as pl
from duckdb import DuckDBPyConnection as Connection

from windgauge.data import cadence
from windgauge.warehouse.raw_tables import RAW_TABLES, RawTable

STATED_BY = "source_file = $file AND $version BETWEEN first_version AND last_version"


@dataclass(frozen=True)
class Version:
    """A row of raw.versions."""

    number: int
    source_file: str
    first_path: str
    modified_ns: int
    digest: str
    reading: str
    months: list[date]
    row_count: int
    turbines: list[str]
    subjects: list[str]
    is_forgotten: bool
    is_migrated: bool

    @property
    def keys(self) -> dict[str, object]:
        """The parameters of `STATED_BY`."""
        return {"file": self.source_file, "version": self.number}


def find_versions(db: Connection, condition: str = "true", *values: object) -> list[Version]:
    """The rows of raw.versions that meet an SQL condition, oldest first."""
    rows = db.execute(
        "SELECT version, source_file, first_path, modified_ns, digest, reading, months, row_count, "
        "turbines, subjects, forgotten_at IS NOT NULL, migrated "
        f"FROM raw.versions WHERE {condition} ORDER BY version",
        values,
    )
    return [Version(*row) for row in rows.fetchall()]


def history(db: Connection, source_file: str) -> list[Version]:
    """The file's versions that are not forgotten, oldest first."""
    return find_versions(db, "source_file = ? AND forgotten_at IS NULL", source_file)


def fold_repeats(db: Connection, previous: Version, new: Version) -> None:
    """Keep one row for each record that the new version repeats from the previous one."""
    for table in RAW_TABLES:
        same = " AND ".join(
            f"newer.{column} IS NOT DISTINCT FROM older.{column}"
            for column in (*table.statement, "read_as")
        )
        numbers = {"previous": previous.number, "new": new.number}
        db.execute(
            f"UPDATE {table.name} AS newer SET first_version = older.first_version "
            f"FROM {table.name} AS older "
            f"WHERE newer.last_version = $new AND older.last_version = $previous AND {same}",
            numbers,
        )
        db.execute(
            f"DELETE FROM {table.name} AS older USING {table.name} AS newer "
            f"WHERE newer.last_version = $new AND older.last_version = $previous AND {same}",
            numbers,
        )


def take_out(db: Connection, version: Version) -> int:
    """Remove what only this version says. Returns the number of raw rows that went."""
    others = [other.number for other in history(db, version.source_file)]
    before = max((number for number in others if number < version.number), default=None)
    after = min((number for number in others if number > version.number), default=None)
    removed = 0
    for table in RAW_TABLES:
        deleted = db.execute(
            f"DELETE FROM {table.name} WHERE first_version = $1 AND last_version = $1",
            [version.number],
        )
        removed += deleted.fetchall()[0][0]
        for edge, neighbour in (("last_version", before), ("first_version", after)):
            db.execute(
                f"UPDATE {table.name} SET {edge} = ? WHERE {edge} = ?", [neighbour, version.number]
            )
    db.execute("DELETE FROM raw.stretches WHERE version = ?", [version.number])
    return removed


def move(db: Connection, source_file: str, to: str) -> None:
    """The file's whole history follows it to its new path."""
    named_in = [table.name for table in RAW_TABLES]
    for table in (*named_in, "raw.versions", "clean.records", "clean.scada", "clean.observations"):
        db.execute(f"UPDATE {table} SET source_file = ? WHERE source_file = ?", [to, source_file])
    db.execute("DELETE FROM meta.paths WHERE path = ?", [source_file])


def describe(db: Connection, version: Version) -> Version:
    """Work out from its stored rows which months and subjects it covers, and at which steps."""
    months, subjects = set[date](), set[str]()
    for table in RAW_TABLES:
        for month, subject in _months_and_subjects(db, table, version):
            months.add(month)
            subjects.add(subject)
    db.execute(
        "UPDATE raw.versions SET months = ?, subjects = ? WHERE version = ?",
        [sorted(months), sorted(subjects), version.number],
    )
    _store_stretches(db, version)
    return find_versions(db, "version = ?", version.number)[0]


def describe_migrated(db: Connection) -> None:
    """Before format 5 every file of records had power, so all its subjects are turbines."""
    for version in find_versions(db):
        describe(db, version)
    db.execute(
        "UPDATE raw.versions SET turbines = named.turbines FROM ("
        "SELECT last_version, list(DISTINCT turbine ORDER BY turbine) AS turbines FROM ("
        "SELECT version AS last_version, turbine FROM raw.stretches "
        "UNION SELECT last_version, station FROM raw.observations) GROUP BY ALL) AS named "
        "WHERE version = last_version"
    )


def _months_and_subjects(
    db: Connection, table: RawTable, version: Version
) -> list[tuple[date, str]]:
    return db.execute(
        f"SELECT DISTINCT date_trunc('month', make_timestamp(epoch_us({table.time})))::DATE, "
        f"{table.subject} FROM {table.name} WHERE {STATED_BY}",
        version.keys,
    ).fetchall()


def _store_stretches(db: Connection, version: Version) -> None:
    rows = []
    for (read_as, turbine), stamps in _stamps_by_turbine(db, version).items():
        stamps_us = stamps["stamp_us"].unique().sort().to_numpy()
        has_power = stamps["has_power"].any()
        for stretch in cadence.stretches(stamps_us / 1e6):
            rows.append(
                {
                    "read_as": read_as,
                    "turbine": turbine,
                    "first_us": int(stamps_us[stretch.first]),
                    "last_us": int(stamps_us[stretch.last]),
                    "step_s": stretch.step_s,
                    "phase_s": stretch.phase_s,
                    "is_steady": stretch.is_steady,
                    "has_power": has_power,
                }
            )
    db.execute("DELETE FROM raw.stretches WHERE version = ?", [version.number])
    if rows:
        db.register("found", pl.DataFrame(rows, schema_overrides={"step_s": pl.Float64}).to_arrow())
        db.execute(
            "INSERT INTO raw.stretches SELECT ?, read_as, turbine, make_timestamptz(first_us), "
            "make_timestamptz(last_us), step_s, phase_s, is_steady, has_power FROM found",
            [version.number],
        )


def _stamps_by_turbine(db: Connection, version: Version) -> dict[tuple[int, str], pl.DataFrame]:
    """Streamed, so that a large file costs eight bytes a record and not its turbines' names."""
    batches = db.sql(
        "SELECT read_as, turbine, epoch_us(time) AS stamp_us, power_kw IS NOT NULL AS has_power "
        f"FROM raw.scada WHERE {STATED_BY}",
        params=version.keys,
    ).to_arrow_reader(500_000)
    parts: dict[tuple[int, str], list[pl.DataFrame]] = {}
    for batch in batches:
        groups = pl.DataFrame(batch).partition_by(
            "read_as", "turbine", as_dict=True, include_key=False
        )
        for (read_as, turbine), stamps in groups.items():
            parts.setdefault((read_as, turbine), []).append(stamps)
    return {key: pl.concat(frames, rechunk=False) for key, frames in parts.items()}
