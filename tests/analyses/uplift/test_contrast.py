"""The toggled estimator on made-up predictions, where the truth is known exactly."""

from types import SimpleNamespace

import numpy as np
import pytest

from windgauge.analyses.uplift.contrast import contrast_periods
from windgauge.analyses.uplift.counterfactual import Prediction
from windgauge.analyses.uplift.estimate import block_standard_error, point_estimate

DAY = np.arange(240 * 24) / 24
IS_ON = np.arange(len(DAY)) % 2 == 0
EXPECTED_KW = np.random.default_rng(0).uniform(200, 1800, len(DAY))
CAMPAIGN = SimpleNamespace(time=DAY, day=DAY, direction_deg=None, toggled=True)


def contrast_of(level=1.0, *, noise=0.03, seed=1, target="T1", size=1.0):
    """Of a turbine that makes `level` times the power that its two controls predict."""
    scatter = np.random.default_rng(seed).normal(1, noise, len(DAY))
    expected_kw = size * EXPECTED_KW
    measured_kw = expected_kw * level * scatter
    shares = {"C1": 0.5, "C2": 0.5}
    rows = np.arange(len(DAY))
    prediction = Prediction(target, rows, IS_ON, measured_kw, expected_kw, shares, np.empty(0))
    return contrast_periods(CAMPAIGN, prediction)


def test_a_constant_bias_of_the_model_cancels():
    assert contrast_of(0.9 * np.where(IS_ON, 1.04, 1)).uplift_pct == pytest.approx(4, abs=0.3)


def test_scattered_curtailment_is_not_taken_for_a_loss():
    curtailed = IS_ON & (np.arange(len(DAY)) % 48 == 0)
    contrast = contrast_of(np.where(curtailed, 0.3, 1))
    assert contrast.plain_uplift_pct < -2.5
    assert contrast.uplift_pct == pytest.approx(0, abs=0.5)


def test_the_sampling_error_is_the_scatter_of_repeated_campaigns():
    estimates = [point_estimate(CAMPAIGN, [contrast_of(seed=seed)]) for seed in range(120)]
    scatter_pct = np.std([estimate.uplift_pct for estimate in estimates])
    stated_pct = np.mean([estimate.standard_error_pct for estimate in estimates])
    assert stated_pct == pytest.approx(scatter_pct, rel=0.2)


def test_records_that_repeat_all_day_count_as_one():
    days = 4000
    day = np.arange(days * 24) / 24
    daily_noise = np.random.default_rng(2).normal(size=days)
    influence = np.repeat(daily_noise - daily_noise.mean(), 24) / len(day)
    error = block_standard_error(day, influence, span_days=days)
    assert error == pytest.approx(1 / np.sqrt(days), rel=0.1)


def test_a_group_is_weighted_by_energy():
    large = contrast_of(np.where(IS_ON, 1.04, 1), noise=0.001, size=3)
    small = contrast_of(noise=0.001, target="T2")
    assert point_estimate(CAMPAIGN, [large, small]).uplift_pct == pytest.approx(3, abs=0.02)


def test_a_group_averages_its_members_drift_but_shares_its_controls():
    gains = {"T1": 1.00, "T2": 1.02, "T3": 1.04, "T4": 1.10}
    members = [
        contrast_of(np.where(IS_ON, gain, 1), noise=0.001, target=name)
        for name, gain in gains.items()
    ]
    group = point_estimate(CAMPAIGN, members)
    assert point_estimate(CAMPAIGN, members[:1]).variance_factor == pytest.approx(1 + 1 / 2)
    assert group.variance_factor == pytest.approx(1 / 4 + 1 / 2)
