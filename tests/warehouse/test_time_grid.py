"""Stamps as loggers really write them keep their energy on the site's one grid."""

from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.farms import changed, load, table
from windgauge import api
from windgauge.cleaning.rules import CleaningRules
from windgauge.data import cadence
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse import months

pytestmark = pytest.mark.slow
TIME, POWER = pl.col("time"), pl.col("power_kw")
START, FEBRUARY = datetime(2022, 1, 26, tzinfo=UTC), datetime(2022, 2, 1, tzinfo=UTC)
LATELY = TIME >= FEBRUARY
SCADA = simulate_farm(seed=3, turbines=3, days=9, step_minutes=10, start=START).scada
KEYS = ["time", "turbine", "power_kw"]


@pytest.fixture
def warehouse(tmp_path):
    return tmp_path / "w.duckdb"


def by_minute(records):
    return pl.concat(records.with_columns(TIME + timedelta(minutes=n)) for n in range(10))


def notes(warehouse):
    return " ".join(months.regridding_notes(warehouse, months.known_months(warehouse)))


@given(
    step_s=st.sampled_from([1, 10, 60, 120, 300, 420, 600, 900, 1800, 3600]),
    missing=st.floats(0, 0.5),
    jitter=st.floats(0, 0.09),
    seed=st.integers(0, 99),
)
def test_the_step_shows_through_jitter_and_missing_records(step_s, missing, jitter, seed):
    rng = np.random.default_rng(seed)
    stamps_s = step_s * (np.arange(2000) + rng.uniform(-jitter, jitter, 2000))
    steps_s, is_steady = cadence.record_steps_s(stamps_s[rng.random(2000) >= missing])
    assert is_steady
    assert np.mean(steps_s == step_s) > 0.97


def test_jitter_snaps_across_a_months_edge_and_raw_keeps_the_stamps(warehouse):
    late = pl.Series(np.random.default_rng(0).integers(-3, 4, len(SCADA)))
    jittered = SCADA.with_columns(TIME + pl.duration(seconds=late))
    load(warehouse, jittered.filter(FEBRUARY - timedelta(minutes=5) > TIME))
    load(warehouse, jittered.filter(FEBRUARY - timedelta(minutes=5) < TIME), name="february")
    assert table(warehouse).select(KEYS).equals(SCADA.select(KEYS))
    assert table(warehouse, "FROM raw.scada ORDER BY time")["time"].equals(jittered["time"].sort())
    assert f"{(late != 0).sum():,} records" in notes(warehouse)


def test_finer_records_are_averaged_and_angles_circularly(warehouse):
    swing = pl.when(TIME.dt.minute() % 2 == 0).then(1).otherwise(-1)
    # North is crossed after each midnight. A compass that never moved would count as frozen.
    heading_deg = 2 + 15.0 * TIME.dt.hour()
    fine = by_minute(SCADA.filter(LATELY)).with_columns(
        POWER + swing, nacelle_deg=(heading_deg + 10 * swing) % 360
    )
    load(warehouse, pl.concat([SCADA.filter(~LATELY), fine]), rules=CleaningRules(northing=False))
    clean = table(warehouse)
    assert clean.select(KEYS).equals(SCADA.select(KEYS))
    errors_deg = clean.filter(LATELY).select(pl.col("nacelle_deg") - heading_deg)["nacelle_deg"]
    assert errors_deg.round(3).abs().unique().to_list() == [0]
    assert "averages of finer ones" in notes(warehouse)


def test_the_step_is_the_one_that_covers_most_time_unless_one_is_given(warehouse):
    """A rolling fine export has more records, and more versions, but covers less."""
    load(warehouse, SCADA.filter(~LATELY))
    for night in range(3):
        fine = by_minute(SCADA.filter(LATELY)).with_columns(POWER + night)
        load(warehouse, fine, name="fine", modified_s=2000 + night)
    assert table(warehouse, "FROM meta.grid").row(0) == (600, 0)
    months.build_stale_months(warehouse, CleaningRules(step_minutes=60))
    hourly = table(warehouse).filter(~LATELY)
    assert hourly["power_kw"].sum() == pytest.approx(SCADA.filter(~LATELY)["power_kw"].sum() / 6)


def test_longer_records_keep_their_energy_and_are_not_stuck(warehouse):
    hourly = SCADA.filter(LATELY, TIME.dt.minute() == 0)
    load(warehouse, pl.concat([SCADA.filter(~LATELY), hourly]))
    spread = table(warehouse).filter(LATELY)
    assert spread["power_kw"].sum() / 6 == pytest.approx(hourly["power_kw"].sum())
    assert spread["valid"].mean() > 0.9


def test_a_later_hourly_summary_does_not_blur_the_records_under_it(warehouse):
    load(warehouse, SCADA)
    load(warehouse, SCADA.filter(LATELY, TIME.dt.minute() == 0), name="hourly", modified_s=2000)
    assert table(warehouse).select(KEYS).equals(SCADA.select(KEYS))


def test_missing_records_are_not_made_up(warehouse):
    thinned = SCADA.filter(pl.Series(np.random.default_rng(1).random(len(SCADA)) > 0.25))
    load(warehouse, thinned)
    assert table(warehouse).select(KEYS).equals(thinned.select(KEYS))


def test_a_logger_between_the_steps_keeps_its_energy(warehouse):
    load(warehouse, changed(SCADA, pl.col("turbine") == "T02", time=TIME + timedelta(minutes=4)))
    clean = table(warehouse)
    assert (clean["time"].dt.minute() % 10 == 0).all()
    energy_kws = (clean["power_kw"] * clean["duration_s"]).sum()
    assert energy_kws == pytest.approx(SCADA["power_kw"].sum() * 600)
    assert clean.filter(pl.col("turbine") == "T02")["reason"][-1] == "partial"


def test_hourly_stamps_at_half_past_stay_where_they_are(warehouse):
    half_past = SCADA.filter(TIME.dt.minute() == 30)
    load(warehouse, half_past)
    assert table(warehouse).select(KEYS).equals(half_past.select(KEYS))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_energy_per_interval_and_end_stamps_follow_a_step_that_changes(tmp_path):
    own = SCADA.filter(pl.col("turbine") == "T01").select(KEYS)
    coarse = own.filter(~LATELY).with_columns(minutes=10)
    records = pl.concat([coarse, by_minute(own.filter(LATELY)).with_columns(minutes=1)]).sort(
        "time"
    )
    written = records.select(
        TIME + pl.duration(minutes="minutes"),
        "turbine",
        (POWER * pl.col("minutes") / 60).alias("Energy (kWh)"),
    )
    written.write_csv(tmp_path / "a.csv")
    read = api.read(tmp_path / "a.csv", stamps="end")
    assert read["time"].equals(records["time"])
    assert read["power_kw"].to_list() == pytest.approx(records["power_kw"].to_list())
