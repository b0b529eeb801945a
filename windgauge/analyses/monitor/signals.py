"""A turbine's two daily signals: against its own curve, and against its neighbours."""

from dataclasses import dataclass, replace

import numpy as np

from windgauge.analyses.monitor.daily import DailyEnergy
from windgauge.analyses.monitor.episodes import Signal
from windgauge.data.arrays import Floats, Mask

LARGEST_SEASON = 0.06  # what all turbines' curves may shift together before that is a loss too
MIN_SEEN_SHARE = 0.5  # of a day's energy; with wind speeds for less, the neighbours judge that day


@dataclass(frozen=True)
class TurbineSignals:
    """One turbine. Either signal may be missing, but not both."""

    by_curve: Signal | None
    by_neighbours: Signal | None
    # Each of the rest has shape (days,). Energies are summed kW, as in `DailyEnergy`.
    is_blind: Mask  # the anemometer gave too little, so the neighbours stand in for the curve
    made_kw: Floats
    expected_kw: Floats  # by the curve, or by the neighbours on blind days
    surplus: Floats  # the share by which it had lately run above that expectation
    neighbours_energy: DailyEnergy  # its expectation is scaled to the reference
    farm_deviation: Floats  # the loss that the whole farm shares, beyond the season's; not positive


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
    farm_deviation = np.minimum(shared_shift - season, 0)
    if by_curve and by_neighbours:
        # A loss of the whole farm shows in no comparison with neighbours, so they cannot veto it.
        by_neighbours = Signal(by_neighbours.deviation + farm_deviation, by_neighbours.variance)

    primary = by_curve or by_neighbours
    if primary is None:
        return None
    curve_energy = _scaled_to_reference(curve_energy, reference_days, season)
    # The neighbours' power has the weather in it already.
    neighbours_energy = _scaled_to_reference(neighbours_energy, reference_days, 0.0)
    is_blind = np.full(len(season), by_curve is None)
    surplus = primary.recent_surplus()
    if by_neighbours:
        is_blind |= curve_energy.expected_kw < MIN_SEEN_SHARE * neighbours_energy.expected_kw
        surplus = np.where(is_blind, by_neighbours.recent_surplus(), surplus)
    return TurbineSignals(
        by_curve=by_curve,
        by_neighbours=by_neighbours,
        is_blind=is_blind,
        made_kw=np.where(is_blind, neighbours_energy.made_kw, curve_energy.made_kw),
        expected_kw=np.where(is_blind, neighbours_energy.expected_kw, curve_energy.expected_kw),
        surplus=surplus,
        neighbours_energy=neighbours_energy,
        farm_deviation=farm_deviation,
    )


def _scaled_to_reference(
    energy: DailyEnergy, reference_days: int, season: Floats | float
) -> DailyEnergy:
    """With the season in its expectation, which then sums to what the reference made."""
    expected_kw = energy.expected_kw * (1 + season)
    reference_kw = expected_kw[:reference_days].sum()
    if reference_kw > 0:
        expected_kw = expected_kw * energy.made_kw[:reference_days].sum() / reference_kw
    return replace(energy, expected_kw=expected_kw)
