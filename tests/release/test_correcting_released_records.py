"""A correction reaches a release's records, even if it did not store how it read their file."""

import pytest

from tests.release.archive import SITE, WAREHOUSE

JANUARY = (
    "SELECT sum(power_kw) AS kw, min(time) AS first FROM clean.scada WHERE time < '2022-01-31'"
)


def test_a_unit_and_stamps_corrected_at_the_upgrade_reach_the_export_that_is_gone(run, home):
    [before] = run("sql", SITE, JANUARY.replace("time < '2022-01-31'", "time <= '2022-01-31'"))
    settings = (home / WAREHOUSE).with_name("site.toml")
    corrected = '[reading]\nstamps = "end"\nunits = {power_kw = "W"}\n'
    settings.write_text(settings.read_text("utf-8").replace("[reading]\n", corrected, 1), "utf-8")
    run("ingest", SITE)
    [after] = run("sql", SITE, JANUARY)
    assert after["kw"] == pytest.approx(before["kw"] / 1000)
    assert (before["first"], after["first"]) == (
        "2022-01-01T00:00:00+00:00",
        "2021-12-31T23:00:00+00:00",
    )
