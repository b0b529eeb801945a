"""From placebos to an interval.

Each turbine is taken to drift by its own random amount, of one common size. A reading's error is
then its sampling error plus that size times its loadings, and the size is the one that makes the
placebos' errors come out as large as they did.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from windgauge.analyses.uplift.contrast import Reading
from windgauge.analyses.uplift.placebos import Placebo

# One sick turbine must not set the width: a placebo counts for at most this many standard errors.
CAP = 2.5
CAPPED_VARIANCE = 0.978  # of a standard normal capped there
# With almost no placebos, the drift that real farms show stands in for the missing ones.
USUAL_DRIFT_PCT = {False: 1.5, True: 0.2}  # before/after, toggled
MIN_FREEDOM = 3.0
FEW = 12


@dataclass(frozen=True)
class Calibration:
    drift_pct: float  # of one turbine, as a standard deviation
    freedom: float  # how many independent placebos stand behind it
    assumed: bool

    def drift_of(self, found: Reading) -> float:
        """One sick member moves a group by more than the usual drift, and shows as disagreement."""
        seen = found.scatter_pct**2 - found.sampling_pct**2
        return float(np.sqrt(max(self.drift_pct**2 * found.exposure, seen)))

    def error_of(self, found: Reading) -> float:
        return float(np.hypot(found.sampling_pct, self.drift_of(found)))

    def factor(self, level: float) -> float:
        """Student's t, which widens the interval where placebos are few."""
        return float(stats.t.ppf((1 + level) / 2, max(self.freedom, MIN_FREEDOM)))

    def warnings(self, level: float) -> list[str]:
        if self.freedom >= FEW:
            return []
        wider = 100 * (self.factor(level) / stats.norm.ppf((1 + level) / 2) - 1)
        return [
            f"There are few independent placebos ({self.freedom:.0f}), so the interval is widened "
            f"by {wider:.0f} %{' and leans on the drift seen on other farms' * self.assumed}. More "
            "untouched turbines, or more time before the upgrade, would narrow it."
        ]


def calibrate(placebos: Sequence[Placebo], *, toggled: bool) -> Calibration:
    # Turbines read against each other at one date have one independent reading fewer than turbines.
    per_date = Counter(placebo.false_date for placebo in placebos)
    weights = np.array([1 - 1 / max(per_date[p.false_date], 2) for p in placebos])
    weights *= [1 if p.false_date is None else 0.6 for p in placebos]  # they share their baseline
    errors = np.array([p.reading.uplift_pct for p in placebos])
    sampling = np.array([p.reading.sampling_pct for p in placebos])
    exposure = np.array([p.reading.exposure * p.reach for p in placebos])

    def excess(drift: float) -> float:
        squared = errors**2 / (sampling**2 + drift**2 * exposure + 1e-12)
        return float(weights @ (np.minimum(squared, CAP**2) - CAPPED_VARIANCE))

    drift = float(optimize.brentq(excess, 0, 1e6)) if excess(0) > 0 else 0.0
    freedom = float(weights.sum())
    missing = max(1 - freedom / MIN_FREEDOM, 0)
    drift = float(np.sqrt((1 - missing) * drift**2 + missing * USUAL_DRIFT_PCT[toggled] ** 2))
    return Calibration(drift, freedom, assumed=missing > 0)
