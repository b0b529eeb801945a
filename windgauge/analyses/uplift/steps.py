"""normal operation → controls → tuned counterfactuals → estimates and placebos → the answer."""

from datetime import timedelta

from windgauge.analyses.runner import Findings, Runner
from windgauge.analyses.uplift.counterfactual import best_models
from windgauge.analyses.uplift.measure import compare, measure
from windgauge.analyses.uplift.preparation import prepare
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.result import UpliftResult
from windgauge.analyses.uplift.schedule import upgrade_states
from windgauge.analyses.uplift.stops import compared_turbines
from windgauge.config.options import as_moment
from windgauge.ledger.scope import Scope


def run(runner: Runner, request: UpliftRequest) -> Findings[UpliftResult]:
    """Measure the upgrade. The package's docstring outlines the method."""
    farm = runner.step("fetch normal operation", runner.data.operation, *request.period())
    states = upgrade_states(farm, request)
    stoppages = runner.step("fetch stoppages", runner.data.stoppages, *request.period())
    campaign = runner.step(
        "choose controls",
        prepare,
        farm,
        request,
        states,
        toggled=request.toggle,
        stoppages=stoppages,
    )
    runner.track(farm)
    searches = runner.search(campaign, campaign.candidates())
    models = best_models(campaign, searches)
    with runner.progress("Measuring the upgraded turbines and the placebos"):
        comparison = runner.step("compare the periods", compare, campaign, models, request.level)
    start = as_moment(campaign.time[0].item())
    end = as_moment(campaign.time[-1].item()) + timedelta(hours=campaign.step_hours)
    turbines = compared_turbines(campaign)
    ledger = runner.ledger(Scope(turbines, start, end))
    booked = runner.step("fetch the ledger's stops", ledger.records, turbines, start, end)
    references = runner.step("fetch the weather", runner.data.references)
    study = runner.step(
        "measure", measure, farm, booked, campaign, request, models, comparison, references
    )
    return Findings(study.result, study, model=study.model)
