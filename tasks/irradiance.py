"""The steps of estimating irradiance."""

from windgauge.irradiance.network import gather
from windgauge.irradiance.problems import Plan
from windgauge.irradiance.request import IrradianceRequest
from windgauge.irradiance.study import conclude
from windgauge.tasks.step import step
from windgauge.warehouse import snapshots
from windgauge.workspace import Site


@step("fetch the hours, and place the sun")
def fetch_plan(site: Site, request: IrradianceRequest) -> Plan:
    hours = snapshots.station_hours(site.warehouse_file, *request.period())
    return Plan.of(gather(hours, request), request)


score_and_estimate = step("score and estimate")(conclude)
