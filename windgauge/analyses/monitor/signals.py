"""A turbine's two daily signals: against its own curve, and against its neighbours."""

from dataclasses import dataclass

import numpy as np

from windgauge.analyses.monitor.daily import DailyEnergy
from windgauge.analyses.monitor.episodes import Signal
from windgauge.data.arrays import Floats

LARGEST_SEASON = 0.06  # what all turbines' curves may shift together before that is a loss too


@dataclass(frozen=True)
class TurbineSignals:
    """One turbine. Either signal may be missing, but not both."""

    by_curve: Signal | None
    by_neighbours: Signal | None
    primary: Signal  # the first of those that it has
    energy: DailyEnergy  # behind the primary signal
    season: Floats  # (days,), the share by which the weather moves that expectation
    reference_ratio: float  # energy made over energy expected, in the reference


def turbine_signals(
    curve_energy: DailyEnergy,
    neighbours_energy: DailyEnergy,
    shared_shift: Floats,
    reference_days: int,
) -> TurbineSignals | None:
    """Turn daily energy into signals. None if the reference is too thin for either.

    `shared_shift` (days,) is how far the neighbours are from their own curves. Up to
    `LARGEST_SEASON`, it is put down to the weather.
    """
    season = shared_shift.clip(-LARGEST_SEASON, LARGEST_SEASON)
    by_curve = curve_energy.signal(reference_days, season)
    by_neighbours = neighbours_energy.signal(reference_days)
    if by_curve and by_neighbours:
        # A loss of the whole farm shows in no comparison with neighbours, so they cannot veto it.
        farm_deviation = np.minimum(shared_shift - season, 0)
        by_neighbours = Signal(by_neighbours.deviation + farm_deviation, by_neighbours.variance)

    if by_curve:
        primary = by_curve
        energy = curve_energy
    elif by_neighbours:
        primary = by_neighbours
        energy = neighbours_energy
        season = np.zeros_like(season)  # the neighbours' power has the weather in it already
    else:
        return None
    expected_kw = (energy.expected_kw * (1 + season))[:reference_days].sum()
    reference_ratio = float(energy.made_kw[:reference_days].sum() / expected_kw)
    return TurbineSignals(by_curve, by_neighbours, primary, energy, season, reference_ratio)
