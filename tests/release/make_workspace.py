"""Has the release make `workspace.tar.xz`, and records what it says of it in `answers.json`."""

import os
import shutil
import sqlite3
import sys
import tarfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

import duckdb
import polars as pl

from tests.release import answers, archive
from tests.release.archive import MLFLOW_STORE, PLACEHOLDER, SITE, WAREHOUSE
from tests.release.release_process import REPOSITORY, require_release, runner, write_json
from windgauge import simulator

UPGRADE_DAY = datetime(2022, 4, 1, tzinfo=UTC)
FAULT_DAY = datetime(2022, 4, 20, tzinfo=UTC)
EXPORT_TIME_S = 1_654_041_600  # a whole second, which an archive keeps exactly
STATUS_LOG = """turbine,start,end,message
T02,2022-02-03 06:00,2022-02-03 18:00,Gearbox service
T03,2022-03-10 00:00,2022-03-11 00:00,Grid fault
"""
LEFT_OUT = ("prefect", "cache", "searches", "*.lock")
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
# How a load tells that a file has changed, and which months to rebuild, is the product's affair.
BOOKKEEPING_COLUMNS = ("modified_ns", "reading", "months", "loaded_at")


def write_inputs(home):
    farm = simulator.simulate_farm(seed=1, turbines=4, days=151, step_minutes=60)
    time = pl.col("time")
    scada = simulator.plant_gain(farm.scada, ["T01"], gain_pct=4, when=time >= UPGRADE_DAY)
    scada = simulator.plant_gain(scada, ["T04"], gain_pct=-15, when=time >= FAULT_DAY)
    weather = scada.group_by("time", maintain_order=True).agg(
        pl.col("wind_speed_ms", "temperature_c").mean(),
        pl.col("wind_direction_deg").first(),
    )
    frames = {
        "turbines.csv": farm.turbines,
        "weather.csv": weather,
        "new/scada.csv": scada.tail(24),
        "new/weather.csv": weather.tail(6),
    }
    for month in range(1, 6):
        frames[f"exports/2022-{month:02d}.csv"] = scada.filter(time.dt.month() == month)
    for name, frame in frames.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        frame.write_csv(home / name, float_precision=2, datetime_format="%Y-%m-%dT%H:%M:%SZ")
    (home / "exports/status.csv").write_text(STATUS_LOG)
    for file in archive.files_under(home):
        os.utime(file, (EXPORT_TIME_S, EXPORT_TIME_S))


def use_release(home):
    run = runner(home)
    lists = ["--turbines", home / "turbines.csv", "--weather", home / "weather.csv"]
    quick = ["--effort", "quick"]
    run("init", SITE, home / "exports", *lists)
    (home / "exports/2022-01.csv").unlink()
    run("controls", SITE, "--k", "2", *quick)
    run("uplift", SITE, "--upgraded", "T01", "--start", UPGRADE_DAY.date(), *quick)
    run("curves", SITE, "--turbine", "T01,T02", *quick)
    run("weather-power", SITE, *quick)
    run("nightly", SITE)  # runs `monitor`, and stores its alerts


def answers_of_release(home):
    run = runner(home)
    tables = {}
    for table in PINNED_TABLES:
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


def without_owner(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def pack(home, copy):
    shutil.copytree(home, copy, ignore=shutil.ignore_patterns(*LEFT_OUT))
    archive.replace_everywhere(copy, str(home), PLACEHOLDER)
    home_in_markdown = str(home).replace("_", r"\_")  # as the notes of MLflow's runs spell it
    archive.replace_everywhere(copy, home_in_markdown, PLACEHOLDER)
    unused_artifacts = Path.cwd() / "mlruns"  # of MLflow's empty default experiment
    archive.replace_everywhere(copy, str(unused_artifacts), f"{PLACEHOLDER}/mlruns")
    rewrite_databases(copy)
    require_no_local_path(copy)
    with tarfile.open(archive.ARCHIVE, "w:xz", preset=9) as packed:
        for file in archive.files_under(copy):
            packed.add(file, file.relative_to(copy), filter=without_owner)


def main():
    require_release()
    with TemporaryDirectory() as scratch:
        home = Path(scratch).resolve() / "home"
        write_inputs(home)
        use_release(home)
        write_json(answers.ANSWERS, answers_of_release(home))
        pack(home, home.with_name("copy"))


if __name__ == "__main__":
    main()
