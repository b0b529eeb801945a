"""Toggles that cannot work, and stated toggles that the data speak against."""

from collections.abc import Sequence

import numpy as np

from windgauge.analyses.uplift.campaign import SECTOR_WIDTH_DEG, UNKNOWN_SECTOR, Campaign
from windgauge.analyses.uplift.comparison import Comparison
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.schedule import LEFT_OUT, ON
from windgauge.analyses.uplift.series import GroupSeries
from windgauge.data.arrays import Floats
from windgauge.data.farm import Operation

# The air's daily rhythm is smooth: one wave a day, or two. Twelve hours on and off gives 1.27.
DAILY_HARMONICS = (1, 2)
MOST_DAILY_IMBALANCE = 0.5
# The share of their energy that on and off must have in common, by wind and by season.
MIN_OVERLAP = 0.5
SEASON_DAYS = 45
STRENGTH_BINS = 5
MIN_STRETCHES = 6

MOST_PHASES = 48
MIN_FLAG_AGREEMENT = 0.9


def confounder(campaign: Campaign, series: GroupSeries) -> str | None:
    """What the toggle follows so closely that its effect cannot be told from the upgrade's."""
    on_share = series.on.counterfactual_kw / series.on.counterfactual_kw.sum()
    off_share = series.off.counterfactual_kw / series.off.counterfactual_kw.sum()
    switches = min(
        np.count_nonzero(np.diff(state[state != LEFT_OUT])) for state in campaign.states.values()
    )
    season = (campaign.day - campaign.day[0]) // SEASON_DAYS
    if switches < MIN_STRETCHES - 1 or _overlap(on_share, off_share, season) < MIN_OVERLAP:
        return "the calendar"
    # By time and not by energy, or one storm would count as a rhythm.
    imbalance = (
        series.on.has_records / series.on.has_records.sum()
        - series.off.has_records / series.off.has_records.sum()
    )
    for harmonic in DAILY_HARMONICS:
        if abs(imbalance @ np.exp(2j * np.pi * harmonic * campaign.day)) > MOST_DAILY_IMBALANCE:
            return "the time of day"
    strength = np.nan_to_num(campaign.load * STRENGTH_BINS).clip(0, STRENGTH_BINS - 1)
    if _overlap(on_share, off_share, strength) < MIN_OVERLAP:
        return "the strength of the wind"
    if campaign.direction_deg is not None:
        sector = np.nan_to_num(campaign.direction_deg / SECTOR_WIDTH_DEG, nan=UNKNOWN_SECTOR)
        if _overlap(on_share, off_share, sector) < MIN_OVERLAP:
            return "the direction of the wind"
    return None


def _overlap(on_share: Floats, off_share: Floats, bin_number: Floats) -> float:
    on, off = (np.bincount(bin_number.astype(int), share) for share in (on_share, off_share))
    return float(np.minimum(on, off).sum())


def confounder_warning(follows: str) -> str:
    """Why there is no verdict, and the cure."""
    cure = (
        "Switch every hour or two, with a period that does not divide the day, such as 70 minutes."
    )
    if follows == "the calendar":
        cure += " For an upgrade that was switched on once, leave --toggle out."
    return f"The toggle follows {follows}, whose effect cannot be told from the upgrade's. {cure}"


def stated_toggle_warnings(
    farm: Operation, campaign: Campaign, request: UpliftRequest, comparison: Comparison
) -> list[str]:
    """Check a toggle that was given as a period, and not read from the data."""
    if not request.toggle_minutes:
        return []
    warnings = _flag_warnings(farm, campaign)
    group = comparison.group
    if group.uplift_pct + group.half_width_pct < 0:
        turned_pct = 100 * (100 / (100 + group.uplift_pct) - 1)
        warnings.append(
            f"With on and off exchanged, this loss would be a gain of {turned_pct:.2f} %, and the "
            "data cannot say which is right. Check the time zone of --start (it is UTC unless it "
            "has an offset) and of the turbines' clocks, and whether --off-first applies."
        )
    start_day = request.start.timestamp() / 86_400
    shift_minutes, swing_pct = _clearest_phase(
        campaign, comparison.contrasts, start_day, request.toggle_minutes
    )
    is_shifted = 0 < shift_minutes < request.toggle_minutes
    if is_shifted and swing_pct > max(
        2 * group.half_width_pct, abs(group.uplift_pct) + group.half_width_pct
    ):
        warnings.append(
            f"The power switches {shift_minutes:g} minutes after the stated times, by "
            f"{swing_pct:.1f} %. The stated toggle is out of phase, which shrinks the estimate: "
            "check --start and its time zone."
        )
    return warnings


def _flag_warnings(farm: Operation, campaign: Campaign) -> list[str]:
    if farm.upgrade_on is None:
        return []
    rows = np.searchsorted(farm.time, campaign.time)
    for turbine, state in campaign.states.items():
        flag = farm.upgrade_on[rows, farm.turbines.index(turbine)]
        is_compared = np.isfinite(flag) & (state != LEFT_OUT)
        if is_compared.any():
            agreement = np.mean((flag == 1)[is_compared] == (state == ON)[is_compared])
            if agreement < MIN_FLAG_AGREEMENT:
                return [
                    f"The stated toggle agrees with the upgrade_on column of {turbine} in only "
                    f"{100 * agreement:.0f} % of the records. Leave --toggle-minutes out, and give "
                    "--toggle, to go by that column."
                ]
    return []


def _clearest_phase(
    campaign: Campaign, contrasts: Sequence[Contrast], start_day: float, toggle_minutes: int
) -> tuple[float, float]:
    """The delay, within one stretch, at which the cycle's halves differ most; and by how much."""
    phases = int(np.clip(toggle_minutes / 60 / campaign.step_hours, 1, MOST_PHASES))
    made_kw = np.zeros(2 * phases)
    expected_kw = np.zeros(2 * phases)
    for contrast in contrasts:
        prediction = contrast.prediction
        stretches = (campaign.day[prediction.rows] - start_day) * 1440 / toggle_minutes
        phase = np.floor(stretches * phases + 1e-3).astype(int) % (2 * phases)
        made_kw += np.bincount(phase, prediction.measured_kw, 2 * phases)
        expected_kw += np.bincount(phase, prediction.expected_kw, 2 * phases)
    swings_pct = []
    for delay in range(phases):
        made, expected = (
            np.roll(sums, -delay).reshape(2, -1).sum(axis=1) for sums in (made_kw, expected_kw)
        )
        swings_pct.append(100 * abs(np.subtract(*(made / expected))) if expected.all() else 0.0)
    best = int(np.argmax(swings_pct))
    return best * toggle_minutes / phases, float(swings_pct[best])
