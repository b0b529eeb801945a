import polars as pl
import pytest

from windgauge.runtime.workspace import Site
from windgauge.simulation.farm import simulate_farm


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


def test_a_folder_as_it_comes_and_decisions_that_hold_next_night(windgauge, site_name, tmp_path):
    def export(name, day):
        rows = [f"{day}.03.2022 0{hour}:00;{hour + 1},{hour}5" for hour in range(6)]
        (tmp_path / name).write_text("\n".join(["Zeit;Leistung [MW]", *rows]), "cp1252")

    def query(text):
        return [tuple(row.values()) for row in windgauge("sql", site_name, text, "--json").json]

    export("WEA_01 2022-03-04.csv", "04")
    export("WEA_01 2022-03-13.csv", "13")
    (tmp_path / "Anlagen.txt").write_text("Name\tNennleistung (MW)\nwea 1\t6,2\n")
    (tmp_path / "alarms.csv").write_text(
        "Turbine,Start,End,Status\n1,2022-03-13 01:50,2022-03-13 03:00,Stop\n"
        "1,2022-03-13 04:00,2022-03-13 05:00,Warning\n1,2022-03-13 05:00,-,Stop\n"
    )
    assert windgauge("inspect", tmp_path / "WEA_01 2022-03-04.csv").status == 2
    result = windgauge("init", site_name, tmp_path, "--json").json
    assert (result["rejected"], result["matched_names"]) == ([], {"wea 1": "WEA_01"})
    assert query("SELECT turbine, rated_power_kw FROM raw.turbines") == [("WEA_01", 6200)]
    stopped = "SELECT hour(time) FROM clean.scada WHERE reason = 'not_normal' ORDER BY 1"
    assert query(stopped) == [(1,), (2,)]

    export("wea-1 2022-03-05.csv", "05")
    (tmp_path / "alarms.csv").write_text(
        "Turbine,Start,End,Status\n1,2022-03-13 01:50,2022-03-13 02:00,Stop\n"
    )
    assert windgauge("ingest", site_name, "--json").json["turbines"] == 1
    assert query("SELECT DISTINCT month(time), max(power_kw) FROM clean.scada GROUP BY 1") == [
        (3, 6550)
    ]
    assert query(stopped) == [(1,)]

    file = Site.named(site_name).settings_file
    file.write_text(
        file.read_text("utf-8").replace('units = {power_kw = "MW"}', 'units = {power_kw = "kW"}'),
        "utf-8",
    )
    windgauge("ingest", site_name)
    assert query("SELECT max(power_kw) FROM clean.scada") == [(6.55,)]
    assert "No control is left" in windgauge("plan", site_name, "--upgraded", "WEA 1").err


def test_a_mistyped_column_is_refused_and_inspect_says_what_it_read(windgauge, tmp_path, scada):
    scada.write_csv(file := tmp_path / "a.csv")
    assert "No heading fits" in windgauge("inspect", file, "--column", "power_kw=Pavg").err
    said = windgauge("inspect", file).out
    assert all(fact in said for fact in ("utf-8", "30 minutes", "T01, T02, T03", "in m/s"))
