"""How the libraries' models are set up, and the spaces that several families share."""

from typing import Any, Protocol

from lightgbm import LGBMRegressor
from optuna.distributions import (
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from sklearn.compose import TransformedTargetRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from windgauge.data.arrays import Floats

Params = dict[str, Any]


class Regressor(Protocol):
    def fit(self, features: Floats, target: Floats, /) -> Any: ...
    def predict(self, features: Floats, /) -> Any: ...


def lightgbm(params: Params, seed: int) -> LGBMRegressor:
    """On one core, since the fan-out runs a search on each."""
    return LGBMRegressor(
        **params,
        max_bin=63,
        importance_type="gain",
        n_jobs=1,
        random_state=seed,
        deterministic=True,
        force_col_wise=True,
        verbose=-1,
    )


def network(layers: tuple[int, ...], params: Params, seed: int, rows: int) -> Regressor:
    """About 3,000 steps of training, however many the rows."""
    batch = min(256, rows)
    own = MLPRegressor(
        hidden_layer_sizes=layers,
        batch_size=batch,
        max_iter=max(10, min(200, 3000 * batch // rows)),
        tol=1e-5,
        random_state=seed,
        **params,
    )
    model: Regressor = TransformedTargetRegressor(
        make_pipeline(StandardScaler(), own), transformer=StandardScaler()
    )
    return model


def knn(params: Params, _: int, rows: int) -> Regressor:
    model: Regressor = KNeighborsRegressor(
        **params | {"n_neighbors": min(params["n_neighbors"], rows)}
    )
    return model


TREE_SPACE = {
    "n_estimators": IntDistribution(50, 200, log=True),
    "learning_rate": FloatDistribution(0.04, 0.2, log=True),
    "num_leaves": IntDistribution(6, 31, log=True),
    "min_child_samples": IntDistribution(10, 100, log=True),
}
TREES = {"n_estimators": 100, "learning_rate": 0.07, "num_leaves": 15, "min_child_samples": 30}
NETWORK_SPACE = {
    "learning_rate_init": FloatDistribution(0.002, 0.02, log=True),
    "activation": CategoricalDistribution(["relu", "tanh", "logistic"]),
}
NETWORK = {"learning_rate_init": 0.005, "activation": "relu"}
