"""200 simulated turbines at 10 minutes: five years (53 million rows), and a tenth of that.

    python -m benchmarks.scale [--effort quick] [--days 1830]

Each figure covers a whole command, with its Prefect server. The files are one Parquet per tenth.
"""

import argparse
import json
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.datasets import SCRATCH
from benchmarks.processes import measure
from windgauge.simulation.farm import simulate_farm

TURBINES, START = 200, datetime(2020, 1, 1, tzinfo=UTC)
TARGET_MB, TARGET_RATIO = 4000, 12


def write_part(folder: Path, first_day: int, days: int) -> int:
    """The same seed gives the same farm, and each part its own weather."""
    start = START + timedelta(days=first_day)
    farm = simulate_farm(
        seed=0, turbines=TURBINES, days=days, step_minutes=10, start=start, weather_seed=first_day
    )
    farm.scada.write_parquet(folder / f"{first_day:04d}.parquet")
    farm.turbines.write_csv(folder / "turbines.csv")
    return len(farm.scada)


def run(days: int, part_days: int, effort: str) -> dict[str, dict[str, float]]:
    with TemporaryDirectory(dir=SCRATCH) as scratch:
        (folder := Path(scratch, "exports")).mkdir()
        rows = sum(write_part(folder, first, part_days) for first in range(0, days, part_days))
        upgrade, found = f"{START + timedelta(days=days * 2 // 3):%Y-%m-%d}", {}
        for job, *options in (
            ("init", folder),
            ("controls", "--k", "5", "--effort", effort),
            ("uplift", "--upgraded", "T50,T51,T52", "--start", upgrade, "--effort", effort),
            ("nightly",),
        ):
            if job == "nightly":
                write_part(folder, days, 1)
            own = measure(
                sys.executable,
                "-m",
                "windgauge",
                job,
                "big",
                *options,
                "--home",
                Path(scratch, "home"),
            )
            found[job] = {
                "wall_s": round(own.wall_s),
                "cpu_s": round(own.cpu_s),
                "peak_mb": round(own.peak_mb),
            }
            print(f"{rows:,} rows, {job}: {found[job]}", flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", default="standard")
    parser.add_argument("--days", type=int, default=1830)
    given, tenth = parser.parse_args(), parser.parse_args().days // 10
    small, large = (run(days, tenth, given.effort) for days in (tenth, 10 * tenth))
    ratios = {job: round(large[job]["wall_s"] / small[job]["wall_s"], 1) for job in large}
    met = max(ratios.values()) <= TARGET_RATIO and all(
        one["peak_mb"] < TARGET_MB for one in large.values()
    )
    print(json.dumps({"tenth": small, "whole": large, "ratios": ratios, "target_met": met}))


if __name__ == "__main__":
    main()
