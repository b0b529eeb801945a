"""What a reader should know before trusting the answer: controls, overlap, data left out."""

import numpy as np

from windgauge.analyses.uplift.campaign import CALM_LOAD, Campaign
from windgauge.analyses.uplift.contrast import Prediction, Reading
from windgauge.analyses.uplift.placebos import CHANGED_PCT, Placebos
from windgauge.analyses.uplift.result import ControlCheck, Estimate
from windgauge.analyses.uplift.schedule import LEFT_OUT
from windgauge.analyses.uplift.worth import GroupSeries
from windgauge.data.errors import listed


def control_checks(campaign: Campaign, placebos: Placebos, group: Reading) -> list[ControlCheck]:
    changes = {p.turbine: p.reading.uplift_pct for p in placebos.placebos if not p.false_date}
    checks = []
    for name in campaign.controls:
        change, wakes = changes.get(name), campaign.waked_by[name]
        if name in placebos.dropped:
            reason = f"Dropped: it changed by {change:+.1f} % against the other controls."
        elif name not in group.loadings:
            reason = "A placebo only: other controls follow the upgraded turbines more closely."
        else:
            reason = "Used." if change is not None else "Used, though it could not be checked."
            if wakes:
                reason += f" Left out when the wind comes from {listed(wakes, most=4)}."
        checks.append(
            ControlCheck(
                turbine=name,
                used=name in group.loadings,
                change_pct=change,
                weight_pct=0 - 100 * group.loadings.get(name, 0),
                waked_by=wakes,
                reason=reason,
            )
        )
    return sorted(
        checks, key=lambda check: (check.turbine not in placebos.dropped, -check.weight_pct)
    )


def control_warnings(
    campaign: Campaign, placebos: Placebos, checks: list[ControlCheck]
) -> list[str]:
    warnings = [
        f"The control {check.turbine} was dropped: it changed by {check.change_pct:+.1f} % against "
        "the others."
        for check in checks
        if check.turbine in placebos.dropped
    ]
    used = [check for check in checks if check.used]
    if len(used) == 1:
        warnings.append("With one control, a change in it cannot be told from the upgrade.")
    elif len(used) == 2 and abs(used[0].change_pct or 0) > CHANGED_PCT[campaign.toggled]:
        warnings.append(
            f"The two controls disagree by {abs(used[0].change_pct or 0):.1f} %, and it takes a "
            "third to say which one changed."
        )
    return warnings


def overlap_warnings(campaign: Campaign, series: GroupSeries) -> list[str]:
    on, off, warnings = series.base_kw > 0, series.off_base_kw > 0, []
    kinds = {"strength": np.nan_to_num(campaign.load * 8).clip(0, 7)}
    if campaign.direction_deg is not None:
        kinds["direction"] = np.nan_to_num(campaign.direction_deg / 30, nan=12)
    for kind, value in kinds.items():
        after, before = (
            np.bincount(value.astype(int), base, 13) / base.sum()
            for base in (series.base_kw, series.off_base_kw)
        )
        if (shared := np.minimum(after, before).sum()) < 0.55:
            warnings.append(
                f"The two periods' winds barely overlap in {kind} ({100 * shared:.0f} % of the "
                "energy), so the model extrapolates. More time on either side would help."
            )
    week = (series.days % 365.25 // 7.03).astype(int)
    seen = np.isin(week[on], (np.unique(week[off])[:, None] + np.arange(-3, 4)) % 52).mean()
    if seen < 0.5:
        warnings.append(
            f"The seasons barely overlap: the time before covers {100 * seen:.0f} % of the seasons "
            "after. A full year before the upgrade would remove that risk."
        )
    return warnings


def taming_warnings(group: Estimate) -> list[str]:
    low, high = group.interval_pct
    if low <= group.plain_uplift_pct <= high:
        return []
    return [
        f"The plain ratio of energies is {group.plain_uplift_pct:+.2f} %, outside the interval. "
        "Either the turbines' level moved during the time before, or unflagged stops or "
        "curtailment differ between the periods. See the gain over time in the report."
    ]


def left_out(campaign: Campaign, prediction: Prediction) -> dict[str, int]:
    """The campaign's times by the first reason that keeps them out of this turbine's answer."""
    power, remaining = campaign.power_kw[prediction.target], np.ones(len(campaign.time), bool)
    remaining[prediction.rows] = False
    counts = {}
    for reason, applies in {
        "outside_its_periods": campaign.states[prediction.target] == LEFT_OUT,
        "not_in_normal_operation": np.isnan(power),
        "calm": (power <= 0) | (campaign.load <= CALM_LOAD),
        "no_control": np.True_,
    }.items():
        counts[reason] = int((remaining & applies).sum())
        remaining &= ~applies
    return counts
