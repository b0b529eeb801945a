"""The smallest gain that a campaign would show, from the drift in the site's history.

    smallest gain = (z + 0.84) × standard error

The interval clears zero when the estimate is z standard errors above it. A true gain that is 0.84
standard errors more does so four times in five.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import stats

from windgauge.analyses.uplift import before_after, drift
from windgauge.analyses.uplift.advice import toggled_error_pct
from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.comparison import MONTH_DAYS
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.analyses.uplift.counterfactual import ModelChoice
from windgauge.analyses.uplift.interval import few_controls_factor
from windgauge.analyses.uplift.levels import LevelledRecords
from windgauge.analyses.uplift.series import group_series
from windgauge.data.arrays import Floats

MONTHS = (1, 3, 6, 12)  # the lengths of campaign that are planned
STATISTICAL_POWER = 0.8  # the chance that a gain of the stated size gives an interval above zero
# A real campaign's interval is wider than the fitted drift implies. It also allows for the doubt
# about that drift, and for placebos that miss.
ALLOWANCE = 1.3


@dataclass(frozen=True)
class History:
    """Each turbine's level against its controls so far, and the drift model fitted to it."""

    campaign: Campaign
    records: Mapping[str, LevelledRecords]
    series: Mapping[str, drift.Series]
    fits: Mapping[str, drift.Fit]

    @classmethod
    def of(cls, campaign: Campaign) -> Self:
        """`campaign` is off throughout."""
        models = dict.fromkeys(campaign.states, ModelChoice(campaign.families[0]))
        untouched = before_after.level_untouched(campaign, models)
        records = before_after.level_upgraded(campaign, models, dropped=())
        records |= {name: untouched[name] for name in campaign.controls if name in untouched}
        return cls(campaign, records, *before_after.fit_levels(records))

    @property
    def members(self) -> dict[str, LevelledRecords]:
        """The turbines that are to be upgraded."""
        return {name: self.records[name] for name in self.campaign.states}

    @property
    def energy_shares(self) -> Floats:
        """Of the members."""
        energy = np.array([member.expected_kw.sum() for member in self.members.values()])
        return np.asarray(energy / energy.sum())

    def turbine_error_pct(self, turbine: str, months: int) -> float:
        """The standard error of this turbine's step, were it upgraded at the history's end."""
        model = self.fits[turbine].model
        return drift.future_standard_error_pct(
            self.series[turbine], model, days=months * MONTH_DAYS
        )

    def group_error_pct(self, months: int) -> float:
        """The same for the members together, widened as `uplift` will if controls are few."""
        correlation = before_after.member_correlation(self.members, self.series)
        combined = before_after.group_error(self.energy_shares, correlation)
        error_pct = combined([self.turbine_error_pct(name, months) for name in self.members])
        return error_pct * few_controls_factor(len(self.campaign.controls))

    def toggled_error_pct(self, months: int) -> float:
        """The standard error for the members, were they toggled every hour."""
        contrasts = [
            Contrast(member.prediction, member.winsorised_kw, member.expected_kw)
            for member in self.members.values()
        ]
        series = group_series(self.campaign, contrasts)
        return toggled_error_pct(self.campaign, series, months=months)


def detectable_pct(standard_error_pct: float, level: float) -> float:
    """By the formula above. `level` is that of the interval, such as 0.9."""
    standard_errors = stats.norm.ppf((1 + level) / 2) + stats.norm.ppf(STATISTICAL_POWER)
    return float(standard_errors * ALLOWANCE * standard_error_pct)
