"""Release 977d3c5's side of `benchmarks.uplift_trials`. It runs with that code on its path.

Each line of input is a question in JSON, and each line of output is its answer.
"""

import json
import sys
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from windgauge.api.analyses import _farm, _gain
from windgauge.errors import InputError
from windgauge.uplift.request import UpliftRequest
from windgauge.warehouse import snapshots


@lru_cache(3)
def operation(scada: str, listing: str):
    with _farm(Path(scada), Path(listing)) as warehouse:
        return snapshots.operation(warehouse, None, None)


def answer(scada: str, listing: str, hidden: list[str], options: dict) -> dict[str, object]:
    farm = operation(scada, listing)
    farm = replace(farm, power_kw=np.where(np.isin(farm.turbines, hidden), np.nan, farm.power_kw))
    try:
        result = _gain(farm.at(farm.time < np.datetime64(options["end"])), UpliftRequest(**options))
    except InputError:
        return {"refused": True}
    return {"uplift_pct": result.uplift_pct, "interval_pct": result.interval_pct}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), flush=True)
