"""The model families of `wake`. Stored models name them, so they keep their meaning."""

from optuna.distributions import (
    FloatDistribution,
)

from windgauge.analyses.wake.gaussian_processes import BalancedGP, SparseGP
from windgauge.modelling.families import Family

FAMILIES = {
    "exact_gp": Family(lambda _, seed, __: BalancedGP(random_state=seed), fits_itself=True),
    "sparse_gp": Family(
        lambda params, seed, _: SparseGP(**params, random_state=seed),
        {
            "first": FloatDistribution(0.4, 1.2, log=True),
            "rest": FloatDistribution(2, 6, log=True),
            "noise": FloatDistribution(0.05, 2, log=True),
        },
        {"first": 0.6, "rest": 4.0, "noise": 0.3},
    ),
}
