"""normal operation → controls → tuned counterfactuals → placebos → the gain and its interval."""

from windgauge.analyses.runner import Findings, Runner
from windgauge.analyses.uplift.counterfactual import best_models
from windgauge.analyses.uplift.measure import measure
from windgauge.analyses.uplift.placebos import run_placebos
from windgauge.analyses.uplift.preparation import prepare
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.result import UpliftResult
from windgauge.analyses.uplift.schedule import upgrade_states


def run(runner: Runner, request: UpliftRequest) -> Findings[UpliftResult]:
    """Measure the upgrade. The package's docstring outlines the method."""
    farm = runner.step("fetch normal operation", runner.data.operation, *request.period())
    states = upgrade_states(farm, request)
    campaign = runner.step(
        "choose controls", prepare, farm, request, states, toggled=request.toggle
    )
    runner.track(farm)
    searches = runner.search(campaign, campaign.candidates())
    models = best_models(campaign, searches)
    with runner.progress("Running placebos"):
        placebos = runner.step("run placebos and screen controls", run_placebos, campaign, models)
    study = runner.step("measure", measure, farm, campaign, request, models, placebos)
    return Findings(study.result, study, model=study.model)
