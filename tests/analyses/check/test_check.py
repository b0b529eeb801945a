"""`check` reports what was planted, and its commands do what they say."""

import shlex
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import polars as pl
import pytest

from tests.farms import load
from windgauge import api
from windgauge.analyses.check import ANALYSIS, report
from windgauge.analyses.check.findings import study_of
from windgauge.analyses.check.grouping import events_of
from windgauge.analyses.check.request import CheckRequest
from windgauge.api.running import run_here
from windgauge.cleaning.exclusions import Exclusion
from windgauge.cleaning.rules import CleaningRules
from windgauge.report.page import render
from windgauge.simulation import events
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse import checkpoints, months
from windgauge.warehouse.connection import writing

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ODD_NAME = "T01 <b>'s 5 % $x"
SOUND = simulate_farm(seed=7, turbines=5, days=58, step_minutes=60, outage_share=0).scada


def on(month, day):
    return datetime(2022, month, day, tzinfo=UTC)


def page_of(study):
    return render("check", study.result, report.sections(study, None), credit=None)


def of_kind(result, kind):
    return [finding for finding in result.findings if finding.kind == kind]


@pytest.fixture(scope="module")
def scada():
    records = events.stop(SOUND, events.during(on(1, 10), 3, ["T01"]))
    records = events.stop(records, events.during(on(2, 3), 2))
    records = events.freeze_anemometer(records, events.during(on(1, 20), 8, ["T02"]))
    records = records.filter(~events.during(on(2, 20), 30, ["T03"]))
    turned = pl.when(events.during(on(2, 10), 30, ["T04"])).then(40).otherwise(0)
    return records.with_columns(
        (pl.col("nacelle_deg", "wind_direction_deg") + turned) % 360,
        pl.col("turbine").replace("T01", ODD_NAME),
    )


@pytest.fixture(scope="module")
def warehouse(scada, tmp_path_factory):
    path = tmp_path_factory.mktemp("check") / "warehouse.duckdb"
    load(path, scada)
    return path


@pytest.fixture
def copy(warehouse, tmp_path):
    path = tmp_path / warehouse.name
    path.write_bytes(warehouse.read_bytes())
    return path


@pytest.fixture(scope="module")
def study(warehouse):
    return run_here(warehouse, ANALYSIS, CheckRequest()).study


def test_a_silent_turbine_leads_and_a_dead_sensor_outranks_any_loss(study):
    result = study.result
    assert result.sentence().startswith("T03 has sent no power since 2022-02-20.")
    assert result.silent == {"T03": on(2, 20)}
    leading = [(finding.turbine, finding.kind) for finding in result.findings[:2]]
    assert leading == [("T03", "gap"), ("T02", "sensor")]
    assert len(of_kind(result, "gap")) == 1
    losses_mwh = [finding.lost_mwh for finding in of_kind(result, "stop")]
    assert losses_mwh == sorted(losses_mwh, reverse=True)


def test_a_turned_compass_is_found_once_with_its_setting(study):
    [compass] = of_kind(study.result, "compass")
    assert (compass.turbine, compass.start) == ("T04", on(2, 10))
    assert compass.offset_deg == pytest.approx(40, abs=3)
    assert compass.setting == "[cleaning] northing = false"


def test_a_farms_stop_is_a_finding_per_turbine_and_one_row_of_the_page(study):
    assert len(of_kind(study.result, "stop")) == 6
    stops = [
        one for one in events_of(study.result, study.extract, "farm") if one.finding.kind == "stop"
    ]
    assert sorted(len(stop.turbines) for stop in stops) == [1, 5]


def test_a_findings_command_overrules_it(study, copy):
    stop = min(of_kind(study.result, "stop"), key=lambda finding: finding.start)
    periods = []
    for finding in (stop, *of_kind(study.result, "sensor")):
        words = shlex.split(finding.command)
        given = {key: words[words.index(f"--{key}") + 1] for key in ("start", "end", "why")}
        turbine = words[words.index("--turbine") + 1]
        periods.append(Exclusion(turbines=turbine, keep="--keep" in words, **given))
    months.build_stale_months(copy, CleaningRules(), periods)
    after = run_here(copy, ANALYSIS, CheckRequest(), periods).result
    kept = [(one.turbine, one.kind) for one in after.findings if one.action == "kept"]
    assert kept == [("T02", "sensor"), (ODD_NAME, "stop")]


def test_an_episode_that_two_surveys_share_is_one_finding(study):
    first = study.history.episodes.filter(kind="sensor").head(1)
    halves = [
        first.with_columns(start_time=start, end_time=start + timedelta(hours=16))
        for start in (on(2, 1) - timedelta(hours=16), on(2, 1))
    ]
    history = replace(study.history, episodes=pl.concat(halves))
    [fault] = of_kind(study_of(history, study.extract, "farm").result, "sensor")
    assert fault.end - fault.start == timedelta(hours=32)
    assert fault.command.startswith("windgauge exclude farm ")

    short = study_of(replace(history, episodes=halves[0]), study.extract, "farm").result
    assert of_kind(short, "sensor") == []
    faults = [one for one in short.short_episodes if one.kind == "sensor"]
    assert [(one.count, one.hours) for one in faults] == [(1, 16)]


def test_a_stop_across_a_months_end_is_one_finding_and_a_short_one_is_summed(tmp_path):
    windy = SOUND.filter(turbine="T02").filter(pl.col("power_kw").rolling_min(8) > 500)["time"][0]
    short = events.during(windy - timedelta(hours=5), 4 / 24, ["T02"])
    load(tmp_path / "w.duckdb", events.stop(SOUND, events.during(on(1, 30), 4, ["T01"]) | short))
    result = run_here(tmp_path / "w.duckdb", ANALYSIS, CheckRequest()).result
    [stop] = of_kind(result, "stop")
    assert stop.start < on(2, 1) < stop.end
    [summed] = [one for one in result.short_episodes if one.kind == "stop"]
    assert (summed.turbine, summed.count, summed.hours) == ("T02", 1, 4)
    assert result.lost_mwh["stop"] == pytest.approx(stop.lost_mwh + summed.lost_mwh)


def test_a_period_lists_an_episode_whole_and_counts_its_part(warehouse):
    result = run_here(warehouse, ANALYSIS, CheckRequest(start=on(1, 11), end=on(1, 12))).result
    [stop] = result.findings
    taken_mwh = SOUND.filter(events.during(on(1, 11), 1, ["T01"]))["power_kw"].sum() / 1000
    assert stop.start < on(1, 11)
    assert result.lost_mwh == {"stop": pytest.approx(taken_mwh, rel=0.1)}
    assert stop.lost_mwh > 1.2 * taken_mwh
    with pytest.raises(api.InputError, match="no data in that period"):
        run_here(warehouse, ANALYSIS, CheckRequest(start=on(6, 1)))


def test_the_page_shows_a_clock_and_keeps_names_as_text(study):
    clock = study.history.episodes.head(1).with_columns(
        kind=pl.lit("clock"), action=pl.lit("shifted"), value=60.0, lost_mwh=None
    )
    episodes = pl.concat([study.history.episodes, clock], how="vertical_relaxed")
    page = page_of(study_of(replace(study.history, episodes=episodes), study.extract, "farm"))
    assert "<b>" not in page
    assert "5 % $x&#39; --start" in page  # with a plain space, or the command would not run
    assert "clocks = false" in page


def test_a_lone_turbine_with_power_alone_gets_a_page(scada, tmp_path):
    lone = scada.filter(events.during(on(1, 1), 20, ["T05"])).select("time", "turbine", "power_kw")
    load(tmp_path / "lone.duckdb", lone.filter(~events.during(on(1, 5), 2)))
    study = run_here(tmp_path / "lone.duckdb", ANALYSIS, CheckRequest()).study
    [gap] = study.result.findings
    assert (gap.kind, gap.start, gap.end) == ("gap", on(1, 5), on(1, 7))
    assert "no wind speeds" in page_of(study)


def test_the_nights_checkpoint_sees_an_episode_that_changes_no_record(copy):
    before = checkpoints.episodes_version(copy)
    with writing(copy) as db:
        db.execute("UPDATE clean.episodes SET evidence = 'Other words.' WHERE kind = 'gap'")
    assert checkpoints.episodes_version(copy) != before


def test_kelmarshs_logged_stops_are_found_within_two_hours(real_data):
    folder = real_data / "kelmarsh"
    listing = folder / "Kelmarsh_WT_Static.xlsx"
    result = api.check(sorted(set(folder.iterdir()) - {listing}), turbines=listing)
    logged = [  # the last one outlasts the data
        ("kelmarsh_02", "2020-12-28 09:31Z", "2020-12-29 23:11Z"),
        ("kelmarsh_03", "2020-12-28 11:57Z", "2020-12-30 10:00Z"),
        ("kelmarsh_02", "2020-12-31 06:14Z", "2021-01-01 00:00Z"),
    ]
    slack = timedelta(hours=2)
    for turbine, start, end in logged:
        assert any(
            finding.turbine == turbine
            and abs(finding.start - datetime.fromisoformat(start)) <= slack
            and abs(finding.end - datetime.fromisoformat(end)) <= slack
            for finding in of_kind(result, "stop") + of_kind(result, "icing")
        ), (turbine, start)
