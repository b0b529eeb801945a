"""What happens to a changed, moved, wrong or misread file, as an analyst meets it."""

import os
import shutil
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import polars as pl
import pytest

from tests.farms import table
from windgauge.runtime.workspace import Site
from windgauge.simulation.farm import simulate_farm

TIME, POWER = pl.col("time"), pl.col("power_kw")
START = datetime(2022, 10, 26, tzinfo=UTC)  # the clocks go back on the 30th
KEYS = ["time", "turbine", "power_kw", "wind_speed_ms"]
SCADA = simulate_farm(seed=9, turbines=3, days=8, step_minutes=30, start=START).scada.select(KEYS)


def days(first, last):
    return SCADA.filter(TIME.is_between(START + timedelta(first), START + timedelta(last), "left"))


@dataclass
class Farm:
    windgauge: object
    name: str
    folder: Path
    clock_s: int = 1000

    def export(self, file, records):
        self.clock_s += 1
        records.write_csv(self.folder / file)
        os.utime(self.folder / file, (self.clock_s, self.clock_s))
        return self.folder / file

    def run(self, command, *arguments):
        return self.windgauge(command, self.name, *arguments, "--json").json

    def table(self, *query):
        return table(Site.named(self.name).warehouse_file, *query)

    def clean(self):
        return self.table().select(KEYS)

    def edit(self, old, new):
        file = Site.named(self.name).settings_file
        assert old in file.read_text("utf-8")
        file.write_text(file.read_text("utf-8").replace(old, new, 1), "utf-8")


@pytest.fixture
def farm(windgauge, site_name, tmp_path):
    (tmp_path / "exports").mkdir()
    return Farm(windgauge, site_name, tmp_path / "exports")


def test_a_rolling_export_adds_and_forget_takes_one_version_or_all(farm):
    farm.export("first.csv", days(0, 1))
    rolling = farm.export("rolling.csv", days(1, 6))
    farm.run("init", farm.folder)
    farm.export("rolling.csv", days(4, 8).drop("wind_speed_ms"))
    loaded = farm.run("ingest")
    assert (loaded["rows_added"], loaded["values_changed"]) == (len(days(6, 8)), 0)
    assert farm.clean().head(len(days(0, 6))).equals(days(0, 6))

    farm.run("forget", rolling)
    assert farm.clean().equals(days(0, 6))
    assert farm.run("ingest")["rows_total"] == len(days(0, 6))
    assert farm.run("ingest", "--again", rolling)["rows_total"] == len(SCADA)
    farm.run("forget", "rolling.csv", "--all-versions")
    assert farm.clean().equals(days(0, 1))
    assert "already forgotten" in farm.windgauge("forget", farm.name, rolling).err


def test_a_wrong_file_is_announced_and_can_be_forgotten_once_it_is_gone(farm):
    farm.export("good.csv", SCADA)
    farm.run("init", farm.folder)
    wrong = farm.export("wrong.csv", days(2, 3).with_columns(POWER + 7))
    loaded = farm.run("ingest")
    assert loaded["values_changed"] == len(days(2, 3))
    assert f"changed {len(days(2, 3))} stored values" in " ".join(loaded["warnings"])
    wrong.unlink()

    assert farm.run("forget", wrong, "--dry-run")["rows_removed"] == len(days(2, 3))
    assert len(farm.table("FROM raw.scada")) == len(SCADA) + len(days(2, 3))
    [file] = farm.run("forget", farm.folder / "wr*.csv")["files"]
    assert farm.clean().equals(SCADA)
    assert pl.read_parquet(file["saved_to"])["power_kw"].equals(days(2, 3)["power_kw"] + 7)
    assert farm.windgauge("forget", farm.name, farm.folder / "other.csv").status == 2


def test_a_moved_folder_is_known_by_its_content_even_where_it_named_the_turbine(farm):
    farm.export("data.csv", SCADA.filter(pl.col("turbine") == "T01").drop("turbine"))
    farm.run("init", farm.folder)
    before = farm.clean()
    moved = shutil.move(farm.folder, farm.folder.with_name("archive"))
    farm.edit(str(farm.folder), str(moved))
    assert farm.run("ingest")["files_loaded"] == 0
    assert farm.clean().equals(before)
    assert farm.table("FROM raw.scada")["source_file"].to_list() == [f"{moved}/data.csv"] * len(
        before
    )


def test_two_turbines_files_with_the_same_bytes_both_load(farm):
    for name in ("T01.csv", "T02.csv"):
        farm.export(name, days(0, 1).select("time", power_kw=0.0).unique(maintain_order=True))
    assert farm.run("init", farm.folder)["turbines"] == 2


def test_signals_in_separate_files_join_and_a_mast_makes_no_turbine(farm):
    mast = days(0, 1).unique("time").with_columns(turbine=pl.lit("Mast"))
    farm.export("a_wind.csv", pl.concat([SCADA, mast]).drop("power_kw"))
    farm.export("b_power.csv", SCADA.drop("wind_speed_ms"))
    farm.export("met.csv", mast.select("time", "wind_speed_ms"))
    loaded = farm.run("init", farm.folder)
    assert [Path(entry["file"]).name for entry in loaded["rejected"]] == ["met.csv"]
    assert loaded["rows_added"] == len(SCADA) + len(mast)
    assert farm.clean().equals(SCADA)


def test_a_corrected_zone_stamp_and_unit_reach_records_whose_file_is_gone(farm):
    local_end = (TIME + timedelta(minutes=30)).dt.convert_time_zone("Europe/Berlin")
    written = SCADA.select(
        local_end.dt.replace_time_zone(None), "turbine", (POWER / 2).alias("Power"), "wind_speed_ms"
    )
    gone = farm.export("old.csv", written.head(len(days(0, 6))))
    farm.export("new.csv", written.tail(len(days(6, 8))))
    log = farm.folder / "log.csv"
    log.write_text("Turbine,Start,End,Status\nT01,2022-10-27 12:00,2022-10-27 12:30,Stop\n")
    farm.run("init", farm.folder)
    gone.unlink()
    log.unlink()

    farm.edit("[reading]\n", '[reading]\ntimezone = "Europe/Berlin"\nstamps = "end"\n')
    farm.edit('power_kw = "kW"', 'power_kw = "kWh"')
    assert "were corrected" in " ".join(farm.run("ingest")["warnings"])
    assert farm.clean().equals(SCADA)
    assert len(farm.table("FROM raw.scada")) == len(SCADA)
    stopped = farm.table().filter(pl.col("reason") == "not_normal")
    assert stopped["time"].to_list() == [datetime(2022, 10, 27, 10, tzinfo=UTC)]

    farm.edit('timezone = "Europe/Berlin"\nstamps = "end"\n', "")
    farm.run("ingest")
    as_written = written["time"].dt.replace_time_zone("UTC").sort()
    assert farm.table("FROM raw.scada ORDER BY time")["time"].equals(as_written)


def test_a_zone_leaves_times_with_their_own_offset_alone(farm):
    gone = farm.export("old.csv", SCADA)
    farm.run("init", farm.folder)
    gone.unlink()
    farm.edit("[reading]\n", '[reading]\ntimezone = "Asia/Tokyo"\n')
    farm.run("ingest")
    assert farm.clean().equals(SCADA)
