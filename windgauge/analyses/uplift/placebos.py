"""The same estimator where nothing was changed, so that whatever it shows is error.

Each control is measured against the other controls, on the real schedule. Where that gives too few,
turbines are also measured in *false campaigns*, which pretend that an upgrade was made within the
off time. This file runs a toggled campaign's placebos, and `before_after.py` runs its own.
"""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.contrast import Contrast, contrast_periods
from windgauge.analyses.uplift.counterfactual import ModelChoice, predict
from windgauge.analyses.uplift.estimate import PointEstimate, point_estimate
from windgauge.analyses.uplift.schedule import LEFT_OUT, OFF
from windgauge.analyses.uplift.screening import screen_controls
from windgauge.data.arrays import Ints
from windgauge.runtime.cores import cores

PLACEBO_ROWS = 9_000  # longer series are thinned; the added noise shows in their sampling error
ENOUGH_PLACEBOS = 20  # with fewer controls than this, false campaigns add to them
FALSE_CAMPAIGN_TURBINES = 8  # at most half of them are upgraded turbines
FALSE_TOGGLES = 3


@dataclass(frozen=True)
class Placebo:
    """A turbine's estimated uplift where the truth is zero."""

    turbine: str
    estimate: PointEstimate
    false_date: str | None = None  # names its false campaign; None on the real schedule


@dataclass(frozen=True)
class PlaceboRun:
    """All the placebos, and the controls that they showed to have changed."""

    placebos: list[Placebo]
    dropped_controls: list[str]


def lenders(campaign: Campaign) -> dict[str, str]:
    """For each untouched turbine that can be measured, the upgraded one whose schedule it borrows.

    It borrows that turbine's tuned model too. A lone control has no other to be measured against.
    """
    untouched = [name for name in campaign.power_kw if name not in campaign.states]
    measurable = [name for name in untouched if campaign.controls_for(name)]
    return dict(zip(measurable, cycle(campaign.states)))


def run_toggled_placebos(
    campaign: Campaign, models: Mapping[str, ModelChoice]
) -> tuple[PlaceboRun, dict[str, Contrast]]:
    """Measure and screen the controls, then add false toggles if placebos are few.

    Also returns the contrast of each untouched turbine on the real schedule.
    """
    lender_of = lenders(campaign)
    all_models = {**models, **{name: models[lender] for name, lender in lender_of.items()}}
    real_states = {name: campaign.states[lender] for name, lender in lender_of.items()}
    untouched = _contrast_each(campaign, real_states, all_models)
    controls = [name for name in campaign.controls if name in untouched]
    estimates = {name: point_estimate(campaign, [untouched[name]]) for name in controls}
    estimates, dropped = screen_controls(estimates, toggled=True)
    placebos = [Placebo(control, estimate) for control, estimate in estimates.items()]

    if len(placebos) < ENOUGH_PLACEBOS:
        some_upgraded = list(campaign.states)[: FALSE_CAMPAIGN_TURBINES // 2]
        turbines = [*some_upgraded, *controls][:FALSE_CAMPAIGN_TURBINES]
        for label, state in _false_toggles(campaign).items():
            contrasts = _contrast_each(campaign, dict.fromkeys(turbines, state), all_models)
            for turbine, contrast in contrasts.items():
                placebos.append(Placebo(turbine, point_estimate(campaign, [contrast]), label))
    return PlaceboRun(placebos, dropped), untouched


def _contrast_each(
    campaign: Campaign, states: Mapping[str, Ints], models: Mapping[str, ModelChoice]
) -> dict[str, Contrast]:
    """Of each turbine in `states` that has enough records."""

    def contrast_of(turbine: str) -> Contrast | None:
        prediction = predict(
            campaign, turbine, states[turbine], models[turbine], most_rows=PLACEBO_ROWS
        )
        if prediction is None:
            return None
        return contrast_periods(campaign, replace(prediction, features=np.empty((0, 0))))

    with ThreadPoolExecutor(cores()) as pool:
        contrasts = list(pool.map(contrast_of, states))
    return {contrast.prediction.target: contrast for contrast in contrasts if contrast}


def _false_toggles(campaign: Campaign) -> dict[str, Ints]:
    """Call the real off stretches on and off by lot, one of each in every pair.

    A regular pattern would fall in step with the time of day.
    """
    all_off = np.all([state == OFF for state in campaign.states.values()], axis=0)
    if not all_off.any():
        return {}
    starts_stretch = np.diff(all_off, prepend=False) & all_off
    stretch_number = np.cumsum(starts_stretch)
    pair, place = np.divmod(stretch_number, 2)
    lots = np.random.default_rng(campaign.seed).integers(2, size=(FALSE_TOGGLES, pair[-1] + 1))
    return {
        f"toggle {number}": np.where(all_off, place == lot[pair], LEFT_OUT)
        for number, lot in enumerate(lots, start=1)
    }
