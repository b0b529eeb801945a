"""The change in stops, which the gain in normal operation leaves out.

An upgrade that rides through storms, or starts in lighter wind, earns its money here.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from windgauge.analyses.uplift.campaign import CALM_LOAD, Campaign, full_load_kw
from windgauge.analyses.uplift.result import Estimate, StopChange, Stops
from windgauge.analyses.uplift.schedule import OFF, ON
from windgauge.data.arrays import Floats, Ints, Mask, row_medians
from windgauge.modelling.binned_curve import BinnedCurve

STANDSTILL_LOAD = 0.002
MIN_CURVE_RECORDS = 100
# Stops are few and large, so from year to year their cost moves by a point or so for no reason.
NOTABLE_CHANGE_PCT = 2.0


def stop_change(campaign: Campaign, stoppages: pl.DataFrame) -> StopChange:
    """`stoppages` has the records of turbines that were down or held back, with their power."""
    potential_load = _potential_load(campaign)
    upgraded = list(campaign.states.items())
    first_state = upgraded[0][1]
    controls = [(name, first_state) for name in campaign.controls]
    (before, after), (controls_before, controls_after) = (
        _stops(campaign, turbines, stoppages, potential_load) for turbines in (upgraded, controls)
    )
    change_pct = before.lost_pct - after.lost_pct
    return StopChange(
        before=before,
        after=after,
        change_pct=change_pct,
        energy_mwh=change_pct / 100 * after.potential_mwh,
        controls_change_pct=controls_before.lost_pct - controls_after.lost_pct,
    )


def _potential_load(campaign: Campaign) -> Floats:
    """The controls' load. Where they are all stopped too, as in a storm, their wind gives it."""
    load = row_medians(np.column_stack([campaign.power_kw[name] for name in campaign.controls]))
    load = load / full_load_kw(np.nan_to_num(load))
    if campaign.wind_speed_ms is None:
        return np.asarray(np.nan_to_num(load))
    has_wind = np.isfinite(campaign.wind_speed_ms)
    is_known = has_wind & np.isfinite(load)
    if is_known.sum() >= MIN_CURVE_RECORDS and (has_wind & ~is_known).any():
        curve = BinnedCurve().fit(campaign.wind_speed_ms[is_known, None], load[is_known])
        load[has_wind & ~is_known] = curve.predict(
            campaign.wind_speed_ms[has_wind & ~is_known, None]
        )
    return np.asarray(np.nan_to_num(load))


def _stops(
    campaign: Campaign,
    turbines: Sequence[tuple[str, Ints]],
    stoppages: pl.DataFrame,
    potential_load: Floats,
) -> list[Stops]:
    """These turbines' stops together: off, and then on."""
    counts = np.zeros(2)
    records = np.zeros(2)
    lost_kw = np.zeros(2)
    potential_kw = np.zeros(2)
    for name, state in turbines:
        power_kw = campaign.power_kw[name]
        is_running = (power_kw > 0) & (potential_load > CALM_LOAD)
        if not is_running.any():
            continue
        kw_per_load = power_kw[is_running].sum(dtype=float) / potential_load[is_running].sum(
            dtype=float
        )
        is_stopped = _is_stopped(campaign, name, stoppages, kw_per_load) & (
            potential_load > CALM_LOAD
        )
        # A stop lasts until the turbine runs again, through any calm or gap.
        telling = np.flatnonzero(is_stopped | is_running)
        starts = telling[is_stopped[telling] & np.diff(is_stopped[telling], prepend=False)]
        for period in (OFF, ON):
            in_period = state == period
            counts[period] += in_period[starts].sum()
            records[period] += (is_stopped & in_period).sum()
            lost_kw[period] += kw_per_load * potential_load[is_stopped & in_period].sum()
            potential_kw[period] += (
                kw_per_load * potential_load[(is_stopped | is_running) & in_period].sum()
            )
    to_mwh = campaign.step_hours / 1000
    return [
        Stops(
            count=int(counts[period]),
            hours=records[period] * campaign.step_hours,
            lost_mwh=lost_kw[period] * to_mwh,
            potential_mwh=potential_kw[period] * to_mwh,
            lost_pct=100 * lost_kw[period] / potential_kw[period] if potential_kw[period] else 0,
        )
        for period in (OFF, ON)
    ]


def _is_stopped(campaign: Campaign, turbine: str, stoppages: pl.DataFrame, full_kw: float) -> Mask:
    """Down, or waiting for wind. A stop ordered by the grid or a schedule does not count."""
    down = stoppages.filter(
        pl.col("turbine") == turbine,
        pl.col("reason").is_in(["downtime", "not_normal"]),
        pl.col("power_kw") <= STANDSTILL_LOAD * full_kw,
    )
    return np.asarray(
        np.isin(campaign.time, down["time"].to_numpy()) | (campaign.power_kw[turbine] <= 0)
    )


def stop_warnings(stops: StopChange, group: Estimate, period_names: tuple[str, str]) -> list[str]:
    """Where the change in stops is large enough to matter to the decision."""
    if abs(stops.change_pct) < NOTABLE_CHANGE_PCT:
        return []
    off_name, on_name = period_names
    warning = (
        f"Stops cost {stops.before.lost_pct:.1f} % of the potential energy {off_name}, and "
        f"{stops.after.lost_pct:.1f} % {on_name}: a change of {stops.energy_mwh:+,.0f} MWh, "
        f"which is not in the gain. The controls' change was {stops.controls_change_pct:+.1f} "
        f"points, against {stops.change_pct:+.1f}."
    )
    if abs(stops.change_pct - stops.controls_change_pct) > 2 * max(
        abs(group.uplift_pct), NOTABLE_CHANGE_PCT
    ):
        warning += " If the upgrade changed the availability, that is its larger effect."
    return [warning]
