"""A renamed turbine is one turbine, from clean.records on."""

from datetime import UTC, datetime, timedelta

import polars as pl
import pytest

from tests.farms import changed, load, table
from tests.lives import list_lives
from windgauge.analyses.registry import analyses
from windgauge.cleaning.exclusions import Exclusion
from windgauge.simulation import events
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse.asking import put_to
from windgauge.warehouse.excluding import Roster

pytestmark = pytest.mark.slow
START = datetime(2022, 1, 1, tzinfo=UTC)
FARM = simulate_farm(seed=4, turbines=3, days=50, step_minutes=60, outage_share=0)
SCADA = FARM.scada
RENAMED = [{"turbine": "T01", "former_name": "OLD-7"}]
CLEAN_TABLES = ("clean.records", "clean.scada", "clean.episodes", "clean.northing")


def during(first_day, days, *turbines):
    return events.during(START + timedelta(days=first_day), days, turbines)


AS_EXPORTED = changed(SCADA, during(0, 20, "T01"), turbine=pl.lit("OLD-7"))


def contents(warehouse):
    query = "SELECT COLUMNS(*)::VARCHAR FROM {} ORDER BY ALL"
    return [table(warehouse, query.format(name)).rows() for name in CLEAN_TABLES]


@pytest.fixture
def warehouse(tmp_path):
    load(tmp_path / "w.duckdb", AS_EXPORTED)
    return tmp_path / "w.duckdb"


def test_it_is_as_if_never_renamed_until_the_name_is_taken_out_again(warehouse):
    apart = contents(warehouse)
    list_lives(warehouse, RENAMED)
    joined = contents(warehouse)
    assert len(table(warehouse, "FROM raw.scada WHERE turbine = 'OLD-7'")) == 20 * 24
    list_lives(warehouse, [{"turbine": "T01"}])
    assert contents(warehouse) == apart

    load(never_renamed := warehouse.with_name("never.duckdb"), SCADA)
    assert joined == contents(never_renamed)


@pytest.mark.parametrize(("modified_s", "factor"), [(500, 1), (2000, 0.99)])
def test_where_both_names_give_a_time_the_newer_file_wins(warehouse, modified_s, factor):
    list_lives(warehouse, RENAMED)
    overlap = SCADA.filter(during(15, 5, "T01"))
    other = overlap.with_columns(pl.col("power_kw") * 0.99)
    load(warehouse, other, name="other", modified_s=modified_s)
    merged = table(warehouse).filter(during(15, 5, "T01"))
    assert merged["power_kw"].to_list() == pytest.approx((factor * overlap["power_kw"]).to_list())


def test_exclusions_and_requests_take_the_former_name(warehouse):
    exclusion = Exclusion(turbines="old 7", start="2022-01-19", end="2022-01-23", why="A test")
    list_lives(warehouse, RENAMED, [exclusion])
    excluded = table(warehouse).filter(reason="excluded")
    assert excluded["turbine"].to_list() == ["T01"] * 4 * 24
    assert Roster.of(warehouse).checked(exclusion, source="--turbine").turbines == ["T01"]
    curves = analyses()["curves"]
    assert put_to(warehouse, curves, curves.request(turbines=["OLD-7"])).turbines == ["T01"]


def test_ingest_counts_its_log_and_warns_only_while_the_list_lacks_the_name(
    windgauge, site_name, tmp_path
):
    exports = tmp_path / "exports"
    exports.mkdir()
    AS_EXPORTED.write_parquet(exports / "scada.parquet")
    (exports / "status.csv").write_text(
        "turbine,start,end,message\nOLD-7,2022-01-05 00:00,2022-01-05 06:00,Gearbox service\n"
    )
    listing = tmp_path / "turbines.csv"
    former_name = pl.when(turbine="T01").then(pl.lit("OLD-7"))
    FARM.turbines.with_columns(former_name=former_name).write_csv(listing)
    options = ("--turbines", listing, "--stops", "all", "--json")
    loaded = windgauge("init", site_name, exports, *options).json
    assert (loaded["turbines"], loaded["matched_names"]) == (3, {"OLD-7": "T01"})
    assert not [warning for warning in loaded["warnings"] if "OLD-7" in warning]

    def stopped():
        query = (
            "SELECT turbine FROM clean.events UNION SELECT turbine FROM clean.log "
            "UNION SELECT turbine FROM clean.records WHERE NOT is_normal"
        )
        return [row["turbine"] for row in windgauge("sql", site_name, query, "--json").json]

    assert stopped() == ["T01"]
    FARM.turbines.write_csv(listing)
    loaded = windgauge("ingest", site_name, "--json").json
    assert any("The turbine list lacks OLD-7" in warning for warning in loaded["warnings"])
    assert stopped() == ["OLD-7"]
