import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.utils.estimator_checks import parametrize_with_checks

from windgauge.analyses.curves.models import BoostedCurve, CurveSVR
from windgauge.modelling.binned_curve import BinnedCurve


def true_power_kw(speed_ms):
    return 5 / (1 + np.exp(8 - speed_ms))


@parametrize_with_checks([BinnedCurve(), BoostedCurve(), CurveSVR()])
def test_the_estimators_keep_scikit_learns_contract(estimator, check):
    check(estimator)


def test_a_lone_record_does_not_bend_the_binned_curve():
    speed_ms = np.array([[5.0], [5.0], [5.0], [6.0], [7.0], [7.0], [7.0]])
    curve = BinnedCurve().fit(speed_ms, [1, 1, 1, 99, 3, 3, 3])
    assert curve.predict([[6.0]]) == pytest.approx([2])


def test_the_booster_learns_what_the_wind_speed_does_not_explain():
    rng = np.random.default_rng(0)
    speed_ms = rng.uniform(3, 15, 2000)
    side_effect_kw = rng.normal(0, 0.5, 2000)
    features = np.column_stack([speed_ms, side_effect_kw])
    power_kw = true_power_kw(speed_ms) + side_effect_kw
    predicted_kw = BoostedCurve(LinearRegression()).fit(features, power_kw).predict(features)
    assert np.std(predicted_kw - power_kw) < 0.15


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_the_condensed_svr_gives_the_exact_ones_curve():
    rng = np.random.default_rng(0)
    speed_ms = rng.rayleigh(6, (2000, 1))
    power_kw = true_power_kw(speed_ms[:, 0]) + rng.normal(0, 0.1, 2000)
    grid_ms = np.linspace(2, 15, 40)[:, None]
    condensed = CurveSVR(condensed=True).fit(speed_ms, power_kw)
    exact = CurveSVR(condensed=False).fit(speed_ms, power_kw)
    assert condensed.predict(grid_ms) == pytest.approx(exact.predict(grid_ms), abs=0.04)
    by_libsvm = exact.svr_.predict(exact.scaler_.transform(grid_ms))
    assert exact.predict(grid_ms) == pytest.approx(by_libsvm * power_kw.std() + power_kw.mean())


def test_the_svr_holds_rated_power_beyond_the_winds_that_it_saw():
    speed_ms = np.linspace(3, 15, 200)[:, None]
    svr = CurveSVR().fit(speed_ms, true_power_kw(speed_ms[:, 0]))
    assert svr.predict([[24.0]]) == pytest.approx([5], abs=0.1)


def test_a_condensed_cell_counts_for_all_its_records():
    """Two lone records in the cells beside it cannot outvote a cell of five hundred."""
    speed_ms = np.repeat([4.0, 7.8, 8.0, 8.2, 12.0], [500, 1, 500, 1, 500])[:, None]
    power_kw = np.repeat([0.0, 0.0, 2.5, 0.0, 5.0], [500, 1, 500, 1, 500])
    assert CurveSVR().fit(speed_ms, power_kw).predict([[8.0]]) == pytest.approx([2.5], abs=0.1)
