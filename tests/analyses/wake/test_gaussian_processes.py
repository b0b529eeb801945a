import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from windgauge.analyses.wake.gaussian_processes import BalancedGP, SparseGP

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


@parametrize_with_checks([SparseGP(), BalancedGP(rows=40)])
@pytest.mark.slow
def test_the_processes_keep_scikit_learns_contract(estimator, check):
    check(estimator)


def test_with_every_row_an_inducing_point_the_sparse_process_is_the_exact_one():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(40, 2))
    target = 3 + np.sin(2 * features).sum(axis=1)
    sparse = SparseGP(first=0.5, rest=2, noise=0.3, points=40, random_state=0)
    scaled = StandardScaler().fit_transform(features)
    exact = GaussianProcessRegressor(RBF([0.5, 2]), alpha=0.3, optimizer=None)
    expected = target.mean() + exact.fit(scaled, target - target.mean()).predict(scaled)
    assert sparse.fit(features, target).predict(features) == pytest.approx(expected, abs=1e-3)


def test_rare_steered_rows_weigh_as_much_as_the_unsteered():
    is_steered = np.arange(400) < 20
    features = np.column_stack([np.zeros(400), 20 * is_steered])
    model = BalancedGP(rows=40, random_state=0).fit(features, is_steered.astype(float))
    assert model.predict(features[:1]) == pytest.approx(0.5, abs=0.01)
