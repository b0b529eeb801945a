"""normal operation → controls → tuned counterfactuals → placebos → the gain and its interval."""

from windgauge.analyses.runner import Findings, Runner
from windgauge.analyses.uplift.campaign import prepare
from windgauge.analyses.uplift.measure import measure, winners
from windgauge.analyses.uplift.placebos import run_placebos
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.result import UpliftResult
from windgauge.analyses.uplift.schedule import states


def run(runner: Runner, request: UpliftRequest) -> Findings[UpliftResult]:
    farm = runner.step("fetch normal operation", runner.data.operation, *request.period())
    schedule = states(farm, request)
    campaign = runner.step(
        "choose controls", prepare, farm, request, schedule, toggled=request.toggle
    )
    runner.track(farm)
    models = winners(campaign, runner.search(campaign, campaign.candidates()))
    with runner.progress("Running placebos"):
        placebos = runner.step("run placebos and screen controls", run_placebos, campaign, models)
    study = runner.step("measure", measure, farm, campaign, request, models, placebos)
    return Findings(study.result, study, model=study.model)
