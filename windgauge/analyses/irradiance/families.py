"""The model families of `irradiance`. Stored models name them, so they keep their meaning."""

import numpy as np
from optuna.distributions import (
    FloatDistribution,
    IntDistribution,
)
from sklearn.ensemble import RandomForestRegressor

from windgauge.analyses.irradiance.clearness import ByClearness
from windgauge.modelling.families import Family
from windgauge.modelling.recipes import (
    NETWORK,
    NETWORK_SPACE,
    lightgbm,
    network,
)

FAMILIES = {
    "thesis_forest": Family(
        lambda params, seed, _: RandomForestRegressor(
            50, max_samples=0.4, min_samples_leaf=3, random_state=seed, **params
        ),
        {"max_depth": IntDistribution(7, 13), "max_features": FloatDistribution(0.3, 0.7)},
        {"max_depth": 10, "max_features": 0.5},
    ),
    "thesis_boosting": Family(
        lambda params, seed, _: lightgbm(params, seed),
        {
            "n_estimators": IntDistribution(50, 200, log=True),
            "learning_rate": FloatDistribution(0.05, 0.15),
            "max_depth": IntDistribution(3, 5),
        },
        {"n_estimators": 100, "learning_rate": 0.1, "max_depth": 4},
    ),
    "thesis_network": Family(
        lambda params, seed, rows: network((16, 16, 16), params, seed, rows), NETWORK_SPACE, NETWORK
    ),
    "clearness": Family(
        # More rows carry more leaves, so settings tuned on a sample still suit all the rows.
        lambda params, seed, rows: ByClearness(
            lightgbm(
                params
                | {"num_leaves": int(np.clip(rows**0.5 / 5, 8, 96)), "colsample_bytree": 0.6},
                seed,
            )
        ),
        {
            "n_estimators": IntDistribution(150, 260),
            "learning_rate": FloatDistribution(0.05, 0.09),
            "min_child_samples": IntDistribution(20, 100, log=True),
        },
        {"n_estimators": 200, "learning_rate": 0.07, "min_child_samples": 40},
    ),
}
