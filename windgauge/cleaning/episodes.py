"""What the survey finds, and the search for stretches of time that the evidence favours."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import numpy as np

from windgauge.cleaning.signals import Clock
from windgauge.data.arrays import Floats, Ints, Mask

Kind = Literal["stop", "derate", "cap", "mode", "icing", "sensor", "clock", "gap", "shortfall"]
Action = Literal["set_aside", "blanked", "converted", "shifted", "none"]
MONDAY_H = 96  # the first Monday of 1970 began at this hour


@dataclass(frozen=True)
class Schedule:
    """`length_h` hours from `from_h` of each day (`cycle_h` 24) or week from Monday (168), UTC."""

    cycle_h: int
    from_h: int
    length_h: int

    def covers(self, hours_since_1970: Floats) -> Mask:
        return np.asarray(
            (hours_since_1970 - MONDAY_H - self.from_h) % self.cycle_h < self.length_h
        )


@dataclass(frozen=True)
class Episode:
    """A row of clean.episodes. `end` is the first moment after it."""

    turbine: str
    kind: Kind
    start: datetime
    end: datetime
    action: Action
    evidence: str  # in plain words
    lost_mwh: float | None = None
    signal: str | None = None  # the sensor's canonical column
    # A clock's lead in minutes, a ceiling in kW, or a converted thermometer's reading at 0 °C.
    value: float | None = None
    schedule: Schedule | None = None

    def steps(self, clock: Clock) -> slice:
        first, stop = ((moment - clock.start) // clock.step for moment in (self.start, self.end))
        return slice(max(first, 0), max(stop, 0))

    def mask(self, clock: Clock) -> Mask:
        covered = np.zeros(clock.steps, dtype=bool)
        covered[self.steps(clock)] = True
        return (
            covered & self.schedule.covers(clock.hours_since_1970()) if self.schedule else covered
        )

    def within(self, start: datetime, end: datetime) -> "Episode":
        """Its part in a period that it overlaps, with that part's share of the lost energy."""
        start = max(self.start, start)
        end = min(self.end, end)
        share = (end - start) / (self.end - self.start)
        return replace(self, start=start, end=end, lost_mwh=self.lost_mwh and self.lost_mwh * share)


def covered_by(episodes: list[Episode], clock: Clock) -> Mask:
    covered = np.zeros(clock.steps, dtype=bool)
    for episode in episodes:
        if episode.schedule:
            covered |= episode.mask(clock)
        else:
            covered[episode.steps(clock)] = True
    return covered


def _run_edges(holds: Mask) -> tuple[Ints, Ints]:
    """Each unbroken run of True's first step, and the first step after it."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return edges[::2], edges[1::2]


def runs_of(holds: Mask) -> list[slice]:
    """The unbroken runs of True."""
    starts, stops = _run_edges(holds)
    return [slice(start, stop) for start, stop in zip(starts.tolist(), stops.tolist(), strict=True)]


def favoured_stretches(evidence: Floats, threshold: float) -> list[slice]:
    """The stretches whose summed evidence exceeds the threshold, each from its lowest to its peak.

    `evidence` is per step: positive for the state, negative against it, zero where the data cannot
    tell. This is Page's cumulative sum, read in hindsight. A stretch ends once as much evidence
    has gathered against the state as it takes to begin one. So steps that say nothing, such as a
    calm during a derate, belong to the stretch if the state is seen on both sides of them.
    """
    total = np.cumsum(evidence, dtype=float)
    if not len(total) or (total - np.minimum.accumulate(total.clip(max=0))).max() <= threshold:
        return []
    stretches = []
    first = peak_stop = 0
    low = peak = None
    starts, stops = _run_edges(evidence > 0)
    runs = starts, stops, total[starts] - evidence[starts], total[stops - 1]
    for start, stop, before, after in zip(*(column.tolist() for column in runs), strict=True):
        if low is None or peak is None or before <= low or peak - before > threshold:
            if low is not None and peak is not None and peak - low > threshold:
                stretches.append(slice(first, peak_stop))
            first = start
            low = peak = before
        if after > peak:
            peak = after
            peak_stop = stop
    if low is not None and peak is not None and peak - low > threshold:
        stretches.append(slice(first, peak_stop))
    return stretches


def widened(stretch: slice, speaks_against: Mask) -> slice:
    """Out to the nearest steps that speak against the state."""
    before = np.flatnonzero(speaks_against[: stretch.start])
    after = np.flatnonzero(speaks_against[stretch.stop :])
    first = before[-1] + 1 if len(before) else 0
    stop = stretch.stop + after[0] if len(after) else len(speaks_against)
    return slice(int(first), int(stop))
