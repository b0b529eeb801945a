"""Planning a campaign, before the upgrade is made."""

from windgauge.analyses.declaration import Analysis, Nightly
from windgauge.analyses.plan.request import PlanRequest
from windgauge.analyses.plan.result import PlanResult

ANALYSIS = Analysis(
    name="plan",
    package=__name__,
    summary="Say which controls to keep, and how long until a gain can be seen.",
    request=PlanRequest,
    result=PlanResult,
    nightly=Nightly.NEVER,
)
