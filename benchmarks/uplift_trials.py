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
from windgauge.analyses.uplift.campaign import FULL_LOAD_QUANTILE, Campaign
from windgauge.analyses.uplift.counterfactual import best_models
from windgauge.analyses.uplift.measure import UpliftStudy, measure
from windgauge.analyses.uplift.placebos import run_placebos
from windgauge.analyses.uplift.preparation import prepare
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.schedule import ON, upgrade_states
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation
from windgauge.modelling.daily_ridge import CONTEXT
from windgauge.modelling.search import run_search
from windgauge.physics.wake_geometry import Geometry
from windgauge.runtime.cores import cores
from windgauge.warehouse.snapshots import Snapshots

DAY = np.timedelta64(1, "D")
MIN_DAYS_BEFORE = 90
MIN_DAYS_AFTER = 60
MAX_DAYS_AFTER = 180
TOGGLED_DAYS = 182
# The number of trials of each kind, on each farm.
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
    """What seeds one trial's draw."""

    kind: str
    farm: str
    split: str
    number: int


@cache
def farm_of(name: str) -> Operation:
    """A benchmark farm's normal operation, read once in each process."""
    return Snapshots(SCRATCH / f"{name}.duckdb").operation(None, None)


def draw(trial: Trial, farm: Operation) -> UpliftRequest:
    """At least 90 days before and 60 to 180 after, or 182 days of hourly toggling."""
    parity = int(trial.split == "report")
    seed = [parity, trial.number, *f"{trial.kind}{trial.farm}".encode()]
    rng = np.random.default_rng(seed + REDRAWN.get(trial.kind, []))
    toggled = trial.kind == "toggled"

    first_day = farm.time[0].astype("datetime64[D]")
    span_days = int((farm.time[-1] - first_day) / DAY)
    if toggled:
        start_days = np.arange(0, span_days - TOGGLED_DAYS + 1)
    else:
        start_days = np.arange(MIN_DAYS_BEFORE, span_days - MIN_DAYS_AFTER)
    in_split = start_days // 7 % 2 == parity
    start = first_day + rng.choice(start_days[in_split]) * DAY
    if toggled:
        start = farm.time[np.searchsorted(farm.time, start)]  # so that no record straddles a switch

    eligible = farm.turbines[parity::2]
    group_size = rng.integers(3, min(len(eligible), 10) + 1) if trial.kind == "group" else 1
    upgraded = rng.choice(eligible, group_size, replace=False).tolist()
    controls = []
    if trial.kind == "few controls":  # a small farm: two to six neighbours are all there is
        spacing = Geometry.of(farm).diameters[farm.turbines.index(upgraded[0])]
        nearest_columns = spacing.argsort()[: rng.integers(2, 7)]
        controls = [farm.turbines[column] for column in nearest_columns]
    length_days = TOGGLED_DAYS if toggled else rng.integers(MIN_DAYS_AFTER, MAX_DAYS_AFTER + 1)
    return UpliftRequest(
        upgraded=upgraded,
        controls=controls,
        start=str(start),
        end=str(start + length_days * DAY),
        toggle=toggled,
        toggle_minutes=60 if toggled else None,
    )


def planted(campaign: Campaign, plant: str) -> Campaign:
    """Only the time on changes, which neither the tuning nor the placebos look at."""
    power_kw = dict(campaign.power_kw)
    for turbine, state in campaign.states.items():
        load = power_kw[turbine] / np.nanquantile(power_kw[turbine], FULL_LOAD_QUANTILE)
        gain = np.where(state == ON, PLANTS[plant](load), 0)
        power_kw[turbine] = power_kw[turbine] * (1 + gain)
    return replace(campaign, power_kw=power_kw)


def on_sum_kw(campaign: Campaign, study: UpliftStudy) -> float:
    """The upgraded turbines' power, summed over the on records that the study used."""
    total_kw = 0.0
    for contrast in study.contrasts:
        prediction = contrast.prediction
        on_rows = prediction.rows[prediction.is_on]
        total_kw += campaign.power_kw[prediction.target][on_rows].sum(dtype=float)
    return total_kw


def ridge_pct(campaign: Campaign, study: UpliftStudy) -> float:
    """The uplift by plain ridge, on the same screened controls and the same rows."""
    expected_kw = 0.0
    for contrast in study.contrasts:
        prediction = contrast.prediction
        controls = list(prediction.control_shares)
        design = campaign.design(prediction.target, controls, prediction.rows, prediction.is_off)
        control_kw = design.features[:, len(CONTEXT) :]
        ridge = make_pipeline(StandardScaler(), Ridge())
        ridge.fit(control_kw[prediction.is_off], design.target[prediction.is_off])
        expected_kw += ridge.predict(control_kw[prediction.is_on]).sum()
    return 100 * (on_sum_kw(campaign, study) / expected_kw - 1)


def run(trial: Trial) -> dict[str, object]:
    """One trial's row of the table. Errors are in percentage points."""
    plant = list(PLANTS)[trial.number % len(PLANTS)]
    row = {"kind": trial.kind, "farm": trial.farm, "plant": plant}
    farm = farm_of(trial.farm)
    request = draw(trial, farm)
    farm = farm.at(farm.time < np.datetime64(request.end.replace(tzinfo=None)))
    try:
        real = prepare(farm, request, upgrade_states(farm, request), toggled=request.toggle)
        campaign = planted(real, plant)
        searches = [run_search(campaign, candidate) for candidate in campaign.candidates()]
        models = best_models(campaign, searches)
        placebos = run_placebos(campaign, models)
        study = measure(farm, campaign, request, models, placebos)
        unplanted_pct = measure(farm, real, request, models, placebos).result.uplift_pct
    except InputError:
        return row | {"refused": True}
    result = study.result
    truth_pct = 100 * (on_sum_kw(campaign, study) / on_sum_kw(real, study) - 1)
    moved_pct = 100 * ((100 + result.uplift_pct) / (100 + unplanted_pct) - 1)
    return row | {
        "refused": False,
        "upgraded": " ".join(request.upgraded),
        "start": f"{request.start:%Y-%m-%d}",
        "error": result.uplift_pct - truth_pct,
        "ridge_error": ridge_pct(campaign, study) - truth_pct,
        "half_width": result.half_width_pct,
        "sampling": result.sampling_pct,
        "move_error": moved_pct - truth_pct,
    }


def summary(trials: pl.DataFrame, *by: str) -> pl.DataFrame:
    """How often the interval held, its width and the errors, for each group of trials."""
    error = pl.col("error").abs()
    ridge = pl.col("ridge_error")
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
    """Run the trials, save their rows, and print the summaries."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", choices=["develop", "report"], default="report")
    parser.add_argument("--scale", type=float, default=1.0, help="share of the usual trials")
    parser.add_argument("--only", nargs="+", choices=list(COUNTS), default=list(COUNTS))
    options = parser.parse_args()
    workers = cores()
    trials = [
        Trial(kind, farm, options.split, number)
        for kind, counts in COUNTS.items()
        if kind in options.only
        for farm, count in counts.items()
        for number in range(round(count * options.scale))
    ]
    for farm in {trial.farm for trial in trials}:
        warehouse_of(farm)
    os.environ.update(WINDGAUGE_CORES="1", OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    with ProcessPoolExecutor(workers, mp_context=get_context("spawn")) as pool:
        outcomes = pl.DataFrame(list(pool.map(run, trials)), infer_schema_length=None)
    outcomes.write_csv(SCRATCH / f"uplift_{options.split}.csv")
    real = outcomes.filter(pl.col("farm") != "simulated")
    untoggled = real.filter(pl.col("kind").is_in(["single", "group"])).with_columns(
        kind=pl.lit("before/after")
    )
    overall = summary(pl.concat([real, untoggled]), "kind")
    with pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, float_precision=2):
        print(summary(outcomes, "kind", "farm"), summary(real, "plant"), overall, sep="\n")
    print(json.dumps(overall.to_dicts()))


if __name__ == "__main__":
    main()
