"""Wake deflection from SCADA data, after Post et al. (2024)."""

from windgauge.analyses.declaration import Analysis, Inputs, Nightly
from windgauge.analyses.wake.request import WakeRequest
from windgauge.analyses.wake.result import WakeResult

ANALYSIS = Analysis(
    name="wake",
    package=__name__,
    summary="Measure how far steering moved a wake, and what the pair gained.",
    request=WakeRequest,
    result=WakeResult,
    needs={"wind direction": ("wind_direction_deg", "nacelle_deg")},
    inputs=Inputs(needs_list=True),
    nightly=Nightly.NEVER,
)
