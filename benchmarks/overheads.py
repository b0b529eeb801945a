"""A standard `controls` run on farm52: what orchestration costs, and what a second core gains.

Orchestration and tracking are the command's wall time less that of a process that does the same
work, the report included, with neither Prefect nor MLflow.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.datasets import SCRATCH, files_of

K = "7"
BARE = f"""import sys, pathlib
from windgauge.environment import configure
configure()
from windgauge.api.analyses import controls_study
from windgauge.controls.request import ControlsRequest
from windgauge.report.controls import controls_sections
from windgauge.warehouse.snapshots import layout
file = pathlib.Path(sys.argv[1])
controls_sections(controls_study(file, ControlsRequest(k={K})), layout(file))"""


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


def main() -> None:
    with TemporaryDirectory(dir=SCRATCH) as home:
        os.environ["WINDGAUGE_HOME"] = home
        (scada, turbines), site = files_of("farm52"), Path(home, "sites", "farm52")
        timed("-m", "windgauge", "init", "farm52", scada, "--turbines", turbines)
        # This creates MLflow's store and compiles the screen, which only a first run pays for.
        timed(
            "-m",
            "windgauge",
            "controls",
            "farm52",
            "--k",
            "2",
            "--end",
            "2020-01-20",
            "--effort",
            "quick",
        )
        whole_s, fan_out_s = {}, {}
        for cores in ("2", "1"):
            shutil.rmtree(site / "searches")
            whole_s[cores], said = timed(
                "-m", "windgauge", "controls", "farm52", "--k", K, WINDGAUGE_CORES=cores
            )
            fan_out_s[cores] = float(re.findall(r"Tuned .* in ([\d.]+) s", said)[0])
        bare_s, _ = timed("-c", BARE, site / "warehouse.duckdb", WINDGAUGE_CORES="2")
    overhead_s, speed_up = whole_s["2"] - bare_s, fan_out_s["1"] / fan_out_s["2"]
    result = {
        "command_s": whole_s["2"],
        "overhead_s": overhead_s,
        "share": overhead_s / whole_s["2"],
        "speed_up": speed_up,
    }
    met = overhead_s <= min(20, whole_s["2"] / 5) and speed_up >= 1.6
    print(
        json.dumps(
            {key: round(value, 2) for key, value in result.items()}
            | {"fan_out_s": fan_out_s, "target_met": met}
        )
    )


if __name__ == "__main__":
    main()
