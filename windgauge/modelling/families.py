"""The model families that analyses share, each with the space that Optuna searches for it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from sklearn.linear_model import Lasso, LinearRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from windgauge.analyses.registry import analyses
from windgauge.data.arrays import Floats
from windgauge.modelling.boosting import EarlyStopping, boosted
from windgauge.modelling.recipes import (
    TREE_SPACE,
    TREES,
    Params,
    Regressor,
    knn,
)
from windgauge.modelling.rows import Split
from windgauge.modelling.sector_curves import SectorCurves

# From a trial's parameters to the same, with any that it settled itself, and their RMSE.
Scorer = Callable[[Params], tuple[Params, float]]


@dataclass(frozen=True)
class Family:
    """A kind of model: how to build one, and which of its parameters are tuned over what."""

    build: Callable[[Params, int, int], Regressor]  # parameters, seed, training rows
    space: Mapping[str, BaseDistribution] = field(default_factory=dict)
    first: Params = field(default_factory=dict)  # a sound guess, always tried
    fits_itself: bool = False  # it has nothing to tune, and is too slow for inner folds
    by_day: bool = False  # judged by its error in daily means; never compare it with the others
    # Of one fold's rows, on which trials are screened. With None, each is scored in all the folds.
    screening_share: float | None = 0.17
    scorer: Callable[[Sequence[Split], int], Scorer] | None = None  # from the folds and a seed


def _sector_curves(*, by_time_of_day: bool, prior_records: float) -> Family:
    return Family(
        build=lambda params, seed, rows: SectorCurves(**params, by_time_of_day=by_time_of_day),
        space={
            "bins": IntDistribution(10, 80, log=True),
            "sectors": IntDistribution(8, 120, log=True),
            "prior_records": FloatDistribution(prior_records / 5, prior_records * 20, log=True),
        },
        first={"bins": 30, "sectors": 48, "prior_records": prior_records},
        screening_share=None,  # a sample would not fill its cells, and more trials gain nothing
    )


def _linear(params: Params, seed: int, rows: int) -> Regressor:
    model: Regressor = LinearRegression()
    return model


def _ridge(params: Params, seed: int, rows: int) -> Regressor:
    model: Regressor = make_pipeline(StandardScaler(), Ridge(**params))
    return model


def _lasso(params: Params, seed: int, rows: int) -> Regressor:
    model: Regressor = make_pipeline(StandardScaler(), Lasso(**params, precompute=True))
    return model


SHARED_FAMILIES: dict[str, Family] = {
    "linear": Family(build=_linear),
    "ridge": Family(
        build=_ridge,
        space={"alpha": FloatDistribution(1e-2, 1e4, log=True)},
        first={"alpha": 10.0},
        screening_share=1,  # the best penalty depends on the number of rows
    ),
    "lasso": Family(
        build=_lasso,
        space={"alpha": FloatDistribution(1e-2, 1e3, log=True)},
        first={"alpha": 1.0},
        screening_share=1,
    ),
    "knn": Family(
        build=knn,
        space={
            "n_neighbors": IntDistribution(4, 60, log=True),
            "weights": CategoricalDistribution(["uniform", "distance"]),
            "p": IntDistribution(1, 2),
        },
        first={"n_neighbors": 25, "weights": "uniform", "p": 2},
    ),
    "sector_curves": _sector_curves(by_time_of_day=False, prior_records=5.0),
    # Between turbines, a wake is as large as one record's scatter, so it needs little shrinking.
    "sector_hour_curves": _sector_curves(by_time_of_day=True, prior_records=1.0),
    "lightgbm": Family(
        build=boosted,
        space=TREE_SPACE,
        first=TREES,
        scorer=EarlyStopping,
    ),
}


@cache
def family_named(name: str) -> Family:
    """One of the shared families, or of those that an analysis has in its `families.py`.

    A candidate and a stored model carry only the name, so that any process can resolve it.
    """
    if name in SHARED_FAMILIES:
        return SHARED_FAMILIES[name]
    for analysis in analyses().values():
        if not analysis.has("families"):
            continue
        families: Mapping[str, Family] = analysis.part("families").FAMILIES
        if name in families:
            return families[name]
    raise KeyError(f"No analysis has the model family {name!r}.")


def fitted(
    family: str, params: Params, features: Floats, target: Floats, *, seed: int
) -> Regressor:
    """A model of the named family, fitted to `features` (rows, columns) and `target` (rows,)."""
    model = family_named(family).build(params, seed, len(target))
    model.fit(features, target)
    return model
