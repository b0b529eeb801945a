"""The thesis's assessments, and our model's errors where it never trained.

Every error is a mean absolute error (MAE), in J/cm², over hours 8 to 20. A relative error is the
MAE at another place or time, over the MAE at the model's own.
"""

from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np
import polars as pl

from windgauge.analyses.irradiance.fan_outs import TRAINED_AT, TRAINED_FROM
from windgauge.analyses.irradiance.plan import IS_COMPARED, THESIS_FAMILIES, Plan
from windgauge.analyses.irradiance.result import ModelScore
from windgauge.analyses.irradiance.splits import ONLY_STAGE
from windgauge.modelling.families import fitted
from windgauge.modelling.metrics import Errors
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Search

TREE_FAMILIES = ("thesis_forest", "thesis_boosting")


def thesis_scores(
    plan: Plan, searches: Sequence[Search], settings: Mapping[str, Params]
) -> dict[str, ModelScore]:
    """The score of each of the thesis's models, from the searches of `thesis_protocol`."""
    scores = {}
    for model_name, family in THESIS_FAMILIES.items():
        matrix = _error_matrix(plan.network.stations, _errors_by(searches, family, TRAINED_AT))
        if not matrix:
            continue
        cells = [(trained, scored) for trained, row in matrix.items() for scored in row]
        # A lone station has only the diagonal.
        unseen = [(trained, scored) for trained, scored in cells if trained != scored] or cells
        fixed_training, fixed_validation = _temporal_errors(
            plan, _errors_by(searches, family, TRAINED_FROM)
        )
        scores[model_name] = ModelScore(
            mae_j_cm2=fmean(matrix[trained][scored] for trained, scored in unseen),
            relative_mae=fmean(
                matrix[trained][scored] / matrix[trained][trained] for trained, scored in unseen
            ),
            thesis_mae_j_cm2=fmean(matrix[trained][scored] for trained, scored in cells),
            matrix=matrix,
            fixed_training=fixed_training,
            fixed_validation=fixed_validation,
            importances=_importances(plan, family, settings.get(family, {})),
        )
    return scores


def our_score(unseen: pl.DataFrame, seen: pl.DataFrame) -> ModelScore:
    """Our model's score: the mean over stations, as for the thesis's matrix.

    Both frames have the late hours' `j_cm2` and `estimate`: `unseen` from models that were trained
    without the hour's station, and `seen` from one that was trained with all.
    """
    mae = (pl.col("estimate") - pl.col("j_cm2")).abs().mean()
    unseen_mae = unseen.filter("compared").group_by("station").agg(unseen=mae)
    seen_mae = seen.group_by("station").agg(seen=mae)
    by_station = unseen_mae.join(seen_mae, "station")
    return ModelScore(
        mae_j_cm2=fmean(by_station["unseen"]),
        relative_mae=fmean(by_station["unseen"] / by_station["seen"]),
    )


def _errors_by(searches: Sequence[Search], family: str, kind: str) -> dict[str, list[Errors]]:
    """By the station or window that a model trained on, its errors at each station or period."""
    errors = {}
    for search in searches:
        subject_kind, trained_on = search.candidate.subject
        if search.candidate.family == family and subject_kind == kind:
            errors[trained_on] = search.stages[ONLY_STAGE].by_group
    return errors


def _error_matrix(
    stations: Sequence[str], errors_by_station: Mapping[str, list[Errors]]
) -> dict[str, dict[str, float]]:
    """The MAE by the station trained at, and then by the station scored at."""
    matrix = {}
    for trained_at, errors_at_each in errors_by_station.items():
        row = {
            scored_at: errors.mae
            for scored_at, errors in zip(stations, errors_at_each, strict=False)
            if errors.rows
        }
        if trained_at in row:  # or there is nothing for its errors to be relative to
            matrix[trained_at] = row
    return matrix


def _temporal_errors(
    plan: Plan, errors_by_window: Mapping[str, list[Errors]]
) -> tuple[dict[str, float], dict[str, float]]:
    """Relative errors: trained on the first window and scored on each; then on each and the last.

    A window goes by the name of its first period.
    """
    all_windows = {plan.periods[window.start]: window for window in plan.windows}
    windows = {name: window for name, window in all_windows.items() if name in errors_by_window}
    if not windows:
        return {}, {}

    def mae(trained_on: str, scored_on: str) -> float:
        periods = windows[scored_on]
        errors = sum(errors_by_window[trained_on][periods.start : periods.stop], Errors())
        return errors.mae if errors.rows else np.nan

    first = min(windows)
    last = max(windows)
    fixed_training = {name: mae(first, name) / mae(first, first) for name in windows}
    fixed_validation = {name: mae(name, last) / mae(last, last) for name in windows}
    return fixed_training, fixed_validation


def _importances(plan: Plan, family: str, params: Params) -> dict[str, float]:
    """Each input's share of what the trees' splits gain, over all stations."""
    if family not in TREE_FAMILIES:
        return {}
    hours = plan.table[plan.where(IS_COMPARED, plan.is_early, most=2 * plan.effort.tuning_rows)]
    inputs = hours.select(plan.thesis_columns).to_numpy()
    model = fitted(family, params, inputs, hours["j_cm2"].to_numpy(), seed=plan.request.seed)
    gains = model.feature_importances_  # type: ignore[attr-defined]
    shares = gains / gains.sum()
    return dict(zip(plan.thesis_columns, shares.tolist(), strict=True))
