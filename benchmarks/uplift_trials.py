"""Trials of `uplift` with a known truth: random turbines, a random date and a planted gain.

    python -m benchmarks.uplift_trials [--split develop|report] [--scale 0.25] [--only toggled]

The method was developed on the `develop` split: every other turbine as the upgraded ones, and dates
in every other week. `report` takes the other turbines and the other weeks. The truth is the planted
gain alone, so whatever really happened to a turbine counts as our error.
"""

import argparse
import json
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from multiprocessing import get_context

import numpy as np
import polars as pl
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.datasets import SCRATCH, warehouse_of
from windgauge.analyses.uplift.campaign import Campaign, prepare
from windgauge.analyses.uplift.measure import UpliftStudy, measure, winners
from windgauge.analyses.uplift.placebos import run_placebos
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.schedule import ON, states
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation
from windgauge.modelling.search import run_search
from windgauge.physics.wake_geometry import Geometry
from windgauge.runtime.cores import cores
from windgauge.warehouse.snapshots import operation

DAY = np.timedelta64(1, "D")
COUNTS = {
    "single": {"farm52": 60, "farm134": 60, "la_haute_borne": 12, "simulated": 12},
    "group": {"farm52": 40, "farm134": 40, "simulated": 6},
    "few controls": {"farm52": 24, "farm134": 16},
    "toggled": {"farm52": 24, "farm134": 24, "la_haute_borne": 6, "simulated": 6},
}
# The interval for groups was revised after a first draw of `report`, so groups are drawn anew.
REDRAWN = {"group": [1]}
# The gain at each load, which stands in for wind speed because farm134 records none.
PLANTS = {
    "none": lambda load: 0 * load,
    "1 %": lambda load: 0.01 + 0 * load,
    "2 %": lambda load: 0.02 + 0 * load,
    "5 %": lambda load: 0.05 + 0 * load,
    "by wind": lambda load: 0.05 * (1 - load).clip(0, 1),
    "higher rating": lambda load: 0.05 * ((load - 0.9) / 0.1).clip(0, 1),
}


@dataclass(frozen=True)
class Trial:
    kind: str
    farm: str
    split: str
    number: int


@cache
def farm_of(name: str) -> Operation:
    return operation(SCRATCH / f"{name}.duckdb", None, None)


def draw(trial: Trial, farm: Operation) -> UpliftRequest:
    """At least 90 days before and 60 to 180 after, or 182 days of hourly toggling."""
    half = int(trial.split == "report")
    seed = [half, trial.number, *f"{trial.kind}{trial.farm}".encode()]
    rng = np.random.default_rng(seed + REDRAWN.get(trial.kind, []))
    own, first = farm.turbines[half::2], farm.time[0].astype("datetime64[D]")
    span, toggled = int((farm.time[-1] - first) / DAY), trial.kind == "toggled"
    days = np.arange(0, span - 181) if toggled else np.arange(90, span - 60)
    start = first + rng.choice(days[days // 7 % 2 == half]) * DAY
    start = farm.time[np.searchsorted(farm.time, start)] if toggled else start  # on the grid
    size = rng.integers(3, min(len(own), 10) + 1) if trial.kind == "group" else 1
    upgraded, controls = rng.choice(own, size, replace=False).tolist(), []
    if trial.kind == "few controls":  # a small farm: two to six neighbours are all there is
        spacing = Geometry.of(farm).diameters[farm.turbines.index(upgraded[0])]
        controls = [farm.turbines[j] for j in spacing.argsort()[: rng.integers(2, 7)]]
    return UpliftRequest(
        upgraded=upgraded,
        controls=controls,
        start=str(start),
        end=str(start + (182 if toggled else rng.integers(60, 181)) * DAY),
        toggle=toggled,
        toggle_minutes=60 if toggled else None,
    )


def planted(campaign: Campaign, plant: str) -> Campaign:
    """Only the time on changes, which neither the tuning nor the placebos look at."""
    power = dict(campaign.power_kw)
    for name, state in campaign.states.items():
        gain = PLANTS[plant](power[name] / np.nanquantile(power[name], 0.995))
        power[name] = power[name] * (1 + gain * (state == ON))
    return replace(campaign, power_kw=power)


def energy_on(campaign: Campaign, study: UpliftStudy) -> float:
    own = (one.prediction for one in study.contrasts)
    return sum(campaign.power_kw[p.target][p.rows[p.on]].sum(dtype=float) for p in own)


def ridge_pct(campaign: Campaign, study: UpliftStudy) -> float:
    """Plain ridge, on the same screened controls and the same rows."""
    expected = 0.0
    for own in (one.prediction for one in study.contrasts):
        rows = campaign.design(own.target, list(own.control_shares), own.rows, ~own.on)
        controls, ridge = rows.features[:, 3:], make_pipeline(StandardScaler(), Ridge())
        expected += (
            ridge.fit(controls[~own.on], rows.target[~own.on]).predict(controls[own.on]).sum()
        )
    return 100 * (energy_on(campaign, study) / expected - 1)


def run(trial: Trial) -> dict[str, object]:
    plant = list(PLANTS)[trial.number % len(PLANTS)]
    row = {"kind": trial.kind, "farm": trial.farm, "plant": plant}
    farm = farm_of(trial.farm)
    request = draw(trial, farm)
    farm = farm.at(farm.time < np.datetime64(request.end.replace(tzinfo=None)))
    try:
        real = prepare(farm, request, states(farm, request), toggled=request.toggle)
        campaign = planted(real, plant)
        models = winners(campaign, [run_search(campaign, c) for c in campaign.candidates()])
        placebos = run_placebos(campaign, models)
        study = measure(farm, campaign, request, models, placebos)
        unplanted = measure(farm, real, request, models, placebos).result.uplift_pct
    except InputError:
        return row | {"refused": True}
    result, truth = study.result, 100 * (energy_on(campaign, study) / energy_on(real, study) - 1)
    return row | {
        "refused": False,
        "upgraded": " ".join(request.upgraded),
        "start": f"{request.start:%Y-%m-%d}",
        "error": result.uplift_pct - truth,
        "ridge_error": ridge_pct(campaign, study) - truth,
        "half_width": result.interval_pct[1] - result.uplift_pct,
        "sampling": result.sampling_pct,
        "move_error": 100 * ((100 + result.uplift_pct) / (100 + unplanted) - 1) - truth,
    }


def summary(trials: pl.DataFrame, *by: str) -> pl.DataFrame:
    error, ridge = pl.col("error").abs(), pl.col("ridge_error")
    return trials.group_by(*by, maintain_order=True).agg(
        trials=pl.len(),
        refused=pl.col("refused").sum(),
        held_pct=100 * (error <= pl.col("half_width")).mean(),
        sampling_alone_held_pct=100 * (error <= pl.col("sampling")).mean(),
        half_width=pl.col("half_width").median(),
        width_ratio=pl.col("half_width").median() / error.quantile(0.9, "linear"),
        rms=(error**2).mean().sqrt(),
        ridge_rms=(ridge**2).mean().sqrt(),
        below_ridge_pct=100 * (1 - ((error**2).mean() / (ridge**2).mean()).sqrt()),
        worst_move=pl.col("move_error").abs().max(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", choices=["develop", "report"], default="report")
    parser.add_argument("--scale", type=float, default=1.0, help="share of the usual trials")
    parser.add_argument("--only", nargs="+", choices=list(COUNTS), default=list(COUNTS))
    given, workers = parser.parse_args(), cores()
    trials = [
        Trial(kind, farm, given.split, number)
        for kind, counts in COUNTS.items()
        if kind in given.only
        for farm, count in counts.items()
        for number in range(round(count * given.scale))
    ]
    for farm in {trial.farm for trial in trials}:
        warehouse_of(farm)
    os.environ.update(WINDGAUGE_CORES="1", OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    with ProcessPoolExecutor(workers, mp_context=get_context("spawn")) as pool:
        found = pl.DataFrame(list(pool.map(run, trials)), infer_schema_length=None)
    found.write_csv(SCRATCH / f"uplift_{given.split}.csv")
    real = found.filter(pl.col("farm") != "simulated")
    untoggled = real.filter(pl.col("kind").is_in(["single", "group"])).with_columns(
        kind=pl.lit("before/after")
    )
    overall = summary(pl.concat([real, untoggled]), "kind")
    with pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, float_precision=2):
        print(summary(found, "kind", "farm"), summary(real, "plant"), overall, sep="\n")
    print(json.dumps(overall.to_dicts()))


if __name__ == "__main__":
    main()
