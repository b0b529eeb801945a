import numpy as np
import pytest
from sklearn.dummy import DummyRegressor
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.estimator_checks import parametrize_with_checks

from windgauge.analyses.irradiance.clearness import ByClearness


@parametrize_with_checks([ByClearness(DecisionTreeRegressor(random_state=0))])
def test_scikit_learns_contract(estimator, check):
    check(estimator)


def test_errors_cancel_in_a_sum_of_energy():
    top_j_cm2 = np.array([[0.0], [20.0], [400.0]])
    measured_j_cm2 = np.array([0.0, 2.0, 280.0])
    model = ByClearness(DummyRegressor()).fit(top_j_cm2, measured_j_cm2)
    assert model.predict(top_j_cm2).sum() == pytest.approx(measured_j_cm2.sum())


@pytest.mark.parametrize(("clearness", "expected"), [(1.5, [0, 100]), (-0.5, [0, 0])])
def test_the_ground_gets_between_nothing_and_all_of_the_sun(clearness, expected):
    top_j_cm2 = np.array([[0.0], [100.0]])
    model = ByClearness(DummyRegressor(strategy="constant", constant=clearness))
    assert model.fit(top_j_cm2, [0, 50]).predict(top_j_cm2).tolist() == expected
