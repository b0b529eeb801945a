"""Measuring what an upgrade gained, against untouched turbines of the same farm (the controls).

Each record of an upgraded turbine is *off* (before the upgrade, or toggled off) or *on*. A model
trained on the off records predicts the turbine's power from the controls' power. Then

    uplift = (measured ÷ expected energy, on) ÷ (measured ÷ expected energy, off) − 1

    interval = uplift ± t × √(sampling error² + drift error²)

The sampling error is the luck of the weather, and shrinks with more data. The drift error does not:
turbines slowly change against each other with no upgrade at all. Its size is found from *placebos*,
the same measurement made where nothing was upgraded, so that whatever they show is error.

`steps.py` wires the parts together. In reading order:

| module           | answers                                                             |
| ---------------- | ------------------------------------------------------------------- |
| `schedule`       | Which records are off, on, or left out?                             |
| `preparation`    | Which turbines are controls, and when are they in a wake?           |
| `campaign`       | What data do all later steps share?                                 |
| `counterfactual` | What power do the controls predict? Its models are in `families`.   |
| `winsorising`    | How are outliers capped without capping the gain?                   |
| `contrast`       | What is one turbine's uplift, and each record's influence on it?    |
| `estimate`       | What is a group's uplift, and its sampling error?                   |
| `placebos`       | What does the same estimator show where nothing was changed?        |
| `screening`      | Which controls changed, and must be dropped?                        |
| `interval`       | How large is the drift, and so how wide is the interval?            |
| `measure`        | What is the whole result?                                           |

The result also draws on `series`, `bins`, `annual`, `money` and `checks`, and is shown by `report`
and `charts`. Names that end in `_pct` are in percent of energy.
"""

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
