"""The model families of `curves`. Stored models name them, so they keep their meaning."""

from optuna.distributions import (
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from windgauge.analyses.curves.models import BinnedCurve, BoostedCurve, CurveSVR
from windgauge.modelling.families import Family
from windgauge.modelling.recipes import (
    TREE_SPACE,
    TREES,
    lightgbm,
)

SVR_SPACE = {
    "kernel": CategoricalDistribution(["rbf", "poly", "linear"]),
    "C": FloatDistribution(0.01, 3, log=True),
    "epsilon": FloatDistribution(0.001, 0.05, log=True),
    "scale": FloatDistribution(0.4, 2, log=True),
    "degree": IntDistribution(2, 5),
}
SVR_FIRST = {"kernel": "rbf", "C": 0.2, "epsilon": 0.005, "scale": 0.8, "degree": 3}

FAMILIES = {
    "bins": Family(lambda *_: BinnedCurve()),
    "boosted_bins": Family(
        lambda params, seed, _: BoostedCurve(lightgbm(params, seed)), TREE_SPACE, TREES
    ),
    "svr": Family(lambda params, *_: CurveSVR(**params), SVR_SPACE, SVR_FIRST),
    "exact_svr": Family(
        lambda params, *_: CurveSVR(**params, condensed=False), SVR_SPACE, SVR_FIRST
    ),
}
