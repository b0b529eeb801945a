"""Taming a period's outliers against that period itself.

A filter fitted before the upgrade would clip the gain after it. Here each period has its own
centre, by load and by direction, so a gain of any shape moves the centre and is kept whole. What
is pulled in is what stands out from it: unflagged curtailment, part stops, icing.
"""

from dataclasses import dataclass

import numpy as np

from windgauge.data.arrays import Floats, Ints

HUBER = 1.4  # standard deviations at which a miss is capped
LOAD_EDGES = np.array([0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.88, 0.94, 0.98])
MIN_DAYS = 10


@dataclass(frozen=True)
class Tamed:
    power_kw: Floats
    centre_kw: Floats
    responsiveness: float  # the share of energy left uncapped; capping hides that much noise


def tamed(
    measured_kw: Floats,
    expected_kw: Floats,
    scatter_kw: Floats,
    *,
    load: Floats,
    sector: Ints | None,
    day: Ints | None,
) -> Tamed:
    """Records are capped first, and then whole days where `day` is given."""
    groupings = [np.searchsorted(LOAD_EDGES, load), *([] if sector is None else [sector])]
    centre = expected_kw * measured_kw.sum() / expected_kw.sum()
    for _ in range(3):
        limit = _limit(measured_kw - centre, scatter_kw)
        for group in groupings:
            miss = np.bincount(group, (measured_kw - centre).clip(-limit, limit))
            centre = centre * (1 + miss / np.bincount(group, centre).clip(1e-9))[group]
    miss = (measured_kw - centre).clip(-limit, limit)
    responsiveness = np.average(np.abs(miss) < limit, weights=centre)
    power = centre + miss
    if day is not None and len(np.unique(day)) >= MIN_DAYS:
        index = np.unique(day, return_inverse=True)[1]
        made, usual, level = np.bincount(index, power), np.bincount(index, centre), 1.0
        limit = _limit((made - usual).astype(float), np.sqrt(usual))
        for _ in range(6):
            capped = (made - level * usual).clip(-limit, limit)
            level += capped.sum() / usual.sum()
        power = power * ((level * usual + capped) / made)[index]
        centre = centre * level
        responsiveness *= np.average(np.abs(capped) < limit, weights=usual)
    return Tamed(power, centre, max(float(responsiveness), 0.3))


def _limit(miss: Floats, shape: Floats) -> Floats:
    scaled = miss / shape
    return np.asarray(HUBER * 1.4826 * np.median(np.abs(scaled - np.median(scaled))) * shape + 1e-9)
