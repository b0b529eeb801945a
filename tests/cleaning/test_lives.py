"""Each life of a turbine is cleaned as a machine of its own, and only while it is in service."""

from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

from tests.farms import changed, load, table
from tests.lives import list_lives
from windgauge.cleaning.rules import CleaningRules
from windgauge.simulation import events
from windgauge.simulation.farm import RATED_KW, simulate_farm
from windgauge.warehouse.surveying import is_surveyed

pytestmark = pytest.mark.slow
TIME, POWER, WIND = pl.col("time"), pl.col("power_kw"), pl.col("wind_speed_ms")
START = datetime(2022, 1, 1, tzinfo=UTC)
SCADA = simulate_farm(seed=21, turbines=6, days=118, outage_share=0).scada.with_columns(
    pl.col("temperature_c") / 2 + 12
)


def during(first_day, days, *turbines):
    return events.during(START + timedelta(days=first_day), days, turbines)


def day(number):
    return START.date() + timedelta(days=number)


def life(turbine, rated_kw=RATED_KW, **days):
    dates = {key: day(number) for key, number in days.items()}
    return {"turbine": turbine, "rated_power_kw": rated_kw, **dates}


def cleaned(folder, scada, lives):
    warehouse = folder / "w.duckdb"
    list_lives(warehouse, lives)
    load(warehouse, scada)
    return warehouse


def episodes(warehouse, **wanted):
    return table(warehouse, "FROM clean.episodes ORDER BY ALL").filter(True, **wanted)


def valid_share(records):
    return records.select(POWER.filter("valid").sum() / POWER.sum()).item()


# Until mid-February T01 is a machine of 40 % of the rating, whose curve comes 1.5 m/s later.
SMALL = during(0, 40, "T01")
REBUILDING = during(40, 6, "T01")
LARGE = during(46, 99, "T01")
DERATES = {"small": during(12, 8, "T01"), "large": during(80, 10, "T01")}
REPOWERED = changed(SCADA, SMALL, power_kw=0.4 * POWER, wind_speed_ms=WIND + 1.5)
REPOWERED = events.stop(REPOWERED, REBUILDING)
REPOWERED = events.derate(REPOWERED, DERATES["small"], ceiling_kw=300)
REPOWERED = events.derate(REPOWERED, DERATES["large"], ceiling_kw=0.4 * RATED_KW)
TWO_LIVES = [life("T01", 0.4 * RATED_KW, decommissioned=39), life("T01", commissioned=46)]


@pytest.fixture(scope="module", params=["with ratings", "without"])
def repowered(tmp_path_factory, request):
    unrated = {"rated_power_kw": None} if request.param == "without" else {}
    lives = [one | unrated for one in TWO_LIVES]
    return cleaned(tmp_path_factory.mktemp("repowered"), REPOWERED, lives)


@pytest.mark.parametrize("machine", [SMALL, LARGE], ids=["small", "large"])
def test_both_machines_run_normally_even_in_the_month_of_the_change(repowered, machine):
    records = table(repowered).filter(machine, ~pl.any_horizontal(DERATES.values()))
    assert valid_share(records) > 0.95
    assert valid_share(records.filter(TIME.dt.month() == 2)) > 0.95
    assert "impossible" not in records["reason"]


def test_each_machine_has_its_own_derate_and_no_other_episode(repowered):
    found = episodes(repowered, turbine="T01")
    assert set(found["kind"]) == {"derate"}
    ceilings_kw = found.group_by(pl.col("start_time").dt.month() == 1, maintain_order=True).agg(
        pl.median("value")
    )
    assert ceilings_kw["value"].to_list() == pytest.approx([300, 0.4 * RATED_KW], rel=0.05)
    assert set(table(repowered).filter(REBUILDING)["reason"]) == {"out_of_service"}


def test_a_smaller_second_machine_does_not_make_the_first_impossible(tmp_path):
    scada = changed(SCADA, during(45, 99, "T01"), power_kw=0.4 * POWER)
    lives = [life("T01"), life("T01", 0.4 * RATED_KW, commissioned=45)]
    warehouse = cleaned(tmp_path, scada, lives)
    assert episodes(warehouse).rows() == []
    assert valid_share(table(warehouse).filter(turbine="T01")) > 0.97


def test_nights_give_what_one_load_gives_whenever_the_list_comes(tmp_path):
    nightly = tmp_path / "nightly.duckdb"
    for last_day in (38, 43, 47, 70):
        load(nightly, REPOWERED.filter(during(0, last_day)), modified_s=last_day)
        if last_day == 43:
            list_lives(nightly, TWO_LIVES)
    at_once = cleaned(tmp_path, REPOWERED.filter(during(0, 70)), TWO_LIVES)
    for name in ("clean.episodes", "clean.scada", "clean.northing"):
        query = f"SELECT COLUMNS(*)::VARCHAR FROM {name} ORDER BY ALL"
        assert table(nightly, query).equals(table(at_once, query)), name


def test_no_episode_lies_outside_service_and_those_within_it_stay(tmp_path):
    absent = during(0, 20.6, "T01") | during(70.3, 99, "T02") | during(60, 99, "T05")
    scada = events.stop(SCADA.filter(~absent), during(80, 99, "T03") | during(0, 30, "T04"))
    scada = events.freeze_anemometer(scada, during(0, 30, "T04"))
    lives = [
        life("T01", commissioned=20),
        life("T02", decommissioned=70),
        life("T03", decommissioned=89),
        life("T04", commissioned=30),
        life("T05", decommissioned=65),
    ]
    warehouse = cleaned(tmp_path, scada, lives)
    [stop, gap] = episodes(warehouse).select("turbine", "kind", "start_time", "end_time").rows()
    assert stop[:2] == ("T03", "stop")
    assert day(80) <= stop[2].date() and stop[3] <= START + timedelta(days=90)
    assert gap == ("T05", "gap", START + timedelta(days=60), START + timedelta(days=65))

    list_lives(warehouse, [life("T01")])
    assert is_surveyed(warehouse, CleaningRules(), [])
    assert set(episodes(warehouse, kind="gap")["turbine"]) == {"T01", "T02", "T05"}


def test_scrapped_turbines_that_log_zeros_hide_no_stop_of_the_rest(tmp_path):
    """With power alone, only the neighbours can show that there was wind."""
    scrapped = ["T03", "T04", "T05", "T06"]
    stop = during(80, 6, "T01")
    scada = events.stop(SCADA, during(60, 99, *scrapped) | stop)
    lives = [life(name, decommissioned=59) for name in scrapped]
    warehouse = cleaned(tmp_path, scada.select("time", "turbine", "power_kw"), lives)
    assert episodes(warehouse, kind="stop")["turbine"].to_list() == ["T01"]
    true = SCADA.select("time", "turbine", true_kw=POWER)
    missed = table(warehouse).filter(stop).join(true, ["time", "turbine"]).filter("valid")
    assert missed["true_kw"].sum() < 0.02 * true.filter(stop)["true_kw"].sum()


def test_a_farm_whose_records_all_lie_outside_service_has_no_episode(tmp_path):
    scrapped = [{"turbine": "T01", "decommissioned": date(2020, 1, 1)}]
    warehouse = cleaned(tmp_path, SCADA.filter(during(0, 10, "T01")), scrapped)
    assert episodes(warehouse).rows() == []


def test_a_stop_that_lasts_as_long_as_a_month_of_frost_is_ice(tmp_path):
    scada = events.stop(SCADA, during(31, 30, "T01") | during(35, 14, "T02"))
    warehouse = cleaned(tmp_path, events.frost(scada, during(30, 30)), [life("T01")])
    assert episodes(warehouse, turbine="T01")["kind"].to_list() == ["icing"]
    assert episodes(warehouse, turbine="T02")["kind"].to_list() == ["stop"]
