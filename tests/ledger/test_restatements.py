"""A month that `losses` has reported does not change in silence."""

import shutil
from pathlib import Path

import pytest

from tests.books import day
from tests.farms import load
from windgauge.analyses.losses import ANALYSIS
from windgauge.api.running import run_here
from windgauge.cleaning.exclusions import Exclusion
from windgauge.cleaning.rules import CleaningRules
from windgauge.simulation import events
from windgauge.simulation.events import during
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse import months
from windgauge.warehouse.connection import writing
from windgauge.warehouse.statements import add_statements

pytestmark = pytest.mark.slow
SOUND = simulate_farm(seed=3, turbines=3, days=120, step_minutes=60, outage_share=0).scada
SCADA = events.stop(SOUND, during(day(10.3), 3, ["T01"]) | during(day(40.3), 3, ["T02"]))
LATE, APRIL = during(day(70), 5, ["T03"]), during(day(90), 30)


def report(warehouse, exclusions=(), **options):
    """Run `losses`, and keep what it stated, as publishing it does."""
    findings = run_here(warehouse, ANALYSIS, ANALYSIS.request(**options), exclusions)
    with writing(warehouse) as db:
        add_statements(db, findings.statements)
    return findings.result


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    warehouse = tmp_path_factory.mktemp("reported") / "w.duckdb"
    load(warehouse, SCADA.filter(~LATE, ~APRIL))
    return warehouse, report(warehouse)


@pytest.fixture
def first(reported):
    return reported[1]


@pytest.fixture
def warehouse(reported, tmp_path):
    return Path(shutil.copy(reported[0], tmp_path))


def restatement(month, first, result):
    """That month's, which must hold its old figures and its new."""
    [one] = [one for one in result.restated if one.month == month]
    for figures, account in ((one.before, first.months[month]), (one.after, result.months[month])):
        assert figures.produced_mwh == pytest.approx(account.produced_mwh)
        assert figures.losses_mwh == pytest.approx(account.losses_mwh)
    assert one.is_new
    return one


def test_an_unchanged_rerun_restates_nothing(warehouse, first):
    assert first.restated == report(warehouse).restated == []


def test_after_the_first_year_a_plain_further_month_restates_nothing(tmp_path):
    warehouse = tmp_path / "w.duckdb"
    scada = simulate_farm(seed=3, turbines=3, days=485, step_minutes=60, start=day(-365)).scada
    load(warehouse, scada.filter(~APRIL))
    assert len(report(warehouse).months) == 15
    load(warehouse, scada.filter(APRIL), name="april", modified_s=2000)
    assert [one.sentence() for one in report(warehouse).restated] == []


def test_in_the_first_year_a_further_month_teaches_the_models_and_no_move_is_silent(
    warehouse, first
):
    load(warehouse, SCADA.filter(APRIL), name="april", modified_s=2000)
    result = report(warehouse)
    for month, before in first.months.items():
        after = result.months[month]
        assert after.potential_mwh == pytest.approx(before.potential_mwh, rel=0.005)
        if after.potential_mwh != pytest.approx(before.potential_mwh, rel=5e-4):
            assert "other months" in restatement(month, first, result).reason


def test_late_records_restate_their_month_once_and_name_their_file(warehouse, first):
    load(warehouse, SCADA.filter(LATE), name="late", modified_s=2000)
    result = report(warehouse)
    march = restatement("2022-03", first, result)
    assert march.reason.startswith("its records arrived late")
    assert "late.parquet" in march.reason
    assert march.before.losses_mwh["no_data"] > march.after.losses_mwh["no_data"] == 0
    assert any("2022-03" in warning for warning in result.warnings)
    assert all("other months" in one.reason for one in result.restated if one != march)
    again = report(warehouse).restated
    assert again == [one.model_copy(update={"is_new": False}) for one in result.restated]


def test_a_changed_time_grid_is_named_as_the_reason(warehouse, first):
    months.build_stale_months(warehouse, CleaningRules(step_minutes=180))
    january = restatement("2022-01", first, report(warehouse))
    assert january.reason == "the site's time grid changed from 60 to 180 minutes"


def test_an_exclusion_restates_its_month_even_if_another_is_asked_for(warehouse, first):
    periods = [Exclusion(turbines="T02", start=day(40), end=day(44), why="Blade repair")]
    months.build_stale_months(warehouse, CleaningRules(), periods)
    restated = {one.month: one for one in report(warehouse, periods, end=day(31)).restated}
    february = restated["2022-02"]
    assert february.reason == "its exclusions changed"
    assert february.before.losses_mwh == pytest.approx(first.months["2022-02"].losses_mwh)
    moved_mwh = february.after.losses_mwh["excluded"]
    assert moved_mwh == pytest.approx(february.before.losses_mwh["downtime"], rel=0.05)
