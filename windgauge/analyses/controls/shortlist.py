"""Which sets get tuned searches: the screen's best and the thesis's, anew for each outer fold."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.controls import thesis
from windgauge.analyses.controls.gram import Gram, gram_of
from windgauge.analyses.controls.problem import ControlsProblem
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.controls.screen import Progress, Screened, screen
from windgauge.data.arrays import Floats
from windgauge.modelling.metrics import pairwise_r2
from windgauge.modelling.search import Candidate, tune

FAMILIES = ("lightgbm", "knn", "ridge", "lasso", "linear")  # the slow ones start first
POOL_FACTOR = 6  # the screen hands on this many times the shortlist

Controls = tuple[str, ...]


@dataclass(frozen=True)
class Shortlist:
    k: int
    stage: int
    screened: list[Controls]
    clustered: list[Controls]
    screen: Screened
    clustered_sets: int


def shortlist(
    problem: ControlsProblem,
    request: ControlsRequest,
    *,
    k: int,
    stage: int,
    progress: Progress = lambda *_: None,
) -> Shortlist:
    """Sees only the stage's training rows."""
    names, power = problem.matrix.turbines, problem.matrix.power_kw[problem.stages[stage].train]
    include = [names.index(name) for name in request.include]
    allowed = [j for j, name in enumerate(names) if name not in request.exclude]
    gram, pool = gram_of(power, k=k), POOL_FACTOR * problem.effort.shortlist
    found = screen(
        gram,
        k,
        allowed=allowed,
        include=include,
        keep=pool,
        budget=request.budget,
        seed=request.seed,
        progress=progress,
    )
    sampled = _clustered(gram, power, request, k=k, allowed=allowed, include=include)
    return Shortlist(
        k=k,
        stage=stage,
        screened=_best_in_folds(problem, found.sets, stage),
        clustered=_best_in_folds(problem, sampled[:pool], stage),
        screen=found,
        clustered_sets=len(sampled),
    )


def candidates(shortlists: list[Shortlist], problem: ControlsProblem) -> list[Candidate]:
    """A set competes in the folds that shortlisted it; a finalist is scored on all of them."""
    everywhere = range(len(problem.stages))
    stages: dict[Controls, set[int]] = defaultdict(set)
    for found in shortlists:
        for controls in (*found.screened, *found.clustered):
            stages[controls].update(everywhere if found.stage == everywhere[-1] else [found.stage])
    return [
        Candidate(subject=controls, family=family, stages=tuple(sorted(stages[controls])))
        for family in FAMILIES
        for controls in sorted(stages, key=lambda controls: (-len(stages[controls]), controls))
    ]


def _clustered(
    gram: Gram,
    power_kw: Floats,
    request: ControlsRequest,
    *,
    k: int,
    allowed: list[int],
    include: list[int],
) -> list[tuple[int, ...]]:
    """The thesis's sample of sets, best first."""
    if k == len(include):
        return [tuple(sorted(include))]
    free = [j for j in allowed if j not in include]
    r2 = pairwise_r2(power_kw, intercept=True)[free]
    labels = thesis.clusters(r2, k - len(include), request.clustering, seed=request.seed)
    sets = thesis.one_per_cluster(free, labels, seed=request.seed)
    order = np.argsort(gram.given(include).scores(sets), kind="stable")
    return [tuple(sorted([*include, *found])) for found in sets[order].tolist()]


def _best_in_folds(
    problem: ControlsProblem, sets: list[tuple[int, ...]], stage: int
) -> list[Controls]:
    """The Gram matrix only estimates what outages cost, so its best are tried with real ones."""
    named = [tuple(problem.matrix.turbines[j] for j in found) for found in sets]

    def inner_rmse(controls: Controls) -> float:
        train, _ = problem.rows(controls, stage)
        return tune("linear", train, effort=problem.effort, seed=problem.seed)[0].rmse

    return sorted(named, key=inner_rmse)[: problem.effort.shortlist]
