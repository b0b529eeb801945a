"""Where the energy went.

`accounts` adds up the ledger, and `restatements` finds the months that have moved since they were
reported. `wakes` and `meter` give the two losses that lie outside the ledger, and `study` makes the
result.
"""

from windgauge.analyses.declaration import Analysis, Inputs
from windgauge.analyses.losses.request import LossesRequest
from windgauge.analyses.losses.result import LossesResult

ANALYSIS = Analysis(
    name="losses",
    package=__name__,
    title="Energy losses",
    summary="Say where the energy went: downtime, curtailment, icing, wakes and availability.",
    request=LossesRequest,
    result=LossesResult,
    inputs=Inputs(takes_weather=True),
    adds_up_ledger=True,
)
