"""hours → tuning → station against station, and pooled without each → estimate, report, results."""

from prefect import flow

from windgauge.irradiance.request import IrradianceRequest
from windgauge.irradiance.result import IrradianceResult
from windgauge.options import SiteName
from windgauge.report.irradiance import irradiance_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.fan_out import fan_out
from windgauge.tasks.irradiance import fetch_plan, score_and_estimate
from windgauge.tasks.publish import draw, publish
from windgauge.tasks.tracked import tracking


@flow(name="irradiance", flow_run_name="irradiance · {site}")
def irradiance(site: SiteName, request: IrradianceRequest) -> IrradianceResult:
    """Estimate the sunshine at a station that does not measure it."""
    place, request = asked_of(site, request)
    plan = fetch_plan(place, request)
    with tracking(place, "irradiance", request, plan.network) as run:
        tuned, failures = fan_out(run, *plan.tuning())
        thesis, failed = fan_out(run, *plan.thesis_protocol(tuned))
        ours, failed_too = fan_out(run, *(pooled := plan.unseen_places(tuned)))
        study = score_and_estimate(plan, tuned, thesis, pooled, ours)
        sections, failures = draw(run, irradiance_sections, study), failures + failed + failed_too
        return publish(run, request, study.result, sections, failures, study.series)
