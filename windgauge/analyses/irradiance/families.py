"""The model families of `irradiance`. Stored models name them, so they keep their meaning.

Each has a builder, the ranges in which its settings are tuned, and the settings tried first.
"""

import numpy as np
from optuna.distributions import FloatDistribution, IntDistribution
from sklearn.ensemble import RandomForestRegressor

from windgauge.analyses.irradiance.clearness import ByClearness
from windgauge.modelling.families import Family
from windgauge.modelling.recipes import NETWORK, NETWORK_SPACE, Params, lightgbm, network

THESIS_HIDDEN_LAYERS = (16, 16, 16)
ROOT_ROWS_PER_LEAF = 5  # 10,000 rows give trees of √10,000 / 5 = 20 leaves
FEWEST_LEAVES = 8
MOST_LEAVES = 96


def _thesis_forest(params: Params, seed: int, _rows: int) -> RandomForestRegressor:
    return RandomForestRegressor(
        n_estimators=50, max_samples=0.4, min_samples_leaf=3, random_state=seed, **params
    )


def _boosted_clearness(params: Params, seed: int, rows: int) -> ByClearness:
    # More rows carry more leaves, so settings tuned on a sample still suit all the rows.
    leaves = int(np.clip(rows**0.5 / ROOT_ROWS_PER_LEAF, FEWEST_LEAVES, MOST_LEAVES))
    return ByClearness(lightgbm(params | {"num_leaves": leaves, "colsample_bytree": 0.6}, seed))


FAMILIES = {
    "thesis_forest": Family(
        _thesis_forest,
        {"max_depth": IntDistribution(7, 13), "max_features": FloatDistribution(0.3, 0.7)},
        {"max_depth": 10, "max_features": 0.5},
    ),
    "thesis_boosting": Family(
        lambda params, seed, _rows: lightgbm(params, seed),
        {
            "n_estimators": IntDistribution(50, 200, log=True),
            "learning_rate": FloatDistribution(0.05, 0.15),
            "max_depth": IntDistribution(3, 5),
        },
        {"n_estimators": 100, "learning_rate": 0.1, "max_depth": 4},
    ),
    "thesis_network": Family(
        lambda params, seed, rows: network(THESIS_HIDDEN_LAYERS, params, seed, rows),
        NETWORK_SPACE,
        NETWORK,
    ),
    "clearness": Family(
        _boosted_clearness,
        {
            "n_estimators": IntDistribution(150, 260),
            "learning_rate": FloatDistribution(0.05, 0.09),
            "min_child_samples": IntDistribution(20, 100, log=True),
        },
        {"n_estimators": 200, "learning_rate": 0.07, "min_child_samples": 40},
    ),
}
