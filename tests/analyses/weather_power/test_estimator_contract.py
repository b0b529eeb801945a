import numpy as np
import pytest
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LinearRegression
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.estimator_checks import parametrize_with_checks

from windgauge.analyses.weather_power import ensembles
from windgauge.analyses.weather_power.clusterings import Canopy, ClusterCount, FarthestFirst, XMeans
from windgauge.analyses.weather_power.ensembles import LayeredEnsemble, Stack

TOO_FEW_ROWS = "The check has under 20 rows, too few for the stack's two blocks of time."
STACK_CANNOT_PASS = (
    "check_estimators_nan_inf",
    "check_fit2d_1feature",
    "check_fit2d_1sample",
    "check_n_features_in_after_fitting",
    "check_regressors_no_decision_function",
)


def use_quick_parts(monkeypatch, model):
    """Two clusters, and one plain model in place of each of the stack's boosted forests."""
    monkeypatch.setattr(ensembles, "boosted_forests", lambda *_: model())
    monkeypatch.setattr(ensembles, "cluster_count", lambda *_: ClusterCount(2, 2, 2, {}))


@parametrize_with_checks(
    [FarthestFirst(), Canopy(), XMeans(), LayeredEnsemble("farthest_first", clusters=1, rounds=1)]
)
@pytest.mark.slow
def test_the_clusterings_and_the_ensemble_keep_scikit_learns_contract(estimator, check):
    check(estimator)


@parametrize_with_checks(
    [Stack()], expected_failed_checks=lambda _: dict.fromkeys(STACK_CANNOT_PASS, TOO_FEW_ROWS)
)
@pytest.mark.slow
def test_the_stack_keeps_scikit_learns_contract(estimator, check, monkeypatch):
    use_quick_parts(monkeypatch, LinearRegression)
    monkeypatch.setattr(ensembles, "CLUSTERINGS", {"canopy": ensembles.CLUSTERINGS["canopy"]})
    check(estimator)


def test_each_cluster_is_predicted_by_its_own_model(monkeypatch):
    use_quick_parts(monkeypatch, DummyRegressor)
    regime = np.repeat([0.0, 1.0], 150)
    features = regime[:, np.newaxis]
    model = LayeredEnsemble(random_state=0).fit(features, 100 * regime)
    assert model.predict(features) == pytest.approx(100 * regime)


def test_the_stack_gives_no_weight_to_ensembles_that_only_memorise(monkeypatch):
    use_quick_parts(monkeypatch, DecisionTreeRegressor)
    rng = np.random.default_rng(0)
    stack = Stack(random_state=0).fit(rng.normal(size=(600, 2)), rng.normal(size=600))
    assert abs(stack.meta_.coef_.sum()) < 0.2
