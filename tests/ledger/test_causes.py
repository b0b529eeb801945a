"""Planted events get their cause by the evidence, and cost what they took."""

import re
from datetime import timedelta

import polars as pl
import pytest

from tests.books import booked, books_of, day, log_of, made_mwh, weather_of
from tests.farms import changed
from tests.on_request import seeds
from windgauge.simulation import events
from windgauge.simulation.events import during
from windgauge.simulation.farm import simulate_farm

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
SCADA = simulate_farm(seed=21, turbines=4, days=120, step_minutes=60, outage_share=0).scada
TIME, POWER, WIND = pl.col("time"), pl.col("power_kw"), pl.col("wind_speed_ms")
HOUR = timedelta(hours=1)
POWER_ALONE = ("time", "turbine", "power_kw")
OUT = during(day(50), 10)
IS_CALM = POWER.max().over("time") == 0
ENVIRONMENTAL = "out_of_environmental_specification"


def assert_booked(books, when, cause, *, within=0.1):
    """All that was taken is under that cause, and nothing is under another."""
    lost_mwh = books.lost_mwh(when, cause=cause)
    assert lost_mwh == pytest.approx(made_mwh(SCADA, when), rel=within)
    assert books.lost_mwh(when) == pytest.approx(lost_mwh)


def assert_within_its_error(event, when):
    """The bar holds nine times in ten, so twice the bar all but always does."""
    assert 0 < event["error_mwh"] < 0.5 * event["lost_mwh"]
    assert abs(event["lost_mwh"] - made_mwh(SCADA, when)) < 2 * event["error_mwh"]


@pytest.mark.parametrize("columns", [SCADA.columns, POWER_ALONE], ids=["all", "power alone"])
def test_a_true_calm_is_no_stop(columns):
    calm_times = SCADA.filter(IS_CALM)["time"].unique()
    assert len(calm_times) > 100
    books = books_of(SCADA.select(columns))
    assert books.causes(TIME.is_in(calm_times.implode())) == {(None, ENVIRONMENTAL)}
    assert books.lost_mwh() < 0.002 * made_mwh(SCADA)


def test_one_turbines_stop_rests_on_its_neighbours_and_the_farms_on_the_anemometers():
    one = during(day(20), 10, ["T02"])
    scada = changed(events.stop(SCADA, one | OUT), one, wind_speed_ms=0.75 * WIND)
    books = books_of(scada)
    for when, source, count in ((one, "neighbours", 1), (OUT, "own_wind", 4)):
        assert_booked(books, when, "downtime", within=0.05)
        event = books.event(when)
        assert (event["potential_source"], len(event["turbines"])) == (source, count)
        assert (event["category"], event["is_weak"]) == ("forced_outage", False)
        assert_within_its_error(event, when)


def test_a_lone_turbines_stop_rests_on_its_anemometer_and_lasts_if_the_data_end_in_it():
    ended, lasting = (during(day(first), 10, ["T01"]) for first in (50, 110))
    books = books_of(events.stop(SCADA, ended | lasting).filter(turbine="T01"))
    assert_booked(books, ended | lasting, "downtime", within=0.05)
    assert books.event(ended)["potential_source"] == "own_wind"
    assert [books.event(when)["is_ongoing"] for when in (ended, lasting)] == [False, True]


def test_an_outage_in_which_every_signal_reads_zero_is_no_calm():
    scada = changed(SCADA, OUT, **dict.fromkeys(SCADA.columns[2:], 0.0))
    with booked(scada, weather=weather_of(SCADA)) as books:
        result = books.run("losses")
    assert_booked(books, OUT, "downtime", within=0.15)
    event = books.event(OUT)
    assert (event["evidence"], event["potential_source"]) == ("all_zeros", "weather")
    assert result.availability_pct.time == pytest.approx(100 * 110 / 120, abs=0.5)
    assert "A weak figure, by the weather" in result.events[0].basis()
    assert any("every signal" in warning for warning in result.warnings)


@pytest.mark.parametrize("ahead_h", seeds(5, 0, -7))
def test_with_power_alone_a_farms_stop_rests_on_the_weather_whatever_its_clock(ahead_h):
    scada = events.stop(SCADA, OUT).select(POWER_ALONE)
    books = books_of(scada, weather=weather_of(SCADA, ahead_h=ahead_h))
    assert_booked(books, OUT, "downtime", within=0.15)
    event = books.event(OUT)
    assert (event["potential_source"], event["is_weak"]) == ("weather", True)
    assert_within_its_error(event, OUT)
    hourly = books.rows.filter(OUT).join(SCADA, ["time", "turbine"])
    assert hourly.select(pl.corr("potential_kwh", "power_kw")).item() > 0.9
    notes = " ".join(books.notes.filter(topic="clock")["message"].unique())
    signs = {"ahead": 1, "behind": -1}
    said_h = [int(h) * signs[way] for h, way in re.findall(r"(\d+) hours (ahead|behind)", notes)]
    assert said_h == pytest.approx([ahead_h] if ahead_h else [], abs=1)


def test_with_power_alone_and_no_weather_a_farms_stop_is_marked_as_a_guess():
    with booked(events.stop(SCADA, OUT).select(POWER_ALONE)) as books:
        result = books.run("losses")
    assert books.causes(OUT) == {("downtime", "forced_outage")}
    event = books.event(OUT)
    assert (event["potential_source"], event["is_weak"]) == ("usual_power", True)
    assert abs(event["lost_mwh"] - made_mwh(SCADA, OUT)) < 2 * event["error_mwh"]
    assert event["error_mwh"] > 0.15 * event["lost_mwh"]
    assert any("only the usual power" in warning for warning in result.warnings)


def test_a_dead_anemometer_in_a_farms_stop_gives_way_to_the_others():
    dead = during(day(50), 10, ["T03"])
    books = books_of(events.freeze_anemometer(events.stop(SCADA, OUT), dead))
    assert_booked(books, dead, "downtime")
    assert set(books.rows.filter(dead).drop_nulls("cause")["potential_source"]) == {"farm_wind"}


def test_iced_anemometers_in_a_farms_stop_give_way_to_the_weather():
    scada = changed(events.frost(events.stop(SCADA, OUT), OUT), OUT, wind_speed_ms=0.4 * WIND)
    books = books_of(scada, weather=weather_of(SCADA))
    assert books.lost_mwh(OUT) == pytest.approx(made_mwh(SCADA, OUT), rel=0.15)
    assert books.event(OUT)["is_weak"]


def test_a_stop_as_long_as_a_deep_frost_is_icing():
    iced = during(day(50), 14, ["T02"])
    scada = changed(
        events.stop(SCADA, iced), during(day(49), 15), temperature_c=pl.col("temperature_c") / 6 - 8
    )
    assert_booked(books_of(scada), iced, "icing")


def test_a_stop_at_a_set_point_of_zero_is_curtailment_and_one_at_full_set_point_is_not():
    ordered, broken = during(day(50), 4), during(day(20), 5, ["T01"])
    set_point_kw = pl.when(ordered).then(0.0).otherwise(2000.0)
    books = books_of(
        events.stop(SCADA, ordered | broken).with_columns(power_setpoint_kw=set_point_kw)
    )
    assert_booked(books, ordered, "curtailment")
    assert books.causes(ordered) == {("curtailment", "requested_shutdown")}
    assert books.event(ordered)["evidence"] == "set_point"
    assert_booked(books, broken, "downtime")


def test_a_set_point_that_merely_follows_the_wind_orders_no_stop():
    broken = during(day(20), 5, ["T01"])
    scada = events.stop(SCADA, broken).with_columns(power_setpoint_kw=(1.05 * POWER).clip(0, 2000))
    books = books_of(scada)
    assert_booked(books, broken, "downtime")
    assert books.rows.filter(evidence="set_point").is_empty()


def windy_from(first_day, hours):
    """The first time from that day on, from which every turbine runs well for so many hours."""
    least = SCADA.group_by("time", maintain_order=True).agg(POWER.min())
    is_windy = POWER.rolling_min(hours).shift(1 - hours) > 100
    return least.filter(is_windy, day(first_day) <= TIME)["time"][0]


def stop_of(turbine, start, hours):
    return during(start, hours / 24, [turbine])


FIRST, SECOND = windy_from(10, 30), windy_from(60, 30)
DAY = 24 * HOUR


def test_a_logs_category_outranks_its_words():
    logged = [
        ("T01", FIRST, "Moderate tower vibration", "Forced outage", "downtime"),
        ("T02", FIRST, "Ice sensor cable fault", "Forced outage", "downtime"),
        ("T03", FIRST, "Curtailment test", "Scheduled Maintenance", "downtime"),
        ("T01", SECOND, "Gearbox fault", "Requested Shutdown", "curtailment"),
        ("T02", SECOND, "Ice on the blades", "Out of Environmental Specification", "icing"),
    ]
    stops = [stop_of(turbine, start, 24) for turbine, start, *_ in logged]
    log = log_of(*((name, start, start + DAY, *words) for name, start, *words, _ in logged))
    books = books_of(events.stop(SCADA, pl.any_horizontal(stops)), log)
    for when, (_, _, message, category, cause) in zip(stops, logged, strict=True):
        assert books.causes(when) == {(cause, category.lower().replace(" ", "_"))}, message
        assert set(books.rows.filter(when)["message"]) == {message}


def test_without_a_category_the_words_refine_a_stop():
    logged = [
        ("T01", FIRST, "Moderate tower vibration", "downtime"),
        ("T02", FIRST, "Ice sensor cable fault", "downtime"),
        ("T03", SECOND, "Curtailment by the grid operator", "curtailment"),
    ]
    stops = [stop_of(turbine, start, 24) for turbine, start, *_ in logged]
    log = log_of(*((name, start, start + DAY, words, None) for name, start, words, _ in logged))
    books = books_of(events.stop(SCADA, pl.any_horizontal(stops)), log)
    assert [books.event(when)["cause"] for when in stops] == [row[-1] for row in logged]


@pytest.mark.parametrize("end", [FIRST + 40 * DAY, None], ids=["weeks late", "never"])
def test_power_that_was_made_ends_a_logged_stop(end):
    out = stop_of("T01", FIRST, 24)
    log = log_of(
        ("T01", FIRST, end, "Gearbox", "Forced outage"),
        ("T02", day(100), day(100) + HOUR / 6, "Cable unwinding", "Technical Standby"),
    )
    with booked(events.stop(SCADA, out), log) as books:
        result = books.run("losses")
    event = books.event(out)
    assert (event["start_time"], event["end_time"]) == (FIRST, FIRST + DAY)
    assert (event["message"], event["is_ongoing"]) == ("Gearbox", False)
    assert result.turbines["T01"].availability_pct.time == pytest.approx(100 * 119 / 120, abs=0.1)
    assert_booked(books, out, "downtime")
    told = [warning for warning in result.warnings if "'Gearbox'" in warning]
    assert len(told) == 1
    assert f"made power from {FIRST + DAY:%Y-%m-%d}" in told[0]


def test_a_test_run_does_not_end_a_repair():
    scada = simulate_farm(seed=21, turbines=2, days=40, step_minutes=10, outage_share=0).scada
    start = scada.filter(turbine="T01").filter(POWER.rolling_min(144) > 100)["time"][0] - 20 * HOUR
    repair, test_run = stop_of("T01", start, 18), stop_of("T01", start + 6 * HOUR, 0.5)
    log = log_of(("T01", start, start + 18 * HOUR, "Gearbox swap", "Planned Corrective Action"))
    books = books_of(events.stop(scada, repair & ~test_run), log)
    assert books.causes(repair & ~test_run) == {("downtime", "planned_corrective_action")}
    assert books.rows.filter(repair)["event_id"].drop_nulls().n_unique() == 1
    assert books.notes.filter(topic="log").is_empty()


@pytest.mark.parametrize("category", ["Out of Environmental Specification", None])
def test_a_logged_calm_is_no_downtime(category):
    calms = SCADA.filter(IS_CALM).filter(turbine="T01")["time"]
    fault = ("T02", FIRST, FIRST + DAY, "Gearbox", category and "Forced outage")
    log = log_of(fault, *(("T01", time, time + HOUR, "Low wind", category) for time in calms))
    books = books_of(events.stop(SCADA, stop_of("T02", FIRST, 24)), log)
    assert books.causes(TIME.is_in(calms.implode())) == {(None, ENVIRONMENTAL)}
    assert books.events.filter(cause="downtime")["message"].to_list() == ["Gearbox"]


def test_a_logged_stop_with_no_records_is_downtime_and_an_unlogged_gap_is_not():
    out, gap = during(day(50), 5, ["T01"]), during(day(80), 5, ["T01"])
    log = log_of(("T01", day(50), day(55), "Converter", "Forced outage"))
    books = books_of(SCADA.filter(~out, ~gap), log)
    assert books.causes(out) == {("downtime", "forced_outage")}
    assert books.causes(gap) == {("no_data", "information_unavailable")}
    assert_booked(books, out, "downtime")
    assert_booked(books, gap, "no_data")
    assert set(books.rows.filter(out | gap)["produced_kwh"]) == {0}


def test_where_entries_overlap_the_standards_higher_priority_wins():
    out, inner = stop_of("T01", FIRST, 24), stop_of("T01", FIRST + 8 * HOUR, 8)
    other = stop_of("T02", SECOND, 24)
    log = log_of(
        ("T01", FIRST, FIRST + DAY, "Redispatch", "Requested Shutdown"),
        ("T01", FIRST + 8 * HOUR, FIRST + 16 * HOUR, "Converter", "Forced outage"),
        ("T02", SECOND, SECOND + DAY, "Converter", "Forced outage"),
        ("T02", SECOND + 8 * HOUR, SECOND + 16 * HOUR, "Service", "Scheduled Maintenance"),
    )
    books = books_of(events.stop(SCADA, out | other), log)
    assert books.causes(out & ~inner) == {("curtailment", "requested_shutdown")}
    assert books.causes(inner | other) == {("downtime", "forced_outage")}


def test_a_farm_that_stops_at_one_stroke_in_a_standing_frost_is_not_iced():
    windy = SCADA.filter(during(day(45), 10)).filter(POWER.min().over("time") > 500)["time"][0]
    out = during(windy + HOUR, 2)
    frozen = events.frost(SCADA, during(day(40), 25))
    assert books_of(events.stop(frozen, out)).event(out)["cause"] == "downtime"
    one = during(windy + HOUR, 2, ["T02"])
    assert books_of(events.stop(frozen, one)).event(one)["cause"] == "icing"


def test_the_calms_within_a_spell_of_ice_are_no_events_of_their_own():
    when = during(day(5), 16, ["T02"])
    scada = events.ice(events.frost(SCADA, during(day(5), 16)), when, mean_loss=0.35)
    assert SCADA.filter(when, IS_CALM).height > 12
    iced = books_of(scada).events.filter(cause="icing")
    assert set(iced["category"]) == {"partial_performance"}


def test_a_flag_and_a_set_point_that_fall_in_every_standstill_explain_none():
    fault = during(day(20), 3, ["T02"])
    scada = events.stop(SCADA, fault).with_columns(
        is_normal=POWER > 0, power_setpoint_kw=pl.when(POWER > 0).then(2000.0).otherwise(0.0)
    )
    books = books_of(scada)
    assert books.event(fault)["cause"] == "downtime"
    calm_times = SCADA.filter(IS_CALM, ~during(day(19), 5))["time"].implode()
    assert books.causes(TIME.is_in(calm_times)) == {(None, ENVIRONMENTAL)}


def test_a_turbine_that_never_ran_borrows_the_others_load_and_says_so():
    always = during(day(0), 999, ["T02"])
    with booked(events.stop(SCADA, always)) as books:
        warnings = " ".join(books.run("losses").warnings)
    assert_booked(books, always, "downtime", within=0.2)
    event = books.event(always)
    assert (event["potential_source"], event["is_weak"]) == ("farm_load", True)
    assert "too little running time of T02" in warnings


def test_a_calm_that_is_logged_in_a_fresh_wind_is_doubted():
    out = during(day(20), 4, ["T02"])
    log = log_of(("T02", day(20), day(24), "Low wind", "Out of Environmental Specification"))
    books = books_of(events.stop(SCADA, out), log)
    assert books.lost_mwh(out) == 0
    [message] = books.notes["message"]
    said_mwh = float(re.search(r"about ([\d.]+) MWh", message)[1])
    assert said_mwh == pytest.approx(made_mwh(SCADA, out), rel=0.15)


def test_an_entry_for_the_whole_farm_counts_for_every_turbine():
    log = log_of(("All", day(50), day(60), "Redispatch", "Requested Shutdown"))
    books = books_of(events.stop(SCADA, OUT), log)
    assert_booked(books, OUT, "curtailment")
    event = books.event(OUT)
    assert (event["kind"], event["message"], len(event["turbines"])) == ("cap", "Redispatch", 4)


@pytest.mark.parametrize("ahead_h", [0, 8])
def test_a_log_in_local_time_is_named(ahead_h):
    starts = [day(number) + 5 * HOUR for number in range(10, 100, 9)]
    when = pl.any_horizontal(during(start, 0.25, ["T02"]) for start in starts)
    logged = [start + ahead_h * HOUR for start in starts]
    log = log_of(*(("T02", start, start + 6 * HOUR, "Yaw", "Forced outage") for start in logged))
    said = set(books_of(events.stop(SCADA, when), log).notes.filter(topic="clock")["message"])
    assert ["8 h earlier" in message for message in said] == [True] * bool(ahead_h)
