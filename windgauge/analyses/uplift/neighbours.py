"""The farm's net gain: an upgraded turbine that takes more from the wind leaves less behind it.

A neighbour can feel that only while it stands in the wake. So its change in the wake is measured
against its own change outside the wake, which cancels its drift:

    effect = (on ÷ off, in the wake) ÷ (on ÷ off, outside it) − 1
"""

import numpy as np

from windgauge.analyses.uplift.bins import block_numbers, energy_ratio
from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.comparison import Comparison
from windgauge.analyses.uplift.result import Estimate, NetGain, WakedNeighbour
from windgauge.analyses.uplift.schedule import ON
from windgauge.analyses.uplift.series import group_series
from windgauge.data.farm import Operation

MIN_WAKED_ROWS = 30


def net_gain(
    farm: Operation, campaign: Campaign, comparison: Comparison, group: Estimate, quantile: float
) -> NetGain | None:
    """None where wakes cannot be placed. `quantile` turns a standard error into a half-width."""
    if not campaign.true_north:
        return None
    is_on = np.any([state == ON for state in campaign.states.values()], axis=0)
    neighbours = {}
    for turbine, is_waked in campaign.is_waked.items():
        effect = _effect(campaign, comparison, turbine)
        if effect:
            effect_pct, error_pct = effect
            made_mwh = (
                np.nansum(campaign.power_kw[turbine][is_waked & is_on], dtype=float)
                * campaign.step_hours
                / 1000
            )
            mwh_per_pct = made_mwh / (100 + effect_pct)
            neighbours[turbine] = WakedNeighbour(
                uplift_pct=effect_pct,
                interval_pct=(effect_pct - quantile * error_pct, effect_pct + quantile * error_pct),
                energy_mwh=effect_pct * mwh_per_pct,
                half_width_mwh=quantile * error_pct * mwh_per_pct,
            )
    energy_mwh = group.energy_mwh + sum(one.energy_mwh for one in neighbours.values())
    half_widths_mwh = [group.energy_interval_mwh[1] - group.energy_mwh]
    half_widths_mwh += [one.half_width_mwh for one in neighbours.values()]
    half_width_mwh = float(np.linalg.norm(half_widths_mwh))
    on_rows = np.searchsorted(farm.time, campaign.time[is_on])
    farm_mwh = np.nansum(farm.power_kw[on_rows], dtype=float) * campaign.step_hours / 1000
    pct_per_mwh = 100 / (farm_mwh - energy_mwh)
    return NetGain(
        uplift_pct=energy_mwh * pct_per_mwh,
        interval_pct=(
            (energy_mwh - half_width_mwh) * pct_per_mwh,
            (energy_mwh + half_width_mwh) * pct_per_mwh,
        ),
        energy_mwh=energy_mwh,
        energy_interval_mwh=(energy_mwh - half_width_mwh, energy_mwh + half_width_mwh),
        neighbours=neighbours,
        unmeasured=sorted(campaign.is_waked.keys() - neighbours.keys()),
    )


def _effect(campaign: Campaign, comparison: Comparison, turbine: str) -> tuple[float, float] | None:
    """In percent of its energy in the wake, with its standard error. None if it is seldom waked."""
    if turbine not in comparison.untouched:
        return None
    series = group_series(campaign, [comparison.untouched[turbine]])
    block_number = block_numbers(series)
    is_waked = campaign.is_waked[turbine]
    log_effect = 0.0
    variance = 0.0
    for period, period_sign in ((series.on, 1), (series.off, -1)):
        for place, place_sign in ((is_waked, 1), (~is_waked, -1)):
            records = place & period.has_records
            if records.sum() < MIN_WAKED_ROWS:
                return None
            ratio, error, _ = energy_ratio(period, records, block_number)
            log_effect += period_sign * place_sign * np.log(ratio)
            variance += error**2
    if not np.isfinite(variance):
        return None
    return float(100 * np.expm1(log_effect)), float(100 * np.sqrt(variance))
