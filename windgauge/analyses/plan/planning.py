"""From a site's history to a plan: the controls to keep, and the gain that would show."""

import numpy as np

from windgauge.analyses.plan.detection import detectable_gains
from windgauge.analyses.plan.rehearsal import (
    Rehearsal,
    history_days,
    rehearse_before_after,
    rehearse_toggling,
)
from windgauge.analyses.plan.request import PlanRequest
from windgauge.analyses.plan.result import KeptControl, PlanResult
from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.preparation import prepare
from windgauge.analyses.uplift.schedule import OFF
from windgauge.data.errors import InputError, listed
from windgauge.data.farm import Operation

MIN_HISTORY_DAYS = 60  # a month before a false upgrade, and a month after
TOGGLE_MINUTES = 60  # or the data's step, if that is longer


def prepare_plan(farm: Operation, request: PlanRequest) -> Campaign:
    """A campaign in which the whole history is off. Refuses a history that is too short."""
    days = history_days(farm.time)
    if days < MIN_HISTORY_DAYS:
        raise InputError(
            f"A plan needs {MIN_HISTORY_DAYS} days of history to try false campaigns in, and there "
            f"are {days:.0f}. Load earlier files, or widen --start and --end."
        )
    always_off = np.full(len(farm.time), OFF, np.int8)
    states = dict.fromkeys(request.upgraded, always_off)
    return prepare(farm, request, states, most_controls=request.keep)


def plan(campaign: Campaign, request: PlanRequest) -> PlanResult:
    """Try false campaigns, before/after and toggled, and say what gain each kind would show."""
    toggle_minutes = round(max(TOGGLE_MINUTES, 60 * campaign.step_hours))
    false_upgrades = rehearse_before_after(campaign)
    false_toggles = rehearse_toggling(campaign, toggle_minutes)
    before_after = detectable_gains(false_upgrades, request.level, toggled=False)
    toggled = detectable_gains(false_toggles, request.level, toggled=True)
    controls = _kept_controls(campaign, false_upgrades)

    warnings = list(campaign.warnings)
    if before_after.extrapolated_months:
        warnings.append(
            f"The history is too short to try {listed(before_after.extrapolated_months)} months. "
            "Those figures keep the drift of the longest campaign that fits, and may be optimistic."
        )
    return PlanResult(
        upgraded=list(campaign.states),
        controls=sorted(control.turbine for control in controls),
        control_weights=controls,
        level=request.level,
        detectable_pct_by_months=before_after.pct_by_months,
        toggled_detectable_pct_by_months=toggled.pct_by_months,
        extrapolated_months=before_after.extrapolated_months,
        toggled_extrapolated_months=toggled.extrapolated_months,
        toggle_minutes=toggle_minutes,
        warnings=warnings,
    )


def _kept_controls(campaign: Campaign, rehearsals: list[Rehearsal]) -> list[KeptControl]:
    """By falling weight in the latest false campaign, which is most like the real one to come."""
    latest = next(rehearsal for rehearsal in reversed(rehearsals) if rehearsal)
    sensitivities = latest[min(latest)].group.sensitivities
    controls = [
        KeptControl(
            turbine=turbine, weight_pct=-100 * sensitivity, waked_by=campaign.waked_by[turbine]
        )
        for turbine, sensitivity in sensitivities.items()
        if turbine not in campaign.states
    ]
    return sorted(controls, key=lambda control: -control.weight_pct)
