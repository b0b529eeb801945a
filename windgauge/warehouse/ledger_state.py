"""Whether the ledger is up to date. Asking is quick, and imports none of the models."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from windgauge.cleaning.exclusions import Exclusion
from windgauge.ledger.scope import Scope
from windgauge.warehouse.connection import Connection, reading
from windgauge.warehouse.excluded_periods import respelled_exclusions
from windgauge.warehouse.ledger_inputs import plan_of, version_of

# Checkpoints, each with the version of the inputs on which it was reached.
WHOLE = "ledger"  # every turbine and year is booked
JOINED = "ledger events"  # whatever is booked has its events


def kept_periods(db: Connection, exclusions: Sequence[Exclusion]) -> list[Exclusion]:
    """Those in which the analyst has overruled the cleaning. Excluded ones show in the records."""
    return [one for one in respelled_exclusions(db, exclusions) if one.keep]


def is_current(path: Path, exclusions: Sequence[Exclusion], scope: Scope) -> bool:
    with reading(path) as db:
        kept = kept_periods(db, exclusions)
        version = version_of(db, kept)
        marks = dict(db.sql("FROM meta.checkpoints WHERE starts_with(job, 'ledger')").fetchall())
        if marks.get(WHOLE) == version:
            return True
        is_joined = marks.get(JOINED) == version
        return is_joined and scope != Scope() and not plan_of(db, kept).within(scope)


def was_ever_whole(path: Path) -> bool:
    with reading(path) as db:
        return bool(db.execute("FROM meta.checkpoints WHERE job = ?", [WHOLE]).fetchall())


def digest(path: Path, start: datetime | None, end: datetime | None) -> str:
    """Changes when a row of the ledger does, in any month that the period touches."""
    with reading(path) as db:
        query = (
            "SELECT sum(digest) FROM meta.booked "
            "WHERE month + INTERVAL 1 MONTH > coalesce(?::TIMESTAMPTZ, '-infinity') "
            "AND month < coalesce(?::TIMESTAMPTZ, 'infinity')"
        )
        return str(db.execute(query, [start, end]).fetchall())
