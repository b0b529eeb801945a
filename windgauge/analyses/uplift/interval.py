"""From placebos to an interval.

Between the off and the on period, each turbine is taken to drift by its own random amount, with a
standard deviation σ that all share. Any estimate, real or placebo, then has the error variance

    s² + σ² × V

where s is its sampling error and V its variance factor, both from `estimate.py`. So:

1. A placebo's uplift is all error. `calibrate` finds the σ at which the placebos' squared uplifts,
   each over that variance, average what a squared standard normal does. It is a robust form of
   the moment estimator of Paule and Mandel (1982, "Consensus Values and Weighting Factors").
2. That σ, with the real estimate's own s and V, gives its standard error. A group whose members
   disagree by more than this explains gets the error that their scatter implies instead.
3. The half-width is the standard error times Student's t, since σ rests on few placebos.

For example, take one turbine against four equal controls (V = 1.25), with s = 0.3 % and σ = 0.8 %.
Its standard error is √(0.09 + 0.64 × 1.25) = 0.94 %. With 10 degrees of freedom, t is 1.81 for a
90 % interval, which is therefore the uplift ± 1.71 points.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from windgauge.analyses.uplift.estimate import PointEstimate
from windgauge.analyses.uplift.placebos import Placebo
from windgauge.data.arrays import Floats

# One faulty turbine must not set the width: a placebo counts for at most this many standard errors.
MAX_STANDARD_ERRORS = 2.5
CAPPED_NORMAL_VARIANCE = 0.978  # the mean of min(z², 2.5²) for a standard normal z
FALSE_CAMPAIGN_WEIGHT = 0.6  # false campaigns share their baseline, so they are not independent

# With fewer degrees of freedom, the drift that real farms show stands in for the missing ones.
MIN_DEGREES_OF_FREEDOM = 3.0
TYPICAL_DRIFT_PCT = 1.5
TYPICAL_TOGGLED_DRIFT_PCT = 0.2
FEW_DEGREES_OF_FREEDOM = 12  # below this, t widens the interval enough to be worth a warning

MAX_DRIFT_PCT = 1e6  # only brackets the root
TINY_VARIANCE = 1e-12  # keeps data with no noise from dividing by zero


@dataclass(frozen=True)
class Calibration:
    """How much this farm's turbines drift, and how well that is known."""

    turbine_drift_pct: float  # sigma: the standard deviation of one turbine's drift
    degrees_of_freedom: float  # how many independent placebos stand behind it
    uses_typical_drift: bool  # whether other farms' drift had to fill in

    def drift_error_pct(self, estimate: PointEstimate) -> float:
        """The estimate's standard error from drift alone: σ × √V, or more if its members disagree.

        One faulty member moves a group by more than the usual drift, and shows as scatter between
        the members beyond what sampling explains.
        """
        calibrated_variance = self.turbine_drift_pct**2 * estimate.variance_factor
        observed_variance = estimate.member_scatter_pct**2 - estimate.sampling_error_pct**2
        return float(np.sqrt(max(calibrated_variance, observed_variance)))

    def standard_error_pct(self, estimate: PointEstimate) -> float:
        """The sampling and the drift error, added as squares."""
        return float(np.hypot(estimate.sampling_error_pct, self.drift_error_pct(estimate)))

    def t_quantile(self, level: float) -> float:
        """The standard errors on either side of an interval at this level, such as 0.9."""
        degrees_of_freedom = max(self.degrees_of_freedom, MIN_DEGREES_OF_FREEDOM)
        return float(stats.t.ppf((1 + level) / 2, degrees_of_freedom))

    def half_width_pct(self, estimate: PointEstimate, level: float) -> float:
        """The interval is the uplift plus and minus this."""
        return self.t_quantile(level) * self.standard_error_pct(estimate)

    def warnings(self, level: float) -> list[str]:
        """Say so if a shortage of placebos widens the interval."""
        if self.degrees_of_freedom >= FEW_DEGREES_OF_FREEDOM:
            return []
        normal_quantile = stats.norm.ppf((1 + level) / 2)
        widened_pct = 100 * (self.t_quantile(level) / normal_quantile - 1)
        leaning = " and leans on the drift seen on other farms" if self.uses_typical_drift else ""
        return [
            f"There are few independent placebos ({self.degrees_of_freedom:.0f}), so the interval "
            f"is widened by {widened_pct:.0f} %{leaning}. More untouched turbines, or more time "
            "before the upgrade, would narrow it."
        ]


def calibrate(placebos: Sequence[Placebo], *, toggled: bool) -> Calibration:
    """Estimate σ, one turbine's drift in percent, and its degrees of freedom.

    The degrees of freedom are the sum of the placebos' weights. Where they fall short of three,
    σ² is a blend of the placebos' and of a typical farm's, in proportion to the shortfall.
    """
    weights = _independence_weights(placebos)
    degrees_of_freedom = float(weights.sum())
    fitted_drift_pct = _fit_drift_pct(placebos, weights)

    typical_drift_pct = TYPICAL_TOGGLED_DRIFT_PCT if toggled else TYPICAL_DRIFT_PCT
    typical_share = max(1 - degrees_of_freedom / MIN_DEGREES_OF_FREEDOM, 0)
    variance = (1 - typical_share) * fitted_drift_pct**2 + typical_share * typical_drift_pct**2
    return Calibration(
        turbine_drift_pct=float(np.sqrt(variance)),
        degrees_of_freedom=degrees_of_freedom,
        uses_typical_drift=typical_share > 0,
    )


def _independence_weights(placebos: Sequence[Placebo]) -> Floats:
    """How much of an independent observation each placebo is.

    n turbines measured against each other in one campaign give n − 1, so each counts 1 − 1/n.
    A lone placebo counts as one of a pair.
    """
    count_by_campaign = Counter(placebo.false_date for placebo in placebos)
    weights = []
    for placebo in placebos:
        turbine_count = max(count_by_campaign[placebo.false_date], 2)
        weight = 1 - 1 / turbine_count
        if placebo.false_date is not None:
            weight *= FALSE_CAMPAIGN_WEIGHT
        weights.append(weight)
    return np.array(weights)


def _fit_drift_pct(placebos: Sequence[Placebo], weights: Floats) -> float:
    """The σ that solves Σ weight × (min(z², 2.5²) − 0.978) = 0, where z² = uplift² ÷ (s² + σ² V).

    It is zero if sampling error alone explains the placebos.
    """
    error_pct = np.array([placebo.estimate.uplift_pct for placebo in placebos])
    sampling_error_pct = np.array([placebo.estimate.sampling_error_pct for placebo in placebos])
    variance_factor = np.array(
        [placebo.estimate.variance_factor * placebo.drift_variance_share for placebo in placebos]
    )

    def unexplained_scatter(drift_pct: float) -> float:
        variance = sampling_error_pct**2 + drift_pct**2 * variance_factor + TINY_VARIANCE
        z_squared = np.minimum(error_pct**2 / variance, MAX_STANDARD_ERRORS**2)
        return float(weights @ (z_squared - CAPPED_NORMAL_VARIANCE))

    if unexplained_scatter(0) > 0:
        return float(optimize.brentq(unexplained_scatter, 0, MAX_DRIFT_PCT))
    return 0.0
