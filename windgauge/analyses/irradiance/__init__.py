"""Irradiance from weather observations, after Knibbeler (2019)."""

from windgauge.analyses.declaration import Analysis, Inputs
from windgauge.analyses.irradiance.request import IrradianceRequest
from windgauge.analyses.irradiance.result import IrradianceResult

ANALYSIS = Analysis(
    name="irradiance",
    package=__name__,
    summary="Estimate the sunshine at a station that does not measure it.",
    request=IrradianceRequest,
    result=IrradianceResult,
    inputs=Inputs(records="observations", needs_list=True),
)
