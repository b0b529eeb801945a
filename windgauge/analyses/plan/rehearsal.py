"""False campaigns in the site's history, which show the errors that a real one would have."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from windgauge.analyses.uplift.campaign import MIN_ON_ROWS, Campaign
from windgauge.analyses.uplift.contrast import contrast_periods
from windgauge.analyses.uplift.counterfactual import ModelChoice, predict
from windgauge.analyses.uplift.estimate import PointEstimate, point_estimate
from windgauge.analyses.uplift.placebos import Placebo
from windgauge.analyses.uplift.schedule import LEFT_OUT, alternating, before_after
from windgauge.data.arrays import Ints, Times
from windgauge.runtime.cores import cores

MONTHS = (1, 3, 6, 12)  # the lengths of campaign that are tried
MONTH_DAYS = 30.44
MIN_LENGTH_SHARE = 0.95  # a history that falls this little short of a length still tries it
DAY = np.timedelta64(1, "D")
BASELINE = 365 * DAY  # as `uplift` takes by default
LONGEST_CAMPAIGN = 366 * DAY

# The first false upgrade comes a quarter of the way into the history, within these bounds.
FIRST_BASELINE_SHARE = 0.25
MIN_FIRST_BASELINE_DAYS = 28
MAX_FIRST_BASELINE_DAYS = 180
FALSE_STARTS_BY_INNER_FOLDS = {2: 2, 3: 4, 4: 6}  # more effort tries more dates
MAX_PLACEBO_CONTROLS = 12  # each costs a fit at every date


@dataclass(frozen=True)
class Checkpoint:
    """What a false campaign shows after some months. Every true uplift in it is zero."""

    group: PointEstimate  # of the turbines that are to be upgraded
    placebos: list[Placebo]  # each of them, and some controls, singly


Rehearsal = dict[int, Checkpoint]  # one false campaign, by months since its start


def history_days(time: Times) -> float:
    """The days from the first time to the last."""
    return float((time[-1] - time[0]) / DAY)


def rehearse_before_after(campaign: Campaign) -> list[Rehearsal]:
    """False upgrades at evenly spaced dates, the last of them a month before the history ends."""
    time = campaign.time
    days = history_days(time)
    first_start_day = np.clip(
        days * FIRST_BASELINE_SHARE, MIN_FIRST_BASELINE_DAYS, MAX_FIRST_BASELINE_DAYS
    )
    start_count = FALSE_STARTS_BY_INNER_FOLDS[campaign.effort.inner_folds]
    rehearsals = []
    for start_day in np.linspace(first_start_day, days - MONTH_DAYS, start_count):
        start = time[0] + int(start_day) * DAY
        state = before_after(time, start, start + LONGEST_CAMPAIGN)
        state[time < start - BASELINE] = LEFT_OUT
        rehearsals.append(_rehearse(campaign, state, start))
    return rehearsals


def rehearse_toggling(campaign: Campaign, toggle_minutes: int) -> list[Rehearsal]:
    """False toggles that start in the history's first half. Half as many do, with little drift."""
    time = campaign.time
    toggled_campaign = replace(campaign, toggled=True)
    start_count = FALSE_STARTS_BY_INNER_FOLDS[campaign.effort.inner_folds] // 2
    rehearsals = []
    for start_day in np.linspace(0, history_days(time) / 2, start_count):
        start = time[0] + int(start_day) * DAY
        state = alternating(time, start, toggle_minutes)
        state[time >= start + LONGEST_CAMPAIGN] = LEFT_OUT
        rehearsals.append(_rehearse(toggled_campaign, state, start))
    return rehearsals


def _rehearse(campaign: Campaign, state: Ints, start: np.datetime64) -> Rehearsal:
    """One false campaign, fitted once and evaluated at each length that the history holds."""
    turbines = list(campaign.states)
    if len(campaign.controls) > 1:  # a lone control has no other to be measured against
        stride = 1 + len(campaign.controls) // (MAX_PLACEBO_CONTROLS + 1)
        turbines += campaign.controls[::stride]
    model = ModelChoice(campaign.families[0])
    with ThreadPoolExecutor(cores()) as pool:
        attempts = pool.map(lambda turbine: predict(campaign, turbine, state, model), turbines)
        predictions = [prediction for prediction in attempts if prediction is not None]

    elapsed_days = (campaign.time - start) / DAY
    rehearsal = {}
    for months in MONTHS:
        if MIN_LENGTH_SHARE * months * MONTH_DAYS > elapsed_days[-1]:
            break
        group = []
        placebos = []
        for prediction in predictions:
            so_far = prediction.at(elapsed_days[prediction.rows] < months * MONTH_DAYS)
            if min(so_far.is_on.sum(), so_far.is_off.sum()) < MIN_ON_ROWS:
                continue
            contrast = contrast_periods(campaign, so_far)
            estimate = point_estimate(campaign, [contrast])
            placebos.append(Placebo(prediction.target, estimate, false_date=str(start)))
            if prediction.target in campaign.states:
                group.append(contrast)
        if group:
            rehearsal[months] = Checkpoint(point_estimate(campaign, group), placebos)
    return rehearsal
