"""clean records → a tuned search per turbine and model → curves and annual energy."""

from pathlib import Path

from windgauge.analyses.curves.features import prepare
from windgauge.analyses.curves.request import CurvesRequest
from windgauge.analyses.curves.result import CurvesResult
from windgauge.analyses.curves.study import study_curves
from windgauge.analyses.runner import Findings, Runner
from windgauge.readers.kinds.curve import read_curve


def run(runner: Runner, request: CurvesRequest) -> Findings[CurvesResult]:
    """Learn each turbine's power curve, and sum its annual energy."""
    manufacturer_curve = read_curve(Path(request.manufacturer)) if request.manufacturer else None
    start, end = request.period()
    records = runner.step("fetch the records", runner.data.records, start, end, request.turbines)
    fleet = runner.step("normalise for density, and bin", prepare, records, request)
    runner.track(fleet.problem)
    searches = runner.search(fleet.problem, fleet.candidates)
    study = runner.step(
        "choose curves, and sum their energy",
        study_curves,
        fleet,
        request,
        searches,
        manufacturer_curve,
    )
    return Findings(study.result, study, model=study.model, table=study.table())
