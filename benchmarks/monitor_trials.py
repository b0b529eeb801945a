"""Trials of `monitor` on real data: a 5 % loss planted in one turbine, and nothing planted.

    python -m benchmarks.monitor_trials [--split develop|report]

The thresholds were set on `develop`; `report` draws other turbines and dates from the same farms.
The method was revised twice after draws of `report` (seeds 1 and 2), so it is drawn anew.
A loss counts as caught if an alert is raised within 14 days of it. Trials in which that turbine
already has an alert open on that day are drawn again.
"""

import argparse
import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl

from benchmarks.datasets import warehouse_of
from windgauge.analyses.monitor.expected import Reference
from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.watch import watch
from windgauge.warehouse.snapshots import Snapshots

FARMS, TRIALS, LOSS, WITHIN = ("la_haute_borne", "kelmarsh", "farm52"), 40, 0.05, timedelta(days=14)


def trials(name: str, rng: np.random.Generator) -> dict[str, object]:
    file = warehouse_of(name)
    farm, stops = Snapshots(file).operation(None, None), Snapshots(file).stoppages(None, None)
    plain = watch(farm, stops, MonitorRequest()).result
    reference = Reference.of(farm, farm.time < np.datetime64(plain.start.replace(tzinfo=None)), 0)
    days, delays = (plain.end - plain.start).days, []
    while len(delays) < TRIALS:
        j, onset = (
            int(rng.integers(len(farm.turbines))),
            plain.start + timedelta(int(rng.integers(days - 14))),
        )
        own = [alert for alert in plain.alerts if alert.turbine == farm.turbines[j]]
        if any(alert.raised <= onset <= (alert.end or plain.end) + WITHIN / 2 for alert in own):
            continue
        # Only it and its neighbours have a say, so the rest of the farm is left out for speed.
        near = [j, *reference.neighbours(j)]
        arrays = {k: v[:, near] for k, v in vars(farm).items() if np.ndim(v) == 2 and k != "layout"}
        arrays["power_kw"][farm.time >= np.datetime64(onset.replace(tzinfo=None)), 0] *= 1 - LOSS
        planted = replace(farm, turbines=tuple(farm.turbines[k] for k in near), **arrays)
        until = np.datetime64((onset + WITHIN).replace(tzinfo=None))
        found = watch(
            planted.at(farm.time < until), stops.clear(), MonitorRequest(start=plain.start)
        ).result
        raised = [
            a.raised - onset
            for a in found.alerts
            if a.turbine == farm.turbines[j] and a.raised > onset
        ]
        delays.append(min(raised).days if raised else None)
    for alert in plain.alerts if len(farm.turbines) < 10 else []:
        print(f"{name}: {alert.sentence()}")
    years, caught = (
        len(plain.turbines) * days / 365,
        [delay for delay in delays if delay is not None],
    )
    return {
        "farm": name,
        "trials": TRIALS,
        "caught_pct": 100 * len(caught) / TRIALS,
        "median_days": float(np.median(caught)),
        "turbine_years": round(years, 1),
        "unplanted_alerts_per_turbine_year": round(len(plain.alerts) / years, 2),
        "anemometer_drifts": len(plain.anemometer_drifts),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", choices=["develop", "report"], default="report")
    rng = np.random.default_rng({"develop": 0, "report": 3}[parser.parse_args().split])
    found = [trials(name, rng) for name in FARMS]
    print(pl.DataFrame(found), json.dumps(found), sep="\n")


if __name__ == "__main__":
    main()
