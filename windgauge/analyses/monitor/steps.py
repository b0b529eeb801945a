"""normal operation → daily energy against references and neighbours → alerts."""

from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.result import MonitorResult
from windgauge.analyses.monitor.watch import watch
from windgauge.analyses.runner import Findings, Runner


def run(runner: Runner, request: MonitorRequest) -> Findings[MonitorResult]:
    """Find the turbines that have begun to lose energy."""
    farm = runner.step("fetch normal operation", runner.data.operation, *request.period())
    stoppages = runner.step("fetch stoppages", runner.data.stoppages, request.start, request.end)
    episodes = runner.step("fetch episodes", runner.data.episodes, request.start, request.end)
    with runner.progress("Comparing each turbine with its reference and its neighbours"):
        study = runner.step("compare and judge", watch, farm, stoppages, episodes, request)
    runner.track(farm)
    return Findings(study.result, study)
