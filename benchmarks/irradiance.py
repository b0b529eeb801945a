"""Each coastal KNMI station held out as the target: does its interval hold what it measured?

The target takes no part in training or in calibration. Only our own model is run.
"""

import json

import polars as pl

from benchmarks.datasets import SCRATCH, real_data
from windgauge.analyses.irradiance import fan_outs
from windgauge.analyses.irradiance.estimate import estimate_target
from windgauge.analyses.irradiance.network import gather
from windgauge.analyses.irradiance.plan import OUR_FAMILY, Plan
from windgauge.analyses.irradiance.request import IrradianceRequest
from windgauge.analyses.irradiance.result import Estimate
from windgauge.analyses.irradiance.splits import settings_of
from windgauge.api.loading import load
from windgauge.modelling.search import run_search
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.options import ReadingOptions
from windgauge.warehouse.snapshots import Snapshots

COASTAL = ("235", "270", "310")


def estimate_held_out(hours: pl.DataFrame, target: str) -> Estimate:
    """The analysis's estimate, without the searches that only score the models."""
    request = IrradianceRequest(target=target)
    plan = Plan.of(gather(hours, request), request)
    tuning = fan_outs.tuning(plan)
    tuned = [
        run_search(tuning.problem, candidate)
        for candidate in tuning.candidates
        if candidate.family == OUR_FAMILY
    ]
    pooled = fan_outs.unseen_places(plan, tuned)
    searches = [
        run_search(pooled.problem, candidate)
        for candidate in pooled.candidates
        if candidate.subject[0] != fan_outs.WITHOUT
    ]
    return estimate_target(plan, pooled, searches, settings_of(tuned)).estimate


def holds(interval: tuple[float, float], measured: float) -> bool:
    """Whether the measured value lies in the interval."""
    low, high = interval
    return low <= measured <= high


def summary(estimate: Estimate) -> dict[str, object]:
    """The estimate and its intervals, against what the station measured."""
    annual = estimate.annual_kwh_m2
    interval = estimate.interval_kwh_m2
    years = estimate.years.values()
    return {
        "kwh_m2": round(annual),
        "measured_kwh_m2": round(estimate.measured_annual_kwh_m2),
        "interval_pct": [round(100 * (end / annual - 1), 1) for end in interval],
        "held": holds(interval, estimate.measured_annual_kwh_m2),
        "years_held": sum(holds(year.interval_kwh_m2, year.measured_kwh_m2) for year in years),
    }


def main() -> None:
    """Print each station's summary, and then all of them as JSON."""
    folder = real_data() / "knmi"
    warehouse = SCRATCH / "knmi.duckdb"
    sources = [ObservationFile(file, ReadingOptions()) for file in sorted(folder.glob("uurgeg_*"))]
    load(warehouse, sources, folder / "AWS_stationsmetadata.csv")
    hours = Snapshots(warehouse).station_hours(None, None)
    summaries = {}
    for target in COASTAL:
        summaries[target] = summary(estimate_held_out(hours, target))
        print(target, summaries[target], flush=True)
    print(json.dumps(summaries))


if __name__ == "__main__":
    main()
