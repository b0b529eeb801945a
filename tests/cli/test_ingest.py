import polars as pl
import pytest

from windgauge.simulator import simulate_farm
from windgauge.workspace import Site


@pytest.fixture(scope="module")
def scada():
    return simulate_farm(seed=7, turbines=3, days=5).scada


def test_own_headings_offsets_and_degrees_of_latitude(windgauge, site_name, tmp_path):
    (tmp_path / "a.csv").write_text(
        "when,unit,made\n2022-06-01T02:00:00+02:00,A,5\n2022-06-01T01:10:00+01:00,A,7\n"
    )
    (tmp_path / "list.csv").write_text("turbine,latitude,longitude\nA,60,5\nB,60.01,5.01\n")
    columns = [f"--column={pair}" for pair in ("time=when", "turbine=unit", "power_kw=made")]
    windgauge("init", site_name, tmp_path, "--turbines", tmp_path / "list.csv", *columns)
    rows = windgauge(
        "sql", site_name, "SELECT time, power_kw FROM clean.scada ORDER BY 1", "--json"
    )
    assert rows.json == [
        {"time": "2022-06-01T00:00:00+00:00", "power_kw": 5},
        {"time": "2022-06-01T00:10:00+00:00", "power_kw": 7},
    ]
    [far] = windgauge("sql", site_name, "FROM raw.turbines WHERE turbine = 'B'", "--json").json
    assert (far["x_m"], far["y_m"]) == pytest.approx((556, 1112), abs=3)


def test_ingest_loads_only_what_is_new_and_reports_a_bad_file(
    windgauge, site_name, tmp_path, scada
):
    scada.head(300).write_csv(tmp_path / "a.csv")
    assert windgauge("init", site_name, tmp_path, "--json").json["rows_added"] == 300
    assert windgauge("ingest", site_name, "--json").json["files_loaded"] == 0
    scada.slice(300).write_parquet(tmp_path / "b.parquet")
    (tmp_path / "bad.csv").write_text("a,b\n1,2\n")
    result = windgauge("ingest", site_name, "--json").json
    assert (result["files_loaded"], result["rows_total"]) == (1, len(scada))
    assert [entry["file"] for entry in result["rejected"]] == [str(tmp_path / "bad.csv")]


def test_a_missing_column_leaves_no_site(windgauge, site_name, tmp_path, scada):
    scada.drop("power_kw").write_csv(tmp_path / "a.csv")
    outcome = windgauge("init", site_name, tmp_path / "a.csv")
    assert outcome.status == 2
    assert "--column power_kw=" in outcome.err
    assert not Site.named(site_name).folder.exists()


def test_changed_cleaning_rules_rebuild_the_clean_table(windgauge, site_name, tmp_path, scada):
    scada.write_csv(tmp_path / "a.csv")
    windgauge("init", site_name, tmp_path)
    file = Site.named(site_name).settings_file
    text = file.read_text("utf-8").replace("# max_wind_speed_ms = …", "max_wind_speed_ms = 6")
    file.write_text(text, "utf-8")
    valid = windgauge("ingest", site_name, "--json").json["rows_valid"]
    assert 0 < valid <= len(scada.filter(pl.col("wind_speed_ms") <= 6)) < len(scada)
