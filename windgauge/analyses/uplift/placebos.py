"""The same estimator where nothing was changed, so that whatever it shows is error.

There are two kinds of placebo. Each control is measured against the other controls, on the real
schedule. Where that gives too few, turbines are also measured in *false campaigns*, which pretend
that an upgrade was made within the off time.
"""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.contrast import RECENCY_DAYS, Contrast, contrast_periods
from windgauge.analyses.uplift.counterfactual import ModelChoice, predict
from windgauge.analyses.uplift.estimate import PointEstimate, point_estimate
from windgauge.analyses.uplift.schedule import LEFT_OUT, OFF, ON, before_after
from windgauge.analyses.uplift.screening import screen_controls
from windgauge.data.arrays import Ints, Mask
from windgauge.runtime.cores import cores

PLACEBO_ROWS = 9_000  # longer series are thinned; the added noise shows in their sampling error
ENOUGH_PLACEBOS = 20  # with fewer controls than this, false campaigns add to them
FALSE_CAMPAIGN_TURBINES = 8  # at most half of them are upgraded turbines
FALSE_DATES = 4
MIN_FALSE_BASELINE_DAYS = 20
FALSE_TOGGLE_STRETCHES = (1, 2, 3)  # a false toggle switches after so many real off stretches


@dataclass(frozen=True)
class Placebo:
    """A turbine's estimated uplift where the truth is zero."""

    turbine: str
    estimate: PointEstimate
    false_date: str | None = None  # names its false campaign; None on the real schedule
    # Drift grows with time, so a short false campaign shows only this share of its variance.
    drift_variance_share: float = 1.0


@dataclass(frozen=True)
class PlaceboRun:
    """All the placebos, and the controls that they showed to have changed."""

    placebos: list[Placebo]
    dropped_controls: list[str]


@dataclass(frozen=True)
class _FalseCampaign:
    label: str
    state: Ints
    drift_variance_share: float = 1.0


def run_placebos(campaign: Campaign, models: Mapping[str, ModelChoice]) -> PlaceboRun:
    """Measure and screen the controls, then add false campaigns if placebos are few.

    `models` has each upgraded turbine's tuned model. Controls get no tuning of their own: each
    borrows the model and the schedule of an upgraded turbine, taken in turn.
    """
    lender_of = dict(zip(campaign.controls, cycle(campaign.states)))
    borrowed_models = {control: models[lender] for control, lender in lender_of.items()}
    all_models = {**models, **borrowed_models}

    # A lone control has no other to be measured against.
    testable_controls = campaign.controls if len(campaign.controls) > 1 else ()
    real_states = {control: campaign.states[lender_of[control]] for control in testable_controls}
    estimates = _estimate_each(campaign, real_states, all_models)
    estimates, dropped = screen_controls(estimates, toggled=campaign.toggled)
    placebos = [Placebo(control, estimate) for control, estimate in estimates.items()]

    if len(placebos) < ENOUGH_PLACEBOS:
        some_upgraded = list(campaign.states)[: FALSE_CAMPAIGN_TURBINES // 2]
        turbines = [*some_upgraded, *testable_controls][:FALSE_CAMPAIGN_TURBINES]
        for false_campaign in _false_campaigns(campaign):
            false_states = dict.fromkeys(turbines, false_campaign.state)
            for turbine, estimate in _estimate_each(campaign, false_states, all_models).items():
                placebo = Placebo(
                    turbine, estimate, false_campaign.label, false_campaign.drift_variance_share
                )
                placebos.append(placebo)
    return PlaceboRun(placebos, dropped)


def _estimate_each(
    campaign: Campaign, states: Mapping[str, Ints], models: Mapping[str, ModelChoice]
) -> dict[str, PointEstimate]:
    """The uplift of each turbine in `states` that has enough records."""

    def contrast_of(turbine: str) -> Contrast | None:
        prediction = predict(
            campaign, turbine, states[turbine], models[turbine], most_rows=PLACEBO_ROWS
        )
        return None if prediction is None else contrast_periods(campaign, prediction)

    with ThreadPoolExecutor(cores()) as pool:
        contrasts = list(pool.map(contrast_of, states))
    return {
        contrast.prediction.target: point_estimate(campaign, [contrast])
        for contrast in contrasts
        if contrast is not None
    }


def _false_campaigns(campaign: Campaign) -> list[_FalseCampaign]:
    """Campaigns that lie wholly in the time when every upgraded turbine is off."""
    all_off = np.asarray(np.all([state == OFF for state in campaign.states.values()], axis=0))
    if not all_off.any():
        return []
    if campaign.toggled:
        return _false_toggles(all_off)
    return _false_upgrades(campaign, all_off)


def _false_toggles(all_off: Mask) -> list[_FalseCampaign]:
    """Call the real off stretches on and off in turn: singly, in twos, and in threes."""
    starts_stretch = np.diff(all_off, prepend=False) & all_off
    stretch_number = np.cumsum(starts_stretch)
    campaigns = []
    for stretches in FALSE_TOGGLE_STRETCHES:
        on_or_off = stretch_number // stretches % 2
        state = np.where(all_off, on_or_off, LEFT_OUT)
        campaigns.append(_FalseCampaign(f"toggle {stretches}", state))
    return campaigns


def _false_upgrades(campaign: Campaign, all_off: Mask) -> list[_FalseCampaign]:
    """False on periods laid end to end, backwards from the real upgrade.

    Each is as long as the real one, or a quarter of the time before if that is shorter.
    """
    first_day, last_day = campaign.day[all_off][[0, -1]]
    baseline_days = last_day - first_day
    any_on = np.any([state == ON for state in campaign.states.values()], axis=0)
    on_days = campaign.day[any_on]
    length_days = min(np.ptp(on_days) + 1, baseline_days / FALSE_DATES)
    if baseline_days - length_days < MIN_FALSE_BASELINE_DAYS:
        return []

    # The lag runs from the middle of the recency-weighted baseline to the middle of the on period.
    # Drift's variance is taken to grow as its root: more slowly than that of a random walk.
    false_lag_days = length_days / 2 + RECENCY_DAYS
    real_lag_days = on_days.mean() - last_day + RECENCY_DAYS
    drift_variance_share = min(float(np.sqrt(false_lag_days / real_lag_days)), 1.0)

    campaigns = []
    for periods_back in range(1, FALSE_DATES + 1):
        start_day = last_day - periods_back * length_days
        if start_day - first_day < MIN_FALSE_BASELINE_DAYS:
            break
        end_day = min(start_day + length_days, last_day)
        start, end = campaign.time[np.searchsorted(campaign.day, [start_day, end_day])]
        state = np.where(all_off, before_after(campaign.time, start, end), LEFT_OUT)
        label = str(start.astype("datetime64[D]"))
        campaigns.append(_FalseCampaign(label, state, drift_variance_share))
    return campaigns
