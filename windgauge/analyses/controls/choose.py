"""From the finished searches to the answer, with the held-out error of the whole procedure."""

from dataclasses import dataclass, replace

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

RANKED_PAIRS = 20


@dataclass(frozen=True)
class HeldOut:
    measured_kw: Floats
    predicted_kw: Floats


@dataclass(frozen=True)
class ControlsStudy:
    """The result, the winning model, and what the report draws."""

    result: ControlsResult
    model: StoredModel
    held_out: HeldOut
    turbines: tuple[str, ...]
    r2: Floats
    r2_without_intercept: Floats
    clusters: Ints
    elbow_curves: dict[str, list[float]]


def choose(
    problem: ControlsProblem,
    request: ControlsRequest,
    shortlists: list[Shortlist],
    searches: list[Search],
) -> ControlsStudy:
    steps, ranking = [], []
    for k in request.k:
        lists = sorted((found for found in shortlists if found.k == k), key=lambda s: s.stage)
        final = lists[-1]
        screened, held_out, model = _follow(
            problem, searches, [found.screened for found in lists], final.screen.sets_searched
        )
        clustered, *_ = _follow(
            problem, searches, [found.clustered for found in lists], final.clustered_sets
        )
        steps.append(
            SizeStep(**dict(screened), k=k, exhaustive=final.screen.exhaustive, clustered=clustered)
        )
        ranking += _ranking(final, searches)
    warnings = list(problem.warnings)
    if not all(step.exhaustive for step in steps):
        warnings.append(
            f"There are more sets than the budget of {request.budget:,}, so a swap search chose "
            "the shortlist. It is not exhaustive; --budget raises the limit."
        )
    power = problem.matrix.power_kw
    r2 = pairwise_r2(power, intercept=True)
    curves = thesis.elbow_curves(r2, seed=request.seed)
    result = ControlsResult(
        **dict(steps[-1]),
        rows_used=len(power),
        rows_total=problem.rows_total,
        turbines_used=power.shape[1],
        search_seconds=final.screen.seconds,
        by_k=steps,
        ranking=ranking,
        elbow_clusters=thesis.elbow(curves[request.clustering]),
        warnings=warnings,
    )
    pedigree = pedigree_of(problem.matrix, request, rmse_kw=result.rmse_kw, model=model)
    return ControlsStudy(
        result=result,
        model=replace(model, manifest=model.manifest.model_copy(update={"pedigree": pedigree})),
        held_out=held_out,
        turbines=problem.matrix.turbines,
        r2=r2,
        r2_without_intercept=pairwise_r2(power, intercept=False),
        clusters=thesis.clusters(r2, result.k, request.clustering, seed=request.seed),
        elbow_curves=curves,
    )


def _follow(
    problem: ControlsProblem, searches: list[Search], lists: list[list[Controls]], searched: int
) -> tuple[Choice, HeldOut, StoredModel]:
    """Let each fold's own winner predict its test block; the last stage's winner is the pick."""
    measured, predicted = np.empty((2, len(problem.matrix.time)))
    for stage, fold in enumerate(problem.stages):
        winner = ranked(searches, stage, lists[stage])[0]
        controls, rest = problem.columns(winner.candidate.subject, stage)
        recipe = Recipe(
            family=winner.candidate.family,
            params=winner.stages[stage].best.params,
            inputs=winner.candidate.subject,
            output="rest_of_farm_kw",
        )
        manifest = Manifest(seed=problem.seed, inputs=recipe.inputs, recipes=[recipe])
        model = StoredModel(manifest, controls[fold.train], rest[fold.train, None])
        if len(fold.test):
            measured[fold.test] = rest[fold.test]
            predicted[fold.test] = model.predict(controls[fold.test])[:, 0]
    errors = Errors.of(measured, predicted)
    choice = Choice(
        controls=list(recipe.inputs),
        model=recipe.family,
        rmse_kw=errors.rmse,
        r2=errors.r2,
        drift_pct=_drift_pct(problem.matrix.time, measured, predicted),
        sets_searched=searched,
    )
    return choice, HeldOut(measured, predicted), model


def _drift_pct(time: Times, measured: Floats, predicted: Floats) -> float | None:
    month = np.unique(time.astype("datetime64[M]"), return_inverse=True)[1]
    energy, miss = np.bincount(month, measured), np.bincount(month, measured - predicted)
    counted = energy > max(0.1 * energy.max(), 0)  # a few days of a month are not a month
    if counted.sum() < 2:
        return None
    return float(100 * np.sqrt(np.mean((miss[counted] / energy[counted]) ** 2)))


def _ranking(final: Shortlist, searches: list[Search]) -> list[Pair]:
    finalists = ranked(searches, final.stage, [*final.screened, *final.clustered])
    pairs = []
    for rank, search in enumerate(finalists[:RANKED_PAIRS], start=1):
        controls = search.candidate.subject
        screened, clustered = controls in final.screened, controls in final.clustered
        pairs.append(
            Pair(
                k=final.k,
                rank=rank,
                controls=list(controls),
                model=search.candidate.family,
                found_by="both" if screened and clustered else "screen" if screened else "clusters",
                tuning_rmse_kw=search.stages[final.stage].best.rmse,
                rmse_kw=search.held_out.rmse,
                r2=search.held_out.r2,
            )
        )
    return pairs
