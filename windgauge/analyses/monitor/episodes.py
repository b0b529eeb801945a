"""When a daily signal fell and when it recovered, by cumulative sums (Page 1954).

Each day is judged on the past alone, so an alert stays as it is when more days arrive.
"""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats

ALARM = 8.0  # in log-likelihood, were days independent
SECONDING = 1.0  # asked of the second signal
DAY_CAP = 2.5  # so that it takes four days or more
PATIENCE_DAYS = 21
LATELY_DAYS, LAG_DAYS = 30, 7


@dataclass(frozen=True)
class Signal:
    """By day: energy made over energy expected, minus one, and its variance. NaN without data."""

    ratio: Floats
    variance: Floats

    def lately(self) -> Floats:
        """How far above its reference it ran in the last weeks. A loss counts from there."""
        level = pl.Series(self.ratio).fill_nan(None).rolling_median(LATELY_DAYS, min_samples=10)
        return level.shift(LAG_DAYS).fill_null(0).clip(0).to_numpy()

    def evidence(self, drop: float) -> Floats:
        """Each day's log-likelihood of that drop against none."""
        odds = drop * (-self.ratio - drop / 2) / self.variance
        return np.asarray(np.nan_to_num(odds).clip(-DAY_CAP, DAY_CAP))

    def mean(self, days: slice) -> float:
        weight = np.nan_to_num(np.isfinite(self.ratio[days]) / self.variance[days])
        return (
            float(np.nan_to_num(self.ratio[days]) @ weight / weight.sum())
            if weight.any()
            else np.nan
        )


@dataclass(frozen=True)
class Episode:
    first: int
    raised: int
    stop: int | None  # None while it lasts


class _Sum:
    def __init__(self, day: int) -> None:
        self.total, self.since = 0.0, day

    def add(self, day: int, evidence: float) -> float:
        self.total = max(0.0, self.total + evidence)
        self.since = self.since if self.total else day + 1
        return self.total


def episodes(main: Floats, second: Floats | None = None, *, alarm: float = ALARM) -> list[Episode]:
    """From daily evidence. A `second` signal must agree, wherever it has data.

    If the first has long been down without it, as under a drifted anemometer, the second leads.
    """
    found: list[Episode] = []
    own, other, alone = _Sum(0), _Sum(0), 0
    recovery: list[_Sum] = []  # one per signal, while an episode lasts
    if second is not None:  # it counts for less, since the two share the turbine's own bad days
        main = (main + 0.7 * second).clip(-DAY_CAP, DAY_CAP)
    signals = [main] if second is None else [main, second]
    for day in range(len(main)):
        is_down = own.add(day, main[day]) > alarm
        own.total, alone = min(own.total, 2 * alarm), (alone + 1) * is_down
        if recovery:
            ended = [
                r for r, s in zip(recovery, signals, strict=True) if r.add(day, -s[day]) > alarm
            ]
            if ended:
                found[-1] = replace(found[-1], stop=ended[0].since)
                own = _Sum(day + 1) if ended[0] is recovery[0] else own
                other, recovery, alone = _Sum(day + 1), [], PATIENCE_DAYS
            continue
        first = own.since
        if second is not None:
            agreement, so_far = other.add(day, second[day]), second[own.since : day + 1]
            if alone > PATIENCE_DAYS:
                first, is_down = other.since, agreement > 1.5 * alarm
            elif so_far.any():
                is_down &= max(agreement - SECONDING, so_far.sum()) > SECONDING
        if is_down:
            found.append(Episode(first, day, None))
            recovery = [_Sum(day + 1) for _ in signals]
    return found
