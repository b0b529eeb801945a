"""Measuring what an upgrade gained. Start reading at `steps.py`."""

from windgauge.analyses.declaration import Analysis, Nightly
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.result import UpliftResult

ANALYSIS = Analysis(
    name="uplift",
    package=__name__,
    summary="Measure what an upgrade gained, with an interval calibrated on placebos.",
    request=UpliftRequest,
    result=UpliftResult,
    nightly=Nightly.NEVER,  # site.toml lists campaigns instead, since there may be several
)
