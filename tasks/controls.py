"""The steps of choosing controls."""

from windgauge.controls.choose import choose
from windgauge.controls.problem import ControlsProblem, prepare
from windgauge.controls.request import ControlsRequest
from windgauge.controls.shortlist import Shortlist, shortlist
from windgauge.progress import bar
from windgauge.tasks.step import step
from windgauge.warehouse import snapshots
from windgauge.workspace import Site


@step("fetch the power matrix")
def fetch_problem(site: Site, request: ControlsRequest) -> ControlsProblem:
    return prepare(snapshots.power_matrix(site.warehouse_file, *request.period()), request)


@step("screen sets of {k}")
def screen_sets(problem: ControlsProblem, request: ControlsRequest, k: int) -> list[Shortlist]:
    stages = len(problem.stages)
    with bar(f"Screening sets of {k}, in {stages - 1} folds and on all data") as advance:

        def screened(stage: int) -> Shortlist:
            def progress(done: int, total: int) -> None:
                advance(stage * total + done, stages * total)

            found = shortlist(problem, request, k=k, stage=stage, progress=progress)
            progress(1, 1)
            return found

        return [screened(stage) for stage in range(stages)]


choose_winner = step("choose")(choose)
