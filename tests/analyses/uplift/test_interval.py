"""The placebos' check on the interval, and the screening, on made-up placebos."""

import numpy as np
import pytest

from windgauge.analyses.uplift.estimate import PointEstimate
from windgauge.analyses.uplift.interval import widening_by
from windgauge.analyses.uplift.placebos import Placebo
from windgauge.analyses.uplift.screening import screen_controls


def placebos_of(uplifts_pct, false_date=None):
    return [Placebo("T", PointEstimate(pct, 0.5, {}), false_date) for pct in uplifts_pct]


@pytest.mark.parametrize(("scatter_pct", "widening"), [(0.1, 1), (0.5, 1), (0.7, 1.4)])
def test_intervals_grow_to_match_the_placebos_and_never_shrink(scatter_pct, widening):
    uplifts_pct = np.random.default_rng(0).normal(0, scatter_pct, 4000)
    assert widening_by(placebos_of(uplifts_pct)) == pytest.approx(widening, rel=0.04)


def test_one_faulty_turbine_does_not_set_the_width():
    assert widening_by(placebos_of([0.5, -0.5] * 10 + [-30])) < 1.2


def test_placebos_that_share_their_data_count_for_less():
    assert 1.2 < widening_by(placebos_of([1] * 6, "toggle 1")) < widening_by(placebos_of([1] * 6))


def test_a_changed_control_is_dropped_and_no_longer_taints_the_others():
    controls = ["C1", "C2", "C3", "C4", "C5"]
    estimates = {
        control: PointEstimate(
            uplift_pct=-8 if control == "C1" else 2,  # C1 lost 8 %, and is a quarter of the rest
            standard_error_pct=0.1,
            sensitivities=dict.fromkeys(controls, -0.25) | {control: 1.0},
        )
        for control in controls
    }
    corrected, dropped = screen_controls(estimates, toggled=False)
    assert dropped == ["C1"]
    assert [estimate.uplift_pct for estimate in corrected.values()] == [-8, 0, 0, 0, 0]
