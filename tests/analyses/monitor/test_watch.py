from dataclasses import replace
from datetime import UTC, datetime, timedelta

import polars as pl
import pytest

from tests.farms import changed, operation
from windgauge.analyses.monitor.ledger import updated
from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.watch import watch
from windgauge.data.errors import InputError
from windgauge.simulation.farm import simulate_farm

FARM = simulate_farm(seed=21, turbines=5, days=200, step_minutes=60)
NO_STOPS = FARM.scada.select("time", "turbine", "power_kw", reason=pl.lit("")).clear()
LOSS = {"power_kw": pl.col("power_kw") * 0.94}


def day(number):
    return datetime(2022, 1, 1, tzinfo=UTC) + timedelta(days=number)


def during(turbine, first, last=999):
    return (pl.col("turbine") == turbine) & pl.col("time").is_between(day(first), day(last))


def watched(scada, *, start=100, until=999, **replaced):
    farm = operation(replace(FARM, scada=scada.filter(pl.col("time") < day(until))))
    return watch(replace(farm, **replaced), NO_STOPS, MonitorRequest(start=day(start))).result


@pytest.mark.slow
def test_a_loss_is_dated_sized_raised_once_and_closed():
    scada = changed(FARM.scada, during("T02", 130, 170), **LOSS)
    final = watched(scada)
    [alert] = final.alerts
    assert alert.turbine == "T02"
    assert abs((alert.start - day(130)).days) <= 3
    assert abs((alert.end - day(170)).days) <= 3
    assert alert.loss_pct == pytest.approx(6, abs=1.2)
    lost_mwh = (FARM.scada["power_kw"] - scada["power_kw"]).sum() / 1000
    assert alert.lost_mwh == pytest.approx(lost_mwh, rel=0.2)
    known = []
    news = []
    earlier = [watched(scada, until=until) for until in (128, 144, 160, 190)]
    for result in (*earlier, final):
        ledger = updated(known, result)
        known = ledger.alerts
        news.append((len(ledger.raised), len(ledger.closed)))
    assert news == [(0, 0), (1, 0), (0, 0), (0, 1), (0, 0)]
    assert known[0].raised == alert.raised


@pytest.mark.parametrize("factor", [1.04, 0.96])
def test_a_drifting_anemometer_is_no_loss(factor):
    result = watched(
        changed(FARM.scada, during("T03", 130), wind_speed_ms=pl.col("wind_speed_ms") * factor)
    )
    assert result.alerts == []
    assert [drift.turbine for drift in result.anemometer_drifts] == ["T03"]


def test_one_turbine_alone_and_a_farm_without_wind_speed_are_watched_with_a_caution():
    scada = changed(FARM.scada, during("T02", 130), power_kw=pl.col("power_kw") * 0.9)
    for result, caution in (
        (watched(scada.filter(turbine="T02")), "no neighbour"),
        (watched(scada, wind_speed_ms=None), "no wind speed"),
    ):
        assert [alert.turbine for alert in result.alerts if not alert.end] == ["T02"]
        assert caution in result.warnings[0]


def test_a_loss_of_the_whole_farm_is_not_vetoed_by_the_neighbours():
    scada = changed(FARM.scada, pl.col("time") >= day(150), power_kw=pl.col("power_kw") * 0.85)
    assert len({alert.turbine for alert in watched(scada).alerts}) == 5


def test_refusals_name_the_cause():
    with pytest.raises(InputError, match="reference period is too short"):
        watched(FARM.scada, start=10)
    with pytest.raises(InputError, match="no wind speed"):
        watched(FARM.scada.filter(turbine="T02"), wind_speed_ms=None)


def test_a_small_shift_that_the_whole_farm_shares_is_the_season():
    scada = changed(FARM.scada, pl.col("time") >= day(130), power_kw=pl.col("power_kw") * 0.95)
    result = watched(scada)
    assert result.alerts == []
    assert result.anemometer_drifts == []


def test_a_loss_under_a_drifting_anemometer_is_sized_by_the_neighbours():
    scada = changed(
        FARM.scada,
        during("T02", 130),
        power_kw=pl.col("power_kw") * 0.92,
        wind_speed_ms=pl.col("wind_speed_ms") * 1.12,
    )
    [alert] = watched(scada).alerts
    assert alert.loss_pct == pytest.approx(8, abs=2)
