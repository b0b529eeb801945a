import numpy as np
from sklearn.linear_model import LinearRegression
from sklearn.utils.estimator_checks import parametrize_with_checks

from windgauge.analyses.controls.kmedians import KMedians
from windgauge.modelling.daily_ridge import DailyRidge
from windgauge.modelling.imputer import Imputer


@parametrize_with_checks([DailyRidge(), Imputer(), KMedians(3)])
def test_our_estimators_keep_scikit_learns_contract(estimator, check):
    check(estimator)


def test_the_imputer_predicts_as_well_as_a_regression_on_complete_data():
    rng = np.random.default_rng(0)
    full = 500 * rng.random((4000, 1)) * [1, 1.2, 0.8, 1] + rng.normal(0, 30, (4000, 4))
    gappy = np.where(rng.random(full.shape) < 0.2, np.nan, full)
    asked = full.copy()
    asked[:, 0] = np.nan
    filled = Imputer().fit(gappy).transform(asked)
    oracle = LinearRegression().fit(full[:, 1:], full[:, 0]).predict(full[:, 1:])
    assert np.std(filled[:, 0] - full[:, 0]) < 1.01 * np.std(oracle - full[:, 0])
    assert (filled[:, 1:] == full[:, 1:]).all()
