"""Before the upgrade: the smallest gain that a campaign would show, from false ones in the past."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy import stats

from windgauge.analyses.plan.request import PlanRequest
from windgauge.analyses.plan.result import KeptControl, PlanResult
from windgauge.analyses.uplift.campaign import MIN_ON_ROWS, Campaign, prepare
from windgauge.analyses.uplift.contrast import (
    Model,
    Prediction,
    Reading,
    contrast,
    predict,
    reading,
)
from windgauge.analyses.uplift.interval import calibrate
from windgauge.analyses.uplift.placebos import Placebo
from windgauge.analyses.uplift.schedule import LEFT_OUT, OFF, alternating, before_after
from windgauge.data.arrays import Ints, Mask
from windgauge.data.errors import InputError, listed
from windgauge.data.farm import Operation
from windgauge.runtime.cores import cores

MONTHS = (1, 3, 6, 12)
MONTH_DAYS = 30.44
POWER = 0.8  # the chance that a gain of the stated size gives an interval above zero
MIN_HISTORY_DAYS = 60
FALSE_STARTS = {2: 2, 3: 4, 4: 6}  # by the effort's number of inner folds
PLACEBO_CONTROLS = 12

Rehearsal = dict[int, tuple[Reading, list[Placebo]]]  # by months: the group, and single turbines


def prepare_plan(farm: Operation, request: PlanRequest) -> Campaign:
    days = (farm.time[-1] - farm.time[0]) / np.timedelta64(1, "D")
    if days < MIN_HISTORY_DAYS:
        raise InputError(
            f"A plan needs {MIN_HISTORY_DAYS} days of history to try false campaigns in, and there "
            f"are {days:.0f}. Load earlier files, or widen --start and --end."
        )
    untouched = dict.fromkeys(request.upgraded, np.full(len(farm.time), OFF, np.int8))
    return prepare(farm, request, untouched, most_controls=request.keep)


def plan(campaign: Campaign, request: PlanRequest) -> PlanResult:
    time, day = campaign.time, np.timedelta64(1, "D")
    history, count = (time[-1] - time[0]) / day, FALSE_STARTS[campaign.effort.inner_folds]
    minutes = round(max(60, 60 * campaign.step_hours))
    stepped, toggled = [], []
    for start in np.linspace(np.clip(history / 4, 28, 180), history - MONTH_DAYS, count):
        date = time[0] + int(start) * day
        state = before_after(time, date, date + 366 * day)
        state[time < date - 365 * day] = LEFT_OUT
        stepped.append(_rehearse(campaign, state, date))
    for start in np.linspace(0, history / 2, count // 2):
        date = time[0] + int(start) * day
        state = np.where(time < date + 366 * day, alternating(time, date, minutes), LEFT_OUT)
        toggled.append(_rehearse(replace(campaign, toggled=True), state, date))
    detectable, beyond = _detectable(stepped, request.level, toggled=False)
    toggled_detectable, toggled_beyond = _detectable(toggled, request.level, toggled=True)
    loadings = next(found for one in reversed(stepped) for found, _ in one.values()).loadings
    kept = sorted(({*loadings} - {*campaign.states}), key=lambda name: loadings[name])
    short = (
        f"The history is too short to try {listed(beyond)} months. Those figures keep the drift of "
        "the longest campaign that fits, and may be optimistic."
    )
    return PlanResult(
        upgraded=list(campaign.states),
        controls=sorted(kept),
        control_weights=[
            KeptControl(turbine=n, weight_pct=-100 * loadings[n], waked_by=campaign.waked_by[n])
            for n in kept
        ],
        level=request.level,
        detectable_pct_by_months=detectable,
        toggled_detectable_pct_by_months=toggled_detectable,
        extrapolated_months=beyond,
        toggled_extrapolated_months=toggled_beyond,
        toggle_minutes=minutes,
        warnings=campaign.warnings + [short] * bool(beyond),
    )


def _rehearse(campaign: Campaign, state: Ints, date: np.datetime64) -> Rehearsal:
    """One false campaign, read after each number of months that the history holds."""
    every = 1 + len(campaign.controls) // (PLACEBO_CONTROLS + 1)
    names = [*campaign.states, *(campaign.controls[::every] if len(campaign.controls) > 1 else ())]
    model = Model(campaign.families[0])
    with ThreadPoolExecutor(cores()) as pool:
        predictions = list(pool.map(lambda name: predict(campaign, name, state, model), names))
    elapsed, rehearsal = (campaign.time - date) / np.timedelta64(1, "D"), {}
    for months in (months for months in MONTHS if 0.95 * months * MONTH_DAYS <= elapsed[-1]):
        cut = (_until(one, elapsed[one.rows] < months * MONTH_DAYS) for one in predictions if one)
        found = [
            contrast(campaign, one)
            for one in cut
            if min(one.on.sum(), (~one.on).sum()) >= MIN_ON_ROWS
        ]
        if group := [one for one in found if one.prediction.target in campaign.states]:
            singles = [
                Placebo(one.prediction.target, reading(campaign, [one]), str(date)) for one in found
            ]
            rehearsal[months] = reading(campaign, group), singles
    return rehearsal


def _until(whole: Prediction, kept: Mask) -> Prediction:
    arrays = ("rows", "on", "measured_kw", "expected_kw")
    return replace(whole, **{name: getattr(whole, name)[kept] for name in arrays})


def _detectable(
    rehearsals: Sequence[Rehearsal], level: float, *, toggled: bool
) -> tuple[dict[str, float], list[int]]:
    """The gain by months, and the months that no false campaign reached."""
    tried = sorted({months for rehearsal in rehearsals for months in rehearsal})
    if not tried:
        raise InputError("The turbines ran too little together to plan from. Load more history.")
    gains, best = {}, np.inf
    for months in MONTHS:
        nearest = max([m for m in tried if m <= months], default=tried[0])
        found = [rehearsal[nearest] for rehearsal in rehearsals if nearest in rehearsal]
        calibration = calibrate([p for _, singles in found for p in singles], toggled=toggled)
        # More time after does nothing for the sampling error of the time before.
        thinning = nearest / months if toggled else (1 + nearest / months) / 2
        variance = np.mean(
            [g.sampling_pct**2 * thinning + calibration.drift_of(g) ** 2 for g, _ in found]
        )
        # A longer campaign can always be read at an earlier month, so it is never worse.
        best = min(best, (calibration.factor(level) + stats.norm.ppf(POWER)) * np.sqrt(variance))
        gains[str(months)] = float(best)
    return gains, [months for months in MONTHS if months not in tried]
