"""A watch for underperformance."""

from windgauge.analyses.declaration import Analysis, Inputs, Nightly
from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.result import MonitorResult

ANALYSIS = Analysis(
    name="monitor",
    package=__name__,
    title="Watch for underperformance",
    summary="Find turbines that have begun to lose energy.",
    request=MonitorRequest,
    result=MonitorResult,
    inputs=Inputs(takes_weather=True),
    nightly=Nightly.ALWAYS,
    adds_up_ledger=True,
)
