"""Each turbine's energy against what was expected, day by day."""

from dataclasses import dataclass

import numpy as np

from windgauge.analyses.monitor.episodes import Signal
from windgauge.data.arrays import Floats, Ints, Mask, row_medians
from windgauge.modelling.daily_ridge import scatter_kw

LEAST_SCATTER = 0.015  # of a day's ratio; a reference is never as steady as it looks in itself
LARGEST_SEASON = 0.06  # what all turbines' curves may shift together before that is a loss too


@dataclass(frozen=True)
class Daily:
    made_kw: Floats  # sums over each day's records
    expected_kw: Floats
    ratio: Floats  # with wild records capped

    @classmethod
    def of(cls, power: Floats, expected: Floats, day: Ints, reference: Mask) -> "Daily":
        days, top_kw = int(day[-1]) + 1, float(np.nanmax(expected, initial=1e-9))
        rows = np.isfinite(power) & (expected > 0.03 * top_kw)
        made, wanted, shape = power[rows], expected[rows], scatter_kw(expected[rows], top_kw)
        usual = np.abs((made - wanted) / shape)[reference[rows]]
        limit = np.maximum(
            2 * 1.4826 * np.median(usual) * shape if len(usual) else 0, 0.12 * wanted
        )
        sums = [
            np.bincount(day[rows], v, days).astype(float)
            for v in (made, wanted, (made - wanted).clip(-limit, limit))
        ]
        return cls(sums[0], sums[1], sums[2] / np.where(sums[1] > 0, sums[1], np.nan))

    def signal(self, reference_days: int, season: Floats | float = 0.0) -> Signal | None:
        """Centred and scaled on the reference. A day with little energy counts for less."""
        ratio = self.ratio - season
        known = np.flatnonzero(np.isfinite(ratio[:reference_days]))
        if len(known) < 10:
            return None
        energy = self.expected_kw.clip(1e-9)
        shape = 0.15 + 0.85 * np.median(energy[known]) / energy
        ratio = ratio - np.median(ratio[known][energy[known] >= np.median(energy[known]) / 2])
        scatter = 1.4826 * np.median(np.abs(ratio[known]) / np.sqrt(shape[known]))
        return Signal(ratio, max(scatter, LEAST_SCATTER) ** 2 * shape)


def season(neighbours: list[Daily], days: int) -> Floats:
    """What the weather does to all curves alike. With few neighbours, zero has a vote too."""
    votes = [daily.ratio for daily in neighbours] + [np.zeros(days)] * (len(neighbours) < 3)
    return np.nan_to_num(row_medians(np.column_stack(votes)))
