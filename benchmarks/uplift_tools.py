"""How `benchmarks.uplift_trials` puts one trial to each tool."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, lru_cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import polars as pl

from benchmarks import peers
from benchmarks.datasets import era5_file, load
from benchmarks.release import release_folder
from benchmarks.uplift_draws import SMALL_FARMS, Trial
from windgauge.analyses.plan import steps as plan_steps
from windgauge.analyses.plan.request import PlanRequest
from windgauge.analyses.uplift import steps as uplift_steps
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.api.running import LocalRunner
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation
from windgauge.warehouse.snapshots import Snapshots

WIND_UP_BOOTSTRAPS = 20
Answer = dict[str, object]


@dataclass(frozen=True)
class Question:
    trial: Trial
    scada: Path
    listing: Path
    hidden: list[str]  # planted for other trials


@dataclass(frozen=True)
class _Loaded:
    """Stands in for `Snapshots`, so that a round is read once for all its trials."""

    farm: Operation
    stopped: pl.DataFrame

    def operation(self, _start: datetime | None, end: datetime) -> Operation:
        return self.farm.at(self.farm.time < np.datetime64(end.replace(tzinfo=None)))

    def stoppages(self, *_period: datetime) -> pl.DataFrame:
        return self.stopped

    def references(self) -> list[object]:
        return []


class _WithoutLedger(LocalRunner):
    """The trials judge the gain alone, so they leave out the change in stops."""

    def ledger(self, _scope: object = None) -> SimpleNamespace:
        return SimpleNamespace(records=lambda *_asked: None)


@lru_cache(3)
def _loaded(scada: Path, listing: Path) -> _Loaded:
    warehouse = load(scada.with_suffix(".duckdb"), scada, listing)
    data = Snapshots(warehouse)
    return _Loaded(data.operation(None, None), data.stoppages(None, None))


def ask_today(question: Question) -> Answer:
    """Also counts the bins whose intervals hold, and asks `plan` what the time before promised."""
    trial = question.trial
    data = _loaded(question.scada, question.listing)
    power_kw = np.where(np.isin(data.farm.turbines, question.hidden), np.nan, data.farm.power_kw)
    runner = _WithoutLedger(replace(data, farm=replace(data.farm, power_kw=power_kw)))
    try:
        result = uplift_steps.run(runner, UpliftRequest(**trial.options())).result
    except InputError:
        return {"refused": True}
    answer: Answer = {
        "uplift_pct": result.uplift_pct,
        "interval_pct": result.interval_pct,
        "withheld": bool(result.confounded_with),
    }
    for name, gains in (("load", result.by_load), ("direction", result.by_direction)):
        answer[f"{name}_bins"] = len(gains)
        answer[f"{name}_bins_held"] = sum(
            abs(gain.uplift_pct - trial.gain_pct) <= gain.half_width_pct for gain in gains
        )
    if not trial.gain_pct and trial.kind != "move":
        request = PlanRequest(upgraded=trial.upgraded, end=str(trial.start))
        try:
            plan = plan_steps.run(runner, request).result
        except InputError:
            return answer
        promises = plan.detectable_pct_by_months
        if trial.kind == "toggled":
            promises = plan.toggled_detectable_pct_by_months
        answer["promised_pct"] = promises[str(trial.months)]
    return answer


@cache
def _release() -> subprocess.Popen[str]:
    folder = release_folder()
    return subprocess.Popen(
        [sys.executable, "-P", peers.HERE / "release_peer.py"],
        env=os.environ | {"PYTHONPATH": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask_release(question: Question) -> Answer:
    files = {"scada": str(question.scada), "listing": str(question.listing)}
    asked = files | {"hidden": question.hidden, "options": question.trial.options()}
    print(json.dumps(asked), file=_release().stdin, flush=True)
    return json.loads(_release().stdout.readline())


_peer_python = cache(peers.peer_python)


def _ask_peer(*command: object) -> Answer:
    """A peer that stops with an error has refused."""
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if run.returncode:
        return {"refused": True, "cause": run.stderr.splitlines()[-1]}
    return json.loads(run.stdout.splitlines()[-1])


def ask_flasc(question: Question) -> Answer:
    trial = question.trial
    script = _peer_python("flasc", peers.FLASC), "-I", peers.FLASC_SCRIPT
    return _ask_peer(*script, question.scada, *trial.upgraded, trial.start)


def ask_wind_up(question: Question) -> Answer:
    trial = question.trial
    script = _peer_python("wind-up", peers.WIND_UP), "-I", peers.WIND_UP_SCRIPT
    files = question.scada, question.listing, era5_file(), question.scada.with_suffix("")
    options = "--bootstraps", WIND_UP_BOOTSTRAPS
    return _ask_peer(*script, *files, *trial.upgraded, trial.start, *options)


@dataclass(frozen=True)
class Tool:
    ask: Callable[[Question], Answer]
    farms: tuple[str, ...] = ()  # if it can answer only on some, and only for single turbines


TOOLS = {
    "today": Tool(ask_today),
    "release": Tool(ask_release),
    "flasc": Tool(ask_flasc, SMALL_FARMS),  # the others have no wind directions
    "wind-up": Tool(ask_wind_up, ("la_haute_borne",)),  # the others have no reanalysis
}
