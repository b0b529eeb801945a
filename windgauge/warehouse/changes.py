"""What a new version of a file adds to the site, and which stored values it changes."""

from dataclasses import dataclass
from datetime import date

from windgauge.config.options import as_moment
from windgauge.warehouse.connection import Connection
from windgauge.warehouse.grid import next_month
from windgauge.warehouse.raw_tables import RECORD_TABLES, RawTable
from windgauge.warehouse.versions import Version, find_versions

# Two exports of one record may be stamped this far apart, and differ by this much in rounding.
JITTER_SHARE_OF_MINUTE = 0.25
SAME_VALUE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Changes:
    records_added: int = 0  # for a turbine and time that the site had nothing on
    records_changed: int = 0
    values_changed: int = 0


def changes_by(db: Connection, version: Version) -> Changes:
    """Compare what wins with and without the version, whose rows are stored but not yet folded."""
    shared_months = {
        month
        for other in find_versions(db, "forgotten_at IS NULL AND version <> ?", version.number)
        if set(other.subjects) & set(version.subjects)
        for month in set(other.months) & set(version.months)
    }
    known = records_changed = values_changed = 0
    for table in RECORD_TABLES if shared_months else ():
        signals = _signals_given(db, table, version)
        for month in sorted(shared_months) if signals else ():
            counts = _compare(db, table, signals, version, month)
            known += counts[0]
            records_changed += counts[1]
            values_changed += counts[2]
    return Changes(version.row_count - known, records_changed, values_changed)


def _signals_given(db: Connection, table: RawTable, version: Version) -> list[str]:
    counts = ", ".join(f"count({signal})" for signal in table.signals)
    query = f"SELECT {counts} FROM {table.name} WHERE last_version = ?"
    [found] = db.execute(query, [version.number]).fetchall()
    return [signal for signal, count in zip(table.signals, found, strict=True) if count]


def _compare(
    db: Connection, table: RawTable, signals: list[str], version: Version, month: date
) -> tuple[int, int, int]:
    """In one month: the version's records that were known, those that changed, and their values."""
    is_changed = " + ".join(
        f"coalesce(abs(arg_max({signal}::DOUBLE, standing) - arg_max({signal}::DOUBLE, standing) "
        f"FILTER (NOT is_new)) > {SAME_VALUE_TOLERANCE}, false)::INTEGER"
        for signal in signals
    )
    [counts] = db.execute(
        f"""WITH stated AS (
            SELECT *, last_version = $version AS is_new, epoch(time) / 60 AS minute,
                (precedence << 40) + source_record AS standing
            FROM {table.name} JOIN meta.precedence USING (last_version)
            WHERE time >= $start AND time < $end AND {table.subject} IN $subjects::VARCHAR[]
        ),
        compared AS (
            SELECT count(*) FILTER (is_new) AS known, {is_changed} AS changed
            FROM stated
            GROUP BY {table.subject},
                if(abs(minute - round(minute)) < {JITTER_SHARE_OF_MINUTE}, round(minute), minute)
            HAVING bool_or(is_new) AND bool_or(NOT is_new)
        )
        SELECT coalesce(sum(known), 0), count(*) FILTER (changed > 0), coalesce(sum(changed), 0)
        FROM compared""",
        {
            "version": version.number,
            "start": as_moment(month),
            "end": as_moment(next_month(month)),
            "subjects": version.subjects,
        },
    ).fetchall()
    return int(counts[0]), int(counts[1]), int(counts[2])
