"""station hours → tuning → station against station, and pooled without each → the estimate."""

from windgauge.analyses.irradiance.network import gather
from windgauge.analyses.irradiance.problems import Plan
from windgauge.analyses.irradiance.request import IrradianceRequest
from windgauge.analyses.irradiance.result import IrradianceResult
from windgauge.analyses.irradiance.study import conclude
from windgauge.analyses.runner import Findings, Runner


def run(runner: Runner, request: IrradianceRequest) -> Findings[IrradianceResult]:
    hours = runner.step("fetch the hours", runner.data.station_hours, *request.period())
    network = runner.step("place the sun", gather, hours, request)
    plan = Plan.of(network, request)
    runner.track(plan.network)
    tuned = runner.search(*plan.tuning())
    station_against_station = runner.search(*plan.thesis_protocol(tuned))
    pooled = plan.unseen_places(tuned)
    at_unseen_places = runner.search(*pooled)
    study = runner.step(
        "score and estimate",
        conclude,
        plan,
        tuned,
        station_against_station,
        pooled,
        at_unseen_places,
    )
    return Findings(study.result, study, table=study.series)
