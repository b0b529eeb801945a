"""Exclusions, put to one warehouse: the turbines that they mean, and the records they cover."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeVar

import numpy as np
import polars as pl

from windgauge.cleaning.exclusions import Exclusion, NumberedExclusion
from windgauge.data.arrays import Mask, Times
from windgauge.data.errors import InputError, require_known
from windgauge.readers.headings.naming import respelled
from windgauge.warehouse.connection import Connection, frame, reading
from windgauge.warehouse.names import aliases, current_names

ExclusionT = TypeVar("ExclusionT", bound=Exclusion)

# Such a record has no usable power, so `keep` cannot make it valid.
BEYOND_KEEPING = ("duplicate", "missing", "impossible", "partial")
LONGEST_STEP = timedelta(days=1)
# A station's observation is covered if its stamp lies in the period.
INSTANT = np.timedelta64(1, "us")
# An excluded observation is absent from the clean table, so a station's times come from raw.
RECORDS = """
    SELECT time, turbine, valid, reason FROM clean.scada
    UNION ALL
    SELECT DISTINCT time, station, true, NULL
    FROM raw.observations JOIN meta.precedence USING (last_version)
"""


@dataclass(frozen=True)
class Roster:
    """A site's turbines or stations, and the turbine list's other names for them."""

    names: list[str]
    aliases: dict[str, str]

    @classmethod
    def of(cls, path: Path) -> "Roster":
        """Also holds a station whose records are all excluded."""
        with reading(path) as db:
            return cls(current_names(db), aliases(db))

    def respell(self, exclusion: ExclusionT) -> ExclusionT:
        """In the data's own spelling. An unknown name stays as it is."""
        if set(exclusion.turbines) <= set(self.names):
            return exclusion
        known = respelled(exclusion.turbines, self.names, self.aliases)
        turbines = dict.fromkeys(known.get(name, name) for name in exclusion.turbines)
        return exclusion.model_copy(update={"turbines": list(turbines)})

    def checked(self, exclusion: Exclusion, *, source: str) -> Exclusion:
        """Respelled, or refused if it names an unknown turbine. `source` is where it was given."""
        exclusion = self.respell(exclusion)
        require_known(exclusion.turbines, self.names, option=source)
        return exclusion

    def doubts(self, exclusions: Sequence[NumberedExclusion]) -> list[str]:
        """A warning for each entry of `site.toml` that names an unknown turbine."""
        warnings = []
        for exclusion in exclusions:
            try:
                self.checked(exclusion, source=f"Exclusion {exclusion.number} in site.toml")
            except InputError as error:
                warnings.append(f"{error} Until it is corrected, that name covers no record.")
        return warnings


@dataclass
class Effect:
    """What a change to the list of exclusions does, in records."""

    excluded: int = 0  # newly taken out
    excluded_valid: int = 0  # those of them that were valid
    kept: int = 0  # set aside by the cleaning, and newly valid
    returned: int = 0  # no longer excluded, or no longer kept


def effect_of(
    path: Path,
    before: Sequence[Exclusion],
    after: Sequence[Exclusion],
    changed: Sequence[Exclusion],
) -> tuple[Effect, list[Exclusion]]:
    """The effect of going from one list to the other, counted without changing anything.

    `changed` holds the entries that are in only one of the lists; those of them that cover no
    record are returned too. All names must be in the data's spelling.
    """
    effect = Effect()
    if not changed:
        return effect, []
    empty = list(changed)
    with reading(path) as db:
        step = _step(db)
        for turbine, records in _records_near(db, changed):
            starts = records["time"].to_numpy()
            line = _Timeline(turbine, starts, starts + step)
            was_excluded, was_kept = line.covered(before)
            is_excluded, is_kept = line.covered(after)
            is_valid = records["valid"].to_numpy()
            is_hopeless = records["reason"].is_in(BEYOND_KEEPING).fill_null(False).to_numpy()

            taken_out = is_excluded & ~was_excluded
            rescued = is_kept & ~was_kept & ~was_excluded & ~is_valid & ~is_hopeless
            released = (was_excluded | (was_kept & ~is_kept)) & ~is_excluded
            effect.excluded += int(taken_out.sum())
            effect.excluded_valid += int((taken_out & is_valid).sum())
            effect.kept += int(rescued.sum())
            effect.returned += int(released.sum())
            empty = [exclusion for exclusion in empty if not line.rows(exclusion)]
    return effect, empty


def _step(db: Connection) -> np.timedelta64:
    """How far past its stamp a record reaches."""
    steps = db.sql("SELECT step_s FROM meta.grid WHERE EXISTS (FROM clean.scada)").fetchall()
    return np.timedelta64(timedelta(seconds=steps[0][0])) if steps else INSTANT


def _records_near(
    db: Connection, changed: Sequence[Exclusion]
) -> Iterator[tuple[str, pl.DataFrame]]:
    """One turbine at a time, so that ten years of a large farm fit in memory."""
    near = "time >= $start::TIMESTAMPTZ - $margin AND time < $end::TIMESTAMPTZ"
    period = {
        "start": min(exclusion.start for exclusion in changed),
        "end": max(exclusion.end for exclusion in changed),
        "margin": LONGEST_STEP,
    }
    turbines = frame(db, f"SELECT DISTINCT turbine FROM ({RECORDS}) WHERE {near}", period)
    for turbine in turbines["turbine"]:
        if any(_applies(exclusion, turbine) for exclusion in changed):
            query = f"FROM ({RECORDS}) WHERE {near} AND turbine = $turbine ORDER BY time"
            yield turbine, frame(db, query, period | {"turbine": turbine})


def _applies(exclusion: Exclusion, turbine: str) -> bool:
    return not exclusion.turbines or turbine in exclusion.turbines


@dataclass(frozen=True)
class _Timeline:
    """When each record of one turbine starts and ends, in order."""

    turbine: str
    starts: Times
    ends: Times

    def rows(self, exclusion: Exclusion) -> range:
        """The records whose interval the exclusion overlaps."""
        if not _applies(exclusion, self.turbine):
            return range(0)
        first = np.searchsorted(self.ends, _instant(exclusion.start), side="right")
        stop = np.searchsorted(self.starts, _instant(exclusion.end), side="left")
        return range(first, stop)

    def covered(self, exclusions: Sequence[Exclusion]) -> tuple[Mask, Mask]:
        """Which records are excluded, and which are kept. An exclusion beats a keep."""
        excluded = np.zeros(len(self.starts), dtype=bool)
        kept = np.zeros(len(self.starts), dtype=bool)
        for exclusion in exclusions:
            rows = self.rows(exclusion)
            marks = kept if exclusion.keep else excluded
            marks[rows.start : rows.stop] = True
        return excluded, kept & ~excluded


def _instant(moment: datetime) -> np.datetime64:
    return np.datetime64(moment.astimezone(UTC).replace(tzinfo=None), "us")
