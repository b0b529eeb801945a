"""The steps from the stations' hours to a total and its interval, each against a known answer."""

from base64 import b64encode
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from tests.stations import station
from windgauge.analyses.irradiance import fan_outs, features, interval, target_hours, totals
from windgauge.analyses.irradiance.estimate import ageing_margin
from windgauge.analyses.irradiance.maritime import transfer_to_target
from windgauge.analyses.irradiance.network import gather
from windgauge.analyses.irradiance.plan import Plan
from windgauge.analyses.irradiance.request import IrradianceRequest
from windgauge.modelling.metrics import Errors
from windgauge.modelling.search import Search, Tuned

TARGET = "1"
SWINGS_C = {TARGET: 2, "2": 4, "3": 8, "4": 8, "5": 8, "6": 8}


def hours_of(count, start=datetime(2021, 1, 1, tzinfo=UTC), **columns):
    time = pl.datetime_range(start, start + timedelta(hours=count - 1), "1h", eager=True)
    return time.to_frame("time").with_columns(**columns)


@pytest.fixture(scope="module")
def plan():
    """A platform at sea, one coastal station and four inland, all of which measure."""
    stations = [
        hours_of(
            24 * 70,
            **dict.fromkeys(features.SIGNALS, pl.lit(None, pl.Float64)),
            station=pl.lit(name),
            latitude=52.0,
            longitude=5.0,
            irradiance_w_m2=100.0,
        ).with_columns(cloud_oktas=4.0, temperature_c=pl.col("time").dt.hour() / 23 * swing_c)
        for name, swing_c in SWINGS_C.items()
    ]
    request = IrradianceRequest(target=TARGET, effort="quick")
    return Plan.of(gather(pl.concat(stations), request), request)


def test_the_top_of_the_atmosphere_gets_its_textbook_energy():
    """H₀ = 24 h / π · 1,367 W/m² · 0.967 · (cos φ cos δ sin ω + ω sin φ sin δ), at 52° N."""
    midsummer = station("999", days=173).tail(24)
    assert midsummer["top_j_cm2"].sum() == pytest.approx(4170, rel=0.01)
    assert midsummer["time"][midsummer["top_j_cm2"].arg_max()].hour == 11  # noon is at 11:42 UTC


def test_a_coasts_smaller_swing_is_not_taken_for_cloud():
    inland = station("220", days=10).select("time", temperature_c="temperature")
    coast = inland.with_columns(pl.col("temperature_c") / 3)
    inputs = features.our_features(["temperature_c"])
    changes = [inputs[name].alias(name) for name in inputs if name.startswith("temperature_c")]
    np.testing.assert_allclose(coast.select(changes), inland.select(changes), atol=1e-4)


def test_no_model_is_scored_on_what_it_trained_on(plan):
    assert TARGET not in plan.table["station"]
    for subject, split in fan_outs.unseen_places(plan, []).problem.splits.items():
        train = plan.table[split.train]
        test = plan.table[split.test]
        if subject[0] != fan_outs.WITH_ALL:
            assert set(train["station"]).isdisjoint(test["station"])
        if subject[0] in (fan_outs.WITHOUT, fan_outs.WITH_ALL):
            assert train["time"].max() < test["time"].min()
    for split in fan_outs.thesis_protocol(plan, []).problem.splits.values():
        assert set(split.train).isdisjoint(split.test)
    for split in fan_outs.tuning(plan).problem.splits.values():
        assert plan.table[split.train]["time"].max() < plan.network.split


def test_a_bias_at_the_coast_is_carried_on_out_to_sea(plan):
    """From inland to the coast is 4 °C of swing, and the platform is 2 °C further: half a step."""
    pooled = fan_outs.unseen_places(plan, [])
    searches = []
    for candidate in pooled.candidates:
        _, test = pooled.problem.rows(candidate.subject, 0)
        reads_low = (0.9 * test.target).astype("<f4")
        stage = Tuned(trials=[], held_out=Errors(), predicted=b64encode(reads_low).decode())
        searches.append(Search(candidate=candidate, stages={0: stage}, seconds=0))
    transfer = transfer_to_target(plan, pooled, searches)
    assert transfer.log_bias == pytest.approx(np.log(0.9) / 2, rel=1e-3)
    assert not [column for column in transfer.columns if "temperature" in column]


def test_the_margin_is_students_prediction_interval():
    """Four stations, each 2 % off: t(0.95, 3) is 2.353 in the tables."""
    held_out = pl.concat(
        hours_of(1500, station=pl.lit(name), j_cm2=100.0, estimate=100 * np.exp(bias))
        for name, bias in {"A": 0.02, "B": -0.02, "C": 0.02, "D": -0.02}.items()
    )
    margins = interval.calibrate(held_out, ageing=0, maritime_bias=0)
    assert margins.year == pytest.approx(2.353 * np.sqrt(1 + 1 / 4) * 0.02, rel=1e-3)


def test_independent_errors_add_in_quadrature_and_a_low_reading_raises_the_top():
    margins = interval.Margins(year=0.02, month=0.1, ageing=0.06, maritime_bias=-0.1)
    low, high = margins.around(1.0, is_month=False, filled_share=3 / 7)
    half_width = 0.07  # of 0.02, 0.03 for the filling, and 0.06
    assert np.log([low, high]) == pytest.approx([-half_width - 0.05, half_width + 0.1])


def test_only_unmeasured_years_carry_the_error_of_ageing():
    late = hours_of(10, j_cm2=100.0, estimate=100 * np.exp(-0.04))
    assert ageing_margin(hours_of(100), hours_of(100), late) == 0
    assert ageing_margin(hours_of(200), hours_of(100), late) == pytest.approx(0.02)


def test_training_meets_the_targets_gaps_and_no_others():
    target = np.array([[1.0, np.nan]])
    gapped = target_hours.with_gaps_like(np.ones((1000, 2)), target, seed=0)
    assert np.isnan(gapped).mean(axis=0) == pytest.approx([0, 0.5], abs=0.05)


def test_a_gap_gets_the_usual_clearness_of_its_hour():
    usual = pl.col("time").dt.hour() * 2.0
    hours = hours_of(72, top_j_cm2=100.0, filled=pl.col("time").dt.day() == 2)
    hours = hours.with_columns(estimate=pl.when("filled").then(99.0).otherwise(usual))
    filled = target_hours.fill_gaps(hours)
    np.testing.assert_allclose(filled["estimate"], hours.select(usual).to_series())


def test_a_part_of_a_month_is_scaled_up_unless_under_half():
    """36 J/cm² in every hour is 100 W/m², or 74.4 kWh/m² in January."""
    start = datetime(2021, 1, 11, tzinfo=UTC)
    hours = hours_of(24 * 26, start, estimate=36.0, j_cm2=36.0, top_j_cm2=90.0, filled=False)
    [january] = totals.monthly_sums(hours).to_dicts()
    assert january["kwh_m2"] == pytest.approx(74.4)
    assert january["measured_kwh_m2"] == pytest.approx(74.4)
    assert january["filled_share"] == pytest.approx(10 / 31)
