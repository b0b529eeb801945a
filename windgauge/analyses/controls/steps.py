"""power matrix → linear screen of every set → tuned searches of the shortlist → the winner."""

from functools import partial

from windgauge.analyses.controls.choose import choose
from windgauge.analyses.controls.problem import ControlsProblem, prepare
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.controls.result import ControlsResult
from windgauge.analyses.controls.shortlist import Shortlist, candidates, shortlist
from windgauge.analyses.runner import Findings, Runner


def run(runner: Runner, request: ControlsRequest) -> Findings[ControlsResult]:
    matrix = runner.step("fetch the power matrix", runner.data.power_matrix, *request.period())
    problem = runner.step("cut the folds", prepare, matrix, request)
    runner.track(problem.matrix)
    shortlists = []
    for k in request.k:
        shortlists += runner.step(f"screen sets of {k}", _screen, runner, problem, request, k)
    searches = runner.search(problem, candidates(shortlists, problem))
    study = runner.step("choose", choose, problem, request, shortlists, searches)
    return Findings(study.result, study, model=study.model)


def _screen(
    runner: Runner, problem: ControlsProblem, request: ControlsRequest, k: int
) -> list[Shortlist]:
    """The best sets of `k` in each outer fold, and then on all the data."""
    stages = len(problem.stages)
    shortlists = []
    with runner.progress(f"Screening sets of {k}, in {stages - 1} folds and on all data") as show:

        def advance(stage: int, done: int, total: int) -> None:
            show(stage * total + done, stages * total)

        for stage in range(stages):
            progress = partial(advance, stage)
            shortlists.append(shortlist(problem, request, k=k, stage=stage, progress=progress))
            progress(1, 1)
    return shortlists
