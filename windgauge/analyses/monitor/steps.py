"""normal operation → daily energy against references and neighbours → alerts, beside the ledger."""

from dataclasses import replace

from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.result import MonitorResult
from windgauge.analyses.monitor.silence import in_service, without_early_gaps
from windgauge.analyses.monitor.stoppages import with_stoppages
from windgauge.analyses.monitor.watch import default_start, require_periods, watch
from windgauge.analyses.runner import Findings, Runner


def run(runner: Runner, request: MonitorRequest) -> Findings[MonitorResult]:
    """Find the turbines that have begun to lose energy."""
    first, last = runner.data.extent(*request.period())
    require_periods(first, request.start or default_start(first, last), last)
    ledger = runner.ledger()
    farm = runner.step("fetch normal operation", runner.data.operation, *request.period())
    turbines = ledger.turbines()
    farm, retired = in_service(farm, turbines)
    stoppages = runner.step("fetch stoppages", runner.data.stoppages, request.start, request.end)
    episodes = runner.step("fetch episodes", runner.data.episodes, request.start, request.end)
    episodes = without_early_gaps(episodes, turbines)
    with runner.progress("Comparing each turbine with its reference and its neighbours"):
        study = runner.step("compare and judge", watch, farm, stoppages, episodes, request, retired)
    extract = runner.step("add up the ledger", ledger.extract, study.result.start, request.end)
    study = replace(study, result=with_stoppages(study.result, extract))
    runner.track(farm)
    return Findings(study.result, study)
