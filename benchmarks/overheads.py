"""A standard `controls` run on farm52: what orchestration costs, and what a second core gains.

Orchestration and tracking are the command's wall time less that of a process that does the same
work, the report included, with neither Prefect nor MLflow. Runs differ by some seconds, so
each figure is the median of three rounds.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.datasets import SCRATCH, files_of

K, ROUNDS = "7", 3
BARE = f"""import sys, pathlib
from windgauge.config.environment import configure
configure()
from windgauge.analyses.controls import ANALYSIS, report
from windgauge.api.running import run_here
from windgauge.warehouse.snapshots import Snapshots
file = pathlib.Path(sys.argv[1])
findings = run_here(file, ANALYSIS, ANALYSIS.request(k={K}))
report.sections(findings.study, Snapshots(file).layout())"""


def timed(*arguments: str | Path, **environment: str) -> tuple[float, str]:
    started = time.perf_counter()
    ran = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - started, ran.stderr


def controls(site: Path, cores: str) -> tuple[float, float]:
    """The whole command's seconds, and the fan-out's, with no search to reuse."""
    shutil.rmtree(site / "searches")
    whole_s, said = timed("-m", "windgauge", "controls", "farm52", "--k", K, WINDGAUGE_CORES=cores)
    return whole_s, float(re.findall(r"Tuned .* in ([\d.]+) s", said)[0])


def one_round(site: Path) -> dict[str, float]:
    whole_s, two_s = controls(site, "2")
    bare_s, _ = timed("-c", BARE, site / "warehouse.duckdb", WINDGAUGE_CORES="2")
    _, one_s = controls(site, "1")
    found = {
        "command_s": whole_s,
        "overhead_s": whole_s - bare_s,
        "share": 1 - bare_s / whole_s,
        "two_cores_s": two_s,
        "one_core_s": one_s,
        "speed_up": one_s / two_s,
    }
    print({key: round(value, 2) for key, value in found.items()}, flush=True)
    return found


def main() -> None:
    with TemporaryDirectory(dir=SCRATCH) as home:
        os.environ["WINDGAUGE_HOME"] = home
        scada, turbines = files_of("farm52")
        timed("-m", "windgauge", "init", "farm52", scada, "--turbines", turbines)
        # This creates MLflow's store and compiles the screen, which only a first run pays for.
        warm_up = "--k", "3", "--end", "2020-01-20", "--effort", "quick"
        timed("-m", "windgauge", "controls", "farm52", *warm_up)
        rounds = [one_round(Path(home, "sites", "farm52")) for _ in range(ROUNDS)]
    result = {key: median(one[key] for one in rounds) for key in rounds[0]}
    met = result["overhead_s"] <= 20 and result["share"] <= 0.2 and result["speed_up"] >= 1.6
    print(json.dumps({key: round(value, 2) for key, value in result.items()} | {"target_met": met}))


if __name__ == "__main__":
    main()
