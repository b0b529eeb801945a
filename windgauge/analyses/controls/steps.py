"""power matrix → linear screen of every set → tuned searches of the shortlist → the winner."""

from functools import partial

from windgauge.analyses.controls.choose import choose
from windgauge.analyses.controls.problem import ControlsProblem, prepare
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.controls.result import ControlsResult
from windgauge.analyses.controls.shortlist import Shortlist, candidates, shortlist
from windgauge.analyses.runner import Findings, Runner


def run(runner: Runner, request: ControlsRequest) -> Findings[ControlsResult]:
    """Choose the controls for each size in `request.k`. The largest size is the answer."""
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
    stage_count = len(problem.stages)
    label = f"Screening sets of {k}, in {stage_count - 1} folds and on all data"
    shortlists = []
    with runner.progress(label) as show_progress:

        def show_stage_progress(stage: int, done: int, total: int) -> None:
            show_progress(stage * total + done, stage_count * total)

        for stage in range(stage_count):
            progress = partial(show_stage_progress, stage)
            shortlists.append(shortlist(problem, request, k=k, stage=stage, progress=progress))
            progress(1, 1)  # a screen of small sets reports no progress itself
    return shortlists
