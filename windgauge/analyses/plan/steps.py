"""normal operation → controls → the drift so far → the smallest gain that would show."""

from windgauge.analyses.plan.planning import plan, prepare_plan
from windgauge.analyses.plan.request import PlanRequest
from windgauge.analyses.plan.result import PlanResult
from windgauge.analyses.runner import Findings, Runner


def run(runner: Runner, request: PlanRequest) -> Findings[PlanResult]:
    """Plan a campaign from the site's history."""
    farm = runner.step("fetch normal operation", runner.data.operation, *request.period())
    campaign = runner.step("choose controls", prepare_plan, farm, request)
    runner.track(farm)
    result = runner.step("fit the drift", plan, campaign, request)
    return Findings(result, study=result)
