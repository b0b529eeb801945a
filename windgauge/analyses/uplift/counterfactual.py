"""What the controls say that a turbine would have made, had nothing been changed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.uplift.campaign import FINAL_STAGE, MIN_OFF_ROWS, MIN_ON_ROWS, Campaign
from windgauge.analyses.uplift.like_winds import is_unlike
from windgauge.analyses.uplift.schedule import LEFT_OUT, ON
from windgauge.data.arrays import Floats, Ints, Mask
from windgauge.data.errors import InputError
from windgauge.modelling.daily_ridge import CONTEXT, DailyRidge
from windgauge.modelling.families import family_named, fitted
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Search, ranked
from windgauge.modelling.stored import Manifest, Recipe, StoredModel

MIN_EXPECTED_LOAD = 0.002  # of the highest power; later steps divide by expected power
MIN_THINNED_ON_ROWS = 100  # so that a young campaign still has its placebos


@dataclass(frozen=True)
class ModelChoice:
    """A model family, and its tuned parameters if it has any."""

    family: str
    tuned_params: Params | None = None

    @property
    def params(self) -> Params:
        """The tuned parameters, or else the family's defaults."""
        return self.tuned_params or family_named(self.family).first


@dataclass(frozen=True)
class Prediction:
    """A target turbine's usable records, with measured and expected power for each."""

    target: str
    rows: Ints  # the records' rows in the campaign; the next three arrays are as long
    is_on: Mask
    measured_kw: Floats
    expected_kw: Floats  # by the model of the off records
    # Each control's share of the expected power, summing to 1. If a control with a share of 0.2
    # drifts by 1 %, the expected power moves by 0.2 %.
    control_shares: Mapping[str, float]
    features: Floats  # the regression's, with a row for each record

    @property
    def is_off(self) -> Mask:
        """The records before the upgrade, or with it toggled off."""
        return ~self.is_on


def best_models(campaign: Campaign, searches: Sequence[Search]) -> dict[str, ModelChoice]:
    """Each upgraded turbine's best search, or the default model if all its searches failed."""
    models = dict.fromkeys(campaign.states, ModelChoice(campaign.families[0]))
    for (turbine,) in {search.candidate.subject for search in searches}:
        best = ranked(searches, FINAL_STAGE, [(turbine,)])[0]
        models[turbine] = ModelChoice(best.candidate.family, best.stages[FINAL_STAGE].best.params)
    return models


def predict(
    campaign: Campaign,
    target: str,
    state: Ints,
    model: ModelChoice,
    *,
    without: Collection[str] = (),
    most_rows: int | None = None,
) -> Prediction | None:
    """Train on the target's off records alone, and predict both its off and its on records.

    Args:
        campaign: The data.
        target: An upgraded turbine or, for a placebo, a control.
        state: `OFF`, `ON` or `LEFT_OUT` at each of the campaign's times.
        model: The regression to fit.
        without: Controls that may not be used.
        most_rows: If given, the records are thinned to about this many, and under twice as many.

    Returns:
        None if there are too few records off or on.
    """
    controls = campaign.controls_for(target, without)
    is_compared = (state != LEFT_OUT) & ~is_unlike(campaign, target)
    rows = np.flatnonzero(campaign.usable(target, controls) & is_compared)
    if most_rows:
        stride = len(rows) // most_rows
        on_count = int(np.count_nonzero(state[rows] == ON))
        if on_count:
            stride = min(stride, on_count // MIN_THINNED_ON_ROWS)
        if stride % 2 == 0:
            stride += 1  # an even stride could keep only one side of a toggle
        rows = rows[rows % stride == 0]  # by row number, so that turbines keep the same times
    is_on = state[rows] == ON
    is_off = ~is_on
    lacks_on_rows = is_on.sum() < MIN_ON_ROWS and (state == ON).any()  # a plan has none at all
    if lacks_on_rows or is_off.sum() < MIN_OFF_ROWS:
        return None

    design = campaign.design(target, controls, rows, train=is_off)
    regressor = fitted(
        model.family,
        model.params,
        design.features[is_off],
        design.target[is_off],
        seed=campaign.seed,
    )
    assert isinstance(regressor, DailyRidge)
    shares = regressor.control_weights_ / (regressor.control_weights_.sum() or 1)
    return Prediction(
        target=target,
        rows=rows,
        is_on=is_on,
        measured_kw=design.target,
        expected_kw=regressor.predict(design.features).clip(MIN_EXPECTED_LOAD * regressor.top_),
        control_shares=dict(zip(controls, shares, strict=True)),
        features=design.features,
    )


def require_prediction(
    campaign: Campaign, turbine: str, model: ModelChoice, dropped_controls: Collection[str]
) -> Prediction:
    """An upgraded turbine's prediction from all its records, or a refusal."""
    state = campaign.states[turbine]
    prediction = predict(campaign, turbine, state, model, without=dropped_controls)
    if prediction is None and not dropped_controls:
        raise InputError(
            f"There is too little data: {turbine} has too few records in winds that both periods "
            "share. Widen the period, or take it out of --upgraded."
        )
    if prediction is None:
        raise InputError(
            f"No control is left for {turbine} once those that changed are dropped "
            f"({', '.join(dropped_controls)}). Name others with --controls."
        )
    return prediction


def stored_model(
    campaign: Campaign, predictions: Sequence[Prediction], models: Mapping[str, ModelChoice]
) -> StoredModel:
    """The models behind these predictions, as their recipes and their training rows."""
    targets_kw = np.full((len(campaign.time), len(predictions)), np.nan, np.float32)
    recipes = []
    for column, prediction in enumerate(predictions):
        off_rows = prediction.rows[prediction.is_off]
        targets_kw[off_rows, column] = prediction.measured_kw[prediction.is_off]
        model = models[prediction.target]
        recipe = Recipe(
            family=model.family,
            params=model.params,
            inputs=tuple(prediction.control_shares),
            output=prediction.target,
        )
        recipes.append(recipe)
    is_training = np.isfinite(targets_kw).any(axis=1)
    features = np.column_stack([campaign.context[is_training], campaign.control_kw[is_training]])
    manifest = Manifest(
        seed=campaign.seed, context=CONTEXT, inputs=campaign.controls, recipes=recipes
    )
    return StoredModel(manifest, features, targets_kw[is_training])
