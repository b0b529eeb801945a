from functools import cache
from itertools import combinations
from math import comb

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

from tests.farms import power_matrix
from windgauge.analyses.controls.gram import gram_of
from windgauge.analyses.controls.screen import screen
from windgauge.simulation.farm import simulate_farm


@cache
def simulated_power(turbines):
    scada = simulate_farm(seed=1, turbines=turbines, days=20, outage_share=0).scada
    return power_matrix(scada).power_kw


def farm(turbines):
    return simulated_power(turbines).copy()


def screened(power, k, *, keep=1000, budget=10**9, allowed=None, include=()):
    allowed = range(power.shape[1]) if allowed is None else allowed
    gram = gram_of(power, k=k)
    return screen(gram, k, allowed=allowed, include=include, keep=keep, budget=budget, seed=0)


def brute_force(power, controls):
    features, rest = power[:, controls], np.delete(power, controls, axis=1).sum(axis=1)
    residuals = rest - LinearRegression().fit(features, rest).predict(features)
    return residuals.var() / power.sum(axis=1).var()


@pytest.mark.parametrize("k", [1, 2, 3, 4, 6, 9])
def test_the_screen_equals_scikit_learn_with_collinear_and_dead_turbines(k):
    power = farm(10)
    power[:, 2] = power[:, 0]
    power[:, 5] = 0.3 * power[:, 1] + 0.7 * power[:, 4]
    power[:, 3] = 0
    power[:, 9] = 750
    expected = {s: brute_force(power, list(s)) for s in combinations(range(10), k)}
    result = screened(power, k)
    assert result.exhaustive
    assert result.sets_searched == comb(10, k)
    assert dict(zip(result.sets, result.unexplained, strict=True)) == pytest.approx(
        expected, abs=1e-7
    )
    best = screened(power, k, keep=3).unexplained
    assert best == pytest.approx(sorted(expected.values())[:3], abs=1e-7)


def test_include_and_exclude_narrow_the_sets():
    power = farm(10)
    result = screened(power, 4, allowed=[0, 1, 2, 3, 4, 6, 8, 9], include=[6])
    assert result.sets_searched == len(result.sets) == comb(7, 3)
    assert all(6 in s and not {5, 7} & {*s} for s in result.sets)
    assert result.unexplained[0] == pytest.approx(brute_force(power, list(result.sets[0])))


def test_past_the_budget_a_swap_search_finds_the_same_best_and_says_so():
    power = farm(25)
    swapped = screened(power, 6, keep=5, budget=100)
    assert not swapped.exhaustive
    assert swapped.sets[0] == screened(power, 6, keep=5).sets[0]


def test_a_turbine_that_is_mostly_out_does_not_win_through_its_filled_gaps():
    power = farm(12)
    power[np.random.default_rng(0).random(len(power)) < 0.8, 4] = np.nan
    assert all(4 not in s for s in screened(power, 3, keep=10).sets)
