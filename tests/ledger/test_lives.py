"""A turbine counts while it is in service, once, and at its own rating."""

from datetime import date

import polars as pl
import pytest

from tests.books import booked, day, weather_of
from tests.farms import changed
from windgauge.simulation.events import during
from windgauge.simulation.farm import simulate_farm

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
# Four years of wind, of which the last 200 days were measured.
YEARS = simulate_farm(
    seed=33,
    turbines=4,
    days=1461 + 200,
    step_minutes=180,
    start=day(-1461),
    outage_share=0,
    drift_pct=0,
).scada
TIME, TURBINE, POWER = pl.col("time"), pl.col("turbine"), pl.col("power_kw")
SCADA, WEATHER = YEARS.filter(day(0) <= TIME), weather_of(YEARS)
EARLY, LATE = during(day(0), 110, ["T02"]), during(day(110), 90, ["T02"])
THE_DAY = date(2022, 4, 21)
NAMES = ["T01", "T02", "T03", "T04"]
IS_T02 = TURBINE == "T02"


def listing(*rows_of_t02):
    rows = [{"turbine": name} for name in NAMES if name != "T02"]
    rows += [{"turbine": "T02"} | row for row in rows_of_t02]
    return pl.DataFrame([{"rated_power_kw": 2000} | row for row in rows])


class Answers:
    """What each analysis says of these records."""

    def __init__(self, scada, turbines=None):
        with booked(scada, turbines=turbines, weather=WEATHER) as self.books:
            self.losses, self.check = self.books.run("losses"), self.books.run("check")
            self.monitor = self.books.run("monitor", start=day(90))
            self.energy_yield = self.books.run("yield", effort="quick")
        self.all = self.losses, self.check, self.monitor, self.energy_yield

    def service(self, turbine):
        own = self.books.turbines.filter(turbine=turbine)
        return own.select("start_time", "end_time", "rated_power_kw").rows()

    def assert_nothing_is_lost_or_missed(self, scada):
        assert self.losses.produced_mwh == pytest.approx(3 * scada["power_kw"].sum() / 1000)
        assert self.losses.losses_mwh["no_data"] == 0
        assert self.losses.lost_pct < 0.5
        assert [one for one in self.check.findings if one.kind == "gap"] == []
        assert (self.check.silent, self.monitor.silences) == ({}, [])
        assert [one for one in self.monitor.alerts if one.turbine == "T02" or not one.end] == []
        assert self.monitor.unwatched_since == {}

    def assert_yield_is_that_of(self, years):
        farm_kw = years["power_kw"].sum() / years["time"].n_unique()
        assert self.energy_yield.p50_gwh == pytest.approx(farm_kw * 8766 / 1e6, rel=0.04)

    def assert_all_say(self, *phrases):
        for result in self.all:
            assert any(all(one in said for one in phrases) for said in result.warnings), (
                result.warnings
            )

    def assert_no_advice(self):
        assert self.books.notes.filter(topic="life").is_empty()


def test_a_listed_former_name_is_the_same_turbine():
    answers = Answers(changed(SCADA, EARLY, turbine=pl.lit("OLD")), listing({"former_name": "OLD"}))
    assert list(answers.losses.turbines) == answers.check.turbines == NAMES
    assert answers.monitor.turbines == NAMES
    assert answers.service("T02") == [(day(0), day(200), 2000)]
    answers.assert_nothing_is_lost_or_missed(SCADA)
    answers.assert_yield_is_that_of(YEARS)
    answers.assert_no_advice()


def test_a_renamed_turbine_that_the_list_lacks_counts_once_and_the_user_is_told():
    answers = Answers(changed(SCADA, LATE, turbine=pl.lit("NEW")))
    assert [life[:2] for life in answers.service("T02")] == [(day(0), day(110))]
    answers.assert_nothing_is_lost_or_missed(SCADA)
    answers.assert_yield_is_that_of(YEARS)
    answers.assert_all_say("give NEW the former_name T02")


def test_a_decommissioned_turbine_loses_and_yields_nothing_more():
    answers = Answers(SCADA.filter(~LATE), listing({"decommissioned": THE_DAY}))
    assert answers.service("T02") == [(day(0), day(110), 2000)]
    answers.assert_nothing_is_lost_or_missed(SCADA.filter(~LATE))
    answers.assert_yield_is_that_of(YEARS.filter(~IS_T02))
    answers.assert_no_advice()


def test_a_turbine_that_falls_silent_stays_in_service_and_the_user_is_told():
    answers = Answers(SCADA.filter(~LATE))
    missed_mwh = 3 * SCADA.filter(LATE)["power_kw"].sum() / 1000
    assert answers.losses.losses_mwh["no_data"] == pytest.approx(missed_mwh, rel=0.05)
    assert answers.check.silent == {"T02": day(110)}
    assert [one.turbine for one in answers.monitor.silences] == ["T02"]
    answers.assert_yield_is_that_of(YEARS)
    answers.assert_all_say("T02 has made no power since", "decommissioned = 2022-04-2")


REPOWERED = changed(SCADA, LATE, power_kw=1.6 * POWER)


def test_a_repowered_turbine_has_two_lives_and_yields_as_the_new_machine():
    lives = {"decommissioned": THE_DAY}, {"commissioned": THE_DAY, "rated_power_kw": 3200}
    answers = Answers(REPOWERED, listing(*lives))
    assert answers.service("T02") == [(day(0), day(110), 2000), (day(110), day(200), 3200)]
    answers.assert_nothing_is_lost_or_missed(REPOWERED)
    answers.assert_yield_is_that_of(changed(YEARS, IS_T02, power_kw=1.6 * POWER))
    answers.assert_no_advice()


def test_a_repowering_that_the_list_lacks_is_pointed_out():
    Answers(REPOWERED).assert_all_say("T02 levelled off at about 2,0", "second row")


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_late_turbine_loses_nothing_before_it_came_and_yields_in_full(is_listed):
    turbines = listing({"commissioned": THE_DAY}) if is_listed else None
    answers = Answers(SCADA.filter(~EARLY), turbines)
    assert [life[:2] for life in answers.service("T02")] == [(day(110), day(200))]
    answers.assert_nothing_is_lost_or_missed(SCADA.filter(~EARLY))
    answers.assert_yield_is_that_of(YEARS)
    if is_listed:
        answers.assert_no_advice()
    else:
        answers.assert_all_say("T02", f"commissioned = {THE_DAY}")


def test_stray_records_before_and_after_are_set_aside_and_named():
    record = SCADA.filter(POWER > 500).head(1)
    strays = [record.with_columns(time=day(number)) for number in (-730, 565)]
    answers = Answers(pl.concat([SCADA, *strays]))
    for result in (answers.losses, answers.check):
        assert (result.start, result.end) == (day(0), day(200))
    assert answers.monitor.end <= day(200)
    answers.assert_nothing_is_lost_or_missed(SCADA)
    answers.assert_yield_is_that_of(YEARS)
    answers.assert_all_say("2 stray records", f"{day(-730):%F} to {day(565):%F}")
