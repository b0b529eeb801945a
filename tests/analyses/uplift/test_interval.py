"""The interval and the screening, on made-up placebos."""

import numpy as np
import pytest

from windgauge.analyses.uplift.estimate import PointEstimate
from windgauge.analyses.uplift.interval import Calibration, calibrate
from windgauge.analyses.uplift.placebos import Placebo
from windgauge.analyses.uplift.screening import screen_controls

AGAINST_FOUR = {"T": 1.0, "C1": -0.25, "C2": -0.25, "C3": -0.25, "C4": -0.25}


def placebos_of(uplifts_pct, *, sampling_error_pct=0.1, **options):
    return [
        Placebo("T", PointEstimate(uplift_pct, sampling_error_pct, AGAINST_FOUR), **options)
        for uplift_pct in uplifts_pct
    ]


def drift_pct(placebos):
    return calibrate(placebos, toggled=False).turbine_drift_pct


def test_the_worked_example_in_the_modules_docstring():
    calibration = Calibration(0.8, degrees_of_freedom=10, uses_typical_drift=False)
    estimate = PointEstimate(2.0, 0.3, AGAINST_FOUR)
    assert calibration.t_quantile(0.9) == pytest.approx(1.812, abs=0.001)  # from the tables
    assert calibration.half_width_pct(estimate, 0.9) == pytest.approx(1.71, abs=0.005)


@pytest.mark.parametrize("variance_share", [1.0, 0.25])
def test_a_planted_drift_is_recovered_from_beneath_the_sampling_error(variance_share):
    error_pct = np.sqrt(1.0**2 + 1.5**2 * 1.25 * variance_share)
    uplifts_pct = np.random.default_rng(0).normal(0, error_pct, 4000)
    placebos = placebos_of(uplifts_pct, sampling_error_pct=1.0, drift_variance_share=variance_share)
    assert drift_pct(placebos) == pytest.approx(1.5, rel=0.06)


def test_one_faulty_turbine_does_not_set_the_width():
    healthy = placebos_of([1, -1] * 10)
    assert drift_pct(healthy + placebos_of([-30])) < 1.25 * drift_pct(healthy)


def test_placebos_that_share_their_data_count_for_less():
    real = calibrate(placebos_of([1] * 6), toggled=False)
    false = calibrate(placebos_of([1] * 6, false_date="2022-01-01"), toggled=False)
    assert real.degrees_of_freedom == pytest.approx(5)
    assert false.degrees_of_freedom < 4


@pytest.mark.parametrize(("toggled", "typical_pct"), [(False, 1.5), (True, 0.2)])
def test_with_no_placebos_the_drift_of_other_farms_stands_in(toggled, typical_pct):
    calibration = calibrate([], toggled=toggled)
    assert calibration.turbine_drift_pct == pytest.approx(typical_pct)
    assert "other farms" in calibration.warnings(0.9)[0]


def test_a_group_is_no_surer_than_its_members_agree():
    calibration = Calibration(0.1, degrees_of_freedom=20, uses_typical_drift=False)
    group = PointEstimate(2.0, 0.3, AGAINST_FOUR, member_scatter_pct=2.0)
    assert calibration.standard_error_pct(group) == pytest.approx(2.0)


def test_a_changed_control_is_dropped_and_no_longer_taints_the_others():
    controls = ["C1", "C2", "C3", "C4", "C5"]
    estimates = {
        control: PointEstimate(
            uplift_pct=-8 if control == "C1" else 2,  # C1 lost 8 %, and is a quarter of the rest
            sampling_error_pct=0.1,
            sensitivities=dict.fromkeys(controls, -0.25) | {control: 1.0},
        )
        for control in controls
    }
    corrected, dropped = screen_controls(estimates, toggled=False)
    assert dropped == ["C1"]
    assert [estimate.uplift_pct for estimate in corrected.values()] == [-8, 0, 0, 0, 0]
