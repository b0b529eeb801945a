"""The step that a logger keeps, told from its stamps alone.

Stamps jitter, records go missing, and the step itself may change within a file. A gap is taken for
a longer record, and not for missing ones, only where the same gap comes several times in a row.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from windgauge.data.arrays import Floats

SNAP_SHARE = 0.1  # a stamp within this share of a step from the grid is on it
STEADY_GAPS = 6  # this many like gaps in a row show a step
LIKE_RATIO = 1.34  # gaps are alike within this factor: more than jitter gives, less than 15 to 10
STEADY_SHARE = 0.2  # where fewer gaps than this are in such runs, the runs may be chance
LONGEST_STEP_S = 86_400.0
HOLE_STEPS = 144  # a longer silence ends a stretch, so that it does not count as covered time
SHORT_GAP_QUANTILE = (
    0.25  # a gap this far up the order is one step, though many records are missing
)
REGULAR_SHARE = 0.9  # of the gaps must be whole steps, for a step without runs to be believed
ROUND_UNITS_S = (1, 5, 60, 300, 1800)  # loggers are set to multiples of these; the largest wins
ROUNDING_SHARE = 0.04  # how far jitter may move a mean step from its round figure
SHORTEST_STEP_S = 0.001
WHOLE_MINUTES_FROM_S = 300  # the phase of a step this long is rounded to minutes, not to seconds
FLOAT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Stretch:
    """Consecutive records that keep one step. `first` and `last` are positions among the stamps."""

    first: int
    last: int
    step_s: float | None  # None for a lone record
    phase_s: float  # how far the stamps lie past whole steps
    is_steady: bool  # False where the step is only a guess


def stretches(stamps_s: Floats) -> list[Stretch]:
    """Split one turbine's stamps, which are in seconds, distinct and sorted, by their step."""
    if len(stamps_s) < 2:
        return [Stretch(0, 0, None, 0.0, is_steady=False)]
    steps_s, is_steady = record_steps_s(stamps_s)
    changes_step = np.diff(steps_s) != 0
    is_hole = np.diff(stamps_s) > HOLE_STEPS * steps_s[:-1]
    edges = [0, *(np.flatnonzero(changes_step | is_hole) + 1).tolist(), len(stamps_s)]
    split = []
    for first, stop in pairwise(edges):
        step_s = float(steps_s[first])
        phase_s = _phase_s(stamps_s[first:stop], step_s)
        split.append(Stretch(first, stop - 1, step_s, phase_s, is_steady))
    return split


def record_steps_s(stamps_s: Floats) -> tuple[Floats, bool]:
    """Each record's length in seconds, and whether those are more than a guess.

    The stamps are distinct and sorted, at least two, and mark the start of each record.
    """
    gaps_s = np.diff(stamps_s)
    run_steps_s = _steady_steps_s(gaps_s)
    in_run = np.flatnonzero(np.isfinite(run_steps_s))
    if len(in_run) < STEADY_SHARE * len(gaps_s):
        step_s = usual_step_s(gaps_s)
        return np.full(len(stamps_s), step_s), _keeps_to(gaps_s, step_s)
    # A record outside any run takes the shorter step of the runs on either side of it.
    records = np.arange(len(stamps_s))
    run_before = (np.searchsorted(in_run, records, side="right") - 1).clip(0)
    run_after = np.searchsorted(in_run, records).clip(max=len(in_run) - 1)
    step_before_s = run_steps_s[in_run[run_before]]
    step_after_s = run_steps_s[in_run[run_after]]
    return np.minimum(step_before_s, step_after_s), True


def usual_step_s(gaps_s: Floats) -> float:
    """The step in seconds, as the mean of the short gaps: the longer ones are missing records."""
    short_s = np.quantile(gaps_s, SHORT_GAP_QUANTILE, method="lower")
    is_like = (gaps_s < short_s * LIKE_RATIO) & (gaps_s > short_s / LIKE_RATIO)
    mean_s = gaps_s[is_like].mean()
    return float(_rounded_s(np.array([mean_s]))[0])


def _steady_steps_s(gaps_s: Floats) -> Floats:
    """For each gap, the step of the run of like gaps that it is in; NaN outside such runs."""
    starts_run = np.abs(np.diff(np.log(gaps_s), prepend=np.inf)) > np.log(LIKE_RATIO)
    run = np.cumsum(starts_run) - 1
    run_lengths = np.bincount(run)
    run_steps_s = _rounded_s(np.bincount(run, gaps_s) / run_lengths)
    is_steady = (run_lengths >= STEADY_GAPS) & (run_steps_s <= LONGEST_STEP_S)
    return np.asarray(np.where(is_steady, run_steps_s, np.nan)[run])


def _rounded_s(steps_s: Floats) -> Floats:
    """To the round figure that a logger would be set to, where one is within jitter's reach."""
    rounded_s = np.maximum(steps_s.round(3), SHORTEST_STEP_S)
    for unit_s in ROUND_UNITS_S:
        whole_s = np.round(steps_s / unit_s) * unit_s
        is_near = np.abs(whole_s - steps_s) <= ROUNDING_SHARE * steps_s
        rounded_s = np.where(is_near, whole_s, rounded_s)
    return rounded_s


def _keeps_to(gaps_s: Floats, step_s: float) -> bool:
    """Whether nearly every gap is a whole number of steps, as where many records are missing."""
    off_steps = np.abs(gaps_s / step_s - np.round(gaps_s / step_s))
    is_regular = np.mean(off_steps <= 2 * SNAP_SHARE) >= REGULAR_SHARE
    return bool(is_regular and len(gaps_s) >= 2 * STEADY_GAPS and step_s <= LONGEST_STEP_S)


def _phase_s(stamps_s: Floats, step_s: float) -> float:
    """Zero for stamps near whole steps; 1800 for hourly ones at half past.

    It is a circular mean, since a stamp just before a whole step is close to one just after it.
    """
    angles_rad = 2 * np.pi * (stamps_s % step_s) / step_s
    mean_angle_rad = np.arctan2(np.sin(angles_rad).mean(), np.cos(angles_rad).mean())
    phase_steps = mean_angle_rad / (2 * np.pi)
    if abs(phase_steps) <= SNAP_SHARE + FLOAT_TOLERANCE:
        return 0.0
    phase_s = phase_steps % 1 * step_s
    unit_s = 60 if step_s >= WHOLE_MINUTES_FROM_S else 1
    return float(round(phase_s / unit_s) * unit_s % step_s)
