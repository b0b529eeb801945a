"""Each coastal KNMI station held out as the target: does its interval hold what it measured?

The target takes no part in training or in calibration. Only our own model is run.
"""

import json

from benchmarks.datasets import SCRATCH, real_data
from windgauge.analyses.irradiance.estimate import estimate_target
from windgauge.analyses.irradiance.network import gather
from windgauge.analyses.irradiance.problems import OURS, Plan, settings_of
from windgauge.analyses.irradiance.request import IrradianceRequest
from windgauge.api.loading import load
from windgauge.modelling.search import run_search
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.options import ReadingOptions
from windgauge.warehouse.snapshots import Snapshots

COASTAL = ("235", "270", "310")


def main() -> None:
    folder, warehouse, found = real_data() / "knmi", SCRATCH / "knmi.duckdb", {}
    sources = [ObservationFile(file, ReadingOptions()) for file in sorted(folder.glob("uurgeg_*"))]
    load(warehouse, sources, folder / "AWS_stationsmetadata.csv")
    hours = Snapshots(warehouse).station_hours(None, None)
    for target in COASTAL:
        request = IrradianceRequest(target=target)
        plan = Plan.of(gather(hours, request), request)
        problem, candidates = plan.tuning()
        tuned = [run_search(problem, c) for c in candidates if c.family == OURS]
        pooled = plan.unseen_places(tuned)
        searches = [
            run_search(pooled.problem, c) for c in pooled.candidates if c.subject[0] != "without"
        ]
        own = estimate_target(plan, pooled, searches, settings_of(tuned)).estimate
        (low, high), annual, measured = (
            own.interval_kwh_m2,
            own.annual_kwh_m2,
            own.measured_annual_kwh_m2,
        )
        found[target] = {
            "kwh_m2": round(annual),
            "measured_kwh_m2": round(measured),
            "interval_pct": [round(100 * (end / annual - 1), 1) for end in (low, high)],
            "held": low <= measured <= high,
            "years_held": sum(
                y.interval_kwh_m2[0] <= y.measured_kwh_m2 <= y.interval_kwh_m2[1]
                for y in own.years.values()
            ),
        }
        print(target, found[target], flush=True)
    print(json.dumps(found))


if __name__ == "__main__":
    main()
