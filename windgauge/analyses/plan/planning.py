"""From a site's history to a plan: which turbines to upgrade and keep, and what would show."""

import numpy as np

from windgauge.analyses.plan.detection import MONTHS, History, detectable_pct
from windgauge.analyses.plan.request import PlanRequest
from windgauge.analyses.plan.result import RANKING_MONTHS, KeptControl, PlanResult
from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.comparison import MONTH_DAYS
from windgauge.analyses.uplift.estimate import sensitivities_of
from windgauge.analyses.uplift.interval import few_controls_factor
from windgauge.analyses.uplift.preparation import prepare
from windgauge.analyses.uplift.schedule import LEFT_OUT, OFF
from windgauge.data.errors import InputError, listed
from windgauge.data.farm import Operation

DAY = np.timedelta64(1, "D")
MIN_HISTORY_DAYS = 60
LONGEST_HISTORY = 730 * DAY  # older records say little about how the turbines drift today
TOGGLE_MINUTES = 60  # or the data's step, if that is longer

# A length has been seen if the history holds nearly that much, after a time before.
MIN_LENGTH_SHARE = 0.95
BASELINE_SHARE = 0.25
BASELINE_DAYS = (28, 180)  # the least and the most


def prepare_plan(farm: Operation, request: PlanRequest) -> Campaign:
    """A campaign in which the whole history is off. Refuses a history that is too short."""
    days = (farm.time[-1] - farm.time[0]) / DAY
    if days < MIN_HISTORY_DAYS:
        raise InputError(
            f"A plan needs {MIN_HISTORY_DAYS} days of history to learn the drift from, and there "
            f"are {days:.0f}. Load earlier files, or widen --start and --end."
        )
    if not request.upgraded:
        request = request.model_copy(update={"upgraded": _steadiest(farm, request)})
    return _always_off(farm, request, most_controls=request.keep)


def _always_off(farm: Operation, request: PlanRequest, most_controls: int | None) -> Campaign:
    state = np.where(farm.time > farm.time[-1] - LONGEST_HISTORY, OFF, LEFT_OUT).astype(np.int8)
    states = dict.fromkeys(request.upgraded, state)
    return prepare(farm, request, states, most_controls=most_controls)


def _steadiest(farm: Operation, request: PlanRequest) -> list[str]:
    """The `count` turbines on which a gain would show soonest, each against all the others."""
    request.check(farm.turbines)
    # Every control is measured too, so it matters little which turbine stands as the upgraded one.
    running_records = (farm.power_kw > 0).sum(axis=0)
    running_records[np.isin(farm.turbines, request.controls)] = -1
    busiest = farm.turbines[int(running_records.argmax())]
    survey = request.model_copy(update={"upgraded": [busiest], "controls": []})
    history = History.of(_always_off(farm, survey, most_controls=len(farm.turbines)))
    offered = [name for name in history.records if name not in request.controls]
    offered.sort(key=lambda name: history.turbine_error_pct(name, RANKING_MONTHS))
    return sorted(offered[: request.count])


def plan(campaign: Campaign, request: PlanRequest) -> PlanResult:
    """Say what gain each kind of campaign would show, before/after and toggled."""
    history = History.of(campaign)
    controls = _kept_controls(history)
    days = float(np.ptp(campaign.day))
    unseen_months = _longer_than(days - np.clip(BASELINE_SHARE * days, *BASELINE_DAYS))
    warnings = list(campaign.warnings)
    if unseen_months:
        warnings.append(
            f"The history is too short to show how the turbines drift over {listed(unseen_months)} "
            "months. Those figures extend the drift of shorter times, and may be optimistic."
        )
    return PlanResult(
        upgraded=list(campaign.states),
        recommended=not request.upgraded,
        controls=sorted(control.turbine for control in controls),
        control_weights=controls,
        level=request.level,
        detectable_pct_by_months={
            str(months): detectable_pct(history.group_error_pct(months), request.level)
            for months in MONTHS
        },
        toggled_detectable_pct_by_months={
            str(months): detectable_pct(history.toggled_error_pct(months), request.level)
            for months in MONTHS
        },
        detectable_pct_by_turbine={
            name: few_controls_factor(len(history.records) - 1)
            * detectable_pct(history.turbine_error_pct(name, RANKING_MONTHS), request.level)
            for name in sorted(history.records)
        },
        extrapolated_months=unseen_months,
        toggled_extrapolated_months=_longer_than(days),
        toggle_minutes=round(max(TOGGLE_MINUTES, 60 * campaign.step_hours)),
        warnings=warnings,
    )


def _longer_than(days: float) -> list[int]:
    return [months for months in MONTHS if MIN_LENGTH_SHARE * months * MONTH_DAYS > days]


def _kept_controls(history: History) -> list[KeptControl]:
    """By falling weight."""
    predictions = [member.prediction for member in history.members.values()]
    controls = [
        KeptControl(
            turbine=name, weight_pct=-100 * sensitivity, waked_by=history.campaign.waked_by[name]
        )
        for name, sensitivity in sensitivities_of(predictions, history.energy_shares).items()
        if name not in history.members
    ]
    return sorted(controls, key=lambda control: -control.weight_pct)
