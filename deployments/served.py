"""The deployments, and the runner that serves them: `python -m … CRON ZONE READY_FILE`."""

import asyncio
import logging
import sys
import threading
import time
from pathlib import Path
from typing import Any

from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from windgauge import __version__
from windgauge.analyses.registry import analyses
from windgauge.flows import JOBS, flow_named
from windgauge.tasks.abandoned import close_abandoned_runs

SWEEP_EVERY_S = 20


def deployments(cron: str, zone: str) -> list[Any]:
    """One for each job and each analysis, under its flow's name."""
    keys = [*JOBS, *(analysis.key for analysis in analyses().values())]
    return [
        flow.to_deployment(
            flow.name,
            schedule=Cron(cron, timezone=zone) if flow.name == "nightly" else None,
            version=__version__,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow in map(flow_named, keys)
    ]


def _sweep() -> None:
    while True:
        try:
            close_abandoned_runs()
        except Exception:
            logging.getLogger("prefect.runner").exception("Could not close abandoned runs")
        time.sleep(SWEEP_EVERY_S)


def _serve(cron: str, zone: str, ready_file: str) -> None:
    # The schedule stays on while nothing serves it, so a missed night runs at the next start.
    runner = Runner("windgauge", query_seconds=3, limit=2, pause_on_shutdown=False)
    for deployment in deployments(cron, zone):
        runner.add_deployment(deployment)
    threading.Thread(target=_sweep, daemon=True).start()
    Path(ready_file).touch()
    asyncio.run(runner.start())


if __name__ == "__main__":
    _serve(*sys.argv[1:])
