"""Carrying a corrected zone, stamp convention or unit to stored records, without their files."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path

import polars as pl

from windgauge.data.errors import InputError
from windgauge.readers.interpretation import Interpretation, reread_events, reread_records
from windgauge.readers.options import ReadingOptions
from windgauge.warehouse import grid, versions
from windgauge.warehouse.connection import Connection, reading, writing
from windgauge.warehouse.raw_tables import LOG_TABLES, RAW_TABLES, WEATHER_RECORDS, RawTable
from windgauge.warehouse.versions import Version

UNKNOWN = 0  # in `read_as`
Correction = tuple[RawTable, int, list[str], Interpretation, Interpretation]


def number_of(db: Connection, interpretation: Interpretation | None) -> int:
    """Its `read_as`. One that is new is stored."""
    if interpretation is None:
        return UNKNOWN
    how = interpretation.model_dump_json()
    known = db.execute("SELECT read_as FROM raw.interpretations WHERE how = ?", [how]).fetchall()
    if not known:
        known = db.execute(
            "INSERT INTO raw.interpretations SELECT coalesce(max(read_as), 0) + 1, ? "
            "FROM raw.interpretations RETURNING read_as",
            [how],
        ).fetchall()
    return int(known[0][0])


def correct(
    path: Path, options: ReadingOptions, weather_options: ReadingOptions
) -> tuple[int, list[str]]:
    """Give every stored record the times and units that these options would have read.

    Returns the number of rows corrected, and a warning for those that could not be.
    """
    with reading(path) as db:
        wanted = _wanted(db, options, weather_options)
    corrected = 0
    warnings = []
    for correction in wanted:
        try:
            with writing(path) as db:
                corrected += _apply(db, *correction)
        except InputError as error:
            warnings.append(f"Some stored records stay as they were read: {error}.")
    return corrected, list(dict.fromkeys(warnings))


def _wanted(
    db: Connection, options: ReadingOptions, weather_options: ReadingOptions
) -> list[Correction]:
    wanted = []
    for table in RAW_TABLES:
        in_use = db.sql(
            "SELECT read_as, how, list(source_file) FROM raw.interpretations "
            f"JOIN (SELECT DISTINCT read_as, source_file FROM {table.name}) USING (read_as) "
            "GROUP BY ALL"
        )
        told = weather_options if table is WEATHER_RECORDS else options
        for read_as, how, files in in_use.fetchall():
            was = Interpretation.model_validate_json(how)
            files_by_reading = defaultdict(list)
            for file in files:
                files_by_reading[was.under(told.for_file(Path(file)))].append(file)
            wanted += [
                (table, read_as, alike, was, now)
                for now, alike in files_by_reading.items()
                if now != was
            ]
    return wanted


def _apply(
    db: Connection,
    table: RawTable,
    read_as: int,
    files: list[str],
    was: Interpretation,
    now: Interpretation,
) -> int:
    affected = versions.find_versions(db, "forgotten_at IS NULL AND source_file IN ?", files)
    read_so = f"{table.name} WHERE read_as = ? AND source_file IN ?"
    for version in affected:
        grid.mark_rows_stale(db, version.number)
    subjects = db.execute(
        f"SELECT DISTINCT {table.subject} FROM {read_so}", [read_as, files]
    ).fetchall()
    new_read_as = number_of(db, now)
    count = 0
    for (subject,) in subjects:  # one at a time, to bound the memory
        chosen = f"{read_so} AND {table.subject} = ?"
        stored = db.sql(f"FROM {chosen}", params=[read_as, files, subject]).pl()
        corrected = _reread(table, stored, was, now, subject)
        db.execute(f"DELETE FROM {chosen}", [read_as, files, subject])
        db.register("corrected", corrected.with_columns(read_as=new_read_as).to_arrow())
        db.execute(f"INSERT INTO {table.name} BY NAME FROM corrected")
        count += len(corrected)
    for version in affected:
        versions.describe(db, version)
        grid.mark_rows_stale(db, version.number)
    return count


def _reread(
    table: RawTable, stored: pl.DataFrame, was: Interpretation, now: Interpretation, subject: str
) -> pl.DataFrame:
    if table in LOG_TABLES:
        return reread_events(stored, was, now)
    by_version = stored.drop(table.subject).sort("source_record").partition_by("last_version")
    corrected = [reread_records(records, was, now, turbine=subject) for records in by_version]
    return pl.concat(corrected).with_columns(pl.lit(subject).alias(table.subject))


def interpret_migrated(
    path: Path, recover: Callable[[str], Mapping[str, Interpretation]]
) -> list[Version]:
    """Say how records from before format 5 were read, as far as `recover` can work that out.

    `recover` turns a fingerprint of the reading options into an interpretation per raw table.
    Returns the versions that still have records of unknown reading.
    """
    with reading(path) as db:
        unknown = _of_unknown_reading(db)
    for fingerprint in {version.reading for version in unknown}:
        numbers = [version.number for version in unknown if version.reading == fingerprint]
        recovered = recover(fingerprint)
        if recovered:
            with writing(path) as db:
                _label(db, numbers, recovered)
    if not unknown:
        return []
    with reading(path) as db:
        return _of_unknown_reading(db)


def _label(db: Connection, numbers: list[int], recovered: Mapping[str, Interpretation]) -> None:
    for table, interpretation in recovered.items():
        values = [number_of(db, interpretation), numbers]
        unlabelled = f"read_as = {UNKNOWN} AND"
        db.execute(f"UPDATE {table} SET read_as = ? WHERE {unlabelled} last_version IN ?", values)
        if table == "raw.scada":
            db.execute(
                f"UPDATE raw.stretches SET read_as = ? WHERE {unlabelled} version IN ?", values
            )


def _of_unknown_reading(db: Connection) -> list[Version]:
    unknown = " UNION ".join(
        f"SELECT last_version FROM {table.name} WHERE read_as = {UNKNOWN}" for table in RAW_TABLES
    )
    return versions.find_versions(db, f"migrated AND version IN ({unknown})")
