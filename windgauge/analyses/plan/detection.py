"""The smallest gain that a campaign would show, from the errors of false ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from windgauge.analyses.plan.rehearsal import MONTHS, Rehearsal
from windgauge.analyses.uplift.interval import calibrate
from windgauge.data.errors import InputError

STATISTICAL_POWER = 0.8  # the chance that a gain of the stated size gives an interval above zero


@dataclass(frozen=True)
class DetectableGains:
    """The smallest gain for each length of campaign, and the lengths that could not be tried."""

    pct_by_months: dict[str, float]
    extrapolated_months: list[int]


def detectable_gains(
    rehearsals: Sequence[Rehearsal], level: float, *, toggled: bool
) -> DetectableGains:
    """The minimum detectable effect at each of `MONTHS`, in percent:

        (t + z) × standard error

    The interval at `level` clears zero when the estimate is t standard errors above it. A true gain
    that is z = 0.84 more does so four times in five. The standard error is the one that `uplift`
    would state, as a root mean square over the false campaigns.

    A length that none of them reached keeps the drift of the longest that one did.
    """
    tried_months = sorted({months for rehearsal in rehearsals for months in rehearsal})
    if not tried_months:
        raise InputError("The turbines ran too little together to plan from. Load more history.")
    pct_by_months = {}
    smallest_pct = np.inf
    for months in MONTHS:
        no_longer = [tried for tried in tried_months if tried <= months]
        nearest_months = max(no_longer, default=tried_months[0])
        gain_pct = _detectable_pct(rehearsals, nearest_months, months, level, toggled=toggled)
        # A longer campaign can always be evaluated at an earlier month, so it is never worse.
        smallest_pct = min(smallest_pct, gain_pct)
        pct_by_months[str(months)] = smallest_pct
    extrapolated_months = [months for months in MONTHS if months not in tried_months]
    return DetectableGains(pct_by_months, extrapolated_months)


def _detectable_pct(
    rehearsals: Sequence[Rehearsal], tried_months: int, months: int, level: float, *, toggled: bool
) -> float:
    """For a campaign of `months`, from the false ones as they stood after `tried_months`."""
    checkpoints = [rehearsal[tried_months] for rehearsal in rehearsals if tried_months in rehearsal]
    placebos = [placebo for checkpoint in checkpoints for placebo in checkpoint.placebos]
    calibration = calibrate(placebos, toggled=toggled)

    # Sampling variance falls as 1 / length. But more time after an upgrade does nothing for the
    # half of it that comes from the time before.
    length_ratio = tried_months / months
    sampling_scale = length_ratio if toggled else (1 + length_ratio) / 2
    variances = []
    for checkpoint in checkpoints:
        sampling_variance = checkpoint.group.sampling_error_pct**2 * sampling_scale
        drift_variance = calibration.drift_error_pct(checkpoint.group) ** 2
        variances.append(sampling_variance + drift_variance)
    standard_error_pct = np.sqrt(np.mean(variances))
    standard_errors_needed = calibration.t_quantile(level) + stats.norm.ppf(STATISTICAL_POWER)
    return float(standard_errors_needed * standard_error_pct)
