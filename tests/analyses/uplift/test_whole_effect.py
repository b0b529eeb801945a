"""Stops, waked neighbours, and toggles that cannot work."""

from datetime import timedelta

import polars as pl
import pytest

from tests.campaigns import AFTER, EVEN_HOUR, FARM, START, TIME, TURBINE, planted, uplift
from tests.farms import changed
from windgauge import api

WIND = pl.col("wind_speed_ms")
DIRECTION = pl.col("wind_direction_deg")


def with_ledger(scada):
    return api.uplift(scada, turbines=FARM.turbines, upgraded="T05", start=START, effort="quick")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_stops_that_an_upgrade_ends_are_counted_beside_the_gain_and_not_in_it():
    unplanted = with_ledger(FARM.scada)
    stopped = (TURBINE == "T05") & ~AFTER & (WIND > 11)
    result = with_ledger(changed(FARM.scada, stopped, power_kw=0.0, pitch_deg=88.0))
    lost_mwh = FARM.scada.filter(stopped)["power_kw"].sum() / 2 / 1000
    more_lost_mwh = result.stops.before.lost_mwh - unplanted.stops.before.lost_mwh
    assert more_lost_mwh == pytest.approx(lost_mwh, rel=0.15)
    assert result.stops.change_pct > 10 > abs(result.stops.controls_change_pct)
    assert result.verdict == "cannot tell yet"
    assert result.turbines["T05"].left_out["stops_differ"] > 0
    assert any("yearly figures leave out" in warning for warning in result.warnings)
    assert any(warning.startswith("Stops cost") for warning in result.warnings)
    assert unplanted.turbines["T05"].left_out["stops_differ"] == 0


def test_what_a_waked_neighbour_loses_comes_off_the_net_gain():
    in_wake = AFTER & DIRECTION.is_between(260, 280)  # T05 lies west of T08
    gained = planted(3)
    robbed = planted(-20, in_wake, ["T08"], gained)
    lost_mwh = (gained["power_kw"] - robbed["power_kw"]).sum() / 2 / 1000
    plain, result = uplift(gained), uplift(robbed)
    assert lost_mwh > 3
    assert result.uplift_pct == pytest.approx(plain.uplift_pct, abs=0.1)
    assert plain.net.energy_mwh - result.net.energy_mwh == pytest.approx(lost_mwh, rel=0.35)


@pytest.mark.parametrize(
    ("is_on", "follows"),
    [
        (TIME.dt.hour() < 12, "the time of day"),
        (AFTER, "the calendar"),
        (WIND.median().over("time") > 8, "the strength of the wind"),
    ],
)
def test_a_toggle_that_follows_something_else_gets_no_verdict(is_on, follows):
    scada = planted(8, is_on).with_columns(upgrade_on=is_on)
    if follows == "the calendar":  # with one short trial beforehand, so that it does switch
        is_on |= TIME.dt.ordinal_day() == 10
        scada = scada.with_columns(upgrade_on=is_on)
    result = uplift(scada, toggle=True, start="2022-01-01")
    assert (result.verdict, result.confounded_with) == ("cannot tell yet", follows)
    assert follows in result.sentence()


def test_a_stated_toggle_is_checked_against_the_data():
    def warnings(scada, late_minutes):
        start = START + timedelta(minutes=late_minutes)
        return " ".join(uplift(scada, toggle_minutes=60, start=start).warnings)

    scada = planted(4, EVEN_HOUR)
    assert "toggle" not in warnings(scada, 0)
    assert "this loss would be a gain" in warnings(scada, 60)
    assert "out of phase" in warnings(scada, 30)
    assert "agrees with the upgrade_on column" in warnings(
        scada.with_columns(upgrade_on=EVEN_HOUR), 60
    )
