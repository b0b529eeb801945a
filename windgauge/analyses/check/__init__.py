"""What the data show, before any analysis.

The cleaning has already found the `episodes`, and `spells` puts the ledger's losses and gaps in
their place. `findings` words and ranks them, and `remedies` says how to overrule each. `grouping`
joins, for the page, what several turbines shared.
"""

from windgauge.analyses.check.request import CheckRequest
from windgauge.analyses.check.result import CheckResult
from windgauge.analyses.declaration import Analysis, Inputs, Nightly

ANALYSIS = Analysis(
    name="check",
    package=__name__,
    title="Data check",
    summary="Show what the data hold: stops, ceilings, icing, gaps, and faulty sensors and clocks.",
    request=CheckRequest,
    result=CheckResult,
    inputs=Inputs(takes_weather=True),
    nightly=Nightly.ALWAYS,
    adds_up_ledger=True,
)
