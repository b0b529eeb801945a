from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from scipy import stats

from windgauge.analyses.weather_power.alignment import lined_up
from windgauge.analyses.weather_power.comparison import prepare
from windgauge.analyses.weather_power.evaluation import errors_by, tukey_intervals
from windgauge.analyses.weather_power.features import averaged, with_features
from windgauge.analyses.weather_power.prediction import predict
from windgauge.analyses.weather_power.request import WeatherPowerRequest
from windgauge.analyses.weather_power.study import conclude
from windgauge.modelling.search import run_search

START = datetime(2022, 1, 1, tzinfo=UTC)


def series(step_minutes, **columns):
    table = pl.DataFrame(columns).cast(pl.Float64)
    time = [START + timedelta(minutes=step_minutes * row) for row in range(len(table))]
    return table.with_columns(time=pl.Series(time))


def test_directions_either_side_of_north_average_to_north():
    weather = series(10, wind_direction_deg=[350, 20])
    hourly = averaged(weather, pl.col("time").dt.truncate("1h"))
    assert hourly["wind_direction_deg"].item() == pytest.approx(5)


def test_turbulence_is_the_stated_deviation_over_the_speed_or_else_the_trailing_one():
    weather = series(10, wind_speed_ms=[6, 8, 10], wind_speed_std_ms=[3, 2, 1])
    assert with_features(weather)["turbulence"].to_list() == pytest.approx([0.5, 0.25, 0.1])
    unstated = with_features(weather.drop("wind_speed_std_ms"))
    assert unstated["turbulence"][-1] == pytest.approx(2 / 10)


def test_an_hour_has_the_mean_of_its_power_if_half_of_it_is_there():
    farm = series(10, power_kw=[1, 2, 3, 4, 5, 6, 7, 8])
    assert lined_up(series(60, wind_speed_ms=[5, 5]), farm)["power_kw"].to_list() == [3.5]


def test_errors_are_over_the_mean_power():
    rows = series(10, power_kw=[100, 300] * 30)
    errors = errors_by(rows, np.array([110.0, 270.0] * 30), pl.col("time").dt.year())
    assert errors["nmae"].item() == pytest.approx(20 / 200)
    assert errors["nrmse"].item() == pytest.approx(np.sqrt(500) / 200)


def test_for_two_models_tukeys_interval_is_the_paired_t_interval():
    errors = np.random.default_rng(0).uniform(0.1, 0.2, (2, 8))
    paired = stats.ttest_rel(np.log(errors[1]), np.log(errors[0])).confidence_interval(0.95)
    assert tukey_intervals(errors, 0)[1] == pytest.approx(100 * np.expm1(paired), rel=1e-4)


def test_the_better_model_wins_and_never_predicts_more_than_the_farm_has_made():
    rng = np.random.default_rng(0)
    speed_ms = rng.uniform(3, 12, 360)
    farm = series(
        60,
        wind_speed_ms=speed_ms,
        wind_speed_std_ms=rng.uniform(0.5, 1, 360),
        power_kw=100 * speed_ms + rng.normal(0, 10, 360),
    )
    weather = farm.drop("power_kw").with_columns(source=pl.lit("mast"))
    request = WeatherPowerRequest(effort="quick", all_models=True, boosting_rounds=1)
    comparison = prepare(farm, weather, request)
    searches = [
        run_search(comparison.problem, candidate)
        for candidate in reversed(comparison.candidates)
        if candidate.family in ("linear", "boosted_forests")
    ]
    study = conclude(comparison, searches)
    assert study.result.best == "linear"
    gale, _ = predict(study.model, series(60, wind_speed_ms=[30, 30]))
    assert gale["p90_kw"].max() == pytest.approx(farm["power_kw"].max())
