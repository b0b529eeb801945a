"""Has a release make `workspace.tar.xz`, and records what it says of it in `answers.json`."""

import os
import re
import shutil
import sqlite3
import sys
import tarfile
import zipfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

import duckdb
import polars as pl

from tests.release import answers, archive
from tests.release.archive import MLFLOW_STORE, PLACEHOLDER, SITE, WAREHOUSE
from tests.release.release_process import (
    REPOSITORY,
    named_release,
    released_module,
    runner,
    write_json,
)
from tests.release.releases import FORMAT_4, FORMAT_5

simulator = released_module("windgauge.simulator", "windgauge.simulation.farm")

TIME = pl.col("time")
QUICK = ("--effort", "quick")
FEWER_SIGNALS = ("time", "turbine", "power_kw", "wind_speed_ms", "wind_direction_deg", "pitch_deg")
UPGRADE_DAY = datetime(2022, 4, 1, tzinfo=UTC)
FAULT_DAY = datetime(2022, 4, 20, tzinfo=UTC)
EXPORT_TIME_S = 1_654_041_600  # a whole second, which an archive keeps exactly
STATUS_LOG = """turbine,start,end,message
T02,2022-02-03 06:00,2022-02-03 18:00,Gearbox service
T03,2022-03-10 00:00,2022-03-11 00:00,Grid fault
"""
CODED_LOG = """turbine,start,end,code,message,category
T02,2022-02-03 06:00,2022-02-07 18:00,310,Gearbox oil pressure,Forced outage
T03,2022-03-10 00:00,2022-03-11 00:00,520,Grid fault,Out of Electrical Specification
T03,2022-03-15 08:00,2022-03-15 20:00,140,Filter due,Full Performance
"""
LEFT_OUT = ("prefect", "cache", "searches", "figures", "*.lock")
MIN_CHART_LIBRARY_BYTES = 400_000
PINNED_TABLES = (
    "raw.scada",
    "raw.files",
    "raw.turbines",
    "raw.events",
    "raw.weather",
    "clean.scada",
    "clean.weather",
    "results.runs",
    "results.controls",
    "results.uplift",
    "results.curves",
    "results.alerts",
)
FURTHER_TABLES = {
    FORMAT_4: (),
    FORMAT_5: (
        "raw.versions",
        "clean.records",
        "clean.events",
        "clean.episodes",
        "results.losses",
        "results.energy_yield",
    ),
}
# How a load tells that a file has changed, and which months to rebuild, is the product's affair.
BOOKKEEPING_COLUMNS = ("modified_ns", "reading", "months", "loaded_at")


def with_gain_and_fault(scada):
    scada = simulator.plant_gain(scada, ["T01"], gain_pct=4, when=TIME >= UPGRADE_DAY)
    return simulator.plant_gain(scada, ["T04"], gain_pct=-15, when=TIME >= FAULT_DAY)


def weather_of(scada):
    return scada.group_by("time", maintain_order=True).agg(
        pl.col("wind_speed_ms", "temperature_c").mean(),
        pl.col("wind_direction_deg").first(),
    )


def write_export(file, frame, *, decimals, written_s=EXPORT_TIME_S):
    file.parent.mkdir(parents=True, exist_ok=True)
    frame.write_csv(file, float_precision=decimals, datetime_format="%Y-%m-%dT%H:%M:%SZ")
    os.utime(file, (written_s, written_s))


def write_inputs(home, turbines, scada, weather, log, *, decimals):
    frames = {
        "turbines.csv": turbines,
        "weather.csv": weather,
        "new/scada.csv": scada.tail(24),
        "new/weather.csv": weather.tail(6),
        "exports/status.csv": pl.read_csv(log.encode()),
    }
    for month in range(1, 6):
        frames[f"exports/2022-{month:02d}.csv"] = scada.filter(TIME.dt.month() == month)
    for name, frame in frames.items():
        write_export(home / name, frame, decimals=decimals)


def load(run, home):
    lists = ["--turbines", home / "turbines.csv", "--weather", home / "weather.csv"]
    run("init", SITE, home / "exports", *lists)
    (home / "exports/2022-01.csv").unlink()


def register_models(run):
    run("controls", SITE, "--k", "2", *QUICK)
    run("uplift", SITE, "--upgraded", "T01", "--start", UPGRADE_DAY.date(), *QUICK)
    run("curves", SITE, "--turbine", "T01,T02", *QUICK)
    run("weather-power", SITE, *QUICK)


def history_of_format_4(home):
    farm = simulator.simulate_farm(seed=1, turbines=4, days=151, step_minutes=60)
    scada = with_gain_and_fault(farm.scada)
    write_inputs(home, farm.turbines, scada, weather_of(scada), STATUS_LOG, decimals=2)
    run = runner(home)
    load(run, home)
    register_models(run)
    run("nightly", SITE)  # runs `monitor`, and stores its alerts


def history_of_format_5(home):
    """Five months of records, within the year of weather that `yield` needs."""
    events = released_module("windgauge.simulation.events")
    start = datetime(2021, 6, 1, tzinfo=UTC)
    farm = simulator.simulate_farm(seed=1, turbines=4, days=365, step_minutes=60, start=start)
    scada = with_gain_and_fault(farm.scada.filter(TIME.dt.year() == 2022))
    scada = scada.select(FEWER_SIGNALS)  # to keep the archive small
    scada = events.stop(scada, events.during(datetime(2022, 2, 3, 6, tzinfo=UTC), 4.5, ["T02"]))
    scada = events.stop(scada, events.during(datetime(2022, 3, 10, tzinfo=UTC), 1, ["T03"]))
    weather = weather_of(farm.scada).with_columns(
        pl.col("temperature_c", "wind_direction_deg").round().cast(pl.Int64)
    )
    scada = scada.with_columns(pl.col("power_kw", "wind_direction_deg").round())
    write_inputs(home, farm.turbines, scada, weather, CODED_LOG, decimals=1)
    run = runner(home)
    load(run, home)

    may = scada.filter(TIME.dt.month() == 5)
    corrected = simulator.plant_gain(may, ["T03"], gain_pct=1, when=TIME.dt.day() == 10)
    write_export(home / "exports/2022-05.csv", corrected, decimals=1, written_s=EXPORT_TIME_S + 60)
    wrong = may.tail(48).with_columns(pl.col("power_kw") / 2)
    write_export(home / "exports/wrong.csv", wrong, decimals=1, written_s=EXPORT_TIME_S + 120)
    run("ingest", SITE)
    run("forget", SITE, home / "exports/wrong.csv")
    period = ["--start", "2022-03-20", "--end", "2022-03-23"]
    run("exclude", SITE, "--turbine", "T03", *period, "--why", "Blade inspection")

    register_models(run)
    run("losses", SITE, *QUICK)
    run("yield", SITE, *QUICK)
    run("nightly", SITE)  # runs `check` and `monitor`, and stores the alerts


HISTORIES = {FORMAT_4: history_of_format_4, FORMAT_5: history_of_format_5}


def answers_of_release(home, release):
    run = runner(home)
    tables = {}
    for table in (*PINNED_TABLES, *FURTHER_TABLES[release]):
        columns = [row["column_name"] for row in run("sql", SITE, f"DESCRIBE {table}")]
        pinned = [column for column in columns if column not in BOOKKEEPING_COLUMNS]
        tables[table] = answers.fingerprint(run, home, table, pinned)
        assert tables[table]["rows"], f"{table} is empty, so it would pin nothing"
    analyses = answers.PREDICT_INPUTS
    return {
        "format_version": run("status", SITE)["sites"][0]["format_version"],
        "status": answers.status(run, home),
        "tables": tables,
        "predict": {name: answers.prediction(run, home, name) for name in analyses},
        "mlflow": {name: answers.mlflow_prediction(home, name) for name in analyses},
    }


def rewrite_databases(folder):
    """A database keeps replaced text in its free pages, until it is written anew."""
    with closing(sqlite3.connect(folder / MLFLOW_STORE)) as db:
        db.execute("VACUUM")
    warehouse = folder / WAREHOUSE
    used = warehouse.rename(warehouse.with_name("used.duckdb"))
    with duckdb.connect() as db:
        db.execute(f"ATTACH '{used}' AS used")
        db.execute(f"ATTACH '{warehouse}' AS warehouse")
        db.execute("COPY FROM DATABASE used TO warehouse")
    used.unlink()


def require_no_local_path(folder):
    """DuckDB compresses text, so its rows are searched as well as its bytes."""
    local_paths = [gettempdir(), REPOSITORY, Path.cwd(), Path.home(), sys.prefix]
    contents = {file: file.read_bytes() for file in archive.files_under(folder)}
    with duckdb.connect(folder / WAREHOUSE, read_only=True) as db:
        tables = db.sql("SELECT schema_name || '.' || table_name FROM duckdb_tables()").fetchall()
        for (table,) in tables:
            contents[table] = str(db.sql(f"FROM {table}").fetchall()).encode()
    for place, content in contents.items():
        for path in local_paths:
            assert f"{path}/".encode() not in content, f"{place} names {path}"


def slim(folder):
    """Take BokehJS out of the reports, and leave the models' code for xz to compress."""
    chart_library = re.compile(rb">[A-Za-z0-9+/=]{%d,}<" % MIN_CHART_LIBRARY_BYTES)
    for report in folder.rglob("*.html"):
        report.write_bytes(chart_library.sub(b"><", report.read_bytes()))
    for file in folder.rglob("*.zip"):
        with zipfile.ZipFile(file) as deflated:
            members = {member: deflated.read(member) for member in deflated.infolist()}
        with zipfile.ZipFile(file, "w") as stored:
            for member, content in members.items():
                stored.writestr(member, content, zipfile.ZIP_STORED)


def without_owner(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def pack(home, copy, release):
    shutil.copytree(home, copy, ignore=shutil.ignore_patterns(*LEFT_OUT))
    archive.replace_everywhere(copy, str(home), PLACEHOLDER)
    home_in_markdown = str(home).replace("_", r"\_")  # as the notes of MLflow's runs spell it
    archive.replace_everywhere(copy, home_in_markdown, PLACEHOLDER)
    unused_artifacts = Path.cwd() / "mlruns"  # of MLflow's empty default experiment
    archive.replace_everywhere(copy, str(unused_artifacts), f"{PLACEHOLDER}/mlruns")
    rewrite_databases(copy)
    slim(copy)
    require_no_local_path(copy)
    with tarfile.open(release.workspace, "w:xz", preset=9) as packed:
        for file in archive.files_under(copy):
            packed.add(file, file.relative_to(copy), filter=without_owner)


def main():
    release = named_release()
    with TemporaryDirectory() as scratch:
        home = Path(scratch).resolve() / "home"
        HISTORIES[release](home)
        write_json(release.file("answers.json"), answers_of_release(home, release))
        pack(home, home.with_name("copy"), release)


if __name__ == "__main__":
    main()
