"""From the finished searches to the answer, with the held-out error of the whole procedure."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from windgauge.analyses.controls import thesis
from windgauge.analyses.controls.problem import ControlsProblem
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.controls.result import Choice, ControlsResult, Pair, SizeStep
from windgauge.analyses.controls.shortlist import Controls, Shortlist
from windgauge.analyses.controls.upkeep import pedigree_of
from windgauge.data.arrays import Floats, Ints, Times
from windgauge.modelling.metrics import Errors, pairwise_r2
from windgauge.modelling.search import Search, ranked
from windgauge.modelling.stored import Manifest, Recipe, StoredModel

RANKED_PAIRS = 20  # listed for each size
MIN_MONTH_SHARE = 0.1  # of the largest month's energy: a few days of a month are not a month
MIN_DRIFT_MONTHS = 2


@dataclass(frozen=True)
class HeldOut:
    """The rest of the farm's total at each time, and its prediction by that fold's winner."""

    measured_kw: Floats
    predicted_kw: Floats


@dataclass(frozen=True)
class ControlsStudy:
    """The result, the winning model, and what the report draws."""

    result: ControlsResult
    model: StoredModel
    held_out: HeldOut
    turbines: tuple[str, ...]
    r2: Floats  # pairwise, of shape (turbines, turbines)
    r2_without_intercept: Floats
    clusters: Ints  # a label for each turbine
    elbow_curves: dict[str, list[float]]


@dataclass(frozen=True)
class _Outcome:
    """Where one way of shortlisting leads, for one size."""

    choice: Choice
    held_out: HeldOut
    model: StoredModel


def choose(
    problem: ControlsProblem,
    request: ControlsRequest,
    shortlists: list[Shortlist],
    searches: list[Search],
) -> ControlsStudy:
    """Pick the controls and their model for each size, beside the thesis's baseline."""
    steps = []
    ranking = []
    for k in request.k:
        of_this_size = [stage_list for stage_list in shortlists if stage_list.k == k]
        by_stage = sorted(of_this_size, key=lambda stage_list: stage_list.stage)
        final = by_stage[-1]
        screened_sets = [stage_list.screened for stage_list in by_stage]
        clustered_sets = [stage_list.clustered for stage_list in by_stage]
        screened = _outcome(problem, searches, screened_sets, final.screen.sets_searched)
        clustered = _outcome(problem, searches, clustered_sets, final.clustered_sets)
        steps.append(
            SizeStep(
                **dict(screened.choice),
                k=k,
                exhaustive=final.screen.exhaustive,
                clustered=clustered.choice,
            )
        )
        ranking += _ranking(final, searches)
    # The sizes ascend, so `final` and `screened` are now those of the largest: the answer.

    warnings = list(problem.warnings)
    if not all(step.exhaustive for step in steps):
        warnings.append(
            f"There are more sets than the budget of {request.budget:,}, so a swap search chose "
            "the shortlist. It is not exhaustive; --budget raises the limit."
        )
    power_kw = problem.matrix.power_kw
    r2 = pairwise_r2(power_kw, intercept=True)
    curves = thesis.elbow_curves(r2, seed=request.seed)
    result = ControlsResult(
        **dict(steps[-1]),
        rows_used=len(power_kw),
        rows_total=problem.rows_total,
        turbines_used=len(problem.matrix.turbines),
        search_seconds=final.screen.seconds,
        by_k=steps,
        ranking=ranking,
        elbow_clusters=thesis.elbow(curves[request.clustering]),
        warnings=warnings,
    )
    pedigree = pedigree_of(problem.matrix, request, rmse_kw=result.rmse_kw, model=screened.model)
    manifest = screened.model.manifest.model_copy(update={"pedigree": pedigree})
    return ControlsStudy(
        result=result,
        model=replace(screened.model, manifest=manifest),
        held_out=screened.held_out,
        turbines=problem.matrix.turbines,
        r2=r2,
        r2_without_intercept=pairwise_r2(power_kw, intercept=False),
        clusters=thesis.clusters(r2, result.k, request.clustering, seed=request.seed),
        elbow_curves=curves,
    )


def _outcome(
    problem: ControlsProblem,
    searches: list[Search],
    sets_by_stage: list[list[Controls]],
    sets_searched: int,
) -> _Outcome:
    """Let each fold's winner predict its test block; the last stage's winner is the pick."""
    measured_kw = np.empty(len(problem.matrix.time))
    predicted_kw = np.empty(len(problem.matrix.time))
    for stage, fold in enumerate(problem.stages):
        winner = ranked(searches, stage, sets_by_stage[stage])[0]
        controls_kw, rest_kw = problem.columns(winner.candidate.subject, stage)
        recipe = Recipe(
            family=winner.candidate.family,
            params=winner.stages[stage].best.params,
            inputs=winner.candidate.subject,
            output="rest_of_farm_kw",
        )
        manifest = Manifest(seed=problem.seed, inputs=recipe.inputs, recipes=[recipe])
        model = StoredModel(manifest, controls_kw[fold.train], rest_kw[fold.train, None])
        if len(fold.test):
            measured_kw[fold.test] = rest_kw[fold.test]
            predicted_kw[fold.test] = model.predict(controls_kw[fold.test]).squeeze(axis=1)
    errors = Errors.of(measured_kw, predicted_kw)
    choice = Choice(
        controls=list(recipe.inputs),
        model=recipe.family,
        rmse_kw=errors.rmse,
        r2=errors.r2,
        drift_pct=monthly_drift_pct(problem.matrix.time, measured_kw, predicted_kw),
        sets_searched=sets_searched,
    )
    return _Outcome(choice, HeldOut(measured_kw, predicted_kw), model)


def monthly_drift_pct(time: Times, measured_kw: Floats, predicted_kw: Floats) -> float | None:
    """The root mean square, over calendar months, of 100 × Σ residual / Σ measured.

    All three arrays have shape (times,). None if fewer than two months count.
    """
    _, month_of_row = np.unique(time.astype("datetime64[M]"), return_inverse=True)
    monthly_measured = np.bincount(month_of_row, measured_kw)
    monthly_residual = np.bincount(month_of_row, measured_kw - predicted_kw)
    counted = monthly_measured > max(MIN_MONTH_SHARE * monthly_measured.max(), 0)
    if counted.sum() < MIN_DRIFT_MONTHS:
        return None
    relative_errors = monthly_residual[counted] / monthly_measured[counted]
    return float(100 * np.sqrt(np.mean(relative_errors**2)))


def _found_by(controls: Controls, final: Shortlist) -> Literal["screen", "clusters", "both"]:
    if controls not in final.screened:
        return "clusters"
    return "both" if controls in final.clustered else "screen"


def _ranking(final: Shortlist, searches: list[Search]) -> list[Pair]:
    """The final stage's best pairs of a set and a model, by their tuning error."""
    finalists = ranked(searches, final.stage, [*final.screened, *final.clustered])
    pairs = []
    for rank, search in enumerate(finalists[:RANKED_PAIRS], start=1):
        controls = search.candidate.subject
        pairs.append(
            Pair(
                k=final.k,
                rank=rank,
                controls=list(controls),
                model=search.candidate.family,
                found_by=_found_by(controls, final),
                tuning_rmse_kw=search.stages[final.stage].best.rmse,
                rmse_kw=search.held_out.rmse,
                r2=search.held_out.r2,
            )
        )
    return pairs
