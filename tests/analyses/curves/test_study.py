"""A turbine whose power follows the air's density exactly, studied without a server."""

from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from windgauge.analyses.curves.energy import PowerCurve, annual_energy_mwh, rayleigh
from windgauge.analyses.curves.features import prepare
from windgauge.analyses.curves.prediction import predict
from windgauge.analyses.curves.request import CurvesRequest
from windgauge.analyses.curves.study import study_curves
from windgauge.data.errors import InputError
from windgauge.modelling.search import run_search

SPEEDS_MS = np.arange(0.5, 25.5, 0.5)
TRUE_CURVE = PowerCurve(SPEEDS_MS, (SPEEDS_MS**3).clip(max=12**3))
REQUEST = CurvesRequest(effort="quick")
HOURS = 3000


def cold_site_records():
    """It stands still in half of its strong winds, and its anemometer sticks for a while."""
    rng = np.random.default_rng(0)
    temperature_c = rng.uniform(-30, 10, HOURS)
    normalised_ms = rng.rayleigh(7 / np.sqrt(np.pi / 2), HOURS)
    relative_density = 288.15 / (temperature_c + 273.15)
    power_kw = np.interp(normalised_ms, SPEEDS_MS, TRUE_CURVE.power_kw) + rng.normal(0, 5, HOURS)
    is_down = (normalised_ms > 9) & (rng.random(HOURS) < 0.5)
    is_stuck = np.arange(HOURS) % 10 == 0
    start = datetime(2022, 1, 1, tzinfo=UTC)
    return pl.DataFrame(
        {
            "time": [start + timedelta(hours=hour) for hour in range(HOURS)],
            "turbine": "T01",
            "wind_speed_ms": np.where(is_stuck, 20, normalised_ms / relative_density ** (1 / 3)),
            "temperature_c": temperature_c,
            "power_kw": np.where(is_down, 0, power_kw),
            "valid": ~(is_down | is_stuck),
            "reason": np.select([is_stuck, is_down], ["stuck", "downtime"], ""),
        }
    ).with_columns(pl.col("reason").replace("", None))


@pytest.fixture(scope="module")
def study():
    fleet = prepare(cold_site_records(), REQUEST)
    untuned = [candidate for candidate in fleet.candidates if candidate.family == "bins"]
    searches = [run_search(fleet.problem, candidate) for candidate in untuned]
    return study_curves(fleet, REQUEST, searches, TRUE_CURVE)


def test_a_cold_site_gives_the_curve_of_standard_air(study):
    curve = study.result.turbines["T01"]
    assert curve.best == "bins"
    assert curve.aep_mwh["7"] == pytest.approx(annual_energy_mwh(TRUE_CURVE, rayleigh(7)), rel=0.01)
    assert curve.manufacturer.difference_pct == pytest.approx(0, abs=1)


def test_the_sites_wind_includes_downtime_but_not_a_stuck_anemometer(study):
    curve = study.result.turbines["T01"]
    assert curve.site_aep_mwh == pytest.approx(curve.aep_mwh["7"], rel=0.06)


def test_four_months_are_not_passed_off_as_a_year(study):
    assert any("miss some calendar months" in warning for warning in study.result.warnings)


def test_a_manufacturers_curve_in_watts_is_refused(study):
    in_watts = PowerCurve(SPEEDS_MS, 1000 * TRUE_CURVE.power_kw)
    with pytest.raises(InputError, match="State its unit"):
        study_curves(study.fleet, REQUEST, study.searches, in_watts)


def test_a_prediction_follows_the_density_and_stops_at_cut_out(study):
    records = cold_site_records().head(2)
    records = records.with_columns(wind_speed_ms=pl.Series([8.0, 26.0]), temperature_c=-20.0)
    predicted, _ = predict(study.model, records)
    assert predicted["power_kw"].to_list() == pytest.approx([8**3 * 288.15 / 253.15, 0], rel=0.02)
