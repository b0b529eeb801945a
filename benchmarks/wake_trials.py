"""`wake` against a known truth, and its scalable Gaussian process against the exact one.

    python -m benchmarks.wake_trials

The method was developed on seeds from 100 on. These 20 trials have others.
"""

import json
import time
from itertools import permutations

import numpy as np
import polars as pl

from benchmarks.datasets import real_data, warehouse_of
from windgauge.analyses.wake.features import wake_table
from windgauge.analyses.wake.pair import locate
from windgauge.analyses.wake.request import WakeRequest
from windgauge.analyses.wake.study import Experiment, prepare
from windgauge.analyses.wake.sweep import sweep
from windgauge.data.tables import operation_of
from windgauge.modelling.search import run_search
from windgauge.physics.angles import signed_deg
from windgauge.physics.wake_geometry import Geometry
from windgauge.simulation.steering import SteeringTrial
from windgauge.warehouse.snapshots import Snapshots


def simulated(seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    trial = SteeringTrial(
        seed,
        bearing_deg=rng.uniform(0, 360),
        spacing=rng.uniform(3, 7),
        side=int(rng.choice([-1, 1])),
        references=int(rng.integers(1, 5)),
        noise_deg=rng.uniform(1.5, 4.5),
        noise_share=rng.uniform(0.04, 0.15),
        compass_deg=rng.choice([0, rng.uniform(-40, 40)]),
        strength=rng.uniform(0.6, 1.4),
    )
    farm, request = trial.farm(), WakeRequest(upstream="U", downstream="D")
    records = farm.scada.with_columns(valid=True, reason=pl.lit(None, pl.String))
    pair = locate(operation_of(records, farm.turbines), request)
    found = {one.vane_deg: one for one in sweep(wake_table(records, pair), pair, request).by_vane}
    at, truth = found[20 * trial.side], trial.true_deflection(20 * trial.side)
    low, high = at.interval_diameters
    return {
        "error": at.deflection_diameters - truth,
        "held": low <= truth <= high,
        "half_width": (high - low) / 2,
    }


def experiment(farm: str, upstream: str, downstream: str) -> Experiment:
    file, request = warehouse_of(farm), WakeRequest(upstream=upstream, downstream=downstream)
    pair = locate(Snapshots(file).operation(None, None), request)
    return prepare(Snapshots(file).records(None, None, pair.turbines), pair, request)


def la_haute_borne() -> dict[str, float]:
    """Each close pair's wake centre, from its bearing."""
    farm, found = Snapshots(warehouse_of("la_haute_borne")).operation(None, None), {}
    for (i, upstream), (j, downstream) in permutations(enumerate(farm.turbines), 2):
        if Geometry.of(farm).diameters[i, j] < 7.5:
            own = experiment("la_haute_borne", upstream, downstream)
            off = signed_deg(own.sweep.by_vane[0].centre_deg - own.pair.bearing_deg)
            found[f"{upstream} on {downstream}"] = round(float(off), 1)
    return found


def main() -> None:
    trials = pl.DataFrame([simulated(seed) for seed in range(20)])
    summary = trials.select(
        bias=pl.mean("error"),
        rms=(pl.col("error") ** 2).mean().sqrt(),
        held=pl.sum("held"),
        half_width=pl.median("half_width"),
    )
    result: dict[str, object] = {
        "simulated": summary.row(0, named=True),
        "la_haute_borne_deg": la_haute_borne(),
    }
    print(result, flush=True)
    truth = json.loads((real_data() / "steering_simulated" / "truth.json").read_text())
    own, costs = experiment("steering_simulated", truth["upstream"], truth["downstream"]), {}
    last = own.problem.final - 1
    for candidate in (c for c in own.candidates if c.subject in [("exact_gp",), ("sparse_gp",)]):
        started = time.process_time()
        search = run_search(own.problem, candidate.model_copy(update={"stages": (last,)}))
        costs[candidate.family] = {
            "cpu_s": time.process_time() - started,
            "rmse": search.held_out.rmse,
        }
    at = next(one for one in own.sweep.by_vane if one.vane_deg == 20)
    result["steering_simulated"] = at.model_dump() | {
        "truth": truth["deflection_diameters_by_vane"]["20"]
    }
    result["gp"] = costs | {"speed_ratio": costs["exact_gp"]["cpu_s"] / costs["sparse_gp"]["cpu_s"]}
    print(json.dumps(result))


if __name__ == "__main__":
    main()
