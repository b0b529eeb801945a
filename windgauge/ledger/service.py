"""When each turbine was in service, and at what rating: by the list, and else by its records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from windgauge.config.options import as_moment

DAY = timedelta(days=1)
# Records are strays if over 30 days part them from the rest, and 30 for each day that they cover.
STRAY_GAP_PER_DAY = 30
LONGEST_GAP_DAYS = 366  # a site with no record for longer was exported in parts, and lost nothing
RATING_DAYS = 365  # a life's first, so that later records do not move its rating
TOP_DAYS = 5
# A name succeeds another if it begins this soon after that ends, which then stays silent this long.
HANDOVER = (timedelta(days=-2), timedelta(days=14))
MIN_SILENCE = timedelta(days=7)


@dataclass(frozen=True)
class Life:
    """One machine at one place. `periods` are its times in service, within the site's records."""

    turbine: str
    number: int  # from 1; a repowered turbine has more than one
    rated_power_kw: float
    periods: tuple[tuple[datetime, datetime], ...]
    decommissioned: date | None = None  # as listed
    successor: str | None = None  # a name that seems to have replaced this one

    @property
    def start(self) -> datetime:
        return self.periods[0][0]

    @property
    def end(self) -> datetime:
        return self.periods[-1][1]

    def within(self, start: datetime, end: datetime) -> "Life":
        """With only the periods, or their parts, that lie between those moments."""
        cut = [(max(first, start), min(last, end)) for first, last in self.periods]
        return replace(self, periods=tuple((first, last) for first, last in cut if first < last))


@dataclass(frozen=True)
class Service:
    """All lives, by turbine and number, and the days that were set aside as strays."""

    lives: Sequence[Life]
    strays: pl.DataFrame  # rows of `days`

    @property
    def start(self) -> datetime:
        return min(life.start for life in self.lives)

    @property
    def end(self) -> datetime:
        return max(life.end for life in self.lives)


def service_of(days: pl.DataFrame, listed: pl.DataFrame) -> Service:
    """From the rows of `features/turbine_days.sql`, sorted by day, and those of clean.lives."""
    is_stray = _stray_days(days)
    strays, days = days.filter(is_stray), days.filter(~is_stray)
    if days.is_empty():
        return Service([], strays)
    spans = _spans(days)
    lives = []
    for (turbine,), own in sorted(days.partition_by("turbine", as_dict=True).items()):
        rows = listed.filter(turbine=turbine).sort("life").to_dicts() or [{"life": 1}]
        for row, later in zip(rows, [*rows[1:], {}], strict=True):
            life = _life(str(turbine), row, later.get("commissioned"), own, spans)
            if life:
                lives.append(life)
    return Service(_with_successors(_with_ratings(lives), days, listed), strays)


def _stray_days(days: pl.DataFrame) -> pl.Series:
    """At either end of the site's records, or at the start of a turbine's.

    At the end of a turbine's, such a day is its return after a long silence.
    """
    if days.is_empty():
        return pl.Series([], dtype=pl.Boolean)
    numbers = days["day"].cast(pl.Int32).to_numpy()
    site_days = np.unique(numbers)
    first = _first_sound_day(site_days)
    last = -_first_sound_day(-site_days[site_days >= first][::-1])
    is_stray = (numbers < first) | (numbers > last)
    for rows in days.with_row_index().group_by("turbine").agg("index")["index"]:
        own = rows.to_numpy()[~is_stray[rows.to_numpy()]]
        if len(own):
            is_stray[own] = numbers[own] < _first_sound_day(numbers[own])
    return pl.Series(is_stray)


def _first_sound_day(numbers: np.ndarray) -> int:
    """Of these sorted day numbers, the first after any strays. Those are never the greater part."""
    gaps = np.diff(numbers)
    days_before = np.arange(1, len(numbers))
    is_cut = (gaps > STRAY_GAP_PER_DAY * days_before) & (2 * days_before < len(numbers))
    return int(numbers[np.flatnonzero(is_cut)[-1] + 1] if is_cut.any() else numbers[0])


def _spans(days: pl.DataFrame) -> list[tuple[datetime, datetime]]:
    """The stretches of time that the site's exports cover."""
    is_new = (pl.col("day").diff() > timedelta(days=LONGEST_GAP_DAYS)).fill_null(False)
    spans = days.group_by(is_new.cum_sum(), maintain_order=True).agg(
        pl.min("start_time"), pl.max("end_time")
    )
    return list(zip(spans["start_time"], spans["end_time"], strict=True))


def _life(
    turbine: str,
    listed: dict[str, Any],
    next_life: date | None,
    days: pl.DataFrame,
    spans: Sequence[tuple[datetime, datetime]],
) -> Life | None:
    """None if it was never in service within the site's records.

    On the day of its commissioning or decommissioning, the power says at what time that was.
    """
    commissioned, decommissioned = listed.get("commissioned"), listed.get("decommissioned")
    start = days["start_time"][0]
    if commissioned:
        days = days.filter(pl.col("day") >= commissioned)
        on_that_day = days.filter(day=commissioned)["runs_from"].drop_nulls()
        start = on_that_day[0] if len(on_that_day) else as_moment(commissioned)
    end = spans[-1][1]
    if decommissioned:
        on_that_day = days.filter(day=decommissioned)["runs_until"].drop_nulls()
        end = on_that_day[0] if len(on_that_day) else as_moment(decommissioned)
    if next_life:
        end = min(end, as_moment(next_life))
    periods = tuple((max(first, start), min(last, end)) for first, last in spans)
    periods = tuple((first, last) for first, last in periods if first < last)
    if not periods:
        return None
    days = days.filter(pl.col("start_time") < end)
    rated_kw = listed.get("rated_power_kw") or top_kw(days.head(RATING_DAYS))
    return Life(turbine, listed["life"], rated_kw, periods, decommissioned)


def top_kw(days: pl.DataFrame) -> float:
    """The median of the five highest daily peaks, to three digits. A spike does not move it."""
    peaks_kw = days["top_kw"].drop_nulls().top_k(TOP_DAYS).to_numpy()
    return float(f"{np.median(peaks_kw):.3g}") if len(peaks_kw) else 0.0


def _with_ratings(lives: Sequence[Life]) -> list[Life]:
    """One that never ran takes the farm's usual rating."""
    known_kw = [life.rated_power_kw for life in lives if life.rated_power_kw > 0]
    usual_kw = float(np.median(known_kw)) if known_kw else 1.0
    return [
        life if life.rated_power_kw > 0 else replace(life, rated_power_kw=usual_kw)
        for life in lives
    ]


def _with_successors(lives: Sequence[Life], days: pl.DataFrame, listed: pl.DataFrame) -> list[Life]:
    """Where one name ends as another begins, and the list says nothing, the first one's life ends.

    Or else one turbine would be counted twice, once as silent.
    """
    if not lives:
        return []
    site_start = min(life.start for life in lives)
    site_end = max(life.end for life in lives)
    heard_until = dict(days.group_by("turbine").agg(pl.max("end_time")).iter_rows())
    dated = set(listed.drop_nulls("commissioned")["turbine"])
    newcomers = [
        life for life in lives if life.start > site_start + DAY and life.turbine not in dated
    ]
    found = []
    for life, following in pairwise([*lives, None]):
        assert life
        until = heard_until[life.turbine]
        is_last = following is None or following.turbine != life.turbine
        if is_last and not life.decommissioned and site_end - until >= MIN_SILENCE:
            heirs = [
                new
                for new in newcomers
                if new is not life and HANDOVER[0] <= new.start - until <= HANDOVER[1]
            ]
            if heirs and until > life.start:
                heir = min(heirs, key=lambda new: abs(new.start - until))
                newcomers.remove(heir)
                life = replace(life.within(life.start, until), successor=heir.turbine)
        found.append(life)
    return found
