"""The paper's comparison of models, and the answer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from windgauge.analyses.wake.features import WakeTable, wake_table
from windgauge.analyses.wake.floris_prediction import floris_deflections
from windgauge.analyses.wake.pair import Pair
from windgauge.analyses.wake.request import WakeRequest
from windgauge.analyses.wake.result import ModelScore, WakeResult
from windgauge.analyses.wake.sweep import Sweep, diameters, sweep
from windgauge.modelling.effort import EFFORTS
from windgauge.modelling.families import fitted
from windgauge.modelling.search import Candidate, Search
from windgauge.modelling.table_problem import Design, Subject, TableProblem

PAPER_FOLDS = {"outer_folds": 10, "inner_folds": 5}
DIRECTIONS = ("off_deg", "calibrated_off_deg")


@dataclass(frozen=True)
class Experiment:
    pair: Pair
    table: WakeTable
    sweep: Sweep
    problem: TableProblem
    candidates: list[Candidate]


@dataclass(frozen=True)
class WakeStudy:
    result: WakeResult
    sweep: Sweep


def prepare(records: pl.DataFrame, pair: Pair, request: WakeRequest) -> Experiment:
    table = wake_table(records, pair)
    swept, conditions, yaws = sweep(table, pair, request), table.conditions, table.yaw_features
    rows = table.rows.with_columns(
        intent=pl.col(yaws.get("target") or next(iter(yaws.values()), "off_deg")) * bool(yaws)
    )
    raw = ("off_deg", *list(yaws.values())[:1], *conditions)
    own_yaw = ["calibrated_yaw_deg"] * ("calibrated_yaw_deg" in rows)
    models = {
        f"lightgbm_{name}": ("lightgbm", ("off_deg", yaw, *conditions))
        for name, yaw in yaws.items()
    }
    models |= {
        "lightgbm_none": ("lightgbm", ("off_deg", *conditions)),
        "exact_gp": ("exact_gp", (*raw, "intent")),
        "sparse_gp": ("sparse_gp", raw),
        "sparse_gp_calibrated": ("sparse_gp", ("calibrated_off_deg", *own_yaw, *conditions)),
    }
    if request.effort == "quick":
        del models["exact_gp"]
    effort = EFFORTS[request.effort]
    effort = replace(effort, **PAPER_FOLDS) if request.effort == "thorough" else effort
    designs: dict[Subject, Design] = {
        (n,): Design(rows, c, "log_ratio") for n, (_, c) in models.items()
    }
    problem = TableProblem(designs, effort, request.seed, forward=True)
    candidates = [
        # As in the paper, the exact one is tested on the last block alone.
        c.model_copy(update={"stages": c.stages[-2:]}) if c.family == "exact_gp" else c
        for c in (problem.candidate((name,), family) for name, (family, _) in models.items())
    ]
    return Experiment(pair, table, swept, problem, candidates)


def conclude(experiment: Experiment, request: WakeRequest, searches: Sequence[Search]) -> WakeStudy:
    pair, table, swept = experiment.pair, experiment.table, experiment.sweep
    vane = max((one.vane_deg for one in swept.by_vane), key=abs)
    models, importances = {}, dict[str, float]()
    for search in searches:
        design, final = (
            experiment.problem.designs[search.candidate.subject],
            experiment.problem.final,
        )
        rows, params = design.rows(), search.stages[final].best.params
        model = fitted(
            search.candidate.family, params, rows.features, rows.target, seed=request.seed
        )
        if not importances and search.candidate.family == "lightgbm":
            gains = model.feature_importances_  # type: ignore[attr-defined]
            importances = dict(
                zip(design.columns, (gains / max(gains.sum(), 1e-9)).tolist(), strict=True)
            )
        grid = swept.shape.centre_deg + np.linspace(-1.3, 1.3, 261) * swept.shape.width_deg
        held = {"wind_speed_ms": request.wind_speed_ms, "turbulence": swept.turbulence}
        centres = []
        for yaw in (0, vane):
            state = [
                grid if c in DIRECTIONS else np.full(len(grid), held.get(c, yaw))
                for c in design.columns
            ]
            predicted = model.predict(np.column_stack(state))
            centres.append(grid[predicted <= predicted.min() + 1e-9].mean())
        folds = [tuned.held_out.rmse for tuned in search.stages.values() if tuned.held_out.rows]
        has_yaw = vane and search.candidate.subject != ("lightgbm_none",)
        models[search.candidate.subject[0]] = ModelScore(
            rmse=float(np.mean(folds)),
            rmse_sd=float(np.std(folds)),
            last_fold_rmse=folds[-1],
            deflection_diameters=diameters(pair, abs(centres[1] - centres[0])) if has_yaw else None,
        )
    vanes = [one.vane_deg for one in swept.by_vane]
    predicted_by = floris_deflections(
        pair.spacing_diameters, vanes, request.wind_speed_ms, swept.turbulence or request.turbulence
    )
    result = WakeResult(
        upstream=pair.upstream,
        downstream=pair.downstream,
        references=sorted(pair.references),
        spacing_diameters=pair.spacing_diameters,
        bearing_deg=pair.bearing_deg,
        sector_deg=(
            (pair.bearing_deg - pair.half_sector_deg) % 360,
            (pair.bearing_deg + pair.half_sector_deg) % 360,
        ),
        north_turn_deg=pair.turn_deg,
        rows_used=len(table.rows),
        wind_speed_ms=request.wind_speed_ms,
        turbulence=swept.turbulence,
        turbulence_from=table.turbulence_from,
        steered=swept.steered,
        centre_deg=swept.by_vane[0].centre_deg,
        depth_pct=100 * swept.shape.depth,
        models=models,
        importances=importances,
        by_vane=[
            one.model_copy(update={"floris_diameters": predicted_by.get(one.vane_deg)})
            for one in swept.by_vane
        ],
        warnings=[*pair.warnings, *table.warnings, *swept.warnings],
    )
    return WakeStudy(result, swept)
