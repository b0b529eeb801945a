"""FLASC's side of `benchmarks.peers`. It runs in FLASC's environment, without windgauge.

The total uplift of the test turbine from START against the time before. Every other turbine is a
reference, and their means give the reference power, wind speed and wind direction.

Departures from FLASC's defaults:

- 100 bootstraps. The default of 1 gives no interval. They take most of the CPU time.
- `ws_min` is 4 m/s, not 0. Below that the references can make exactly 0 kW and the answer is NaN,
  for which FLASC's own warning advises raising `ws_min`.
- The power curve filter has the wider bounds of FLASC's own tests, so that it is less likely to cut
  off a gain: dead bands of 1.5 m/s and 70 kW, not 0.5 and 20, and `m_pow_rb` 0.97, not 0.99.
- NumPy's generator is seeded, and of records with the same time and turbine the first is kept.

The other filters are those of its SMARTEOLE example, less the status flag, which this data lacks,
and the limits of 50 m/s and 30 MW, which it never reaches. There is no northing calibration and no
filter for the wakes of faulty turbines, for which its examples use a FLORIS model of the farm.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd
from flasc.analysis.analysis_input import AnalysisInput
from flasc.analysis.total_uplift_power_ratio import total_uplift_power_ratio
from flasc.data_processing import dataframe_manipulations as dfm
from flasc.data_processing.filtering import FlascFilter

BOOTSTRAPS, LOWEST_WIND_MS = 100, 4.0
SIGNALS = {"power_kw": "pow", "wind_speed_ms": "ws", "wind_direction_deg": "wd"}


def read_scada(path: Path) -> tuple[pd.DataFrame, list[str]]:
    rows = pd.read_parquet(path).drop_duplicates(["time", "turbine"])
    names = sorted(rows["turbine"].unique())
    wide = rows.pivot(index="time", columns="turbine", values=list(SIGNALS))
    wide.columns = [f"{SIGNALS[signal]}_{names.index(name):03d}" for signal, name in wide.columns]
    return wide.reset_index(), names


def filtered(scada: pd.DataFrame, turbines: int) -> pd.DataFrame:
    filters = FlascFilter(scada)
    for i in range(turbines):
        power, wind = filters.df[f"pow_{i:03d}"], filters.df[f"ws_{i:03d}"]
        stopped, curtailed = (power < 1) & (wind > 4), (power < 1850) & (wind > 14)
        faulty = power.isna() | wind.isna() | (power < 0) | stopped | curtailed
        filters.filter_by_condition(faulty, "Missing, idle, stopped or curtailed", i)
        filters.filter_by_sensor_stuck_faults([f"ws_{i:03d}", f"wd_{i:03d}"], i)
        filters.filter_by_power_curve(i, ws_deadband=1.5, pow_deadband=70.0, m_pow_rb=0.97)
    return filters.get_df()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scada", type=Path)
    parser.add_argument("test")
    parser.add_argument("start", type=lambda day: pd.Timestamp(day, tz="UTC"))
    args = parser.parse_args()
    scada, names = read_scada(args.scada)
    references = [i for i, name in enumerate(names) if name != args.test]
    scada = filtered(scada, len(names))
    scada = dfm.set_wd_by_turbines(scada, references)
    scada = dfm.set_ws_by_turbines(scada, references)
    after = scada["time"] >= args.start
    # FLASC resamples with NumPy's global generator.
    np.random.seed(0)  # noqa: NPY002
    found = total_uplift_power_ratio(
        AnalysisInput([scada[~after], scada[after]], ["before", "after"]),
        ref_turbines=references,
        test_turbines=[names.index(args.test)],
        use_predefined_wd=True,
        use_predefined_ws=True,
        ws_min=LOWEST_WIND_MS,
        uplift_pairs=[("before", "after")],
        N=BOOTSTRAPS,
    )["uplift_after/before"]
    interval = [found["energy_uplift_lb_pc"], found["energy_uplift_ub_pc"]]
    print(json.dumps({"uplift_pct": found["energy_uplift_ctr_pc"], "interval_pct": interval}))


if __name__ == "__main__":
    main()
