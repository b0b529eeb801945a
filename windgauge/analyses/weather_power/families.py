"""The model families of `weather-power`. Stored models name them, so they keep their meaning."""

from sklearn.ensemble import AdaBoostRegressor
from sklearn.tree import DecisionTreeRegressor

from windgauge.analyses.weather_power.ensembles import LayeredEnsemble, Stack, boosted_forests
from windgauge.modelling.families import Family
from windgauge.modelling.recipes import NETWORK, NETWORK_SPACE, network

SMALL_NETWORK_LAYERS = (16,)  # the neurons in each hidden layer

# A family builds its model from the parameters, a seed and the number of training rows.
FAMILIES = {
    "small_network": Family(
        lambda params, seed, rows: network(SMALL_NETWORK_LAYERS, params, seed, rows),
        space=NETWORK_SPACE,
        first=NETWORK,
    ),
    "adaboost_trees": Family(
        lambda params, seed, _rows: AdaBoostRegressor(
            DecisionTreeRegressor(**params), n_estimators=20, learning_rate=0.1, random_state=seed
        ),
        first={"max_depth": 8, "min_samples_leaf": 20},
        fits_itself=True,
    ),
    "boosted_forests": Family(
        lambda params, seed, _rows: boosted_forests(params["rounds"], seed), fits_itself=True
    ),
    "layered": Family(
        lambda params, seed, _rows: LayeredEnsemble(**params, random_state=seed), fits_itself=True
    ),
    "stack": Family(
        lambda params, seed, _rows: Stack(**params, random_state=seed), fits_itself=True
    ),
}
