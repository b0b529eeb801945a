"""Each thing that happens on a farm is found for what it is, and a real change is left alone."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from tests.farms import changed, load, table
from windgauge.cleaning.episodes import favoured_stretches
from windgauge.cleaning.exclusions import Exclusion
from windgauge.cleaning.rules import CleaningRules
from windgauge.simulation import events
from windgauge.simulation.farm import RATED_KW, simulate_farm
from windgauge.warehouse import months
from windgauge.warehouse.snapshots import Snapshots

TIME, POWER, WIND = pl.col("time"), pl.col("power_kw"), pl.col("wind_speed_ms")
KEYS = ["time", "turbine"]
START = datetime(2022, 1, 1, tzinfo=UTC)
SCADA = simulate_farm(seed=21, turbines=6, days=118, outage_share=0).scada.with_columns(
    pl.col("temperature_c") / 2 + 12
)
AT_NIGHT = ~TIME.dt.hour().is_between(6, 21)


def during(first_day, days, *turbines):
    return events.during(START + timedelta(days=first_day), days, turbines)


class Cleaned:
    def __init__(self, folder, scada):
        self.warehouse = folder / "w.duckdb"
        load(self.warehouse, scada)
        self.episodes = table(self.warehouse, "FROM clean.episodes")
        true = SCADA.select(*KEYS, true_kw="power_kw")
        self.records = table(self.warehouse).join(true, KEYS, how="left")

    def found_share(self, when, state):
        """Of the energy that went missing."""
        lost_kw = pl.col("true_kw") - POWER
        found = lost_kw.filter(pl.col("state") == state).sum() / lost_kw.sum()
        return self.records.filter(when).select(found).item()

    def set_aside_share(self, when):
        set_aside = POWER.filter(~pl.col("valid"), pl.col("reason") != "outlier").sum()
        return self.records.filter(when).select(set_aside / POWER.sum()).item()


STATES = {
    "stop": (during(5, 4, "T01"), "stop"),
    "loose derate, no pitch": (during(12, 60, "T01"), "derate"),
    "high derate with pitch": (during(5, 15, "T02"), "derate"),
    "night mode": (during(22, 40, "T02") & AT_NIGHT, "mode"),
    "night cap": (during(5, 50, "T03") & AT_NIGHT, "mode"),
    "weekend mode": (during(2, 86, "T04") & (TIME.dt.weekday() >= 6), "mode"),
    "icing": (during(66, 14, "T05"), "icing"),
    "iced stop": (during(70, 2, "T03"), "icing"),
    "grid cap": (during(92, 20), "cap"),
}


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    when = {name: expression for name, (expression, _) in STATES.items()}
    scada = events.stop(SCADA, when["stop"] | when["iced stop"])
    scada = events.derate(scada, when["loose derate, no pitch"], ceiling_kw=600, wobble=0.04)
    scada = events.derate(
        scada, when["high derate with pitch"], ceiling_kw=1500, shows_in_pitch=True
    )
    scada = events.lose(scada, when["night mode"], share=0.12)
    scada = events.derate(scada, when["night cap"], ceiling_kw=500)
    scada = events.lose(scada, when["weekend mode"], share=0.2)
    scada = events.ice(events.frost(scada, during(66, 14)), when["icing"], mean_loss=0.25)
    scada = events.derate(scada, when["grid cap"], ceiling_kw=400)
    return Cleaned(tmp_path_factory.mktemp("eventful"), scada)


@pytest.mark.parametrize("name", STATES)
def test_a_state_is_found_for_what_it_is(eventful, name):
    assert eventful.found_share(*STATES[name]) > 0.9


def test_the_rest_is_kept(eventful):
    assert eventful.set_aside_share(~pl.any_horizontal(when for when, _ in STATES.values())) < 0.02


def test_a_derate_is_left_out_whole_and_not_only_where_it_binds(eventful):
    below_the_ceiling = STATES["loose derate, no pitch"][0] & (pl.col("true_kw") < 500)
    assert eventful.set_aside_share(below_the_ceiling) > 0.9


def test_keep_overrules_a_state(eventful, tmp_path):
    (copy := tmp_path / "copy.duckdb").write_bytes(eventful.warehouse.read_bytes())
    kept = Exclusion(turbines="T05", start="2022-03-03", end="2022-03-31", why="no ice", keep=True)
    assert months.build_stale_months(copy, CleaningRules(), [kept]) == [date(2022, 3, 1)]
    assert table(copy).filter(STATES["icing"][0])["valid"].all()


def test_with_power_alone_the_neighbours_and_the_season_tell(tmp_path):
    scada = events.derate(SCADA, during(10, 20, "T01"), ceiling_kw=700)
    scada = events.ice(scada, during(35, 12, "T02"), mean_loss=0.35)
    scada = events.derate(scada, during(60, 25), ceiling_kw=500)
    cleaned = Cleaned(tmp_path, scada.select(*KEYS, "power_kw"))
    assert cleaned.found_share(during(10, 20, "T01"), "derate") > 0.9
    assert cleaned.found_share(during(35, 12, "T02"), "icing") > 0.85
    assert cleaned.found_share(during(60, 25), "cap") > 0.9
    assert cleaned.set_aside_share(during(88, 30)) < 0.02


def test_a_lone_turbine_is_judged_by_its_own_wind_and_its_set_point(tmp_path):
    """The set point moves every hour, so its power is never flat."""
    steered = during(70, 10)
    set_point = pl.when(steered).then(300.0 + 70 * (TIME.dt.hour() % 7)).otherwise(RATED_KW)
    scada = SCADA.filter(turbine="T01").with_columns(power_setpoint_kw=set_point)
    scada = scada.with_columns(power_kw=pl.min_horizontal(POWER, "power_setpoint_kw"))
    scada = events.lose(scada, during(5, 50) & AT_NIGHT, share=0.2)
    cleaned = Cleaned(tmp_path, scada)
    assert cleaned.found_share(steered, "derate") > 0.9
    assert cleaned.found_share(during(5, 50), "mode") > 0.9


def test_no_upgrade_and_no_lasting_loss_is_cleaned_away(tmp_path):
    later = during(55, 99)
    days_since = (TIME - (START + timedelta(days=55))).dt.total_hours() / 24
    real_changes = {
        "T01": POWER * 1.08,
        "T02": POWER * (1 - 0.002 * days_since),
        "T03": POWER * 0.8,
        "T04": POWER * pl.when(TIME.dt.hour() % 8 < 4).then(1.08).otherwise(1),
        "T05": pl.when(POWER > 0.98 * RATED_KW).then(POWER * 1.15).otherwise(POWER),
    }
    scada = events.frost(SCADA, during(85, 10))
    for turbine, power_kw in real_changes.items():
        scada = changed(scada, later & (pl.col("turbine") == turbine), power_kw=power_kw)
    cleaned = Cleaned(tmp_path, events.lose(scada, during(20, 12, "T06"), share=0.3))
    assert cleaned.episodes.filter(action="set_aside").rows() == []
    assert "T06" in cleaned.episodes.filter(kind="shortfall")["turbine"]


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    noise = pl.lit(pl.Series(np.random.default_rng(0).uniform(0, 0.6, len(SCADA))))
    scada = events.freeze_anemometer(SCADA, during(10, 50, "T01"))
    scada = changed(scada, during(70, 20, "T01"), wind_speed_ms=noise)
    scada = changed(scada, during(0, 200, "T02"), wind_speed_ms=WIND.round())
    scada = events.rezero_pitch(scada, during(30, 40, "T03"), by_deg=5)
    scada = changed(scada, during(40, 200, "T04"), temperature_c=pl.col("temperature_c") * 1.8 + 32)
    scada = changed(scada, during(20, 10, "T04"), nacelle_deg=123.0)
    scada = changed(scada, during(0, 200, "T06"), temperature_c=pl.col("temperature_c") + 273.15)
    scada = events.set_clock_ahead(scada, during(45, 200, "T05"), minutes=60)
    scada = events.set_clock_ahead(scada, during(20, 25, "T06"), minutes=-120)
    return Cleaned(tmp_path_factory.mktemp("faulty"), scada)


@pytest.mark.parametrize(
    ("when", "signal"),
    [
        (during(10, 50, "T01"), "wind_speed_ms"),
        (during(70, 20, "T01") & (POWER > 200), "wind_speed_ms"),
        (during(30, 40, "T03"), "pitch_deg"),
        (during(20, 10, "T04"), "nacelle_deg"),
    ],
)
def test_a_faulty_sensor_is_blanked_and_its_records_stay(faulty, when, signal):
    assert faulty.records.filter(when)[signal].is_null().mean() > 0.97
    assert faulty.set_aside_share(when) < 0.01


def test_whole_number_wind_speeds_are_noted_and_cost_nothing(faulty):
    assert faulty.set_aside_share(during(0, 200, "T02")) < 0.01
    assert faulty.records.filter(turbine="T02")["wind_speed_ms"].is_null().mean() < 0.01
    assert "steps of 1 m/s" in faulty.episodes.filter(turbine="T02", action="none")["evidence"][0]


def test_fahrenheit_and_kelvin_are_converted_with_a_warning(faulty):
    both = faulty.records.filter(pl.col("turbine").is_in(["T04", "T06"])).join(SCADA, KEYS)
    assert (both["temperature_c"] - both["temperature_c_right"]).abs().quantile(0.99) < 0.01
    said = " ".join(Snapshots(faulty.warehouse).corrections(None, None))
    assert "°F" in said
    assert "kelvin" in said


@pytest.mark.parametrize(
    ("turbine", "words"), [("T05", "60 minutes ahead"), ("T06", "120 minutes behind")]
)
def test_a_clock_that_is_off_is_put_right_and_named(faulty, turbine, words):
    records = faulty.records.filter(turbine=turbine)
    assert (records["power_kw"] == records["true_kw"]).mean() > 0.99
    said = Snapshots(faulty.warehouse).corrections(None, None)
    assert any(turbine in warning and words in warning for warning in said)


def test_of_two_turbines_neither_clock_is_moved(tmp_path):
    pair = SCADA.filter(pl.col("turbine").is_in(["T01", "T02"]))
    cleaned = Cleaned(tmp_path, events.set_clock_ahead(pair, during(45, 99, "T01"), minutes=60))
    assert set(cleaned.episodes.filter(kind="clock")["action"]) == {"none"}


@pytest.mark.slow
def test_nights_equal_one_load_and_leave_settled_months_alone(tmp_path):
    """A derate and a clock change both run on over a month's edge, and are found only later."""
    scada = events.derate(SCADA, during(25, 40, "T01"), ceiling_kw=600)
    scada = events.set_clock_ahead(scada, during(57, 99, "T02"), minutes=60)
    nightly = tmp_path / "nightly.duckdb"
    for last_day in (58, 100, 101):
        built = load(nightly, scada.filter(during(0, last_day)), modified_s=last_day)
    assert built[0] >= date(2022, 3, 1)  # the clock moves April's first hour into March
    load(at_once := tmp_path / "at_once.duckdb", scada.filter(during(0, 101)))
    for name in ("clean.episodes", "clean.scada"):
        query = f"SELECT COLUMNS(*)::VARCHAR FROM {name} ORDER BY ALL"
        assert table(nightly, query).equals(table(at_once, query))


@pytest.mark.slow
def test_a_long_history_is_surveyed_in_blocks_that_leave_no_seam(tmp_path):
    scada = simulate_farm(seed=2, turbines=2, days=800, step_minutes=120, outage_share=0).scada
    over_the_edge = during(715, 30, "T01")
    load(warehouse := tmp_path / "w.duckdb", events.stop(scada, over_the_edge))
    assert table(warehouse).filter(over_the_edge)["state"].is_not_null().mean() > 0.95
    assert len(table(warehouse, "FROM meta.checkpoints")) == 2


def test_a_stretch_bridges_silence_but_not_evidence_against_it():
    evidence = np.array([-1, 3, 3, 0, 0, 0, 3, -1, 2, -6, 1, -1, 4, 4, -9.0])
    assert favoured_stretches(evidence, 5) == [slice(1, 9), slice(12, 14)]
    assert favoured_stretches(evidence, 20) == []
