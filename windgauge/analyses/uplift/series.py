"""The upgraded turbines as one series in time, for the bins, the checks and the charts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.data.arrays import Floats, Mask, Times


@dataclass(frozen=True)
class PeriodSeries:
    """Sums over the turbines that are in one period, off or on, at each time. Zero if none is."""

    residual_kw: Floats  # winsorised less counterfactual power; in the on period, the gain
    counterfactual_kw: Floats

    @property
    def has_records(self) -> Mask:
        """The times at which some turbine is in this period."""
        return self.counterfactual_kw > 0


@dataclass(frozen=True)
class GroupSeries:
    """Both periods, at each time of the campaign."""

    time: Times
    day: Floats  # since 1970
    off: PeriodSeries
    on: PeriodSeries


def group_series(campaign: Campaign, contrasts: Sequence[Contrast]) -> GroupSeries:
    """Add up the turbines' records, time by time."""
    times = len(campaign.time)
    off = PeriodSeries(np.zeros(times), np.zeros(times))
    on = PeriodSeries(np.zeros(times), np.zeros(times))
    for contrast in contrasts:
        prediction = contrast.prediction
        residual_kw = contrast.winsorised_kw - contrast.counterfactual_kw
        for period, in_period in ((off, prediction.is_off), (on, prediction.is_on)):
            rows = prediction.rows[in_period]
            period.residual_kw[rows] += residual_kw[in_period]
            period.counterfactual_kw[rows] += contrast.counterfactual_kw[in_period]
    return GroupSeries(campaign.time, campaign.day, off, on)
