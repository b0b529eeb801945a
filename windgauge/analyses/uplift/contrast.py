"""One turbine's energy on against off, each relative to what the controls predict.

In a toggled campaign each period is winsorised by itself, and has the energy ratio

    R = Σ winsorised power ÷ Σ expected power

The uplift is R_on ÷ R_off − 1. Dividing by R_off removes any constant bias of the model.
"""

from dataclasses import dataclass

import numpy as np

from windgauge.analyses.uplift.campaign import SECTOR_WIDTH_DEG, UNKNOWN_SECTOR, Campaign
from windgauge.analyses.uplift.counterfactual import Prediction
from windgauge.analyses.uplift.winsorising import Winsorised, winsorise
from windgauge.data.arrays import Floats, Mask
from windgauge.modelling.daily_ridge import scatter_kw


@dataclass(frozen=True)
class Contrast:
    """One turbine's comparison of on with off. The arrays match the prediction's records."""

    prediction: Prediction
    winsorised_kw: Floats
    counterfactual_kw: Floats  # its power had there been no upgrade
    # In a toggled campaign, how far each record's noise moves the uplift. These sum to zero.
    influence_pct: Floats | None = None

    @property
    def counterfactual_sum_kw(self) -> float:
        """The counterfactual summed over the on records. Times the step in hours, it is kWh."""
        return float(self.counterfactual_kw[self.prediction.is_on].sum())

    @property
    def uplift_pct(self) -> float:
        """Winsorised over counterfactual energy in the on records, less one."""
        winsorised_sum_kw = float(self.winsorised_kw[self.prediction.is_on].sum())
        return 100 * (winsorised_sum_kw / self.counterfactual_sum_kw - 1)

    @property
    def plain_uplift_pct(self) -> float:
        """As a check: by the model of the off records alone, with nothing capped or allowed for."""
        prediction = self.prediction
        off_ratio, on_ratio = (
            prediction.measured_kw[period].sum() / prediction.expected_kw[period].sum()
            for period in (prediction.is_off, prediction.is_on)
        )
        return float(100 * (on_ratio / off_ratio - 1))


def contrast_periods(campaign: Campaign, prediction: Prediction) -> Contrast:
    """Compare a toggled prediction's on records with its off records, by the formula above."""
    winsorised_kw = np.empty(len(prediction.rows))
    relative_influence_pct = np.empty(len(prediction.rows))
    ratios = []
    # The delta method: a quotient's relative error is its numerator's less its denominator's.
    for period, sign in ((prediction.is_off, -1), (prediction.is_on, 1)):
        winsorised = _winsorised_period(campaign, prediction, period)
        winsorised_kw[period] = winsorised.power_kw
        total_kw = winsorised.power_kw.sum()
        ratios.append(total_kw / prediction.expected_kw[period].sum())
        # Capped records do not help to fix the level. So, as in the variance of any Huber
        # estimate, the residuals are divided by the share that is uncapped.
        fitted_kw = winsorised.centre_kw * total_kw / winsorised.centre_kw.sum()
        share_of_energy = (winsorised.power_kw - fitted_kw) / total_kw
        relative_influence_pct[period] = sign * 100 * share_of_energy / winsorised.uncapped_share
    off_ratio, on_ratio = ratios
    return Contrast(
        prediction=prediction,
        winsorised_kw=winsorised_kw,
        counterfactual_kw=prediction.expected_kw * off_ratio,
        influence_pct=relative_influence_pct * on_ratio / off_ratio,
    )


def _winsorised_period(campaign: Campaign, prediction: Prediction, period: Mask) -> Winsorised:
    expected_kw = prediction.expected_kw[period]
    # From the off records, so that both periods have the same bins even if the rating rose.
    highest_kw = float(prediction.measured_kw[prediction.is_off].max())
    sector = None
    if campaign.direction_deg is not None:
        sector_or_nan = campaign.direction_deg[prediction.rows[period]] // SECTOR_WIDTH_DEG
        sector = np.nan_to_num(sector_or_nan, nan=UNKNOWN_SECTOR).astype(int)
    return winsorise(
        prediction.measured_kw[period],
        expected_kw,
        scatter_kw(expected_kw, highest_kw),
        load=expected_kw / highest_kw,
        sector=sector,
    )
