"""One turbine's uplift: its energy on against off, each relative to what the controls predict.

Each period, off and on, is winsorised by itself, and has the energy ratio

    R = Σ weight × winsorised power ÷ Σ weight × expected power

The uplift is R_on ÷ R_off − 1. Dividing by R_off removes any constant bias of the model. All
weights are 1, except that the time before an upgrade counts for more the more recent it is.
"""

from dataclasses import dataclass

import numpy as np

from windgauge.analyses.uplift.campaign import SECTOR_WIDTH_DEG, UNKNOWN_SECTOR, Campaign
from windgauge.analyses.uplift.counterfactual import Prediction
from windgauge.analyses.uplift.winsorising import winsorise
from windgauge.data.arrays import Floats, Mask
from windgauge.modelling.daily_ridge import scatter_kw

# Turbines drift, so the level just before the upgrade says most about the level after it.
RECENCY_DAYS = 30.0  # a record's weight falls by a factor of e in this time
RECENCY_FLOOR = 0.03  # added to every weight, so that older records still count a little


@dataclass(frozen=True)
class Contrast:
    """One turbine's comparison of on with off. The arrays match the prediction's records."""

    prediction: Prediction
    winsorised_kw: Floats
    counterfactual_kw: Floats  # R_off times expected power: its power had there been no upgrade
    plain_uplift_pct: float  # with no winsorising and no weights, as a check
    influence_pct: Floats  # how far each record's noise moves the uplift; these sum to zero

    @property
    def counterfactual_sum_kw(self) -> float:
        """The counterfactual summed over the on records. Times the step in hours, it is kWh."""
        return float(self.counterfactual_kw[self.prediction.is_on].sum())

    @property
    def uplift_pct(self) -> float:
        """100 × (R_on ÷ R_off − 1)."""
        winsorised_sum_kw = float(self.winsorised_kw[self.prediction.is_on].sum())
        return 100 * (winsorised_sum_kw / self.counterfactual_sum_kw - 1)


@dataclass(frozen=True)
class _Period:
    """The off records, or the on records."""

    winsorised_kw: Floats
    ratio: float  # R
    plain_ratio: float
    influence_pct: Floats  # on R, in percent of R


def contrast_periods(campaign: Campaign, prediction: Prediction) -> Contrast:
    """Compare the prediction's on records with its off records, by the formula above."""
    is_on = prediction.is_on
    is_off = prediction.is_off
    weight = np.ones(len(prediction.rows))
    if not campaign.toggled:  # a toggle's two periods share their days, and so their drift
        weight[is_off] = recency_weights(campaign.day[prediction.rows[is_off]])
    off = _summarise_period(campaign, prediction, is_off, weight[is_off])
    on = _summarise_period(campaign, prediction, is_on, weight[is_on])

    winsorised_kw = np.empty(len(prediction.rows))
    winsorised_kw[is_off] = off.winsorised_kw
    winsorised_kw[is_on] = on.winsorised_kw

    # The delta method: a quotient's relative error is its numerator's less its denominator's.
    relative_influence_pct = np.empty(len(prediction.rows))
    relative_influence_pct[is_off] = -off.influence_pct
    relative_influence_pct[is_on] = on.influence_pct

    return Contrast(
        prediction=prediction,
        winsorised_kw=winsorised_kw,
        counterfactual_kw=prediction.expected_kw * off.ratio,
        plain_uplift_pct=100 * (on.plain_ratio / off.plain_ratio - 1),
        influence_pct=relative_influence_pct * on.ratio / off.ratio,
    )


def recency_weights(day: Floats) -> Floats:
    """exp(−age ÷ `RECENCY_DAYS`) + `RECENCY_FLOOR`, where age is in days before the last record."""
    age_days = day.max() - day
    return np.asarray(np.exp(-age_days / RECENCY_DAYS) + RECENCY_FLOOR)


def _summarise_period(
    campaign: Campaign, prediction: Prediction, in_period: Mask, weight: Floats
) -> _Period:
    rows = prediction.rows[in_period]
    measured_kw = prediction.measured_kw[in_period]
    expected_kw = prediction.expected_kw[in_period]
    # From the off records, so that both periods have the same bins even if the rating rose.
    highest_kw = float(prediction.measured_kw[prediction.is_off].max())
    sector = None
    if campaign.direction_deg is not None:
        sector_or_nan = campaign.direction_deg[rows] // SECTOR_WIDTH_DEG
        sector = np.nan_to_num(sector_or_nan, nan=UNKNOWN_SECTOR).astype(int)
    winsorised = winsorise(
        measured_kw,
        expected_kw,
        scatter_kw(expected_kw, highest_kw),
        load=expected_kw / highest_kw,
        sector=sector,
        # In a toggle, a bad day falls on both periods alike, and cancels.
        day=None if campaign.toggled else campaign.day[rows].astype(int),
    )

    weighted_sum_kw = weight @ winsorised.power_kw
    # A record's influence is its weighted residual as a share of the period's energy. Capped
    # records do not help to fix the level, so, as in the variance of any Huber estimate, the
    # residuals are divided by the share that is uncapped.
    fitted_kw = winsorised.centre_kw * weighted_sum_kw / (weight @ winsorised.centre_kw)
    weighted_residual_kw = weight * (winsorised.power_kw - fitted_kw)
    return _Period(
        winsorised_kw=winsorised.power_kw,
        ratio=float(weighted_sum_kw / (weight @ expected_kw)),
        plain_ratio=float(measured_kw.sum() / expected_kw.sum()),
        influence_pct=100 * weighted_residual_kw / weighted_sum_kw / winsorised.uncapped_share,
    )
