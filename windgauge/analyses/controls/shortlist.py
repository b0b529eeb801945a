"""Which sets get tuned searches: the screen's best and the thesis's, anew for each outer fold."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.controls import thesis
from windgauge.analyses.controls.gram import Gram, gram_of
from windgauge.analyses.controls.problem import ControlsProblem
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.controls.screen import Columns, Progress, Screened, screen
from windgauge.data.arrays import Floats
from windgauge.modelling.metrics import pairwise_r2
from windgauge.modelling.search import Candidate, tune

FAMILIES = ("lightgbm", "knn", "ridge", "lasso", "linear")  # the slow ones start first
POOL_FACTOR = 6  # the screen hands on this many times the shortlist

Controls = tuple[str, ...]


@dataclass(frozen=True)
class Shortlist:
    """The sets of `k` controls that one stage passes on, by each of the two methods."""

    k: int
    stage: int
    screened: list[Controls]  # from the linear screen, best first
    clustered: list[Controls]  # from the thesis's one-per-cluster sample, best first
    screen: Screened
    clustered_sets: int  # how many sets that sample had


def shortlist(
    problem: ControlsProblem,
    request: ControlsRequest,
    *,
    k: int,
    stage: int,
    progress: Progress = lambda *_: None,
) -> Shortlist:
    """Shortlist sets of `k` controls, seeing only the stage's training rows."""
    names = problem.matrix.turbines
    power_kw = problem.matrix.power_kw[problem.stages[stage].train]
    include = [names.index(name) for name in request.include]
    allowed = [column for column, name in enumerate(names) if name not in request.exclude]
    gram = gram_of(power_kw, k=k)
    pool_size = POOL_FACTOR * problem.effort.shortlist
    screened = screen(
        gram,
        k,
        allowed=allowed,
        include=include,
        keep=pool_size,
        budget=request.budget,
        seed=request.seed,
        progress=progress,
    )
    sampled = _clustered(gram, power_kw, request, k=k, allowed=allowed, include=include)
    return Shortlist(
        k=k,
        stage=stage,
        screened=_best_in_folds(problem, screened.sets, stage),
        clustered=_best_in_folds(problem, sampled[:pool_size], stage),
        screen=screened,
        clustered_sets=len(sampled),
    )


def candidates(shortlists: list[Shortlist], problem: ControlsProblem) -> list[Candidate]:
    """Each shortlisted set with each model family.

    A set competes in the folds that shortlisted it; a finalist is scored on all of them.
    """
    all_stages = range(len(problem.stages))
    final_stage = all_stages[-1]
    stages_of: dict[Controls, set[int]] = defaultdict(set)
    for stage_list in shortlists:
        for controls in (*stage_list.screened, *stage_list.clustered):
            if stage_list.stage == final_stage:
                stages_of[controls].update(all_stages)
            else:
                stages_of[controls].add(stage_list.stage)
    longest_first = sorted(stages_of, key=lambda controls: (-len(stages_of[controls]), controls))
    return [
        Candidate(subject=controls, family=family, stages=tuple(sorted(stages_of[controls])))
        for family in FAMILIES
        for controls in longest_first
    ]


def _clustered(
    gram: Gram,
    power_kw: Floats,
    request: ControlsRequest,
    *,
    k: int,
    allowed: list[int],
    include: list[int],
) -> list[Columns]:
    """The thesis's sample of sets, best first."""
    if k == len(include):
        return [tuple(sorted(include))]
    free_columns = [column for column in allowed if column not in include]
    r2 = pairwise_r2(power_kw, intercept=True)[free_columns]
    labels = thesis.clusters(r2, k - len(include), request.clustering, seed=request.seed)
    sets = thesis.one_per_cluster(free_columns, labels, seed=request.seed)
    best_first = np.argsort(gram.given(include).scores(sets), kind="stable")
    return [tuple(sorted([*include, *added])) for added in sets[best_first].tolist()]


def _best_in_folds(problem: ControlsProblem, sets: list[Columns], stage: int) -> list[Controls]:
    """The Gram matrix only estimates what outages cost, so its best are tried with real ones."""
    names = problem.matrix.turbines
    named_sets = [tuple(names[column] for column in columns) for columns in sets]

    def inner_rmse(controls: Controls) -> float:
        train, _ = problem.rows(controls, stage)
        [trial] = tune("linear", train, effort=problem.effort, seed=problem.seed)
        return trial.rmse

    return sorted(named_sets, key=inner_rmse)[: problem.effort.shortlist]
