"""`plan`, which rehearses `uplift`. Its figures never rise with length, so no test asks that."""

import numpy as np
import pytest

from tests.farms import operation
from windgauge.analyses.plan.detection import detectable_gains
from windgauge.analyses.plan.planning import plan, prepare_plan
from windgauge.analyses.plan.rehearsal import Checkpoint
from windgauge.analyses.plan.request import PlanRequest
from windgauge.analyses.uplift.estimate import PointEstimate
from windgauge.analyses.uplift.placebos import Placebo
from windgauge.simulation.farm import simulate_farm

Z_95_PLUS_Z_80 = 1.645 + 0.842  # from the tables: a 90 % interval, cleared four times in five


def test_time_shrinks_a_toggles_error_but_not_drift():
    request = PlanRequest(upgraded="T05", keep=5, effort="quick")
    drifting = simulate_farm(seed=8, turbines=9, days=280, step_minutes=60, drift_pct=1.5)
    result = plan(prepare_plan(operation(drifting), request), request)
    before_after_pct = result.detectable_pct_by_months
    toggled_pct = result.toggled_detectable_pct_by_months
    assert list(before_after_pct) == ["1", "3", "6", "12"]
    assert toggled_pct["6"] / toggled_pct["1"] == pytest.approx(1 / np.sqrt(6), abs=0.15)
    assert before_after_pct["12"] > 0.6 * before_after_pct["1"]
    assert 0 < 2 * toggled_pct["6"] < before_after_pct["6"]
    assert (len(result.controls), result.extrapolated_months) == (5, [12])


@pytest.mark.parametrize(("toggled", "variance_left"), [(True, 1 / 12), (False, (1 + 1 / 12) / 2)])
def test_without_drift_the_gain_is_the_textbooks_detectable_effect(toggled, variance_left):
    estimate = PointEstimate(uplift_pct=0.0, sampling_error_pct=1.0, sensitivities={"T": 1.0})
    one_month = {1: Checkpoint(estimate, [Placebo("T", estimate)] * 1000)}
    gains = detectable_gains([one_month], 0.9, toggled=toggled)
    assert gains.pct_by_months["1"] == pytest.approx(Z_95_PLUS_Z_80, abs=0.01)
    in_a_year_pct = Z_95_PLUS_Z_80 * np.sqrt(variance_left)
    assert gains.pct_by_months["12"] == pytest.approx(in_a_year_pct, abs=0.01)
    assert gains.extrapolated_months == [3, 6, 12]
