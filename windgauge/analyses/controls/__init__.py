"""Choosing control turbines, after Saraçoğlu (2020)."""

from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.controls.result import ControlsResult
from windgauge.analyses.declaration import Analysis

ANALYSIS = Analysis(
    name="controls",
    package=__name__,
    summary="Pick the K turbines that best predict the rest.",
    request=ControlsRequest,
    result=ControlsResult,
)
