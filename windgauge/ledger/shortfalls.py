"""Spells in which a turbine ran normally, and still made less than it did before.

Each source gives a daily ratio of made to expected energy. Their weighted mean is cut into
stretches of one level, by optimal partitioning. A stretch is weak if its level lies below that of
the healthy days before it, and if all of these hold:

- the fall is large against the falls that this turbine's ratio shows anyway over such a time;
- every source shows it, and so does each neighbour by itself, with one exception at most. A
  drifting anemometer does not do that, nor does a neighbour that has been repaired;
- it shows on the stretch's best days too. Wind from another quarter costs a turbine dearly on the
  days when it blows, but a weak turbine is weak on all of them.

The loss is measured against the healthy days on both sides.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from windgauge.data.arrays import MAD_TO_STANDARD_DEVIATION, Floats, Ints

MIN_DAYS = 20  # with energy, for a source to judge at all
MIN_DAY_SHARE = 0.05  # of a mean day's energy; a calmer day has no ratio worth the name
MAX_DAY_WEIGHT = 1.5  # in mean days, since a windy day's error is no smaller than a usual one's
MIN_SCATTER = 0.005
PENALTY = 16.0  # of a further stretch, in squared deviations
MIN_STRETCH_DAYS = 3
FLANK_DAYS = 60
MIN_FLANK_DAYS = 10
WANDER_DAYS = 28
MIN_LOSS = 0.04
MIN_DEVIATIONS = 3.0
MIN_DEVIATIONS_BLIND = 4.0  # with one source, and no wind direction
# One source alone needs this many days of the spell, and of health: the wind can keep to one
# quarter for a week, and a season can favour a turbine for two months.
MIN_DAYS_ALONE = 14
MIN_HEALTHY_DAYS_ALONE = 75
CONFIRMING_SHARE = 0.5  # of the fall, which each source and the best days must show
BEST_DAYS = 0.75  # a quantile
DEVIATIONS_90 = 1.645


@dataclass(frozen=True)
class Shortfall:
    """Days from `first_day` up to `stop_day`, with the share of the potential that they lost."""

    first_day: int
    stop_day: int
    loss: float
    error: float  # of that share, at 90 %


@dataclass(frozen=True)
class _Ratios:
    """Made over expected energy on each day, and its weight: about one, or zero if it has none."""

    ratio: Floats
    weight: Floats

    @classmethod
    def of(cls, day: Ints, power_kw: Floats, expected_kw: Floats) -> Self | None:
        both = np.isfinite(power_kw) & np.isfinite(expected_kw)
        made, expected = (
            np.bincount(day[both], power[both], day[-1] + 1) for power in (power_kw, expected_kw)
        )
        if (expected > 0).sum() < MIN_DAYS:
            return None
        weight = (expected / expected[expected > 0].mean()).clip(0, MAX_DAY_WEIGHT)
        weight[weight < MIN_DAY_SHARE] = 0
        if np.count_nonzero(weight) < MIN_DAYS:
            return None
        return cls(np.where(weight > 0, made / expected.clip(1e-9), 1.0), weight)

    def level(self, days: Ints) -> float:
        weight = self.weight[days]
        return float(self.ratio[days] @ weight / weight.sum()) if weight.any() else np.nan

    def best_days(self, days: Ints) -> float:
        return float(
            np.quantile(
                self.ratio[days], BEST_DAYS, weights=self.weight[days], method="inverted_cdf"
            )
        )

    def scatter(self, length: int = 1) -> float:
        """Of the level of `length` days, from the steps between such levels that follow each other.

        A real change is only a few of those steps, so their median does not see it.
        """
        days = np.flatnonzero(self.weight)
        length = max(1, min(length, len(days) // 6))
        weights, sums = (
            np.convolve(values[days], np.ones(length), "valid")
            for values in (self.weight, self.ratio * self.weight)
        )
        levels = sums / weights
        steps = np.abs(levels[length:] - levels[:-length])
        deviations = steps / np.sqrt(length / weights[length:] + length / weights[:-length])
        return max(MAD_TO_STANDARD_DEVIATION * float(np.median(deviations)), MIN_SCATTER)

    def error(self, days: Ints) -> float:
        """The standard deviation of these days' level against that of the days around them."""
        weight = self.weight.copy()
        weight[days] = 0
        others = replace(self, weight=weight) if np.count_nonzero(weight) >= MIN_DAYS else self
        own = others.scatter(min(len(days), WANDER_DAYS))
        return float(np.hypot(own, others.scatter(WANDER_DAYS)))


def shortfalls_of(
    day: Ints,
    power_kw: Floats,
    sources_kw: Sequence[Floats],
    neighbours_kw: Sequence[Floats],
    *,
    knows_direction: bool,
) -> list[Shortfall]:
    """The powers have shape (times,), and are NaN where they do not count.

    Args:
        sources_kw: The expected power by each source.
        neighbours_kw: The same by each single neighbour.
        knows_direction: Whether those allow for the wind's direction.
    """
    sources, neighbours = (
        [ratios for kw in powers_kw if (ratios := _Ratios.of(day, power_kw, kw))]
        for powers_kw in (sources_kw, neighbours_kw)
    )
    if not sources:
        return []
    mean = _mean_of(sources)
    healthy = np.zeros(0, dtype=int)
    weak: list[Ints] = []
    for days in _stretches(mean):
        before = _baseline(mean, healthy)
        if len(before) >= MIN_FLANK_DAYS and _is_weak(
            mean, sources, neighbours, days, before, knows_direction
        ):
            weak.append(days)
        else:
            healthy = np.append(healthy, days)
    if len(sources) == 1 and len(healthy) < MIN_HEALTHY_DAYS_ALONE:
        return []
    found = []
    for days in weak:
        place = np.searchsorted(healthy, days[0])
        flanks = healthy[max(place - FLANK_DAYS, 0) : place + FLANK_DAYS]
        loss = float(np.mean(_falls(sources, days, flanks)))
        if loss >= CONFIRMING_SHARE * MIN_LOSS:
            error = DEVIATIONS_90 * mean.error(days)
            found.append(Shortfall(int(days[0]), int(days[-1]) + 1, min(loss, 0.9), error))
    return found


def _mean_of(sources: Sequence[_Ratios]) -> _Ratios:
    """Each source counts by how steady it is, around its own usual ratio."""
    precisions = np.array([source.scatter(WANDER_DAYS) ** -2 for source in sources])
    weights = np.array([source.weight for source in sources])
    weights *= precisions[:, None] / precisions.sum()
    ratios = np.array([one.ratio / np.median(one.ratio[one.weight > 0]) for one in sources])
    weight = weights.sum(axis=0)
    return _Ratios((ratios * weights).sum(axis=0) / weight.clip(1e-12), weight)


def _stretches(ratios: _Ratios) -> list[Ints]:
    """The days with a ratio, cut where that minimises the squared deviations plus the penalties."""
    days = np.flatnonzero(ratios.weight)
    precision = ratios.weight[days] / ratios.scatter() ** 2
    weights = np.append(0, np.cumsum(precision))
    sums = np.append(0, np.cumsum(precision * (ratios.ratio[days] - 1)))
    cost = np.full(len(days) + 1, np.inf)
    cost[0] = 0
    previous = np.zeros(len(days) + 1, dtype=int)
    for stop in range(MIN_STRETCH_DAYS, len(days) + 1):
        firsts = slice(0, stop - MIN_STRETCH_DAYS + 1)
        explained = (sums[stop] - sums[firsts]) ** 2 / (weights[stop] - weights[firsts])
        costs = cost[firsts] - explained + PENALTY
        previous[stop] = costs.argmin()
        cost[stop] = costs[previous[stop]]
    cuts = [len(days)]
    while cuts[-1]:
        cuts.append(int(previous[cuts[-1]]))
    return [days[first:stop] for first, stop in pairwise(reversed(cuts))]


def _baseline(mean: _Ratios, healthy: Ints) -> Ints:
    """The last healthy days; or all of them, if those were a good spell whose end is no loss."""
    return min(healthy[-FLANK_DAYS:], healthy, key=mean.level)


def _falls(comparisons: Sequence[_Ratios], days: Ints, before: Ints) -> list[float]:
    """From the least. One that has nothing on those days cannot deny a fall."""
    falls = [1 - ratios.level(days) / ratios.level(before) for ratios in comparisons]
    return sorted(fall for fall in falls if np.isfinite(fall))


def _is_weak(
    mean: _Ratios,
    sources: Sequence[_Ratios],
    neighbours: Sequence[_Ratios],
    days: Ints,
    before: Ints,
    knows_direction: bool,
) -> bool:
    fall = 1 - mean.level(days) / mean.level(before)
    if fall < MIN_LOSS:
        return False
    falls = _falls(sources, days, before)
    by_neighbour = _falls(neighbours, days, before)
    if len(by_neighbour) > 2:
        del by_neighbour[0]
    deviations = MIN_DEVIATIONS if len(falls) > 1 or knows_direction else MIN_DEVIATIONS_BLIND
    fall_on_best_days = 1 - mean.best_days(days) / mean.best_days(before)
    return bool(
        (len(falls) > 1 or (len(falls) == 1 and len(days) >= MIN_DAYS_ALONE))
        and fall >= deviations * mean.error(days)
        and min(*falls, *by_neighbour, fall_on_best_days) >= CONFIRMING_SHARE * fall
    )
