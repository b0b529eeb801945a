"""features → daily energy against references and neighbours → alerts, report and results."""

from prefect import flow

from windgauge.monitor.request import MonitorRequest
from windgauge.monitor.result import MonitorResult
from windgauge.options import SiteName
from windgauge.report.monitor import monitor_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.curves import watch_farm
from windgauge.tasks.publish import draw, publish
from windgauge.tasks.tracked import tracking
from windgauge.tasks.uplift import fetch_operation


@flow(name="monitor", flow_run_name="monitor · {site}")
def monitor(site: SiteName, request: MonitorRequest) -> MonitorResult:
    """Find turbines that have begun to lose energy."""
    place, request = asked_of(site, request)
    farm = fetch_operation(place, request)
    study = watch_farm(place, farm, request)
    with tracking(place, "monitor", request, farm) as run:
        return publish(run, request, study.result, draw(run, monitor_sections, study), [])
