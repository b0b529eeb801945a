"""What only a workspace of format 5 holds goes on working: its corrections and its accounts."""

import pytest

from tests.release.archive import SITE
from tests.release.releases import FORMAT_5

CORRECTED_DAY = (
    "SELECT sum(power_kw) AS kw FROM clean.scada "
    "WHERE turbine = 'T03' AND time >= '2022-05-10' AND time < '2022-05-11'"
)


@pytest.fixture(scope="module")
def release():
    return FORMAT_5


def stored(run, analysis, key):
    query = f"SELECT result->>'{key}' AS figure FROM results.runs WHERE analysis = '{analysis}'"
    [row] = run("sql", SITE, query)
    return float(row["figure"])


def test_the_exclusion_stays_and_the_forgotten_file_stays_out(run):
    assert run("ingest", SITE)["values_changed"] == 0
    [exclusion] = run("exclude", SITE, "--list")["exclusions"]
    assert exclusion["why"] == "Blade inspection"
    query = (
        "SELECT count(*) FILTER (reason = 'excluded') AS excluded, "
        "count(*) FILTER (source_file LIKE '%wrong.csv') AS forgotten FROM clean.scada"
    )
    assert run("sql", SITE, query) == [{"excluded": 72, "forgotten": 0}]


def test_losses_and_yield_run_again_and_count_the_same_production(run):
    produced_mwh = stored(run, "losses", "produced_mwh")
    p50_gwh = stored(run, "yield", "p50_gwh")
    losses = run("losses", SITE, "--effort", "quick")
    assert losses["produced_mwh"] == pytest.approx(produced_mwh, rel=0.01)
    assert run("yield", SITE, "--effort", "quick")["p50_gwh"] == pytest.approx(p50_gwh, rel=0.1)


def test_forgetting_a_second_version_brings_back_the_first(run, home):
    """The second raised one day's power by 1 %."""
    [second] = run("sql", SITE, CORRECTED_DAY)
    run("forget", SITE, home / "exports/2022-05.csv")
    [first] = run("sql", SITE, CORRECTED_DAY)
    assert second["kw"] / first["kw"] == pytest.approx(1.01, abs=0.002)
