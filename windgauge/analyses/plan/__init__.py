"""Planning a campaign, before the upgrade is made.

`rehearsal` runs `uplift`'s estimator through false campaigns in the site's history, `detection`
turns their errors into the smallest gain that would show, and `planning` gathers the result.
"""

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
