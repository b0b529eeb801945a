"""features → controls → false campaigns in the past → report and results."""

from prefect import flow

from windgauge.options import SiteName
from windgauge.report.plan import plan_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.publish import draw, publish
from windgauge.tasks.tracked import tracking
from windgauge.tasks.uplift import choose_plan_controls, fetch_operation, try_false_campaigns
from windgauge.uplift.plan import PlanResult
from windgauge.uplift.request import PlanRequest


@flow(name="plan", flow_run_name="plan · {site}")
def plan(site: SiteName, request: PlanRequest) -> PlanResult:
    """Say which controls to keep, and how long it takes until a gain can be seen."""
    place, request = asked_of(site, request)
    farm = fetch_operation(place, request)
    campaign = choose_plan_controls(farm, request)
    with tracking(place, "plan", request, farm) as run:
        result = try_false_campaigns(campaign, request)
        return publish(run, request, result, draw(run, plan_sections, result), [])
