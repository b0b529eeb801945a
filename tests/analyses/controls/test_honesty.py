from dataclasses import replace

import numpy as np
import pytest

from tests.farms import power_matrix
from windgauge.analyses.controls.choose import choose
from windgauge.analyses.controls.problem import prepare
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.controls.shortlist import FAMILIES, candidates, shortlist
from windgauge.modelling.search import Candidate, ranked, run_search
from windgauge.simulation.farm import simulate_farm

REQUEST = ControlsRequest(k=3, effort="quick")


@pytest.fixture(scope="module")
def problem():
    return prepare(power_matrix(simulate_farm(seed=2, turbines=9, days=30).scada), REQUEST)


def choices(problem, stage):
    listed = shortlist(problem, REQUEST, k=3, stage=stage)
    searches = [
        run_search(problem, Candidate(subject=controls, family=family, stages=(stage,)))
        for controls in listed.screened
        for family in FAMILIES
    ]
    order = ranked(searches, stage, listed.screened)
    made = listed.screened, listed.clustered, [(s.candidate, s.stages[stage].trials) for s in order]
    return made, order[0].held_out.rmse


@pytest.mark.slow
def test_scrambling_the_outer_test_block_changes_no_choice(problem):
    power, test = problem.matrix.power_kw.copy(), problem.stages[1].test
    power[test] = np.random.default_rng(0).permuted(power[test] * np.arange(1, 10), axis=0)
    scrambled = replace(problem, matrix=replace(problem.matrix, power_kw=power))
    (before, error), (after, scrambled_error) = choices(problem, 1), choices(scrambled, 1)
    assert after == before
    assert scrambled_error > 3 * error


@pytest.mark.slow
def test_the_reported_error_is_that_of_each_folds_own_winner(problem):
    lists = [shortlist(problem, REQUEST, k=3, stage=stage) for stage in range(4)]
    linear = [c for c in candidates(lists, problem) if c.family in ("linear", "ridge")]
    searches = [run_search(problem, candidate) for candidate in linear]
    folds = [ranked(searches, s, lists[s].screened)[0].stages[s].held_out for s in range(3)]
    result = choose(problem, REQUEST, lists, searches).result
    assert sum(fold.rows for fold in folds) == result.rows_used
    assert result.rmse_kw == pytest.approx((folds[0] + folds[1] + folds[2]).rmse)


def test_a_controls_outage_loses_no_row_and_is_not_filled_from_the_rest(problem):
    controls, matrix = ("T01", "T02", "T03"), problem.matrix
    assert np.isnan(matrix.power_kw[:, :3]).any()
    other_rest = replace(matrix, power_kw=matrix.power_kw * ([1] * 3 + [2] * 6))
    original, _ = problem.rows(controls, 3)
    other, _ = replace(problem, matrix=other_rest).rows(controls, 3)
    assert len(original.target) == len(matrix.time)
    assert (original.features == other.features).all()
