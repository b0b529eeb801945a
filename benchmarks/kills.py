"""Kill ingest, nightly and backfill at random moments, and check that no row is lost or doubled.

python -m benchmarks.kills [KILLS]
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.datasets import load
from windgauge.config.environment import configure
from windgauge.config.nightly_settings import NightlyRules
from windgauge.config.site_settings import SiteSettings, Sources, write_settings
from windgauge.runtime.workspace import Site
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse.connection import frame, reading

JOBS = (["ingest"], ["backfill", "--start", "2022-01-01", "--end", "2022-06-01"], ["nightly"])
TABLES = ("clean.scada", "clean.northing", "features.power_matrix")


def contents(warehouse: Path) -> list[pl.DataFrame]:
    with reading(warehouse) as db:
        return [frame(db, f"SELECT COLUMNS(*)::VARCHAR FROM {t} ORDER BY ALL") for t in TABLES]


def is_whole(warehouse: Path) -> bool:
    """Each version is in raw entirely or not at all, and no clean record is there twice."""
    with reading(warehouse) as db:
        query = """SELECT
            (SELECT count(*) FROM raw.scada JOIN raw.versions USING (source_file)
                WHERE version BETWEEN first_version AND last_version)
                = (SELECT coalesce(sum(row_count), 0) FROM raw.versions)
            AND (SELECT count(*) = count(DISTINCT (turbine, time)) FROM clean.scada)"""
        return bool(frame(db, query).item())


def started(site: str, job: list[str]) -> subprocess.Popen[str]:
    """The command, at the moment when it begins to work on the data."""
    command = [sys.executable, "-m", "windgauge", job[0], site, *job[1:]]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    next(line for line in process.stderr or [] if line.startswith("Loading"))
    return process


def run_kills(
    kills: int, folder: Path, site: Site, finish: Callable[[str], object]
) -> list[dict[str, object]]:
    """Before each kill every file is corrected, so there is always work to interrupt."""
    scada = simulate_farm(seed=0, turbines=4, days=120, step_minutes=60).scada
    sources = Sources(paths=[str(folder / "*.parquet")])
    nightly = NightlyRules(check=False)  # it writes none of the tables that are compared
    write_settings(site.settings_file, SiteSettings(data=sources, nightly=nightly))
    rng, outcomes = np.random.default_rng(kills), []

    def correct(version: int) -> list[Path]:
        records = scada.with_columns(pl.col("power_kw") * (1 + version / 1000))
        for number, part in enumerate(records.iter_slices(4000)):
            part.write_parquet(folder / f"{number}.parquet")
        return sorted(folder.glob("*.parquet"))

    correct(-1)
    process, began = started(site.name, JOBS[0]), time.monotonic()
    next(line for line in process.stderr or [] if line.startswith("Cleaning"))
    work_s = 3 * (time.monotonic() - began)  # loading is about a third of it
    process.communicate()
    for number in range(kills):
        files, job = correct(number), JOBS[number % len(JOBS)]
        process = started(site.name, job)
        time.sleep(delay := rng.uniform(0, work_s))
        was_running = process.poll() is None
        process.kill()
        process.communicate()
        whole = is_whole(site.warehouse_file)
        finish(site.name)
        for file in files:
            expected = load(folder / "expected.duckdb", file)
        pairs = zip(contents(site.warehouse_file), contents(expected), strict=True)
        same = all(found.equals(wanted) for found, wanted in pairs)
        outcome = {"job": job[0], "after_s": round(delay, 2), "killed": was_running}
        outcomes.append(outcome | {"whole": whole, "same": same})
    return outcomes


def main() -> None:
    with TemporaryDirectory() as scratch:
        configure(Path(scratch, "home"))
        os.environ.pop("PREFECT_API_URL", None)
        from windgauge.cli.running import flows

        with flows("nightly") as (nightly,):
            count = int(sys.argv[1]) if len(sys.argv) > 1 else 20
            outcomes = run_kills(count, Path(scratch).resolve(), Site.named("kills"), nightly)
    print(pl.DataFrame(outcomes).write_csv())
    totals = {key: sum(bool(one[key]) for one in outcomes) for key in ("killed", "whole", "same")}
    print(json.dumps({"trials": len(outcomes), **totals}))


if __name__ == "__main__":
    main()
