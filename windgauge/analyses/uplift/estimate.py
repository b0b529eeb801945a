"""The uplift of one turbine or of a group, with its sampling error and its exposure to drift."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.data.arrays import Floats

MIN_GROUP_FOR_SCATTER = 3  # two turbines' disagreement says too little about its usual size

# A block should outlast a spell of weather, yet a short campaign still needs enough of them.
BLOCKS_WANTED = 12
MIN_BLOCK_DAYS = 0.1
MAX_BLOCK_DAYS = 7


@dataclass(frozen=True)
class PointEstimate:
    """An uplift, and what `interval.py` needs to put an interval round it."""

    uplift_pct: float
    sampling_error_pct: float  # a standard error
    # By turbine, the points by which the uplift moves if that turbine's power drifts up by 1 %.
    # The measured turbines' sum to +1, and their controls' to -1.
    sensitivities: Mapping[str, float]
    # The standard error that the scatter of a group's members implies; else zero.
    member_scatter_pct: float = 0.0

    @property
    def variance_factor(self) -> float:
        """Σ sensitivity²: the uplift's variance from drift, over that of one turbine's drift.

        Turbines are taken to drift independently. One turbine against n equal controls has
        1 + 1/n, and a group of m has 1/m + 1/n: it averages its members but shares its controls.
        """
        return sum(sensitivity**2 for sensitivity in self.sensitivities.values())


def point_estimate(campaign: Campaign, contrasts: Sequence[Contrast]) -> PointEstimate:
    """The mean of one or more turbines' uplifts, weighted by their counterfactual energy."""
    total_kw = sum(contrast.counterfactual_sum_kw for contrast in contrasts)
    weighted_uplifts = (
        contrast.uplift_pct * contrast.counterfactual_sum_kw for contrast in contrasts
    )
    uplift_pct = sum(weighted_uplifts) / total_kw
    energy_shares = [contrast.counterfactual_sum_kw / total_kw for contrast in contrasts]

    # Influences are added time by time, so that noise which the members share is not averaged away.
    influence_pct = np.zeros(len(campaign.time))
    sensitivities: dict[str, float] = {}
    on_rows = []
    for contrast, energy_share in zip(contrasts, energy_shares, strict=True):
        prediction = contrast.prediction
        influence_pct[prediction.rows] += energy_share * contrast.influence_pct
        on_rows.append(prediction.rows[prediction.is_on])
        sensitivities[prediction.target] = sensitivities.get(prediction.target, 0) + energy_share
        for control, control_share in prediction.control_shares.items():
            share_of_group = energy_share * float(control_share)
            sensitivities[control] = sensitivities.get(control, 0) - share_of_group
    span_days = float(np.ptp(campaign.day[np.concatenate(on_rows)]))
    sampling_error_pct = block_standard_error(campaign.day, influence_pct, span_days=span_days)

    member_scatter_pct = 0.0
    members = len(contrasts)
    if members >= MIN_GROUP_FOR_SCATTER and not campaign.toggled:
        # The standard error of a weighted mean: √(m / (m - 1) * Σ (share * deviation)²).
        weighted_deviations_pct = [
            energy_share * (contrast.uplift_pct - uplift_pct)
            for contrast, energy_share in zip(contrasts, energy_shares, strict=True)
        ]
        small_sample_factor = np.sqrt(members / (members - 1))
        member_scatter_pct = float(np.linalg.norm(weighted_deviations_pct) * small_sample_factor)
    return PointEstimate(uplift_pct, sampling_error_pct, sensitivities, member_scatter_pct)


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
