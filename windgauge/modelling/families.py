"""The model families, each with the space that Optuna searches for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from sklearn.ensemble import AdaBoostRegressor, RandomForestRegressor
from sklearn.linear_model import Lasso, LinearRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeRegressor

from windgauge.arrays import Floats
from windgauge.modelling.clearness import ByClearness
from windgauge.modelling.curve_models import BinnedCurve, BoostedCurve, CurveSVR
from windgauge.modelling.daily_ridge import DailyRidge
from windgauge.modelling.ensembles import LayeredEnsemble, Stack, boosted_forests
from windgauge.modelling.gaussian_processes import BalancedGP, SparseGP
from windgauge.modelling.recipes import (
    DAILY_SPACE,
    NETWORK,
    NETWORK_SPACE,
    SVR_FIRST,
    SVR_SPACE,
    TREE_SPACE,
    TREES,
    Params,
    Regressor,
    knn,
    lightgbm,
    network,
)


@dataclass(frozen=True)
class Family:
    build: Callable[[Params, int, int], Regressor]  # parameters, seed, training rows
    space: Mapping[str, BaseDistribution] = field(default_factory=dict)
    first: Params = field(default_factory=dict)  # a sound guess, always tried
    fits_itself: bool = False  # it has nothing to tune, and is too slow for inner folds
    by_day: bool = False  # judged by its error in daily means; never compare it with the others


FAMILIES: dict[str, Family] = {
    "daily_kernel": Family(
        lambda params, seed, _: DailyRidge(**params, context=True, random_state=seed),
        DAILY_SPACE | {"smooth": FloatDistribution(0.01, 0.1, log=True)},
        {"day_weight": 12.0, "shrink": 0.25, "smooth": 0.02},
        by_day=True,
    ),
    "daily_linear": Family(
        lambda params, *_: DailyRidge(**params, waves=0, context=True, random_state=0),
        DAILY_SPACE,
        {"day_weight": 12.0, "shrink": 0.25},
        by_day=True,
    ),
    # Toggling cancels drift, so there only the error of single records counts.
    "record_kernel": Family(
        lambda params, seed, _: DailyRidge(**params, day_weight=0, context=True, random_state=seed),
        {
            "shrink": FloatDistribution(0.003, 0.1, log=True),
            "smooth": FloatDistribution(0.005, 0.3, log=True),
        },
        {"shrink": 0.02, "smooth": 0.04},
    ),
    "linear": Family(lambda *_: LinearRegression()),
    "ridge": Family(
        lambda params, *_: make_pipeline(StandardScaler(), Ridge(**params)),
        {"alpha": FloatDistribution(1e-2, 1e4, log=True)},
        {"alpha": 10.0},
    ),
    "lasso": Family(
        lambda params, *_: make_pipeline(StandardScaler(), Lasso(**params, precompute=True)),
        {"alpha": FloatDistribution(1e-2, 1e3, log=True)},
        {"alpha": 1.0},
    ),
    "knn": Family(
        knn,
        {
            "n_neighbors": IntDistribution(4, 60, log=True),
            "weights": CategoricalDistribution(["uniform", "distance"]),
            "p": IntDistribution(1, 2),
        },
        {"n_neighbors": 25, "weights": "uniform", "p": 2},
    ),
    "lightgbm": Family(lambda params, seed, _: lightgbm(params, seed), TREE_SPACE, TREES),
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
    "small_network": Family(
        lambda params, seed, rows: network((16,), params, seed, rows), NETWORK_SPACE, NETWORK
    ),
    "adaboost_trees": Family(
        lambda params, seed, _: AdaBoostRegressor(
            DecisionTreeRegressor(**params), n_estimators=20, learning_rate=0.1, random_state=seed
        ),
        first={"max_depth": 8, "min_samples_leaf": 20},
        fits_itself=True,
    ),
    "boosted_forests": Family(
        lambda params, seed, _: boosted_forests(params["rounds"], seed), fits_itself=True
    ),
    "layered": Family(
        lambda params, seed, _: LayeredEnsemble(**params, random_state=seed), fits_itself=True
    ),
    "stack": Family(lambda params, seed, _: Stack(**params, random_state=seed), fits_itself=True),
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
    "bins": Family(lambda *_: BinnedCurve()),
    "boosted_bins": Family(
        lambda params, seed, _: BoostedCurve(lightgbm(params, seed)), TREE_SPACE, TREES
    ),
    "svr": Family(lambda params, *_: CurveSVR(**params), SVR_SPACE, SVR_FIRST),
    "exact_svr": Family(
        lambda params, *_: CurveSVR(**params, condensed=False), SVR_SPACE, SVR_FIRST
    ),
}


def fitted(
    family: str, params: Params, features: Floats, target: Floats, *, seed: int
) -> Regressor:
    model = FAMILIES[family].build(params, seed, len(target))
    model.fit(features, target)
    return model
