"""The placebos' check on an interval.

A placebo's uplift is all error, so in its own standard errors it should have a root mean square of
1. Where the placebos miss by more, something is at work that the standard errors do not know of,
and every interval is widened to match. None is ever narrowed.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from windgauge.analyses.uplift.placebos import Placebo
from windgauge.data.arrays import Floats

# The placebos are weighed against this many imagined ones, which miss by a little more than they
# should: real turbines now and then change by an amount too small to be found.
PRIOR_PLACEBOS = 4
PRIOR_WIDENING = 1.05
MAX_STANDARD_ERRORS = 3.0  # one faulty turbine must not set the width
FALSE_CAMPAIGN_WEIGHT = 0.6  # false campaigns share their records, so they are not independent
NOTABLE_WIDENING = 1.3
LONE_CONTROL_ALLOWANCE = 0.6
# A toggle's sampling error leaves out that of the model, and whatever follows the clock's hours.
MIN_TOGGLED_WIDENING = 1.15
TINY_PCT = 1e-9  # keeps data with no noise from dividing by zero


def widening_by(placebos: Sequence[Placebo]) -> float:
    """The factor by which intervals must grow. It is at least 1."""
    misses = np.array(
        [one.estimate.uplift_pct / (one.estimate.standard_error_pct + TINY_PCT) for one in placebos]
    )
    weights = _independence_weights(placebos)
    squares = weights @ np.minimum(misses**2, MAX_STANDARD_ERRORS**2)
    mean_square = (PRIOR_PLACEBOS * PRIOR_WIDENING**2 + squares) / (PRIOR_PLACEBOS + weights.sum())
    return float(np.sqrt(max(mean_square, 1)))


def _independence_weights(placebos: Sequence[Placebo]) -> Floats:
    """n turbines that are measured against each other give n − 1 misses, so each counts 1 − 1/n."""
    count_by_campaign = Counter(placebo.false_date for placebo in placebos)
    weights = []
    for placebo in placebos:
        weight = 1 - 1 / count_by_campaign[placebo.false_date]
        weights.append(weight * FALSE_CAMPAIGN_WEIGHT if placebo.false_date else weight)
    return np.array(weights)


def few_controls_factor(controls: int) -> float:
    """A further widening before/after, since a control's own change shows only against others."""
    return 1 + LONE_CONTROL_ALLOWANCE / max(controls, 1) ** 2


def widening_warnings(widening: float) -> list[str]:
    """Say so where the placebos widened the interval by much."""
    if widening < NOTABLE_WIDENING:
        return []
    return [
        "The placebos missed zero by more than their own intervals allow, so the interval is "
        f"widened by {100 * (widening - 1):.0f} %."
    ]
