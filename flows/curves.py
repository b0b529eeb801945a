"""clean → a tuned search per turbine and model → curves and energy → model, report and results."""

from prefect import flow

from windgauge.curves.request import CurvesRequest
from windgauge.curves.result import CurvesResult
from windgauge.options import SiteName
from windgauge.report.curves import curves_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.curves import choose_curves, fetch_fleet
from windgauge.tasks.fan_out import fan_out
from windgauge.tasks.publish import draw, publish, register
from windgauge.tasks.tracked import tracking


@flow(name="curves", flow_run_name="curves · {site}")
def curves(site: SiteName, request: CurvesRequest) -> CurvesResult:
    """Learn each turbine's power curve, and its annual energy."""
    place, request = asked_of(site, request)
    fleet, manufacturer = fetch_fleet(place, request)
    with tracking(place, "curves", request, fleet.problem) as run:
        searches, failures = fan_out(run, fleet.problem, fleet.candidates)
        study = choose_curves(fleet, request, searches, manufacturer)
        register(run, study.model)
        sections = draw(run, curves_sections, study)
        return publish(run, request, study.result, sections, failures, study.table())
