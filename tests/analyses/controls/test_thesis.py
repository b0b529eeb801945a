import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

from windgauge.analyses.controls import thesis
from windgauge.modelling.metrics import pairwise_r2


@pytest.fixture(scope="module")
def power():
    """Three groups of four turbines, each group with a wind of its own."""
    rng = np.random.default_rng(0)
    winds = rng.random((800, 1)) + 0.7 * rng.random((800, 3))
    power = 1000 * np.repeat(winds, 4, axis=1) + rng.normal(0, 40, (800, 12))
    return np.where(rng.random(power.shape) < 0.1, np.nan, power)


@pytest.mark.parametrize("intercept", [True, False])
def test_pairwise_r2_equals_scikit_learns(power, intercept):
    both = power[~np.isnan(power[:, [1, 6]]).any(axis=1)]
    model = LinearRegression(fit_intercept=intercept).fit(both[:, [1]], both[:, 6])
    r2 = pairwise_r2(power, intercept=intercept)
    assert r2[1, 6] == pytest.approx(model.score(both[:, [1]], both[:, 6]))


@pytest.fixture(scope="module")
def elbow_curves(power):
    return thesis.elbow_curves(pairwise_r2(power, intercept=True), seed=0)


@pytest.mark.parametrize("method", ["kmeans", "kmedians", "hierarchical"])
def test_each_clustering_finds_the_planted_groups_and_their_number(power, elbow_curves, method):
    r2 = pairwise_r2(power, intercept=True)
    labels = thesis.clusters(r2, 3, method, seed=0).reshape(3, 4)
    assert (labels == labels[:, :1]).all()
    assert sorted(labels[:, 0]) == [0, 1, 2]
    assert thesis.elbow(elbow_curves[method]) == 3


def test_the_sample_is_ten_thousand_different_sets_with_one_from_each_cluster():
    labels = np.arange(49) % 7
    sets = thesis.one_per_cluster(range(49), labels, seed=0)
    assert len(np.unique(sets, axis=0)) == 10_000
    assert (labels[sets] == np.arange(7)).all()
