"""features → controls → tuned counterfactuals → placebos → gain, report and results."""

from prefect import flow

from windgauge.options import SiteName
from windgauge.report.uplift import uplift_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.fan_out import fan_out
from windgauge.tasks.publish import draw, log_model, publish
from windgauge.tasks.tracked import tracking
from windgauge.tasks.uplift import fetch_operation, measure_gain, placebos_for, prepare_campaign
from windgauge.uplift.request import UpliftRequest
from windgauge.uplift.result import UpliftResult


@flow(name="uplift", flow_run_name="uplift · {site}")
def uplift(site: SiteName, request: UpliftRequest) -> UpliftResult:
    """Measure what an upgrade gained, with an interval calibrated on placebos."""
    place, request = asked_of(site, request)
    farm = fetch_operation(place, request)
    campaign = prepare_campaign(farm, request)
    with tracking(place, "uplift", request, farm) as run:
        searches, failures = fan_out(run, campaign, campaign.candidates())
        models, placebos = placebos_for(campaign, searches)
        study = measure_gain(farm, campaign, request, models, placebos)
        log_model(run, study.model)
        return publish(run, request, study.result, draw(run, uplift_sections, study), failures)
