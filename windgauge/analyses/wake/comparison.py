"""The paper's comparison of free-form models of the log power ratio (Post et al. 2024).

Each model is tested in forward-chaining folds: every block of time is predicted from its past.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from windgauge.analyses.wake.features import WakeTable
from windgauge.analyses.wake.pair import Pair
from windgauge.analyses.wake.request import WakeRequest
from windgauge.analyses.wake.result import ModelScore
from windgauge.analyses.wake.sweep import Sweep
from windgauge.modelling.effort import EFFORTS
from windgauge.modelling.families import fitted
from windgauge.modelling.recipes import Regressor
from windgauge.modelling.search import Candidate, Search
from windgauge.modelling.table_problem import Design, Subject, TableProblem

PAPER_OUTER_FOLDS = 10
PAPER_INNER_FOLDS = 5
MODEL_WITHOUT_YAW = "lightgbm_none"
DIRECTION_COLUMNS = ("off_deg", "calibrated_off_deg")
# A model's minimum is sought this many widths either side of the unsteered centre.
SCAN_WIDTHS = 1.3
SCAN_POINTS = 261  # a hundredth of a width apart
NEGLIGIBLE = 1e-9


def plan_comparison(table: WakeTable, request: WakeRequest) -> tuple[TableProblem, list[Candidate]]:
    """The models' data and folds, and a candidate to search for each model."""
    rows = table.rows.with_columns(intent=_balancing_yaw(table))
    models = _models(table)
    if request.effort == "quick":
        del models["exact_gp"]
    effort = EFFORTS[request.effort]
    if request.effort == "thorough":
        effort = replace(effort, outer_folds=PAPER_OUTER_FOLDS, inner_folds=PAPER_INNER_FOLDS)
    designs: dict[Subject, Design] = {
        (name,): Design(rows, columns, "log_ratio") for name, (_, columns) in models.items()
    }
    problem = TableProblem(designs, effort, request.seed, forward=True)

    candidates = []
    for name, (family, _) in models.items():
        candidate = problem.candidate((name,), family)
        if family == "exact_gp":
            # As in the paper, it is tested on the last block alone, and then fitted to all rows.
            candidate = candidate.model_copy(update={"stages": candidate.stages[-2:]})
        candidates.append(candidate)
    return problem, candidates


def _balancing_yaw(table: WakeTable) -> pl.Expr:
    """What tells the exact process which rows were steered: the target, else the best yaw."""
    if not table.yaw_features:
        return pl.col("off_deg") * 0  # none was
    best_column = next(iter(table.yaw_features.values()))
    return pl.col(table.yaw_features.get("target", best_column))


def _models(table: WakeTable) -> dict[str, tuple[str, tuple[str, ...]]]:
    """Each model's family and columns, by its name. The direction is always the first column."""
    conditions = table.conditions
    best_yaw = list(table.yaw_features.values())[:1]
    raw_columns = ("off_deg", *best_yaw, *conditions)
    calibrated_yaw = ["calibrated_yaw_deg"] if "calibrated_yaw_deg" in table.rows else []

    models: dict[str, tuple[str, tuple[str, ...]]] = {}
    for name, yaw_column in table.yaw_features.items():
        models[f"lightgbm_{name}"] = ("lightgbm", ("off_deg", yaw_column, *conditions))
    return models | {
        MODEL_WITHOUT_YAW: ("lightgbm", ("off_deg", *conditions)),
        "exact_gp": ("exact_gp", (*raw_columns, "intent")),
        "sparse_gp": ("sparse_gp", raw_columns),
        "sparse_gp_calibrated": ("sparse_gp", ("calibrated_off_deg", *calibrated_yaw, *conditions)),
    }


def score_models(
    problem: TableProblem,
    searches: Sequence[Search],
    swept: Sweep,
    pair: Pair,
    request: WakeRequest,
) -> tuple[dict[str, ModelScore], dict[str, float]]:
    """Each model's errors and deflection; and the first LightGBM's shares of gain, by feature."""
    largest_vane_deg = max((deflection.vane_deg for deflection in swept.by_vane), key=abs)
    scores: dict[str, ModelScore] = {}
    importances: dict[str, float] = {}
    for search in searches:
        [name] = search.candidate.subject
        family = search.candidate.family
        design = problem.designs[search.candidate.subject]
        rows = design.rows()
        params = search.stages[problem.final].best.params
        model = fitted(family, params, rows.features, rows.target, seed=request.seed)

        if family == "lightgbm" and not importances:
            gains = model.feature_importances_  # type: ignore[attr-defined]
            shares = gains / max(gains.sum(), NEGLIGIBLE)
            importances = dict(zip(design.columns, shares.tolist(), strict=True))

        deflection_diameters = None
        if largest_vane_deg and name != MODEL_WITHOUT_YAW:
            unsteered_deg = _centre_deg(model, design, swept, request, yaw_deg=0)
            steered_deg = _centre_deg(model, design, swept, request, yaw_deg=largest_vane_deg)
            deflection_diameters = pair.sideways_diameters(abs(steered_deg - unsteered_deg))

        fold_rmses = [
            stage.held_out.rmse for stage in search.stages.values() if stage.held_out.rows
        ]
        scores[name] = ModelScore(
            rmse=float(np.mean(fold_rmses)),
            rmse_sd=float(np.std(fold_rmses)),
            last_fold_rmse=fold_rmses[-1],
            deflection_diameters=deflection_diameters,
        )
    return scores, importances


def _centre_deg(
    model: Regressor, design: Design, swept: Sweep, request: WakeRequest, *, yaw_deg: float
) -> float:
    """The direction from the bearing at which the model predicts least, in the sweep's wind."""
    widths = np.linspace(-SCAN_WIDTHS, SCAN_WIDTHS, SCAN_POINTS)
    directions_deg = swept.shape.centre_deg + widths * swept.shape.width_deg
    conditions = {"wind_speed_ms": request.wind_speed_ms, "turbulence": swept.turbulence}
    columns = []
    for column in design.columns:
        if column in DIRECTION_COLUMNS:
            columns.append(directions_deg)
        else:  # a condition, or one of the measures of yaw
            columns.append(np.full(SCAN_POINTS, conditions.get(column, yaw_deg)))
    predicted = model.predict(np.column_stack(columns))
    # Trees predict in steps, so the minimum is a plateau: take its middle.
    is_lowest = predicted <= predicted.min() + NEGLIGIBLE
    return float(directions_deg[is_lowest].mean())
