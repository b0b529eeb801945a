from datetime import UTC, datetime, timedelta

import polars as pl
import pytest

from tests.farms import changed, load, table
from windgauge.cleaning.rules import CleaningRules
from windgauge.simulation.farm import simulate_farm

pytestmark = pytest.mark.slow
POWER, WIND = pl.col("power_kw"), pl.col("wind_speed_ms")


@pytest.fixture(scope="module")
def scada():
    farm = simulate_farm(seed=3, turbines=5, days=25, step_minutes=10, outage_share=0)
    return farm.scada.with_columns(is_normal=True)


@pytest.fixture(scope="module")
def windy(scada):
    """Two hours of T02 at part load."""
    own = scada.filter(turbine="T02")
    steady = own.filter((POWER.rolling_min(12) > 600) & (POWER.rolling_max(12) < 1400))["time"][0]
    return (pl.col("turbine") == "T02") & pl.col("time").is_between(
        steady - timedelta(minutes=110), steady
    )


def cleaned(tmp_path, scada, **rules):
    load(tmp_path / "w.duckdb", scada, rules=CleaningRules(**rules))
    return table(tmp_path / "w.duckdb")


@pytest.mark.parametrize(
    ("reason", "values"),
    [
        ("missing", {"power_kw": None}),
        ("impossible", {"power_kw": POWER + 50_000}),
        ("not_normal", {"is_normal": False}),
        ("stuck", {"power_kw": 812.3, "wind_speed_ms": 8.123}),
        ("downtime", {"power_kw": 0.0}),
        ("curtailed", {"power_kw": POWER / 2, "pitch_deg": 12.0}),
        ("curtailed", {"power_kw": 400 + POWER / 1000}),
        ("outlier", {"power_kw": POWER / 3}),
    ],
)
def test_a_planted_fault_gets_its_reason_and_nothing_is_dropped(
    tmp_path, scada, windy, reason, values
):
    clean = cleaned(tmp_path, changed(scada, windy, **values))
    assert clean.filter(windy)["reason"].to_list() == [reason] * 12
    assert len(clean) == len(scada)
    assert clean.filter(~windy)["valid"].mean() > 0.98


def test_with_power_alone_the_neighbours_show_downtime(tmp_path, scada, windy):
    stopped = changed(scada, windy, power_kw=0.0).select("time", "turbine", "power_kw")
    assert cleaned(tmp_path, stopped).filter(windy)["reason"].to_list() == ["downtime"] * 12


@pytest.mark.parametrize(("idle_is_valid", "reason"), [(True, None), (False, "negative_power")])
def test_idling_in_a_calm_is_valid_unless_the_thesis_is_followed(
    tmp_path, scada, idle_is_valid, reason
):
    clean = cleaned(tmp_path, changed(scada, WIND < 2, power_kw=-3.0), idle_is_valid=idle_is_valid)
    assert clean.filter(WIND < 2)["reason"].unique().to_list() == [reason]


@pytest.mark.parametrize("method", ["sigma", "mad"])
def test_the_thesis_filters_equal_their_definition(tmp_path, scada, method):
    clean = cleaned(tmp_path, scada, outliers=method, max_wind_speed_ms=14)
    centre = POWER.mean() if method == "sigma" else POWER.median()
    spread = POWER.std() if method == "sigma" else (POWER - centre).abs().median()
    judged = clean.filter(pl.col("reason").is_in(["outlier", "high_wind"]) | pl.col("valid"))
    far = ((POWER - centre).abs() > 3 * spread) & (pl.len() >= 6)
    judged = judged.with_columns(far=far.over("turbine", (WIND * 2 + 0.5).floor()))
    assert judged["far"].any()
    assert (judged["far"] != judged["reason"].eq_missing("outlier")).sum() <= 2  # exact ties
    assert clean.filter("valid")["wind_speed_ms"].max() <= 14 < clean["wind_speed_ms"].max()


@pytest.mark.parametrize(
    ("signal", "reading"),
    [("temperature_c", -273.2), ("wind_speed_ms", -WIND), ("wind_speed_ms", 8.123)],
)
def test_a_broken_sensor_costs_its_reading_and_not_the_record(
    tmp_path, scada, windy, signal, reading
):
    clean = cleaned(tmp_path, changed(scada, windy, **{signal: reading})).filter(windy)
    assert clean[signal].null_count() == 12
    assert clean["valid"].all()


def test_a_time_given_twice_is_flagged_only_if_the_two_disagree(tmp_path, scada):
    first = scada.filter(time=datetime(2022, 1, 1, tzinfo=UTC))
    again = changed(first, pl.col("turbine") == "T01", power_kw=POWER + 100)
    clean = cleaned(tmp_path, pl.concat([scada, again]))
    assert len(clean) == len(scada)
    assert clean.filter(reason="duplicate")["turbine"].to_list() == ["T01"]
