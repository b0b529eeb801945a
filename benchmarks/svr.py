"""Tuning the SVR on condensed rows, against tuning the exact one on all of them.

La Haute Borne's R80711, with Eidet's sizes: 14,132 records to train on, and the next 6,056 to test.
"""

import json
import time
from dataclasses import replace

import numpy as np

from benchmarks.datasets import warehouse_of
from windgauge.analyses.curves.features import prepare
from windgauge.analyses.curves.request import CurvesRequest
from windgauge.modelling.families import fitted
from windgauge.modelling.metrics import Errors
from windgauge.modelling.search import tune
from windgauge.warehouse.snapshots import records

TRAIN, TEST = 14_132, 6_056


def main() -> None:
    own = records(warehouse_of("la_haute_borne"), None, None, ["R80711"])
    problem, result = prepare(own, CurvesRequest()).problem, {}
    for model in ("svr_speed", "svr_direction"):
        rows, found = problem.designs["R80711", model].rows(), {}
        train, test = rows.at(np.arange(TRAIN)), rows.at(TRAIN + np.arange(TEST))
        for family, effort in (
            ("svr", problem.effort),
            ("exact_svr", replace(problem.effort, tuning_rows=TRAIN)),
        ):
            started = time.process_time()
            best = min(tune(family, train, effort=effort, seed=0), key=lambda trial: trial.rmse)
            predicted = fitted(family, best.params, train.features, train.target, seed=0).predict(
                test.features
            )
            found[family] = time.process_time() - started, Errors.of(test.target, predicted).rmse
        cost, error = np.divide(found["svr"], found["exact_svr"])
        result[model] = {"cpu_s_and_rmse_kw": found, "cost_ratio": cost, "rmse_ratio": error}
        result[model]["target_met"] = bool(cost <= 0.1 and error <= 1.02)
    print(json.dumps(result))


if __name__ == "__main__":
    main()
