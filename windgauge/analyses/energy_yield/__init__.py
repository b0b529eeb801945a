"""What the farm will make in a year, in the long term.

`gross` sums the ledger's potential over the turbines that are still in service. `relation` ties
that to each reference's wind, and chooses the model on held-out months. `long_term` applies it to
all the reference's years, `consistency` looks for trends and breaks in them, and `uncertainty` and
`study` give the answer.
"""

from windgauge.analyses.declaration import Analysis, Inputs
from windgauge.analyses.energy_yield.request import YieldRequest
from windgauge.analyses.energy_yield.result import YieldResult

ANALYSIS = Analysis(
    name="yield",
    package=__name__,
    title="Long-term yield",
    summary="Give the farm's long-term energy in a year, with its P50, P75 and P90.",
    request=YieldRequest,
    result=YieldResult,
    inputs=Inputs(takes_weather=True),
    adds_up_ledger=True,
)
