"""Ordinary events on a simulated farm, through the cleaning and into the watch."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from windgauge import api
from windgauge.analyses.monitor.result import Alert, MonitorResult
from windgauge.simulation import events
from windgauge.simulation.farm import simulate_farm

pytestmark = pytest.mark.slow
SCADA = simulate_farm(seed=21, turbines=4, days=110, step_minutes=60, outage_share=0).scada


def day(number):
    return datetime(2022, 1, 1, tzinfo=UTC) + timedelta(days=number)


def lost_mwh(scada):
    return (SCADA["power_kw"] - scada["power_kw"]).sum() / 1000


CAPPED = events.derate(SCADA, events.during(day(70), 25), ceiling_kw=400)


def test_a_grid_cap_is_counted_from_the_wind_even_past_a_dead_anemometer():
    scada = events.freeze_anemometer(CAPPED, events.during(day(65), 40, ["T03"]))
    result = api.monitor(scada, start=day(60))
    assert result.metrics()["curtailment_mwh"] == pytest.approx(lost_mwh(CAPPED), rel=0.1)
    assert result.sentence().startswith("Curtailment cost the most")
    cap = result.largest_curtailments[0]
    assert cap.turbines == ["T01", "T02", "T03", "T04"]
    assert abs(cap.start - day(70)) < timedelta(days=3)


def test_with_power_alone_a_cap_is_said_to_be_uncounted():
    result = api.monitor(CAPPED.select("time", "turbine", "power_kw"), start=day(60))
    assert "cannot be counted" in result.sentence()


def test_the_verdict_leads_with_a_long_stop_counts_ice_apart_and_names_a_silent_turbine():
    stopped = events.stop(SCADA, events.during(day(62), 12, ["T01"]))
    scada = events.frost(stopped, events.during(day(80), 8))
    scada = events.ice(scada, events.during(day(80), 8, ["T02"]), mean_loss=0.3)
    ice_mwh = lost_mwh(scada) - lost_mwh(stopped)
    result = api.monitor(scada.filter(~events.during(day(90), 99, ["T04"])), start=day(60))
    assert result.sentence().startswith("Stops cost the most")
    assert "a stop at T01 from 2022-03-04" in result.sentence()
    assert "T04 sent no data since 2022-04-01" in result.sentence()
    assert result.downtime["T01"].lost_mwh == pytest.approx(lost_mwh(stopped), rel=0.1)
    assert result.icing["T02"].lost_mwh == pytest.approx(ice_mwh, rel=0.2)
    assert result.largest_icing[0].turbines == ["T02"]


def test_no_answer_holds_a_nan():
    period = {"reference_start": day(0), "start": day(1), "end": day(9)}
    empty = {"turbines": [], "skipped": {}, "anemometer_drifts": [], "downtime": {}}
    fields = period | empty | {"curtailment": {}}
    alert = Alert(
        turbine="T01",
        start=day(1),
        raised=day(5),
        end=None,
        loss_pct=5,
        lost_mwh=float("inf"),
        evidence="",
    )
    result = MonitorResult(**fields, alerts=[alert])
    assert "inf" not in result.sentence()
    for document in (result.model_dump(mode="json"), json.loads(result.model_dump_json())):
        assert document["alerts"][0]["lost_mwh"] is None
    with pytest.raises(api.InputError, match="no answer"):
        MonitorResult(**fields, alerts=[alert.model_copy(update={"loss_pct": float("nan")})])
