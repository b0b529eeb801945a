"""The uplift of one turbine or of a group, with its sampling error and its exposure to drift."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.analyses.uplift.counterfactual import Prediction
from windgauge.data.arrays import Floats

# A block should outlast a spell of weather, yet a short campaign still needs enough of them.
BLOCKS_WANTED = 12
MIN_BLOCK_DAYS = 0.1
MAX_BLOCK_DAYS = 7


@dataclass(frozen=True)
class PointEstimate:
    """An uplift, with its error and its exposure to each turbine's drift."""

    uplift_pct: float
    standard_error_pct: float  # in a toggled campaign, of sampling alone
    # By turbine, the points by which the uplift moves if that turbine's power drifts up by 1 %.
    # The measured turbines' sum to +1, and their controls' to -1.
    sensitivities: Mapping[str, float]

    @property
    def variance_factor(self) -> float:
        """Σ sensitivity²: the uplift's variance from drift, over that of one turbine's drift.

        Turbines are taken to drift independently. One turbine against n equal controls has
        1 + 1/n, and a group of m has 1/m + 1/n: it averages its members but shares its controls.
        """
        return sum(sensitivity**2 for sensitivity in self.sensitivities.values())


def sensitivities_of(predictions: Sequence[Prediction], energy_shares: Floats) -> dict[str, float]:
    """Of a group in which these turbines have these shares of the energy."""
    sensitivities: defaultdict[str, float] = defaultdict(float)
    for prediction, energy_share in zip(predictions, energy_shares, strict=True):
        sensitivities[prediction.target] += float(energy_share)
        for control, control_share in prediction.control_shares.items():
            sensitivities[control] -= float(energy_share * control_share)
    return dict(sensitivities)


def point_estimate(campaign: Campaign, contrasts: Sequence[Contrast]) -> PointEstimate:
    """The mean of one or more toggled turbines' uplifts, weighted by counterfactual energy."""
    energy = np.array([contrast.counterfactual_sum_kw for contrast in contrasts])
    energy_shares = energy / energy.sum()
    predictions = [contrast.prediction for contrast in contrasts]

    # Influences are added time by time, so that noise which the members share is not averaged away.
    influence_pct = np.zeros(len(campaign.time))
    for contrast, energy_share in zip(contrasts, energy_shares, strict=True):
        assert contrast.influence_pct is not None, "only a toggle's contrast has influences"
        influence_pct[contrast.prediction.rows] += energy_share * contrast.influence_pct
    on_rows = np.concatenate([prediction.rows[prediction.is_on] for prediction in predictions])
    span_days = float(np.ptp(campaign.day[on_rows]))
    return PointEstimate(
        uplift_pct=float(energy_shares @ [contrast.uplift_pct for contrast in contrasts]),
        standard_error_pct=block_standard_error(campaign.day, influence_pct, span_days=span_days),
        sensitivities=sensitivities_of(predictions, energy_shares),
    )


def block_standard_error(day: Floats, influence: Floats, *, span_days: float) -> float:
    """The standard error of an estimate whose neighbouring records are not independent.

    The records' influences are summed in blocks of time, and the blocks are taken as independent.
    That gives what a block bootstrap would, without drawing:

        standard error = √(Σ block sum² ÷ (1 − 1/n))

    where n is the number of blocks in `span_days`, and at least 2.

    Args:
        day: Each record's time, in days.
        influence: How far each record moves the estimate. The result has the same unit.
        span_days: The length of the on period, which sets that of the blocks.
    """
    block_days = np.clip(span_days / BLOCKS_WANTED, MIN_BLOCK_DAYS, MAX_BLOCK_DAYS)
    block_number = ((day - day.min()) / block_days).astype(int)
    block_sums = np.bincount(block_number, influence)
    # Residuals are taken about their own mean, which hides one block's worth of variance.
    visible_share = 1 - block_days / max(span_days, 2 * block_days)
    return float(np.sqrt(block_sums @ block_sums / visible_share))
