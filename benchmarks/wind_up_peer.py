"""wind-up's side of `benchmarks.peers`. It runs in wind-up's environment, without windgauge.

The test turbine is compared with every other turbine, up to a year from START against up to a year
before.

Departures from wind-up's defaults, which make its CPU time a lower bound:

- 3 bootstraps, not 400, so its interval means little. `--bootstraps` asks for more.
- No figures. Plots are off, and the plot functions that it calls regardless do nothing.

Changes to the data, without which it does not run:

- Generator speed is missing, so it is a constant that passes the rpm filters.
- Shutdown duration is missing, so a record with no power in wind above 4 m/s counts as shut down.
- Wind speeds are raised to at least 0.01 m/s.
- Of records with the same time and turbine, the first is kept.

Settings that have no default: normal pitch is −10° to 40°, wind speed bins are 1 m/s wide, and the
year before START serves for detrending and as the long-term distribution. It is given no northing
corrections.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from wind_up.combine_results import combine_results
from wind_up.constants import TIMESTAMP_COL, DataColumns
from wind_up.interface import AssessmentInputs
from wind_up.main_analysis import run_wind_up_analysis
from wind_up.models import Asset, PlotConfig, PrePost, Turbine, TurbineType, WindUpConfig
from wind_up.reanalysis_data import ReanalysisDataset

# Its default of 400 takes far longer. So few make its time a lower bound.
BOOTSTRAPS = 3

STEP, YEAR = pd.Timedelta(minutes=10), pd.DateOffset(years=1)
CUT_IN_MS, STAND_IN_RPM, NORMAL_PITCH_DEG = 4.0, 1000.0, (-10.0, 40.0)
SIGNALS = {
    "turbine": DataColumns.turbine_name,
    "power_kw": DataColumns.active_power_mean,
    "wind_speed_ms": DataColumns.wind_speed_mean,
    "nacelle_deg": DataColumns.yaw_angle_mean,
    "pitch_deg": DataColumns.pitch_angle_mean,
    "temperature_c": DataColumns.ambient_temp,
}


def read_scada(path: Path) -> pd.DataFrame:
    # wind-up refuses repeated keys.
    rows = pd.read_parquet(path).drop_duplicates(["time", "turbine"]).set_index("time")
    scada = rows[list(SIGNALS)].rename(columns=SIGNALS).rename_axis(TIMESTAMP_COL)
    scada.index = scada.index.as_unit("ns")
    # A wind speed of exactly 0 crashes a figure that it builds even with plots off.
    scada[DataColumns.wind_speed_mean] = scada[DataColumns.wind_speed_mean].clip(lower=0.01)
    # It needs two signals that the data lacks. A constant speed passes its rpm filters untouched.
    scada[DataColumns.gen_rpm_mean] = STAND_IN_RPM
    stopped = (rows["power_kw"] <= 0) & (rows["wind_speed_ms"] > CUT_IN_MS)
    scada[DataColumns.shutdown_duration] = stopped.to_numpy() * STEP.total_seconds()
    return scada


def read_era5(path: Path, start: pd.Timestamp) -> ReanalysisDataset:
    hours = pd.read_csv(path, usecols=["datetime", "u_100", "v_100", "ws_100m"])
    hours.index = pd.to_datetime(hours["datetime"], utc=True)
    hours = hours.loc[start - YEAR : start + YEAR]
    blows_from = np.degrees(np.arctan2(-hours["u_100"], -hours["v_100"])) % 360
    wind = pd.DataFrame({"wind_speed_100m": hours["ws_100m"], "wind_direction_100m": blows_from})
    return ReanalysisDataset(id="ERA5", data=wind)


def metadata_of(turbines: pd.DataFrame) -> pd.DataFrame:
    names = {"turbine": "Name", "latitude": "Latitude", "longitude": "Longitude"}
    places = turbines[list(names)].rename(columns=names)
    return places.assign(TimeZone="UTC", TimeSpanMinutes=10, TimeFormat="Start")


def config_of(turbines: pd.DataFrame, time: pd.Index, args: argparse.Namespace) -> WindUpConfig:
    """Only the fields that have no default."""
    model = TurbineType(
        turbine_type="MM82",
        rotor_diameter_m=turbines["rotor_diameter_m"].iloc[0],
        rated_power_kw=turbines["rated_power_kw"].iloc[0],
        normal_operation_pitch_range=NORMAL_PITCH_DEG,
        normal_operation_genrpm_range=(0, 2 * STAND_IN_RPM),
    )
    farm = [Turbine(name=name, turbine_type=model) for name in turbines["turbine"]]
    test, start = args.test, args.start
    first = max(start - YEAR, time.min())
    last_before = start - STEP
    last = min(start + YEAR - STEP, time.max())
    return WindUpConfig(
        bootstrap_runs_override=args.bootstraps,
        assessment_name="benchmark",
        out_dir=args.out,
        asset=Asset(name="La Haute Borne", wtgs=farm),
        test_wtgs=[turbine for turbine in farm if turbine.name == test],
        ref_wtgs=[turbine for turbine in farm if turbine.name != test],
        prepost=PrePost(
            pre_first_dt_utc_start=first,
            pre_last_dt_utc_start=last_before,
            post_first_dt_utc_start=start,
            post_last_dt_utc_start=last,
        ),
        upgrade_first_dt_utc_start=start,
        analysis_first_dt_utc_start=first,
        analysis_last_dt_utc_start=last,
        lt_first_dt_utc_start=first,
        lt_last_dt_utc_start=last_before,
        detrend_first_dt_utc_start=first,
        detrend_last_dt_utc_start=last_before,
        years_offset_for_pre_period=1,
        years_for_lt_distribution=1,
        years_for_detrend=1,
        ws_bin_width=1.0,
    )


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    for path in ("scada", "turbines", "era5", "out"):
        parser.add_argument(path, type=Path)
    parser.add_argument("test")
    parser.add_argument("start", type=lambda day: pd.Timestamp(day, tz="UTC"))
    parser.add_argument("--bootstraps", type=int, default=BOOTSTRAPS)
    return parser.parse_args()


def skip_figures() -> None:
    """With plots off it still builds most figures, and that time should not count against it."""
    for name, module in list(sys.modules.items()):
        if name.startswith("wind_up.") and not name.startswith("wind_up.plots"):
            for key, value in list(vars(module).items()):
                if callable(value) and getattr(value, "__module__", "").startswith("wind_up.plots"):
                    setattr(module, key, lambda *_, **__: None)


def main() -> None:
    skip_figures()
    args = arguments()
    args.out.mkdir(parents=True, exist_ok=True)
    turbines = pd.read_csv(args.turbines)
    scada = read_scada(args.scada)
    inputs = AssessmentInputs.from_cfg(
        cfg=config_of(turbines, scada.index, args),
        plot_cfg=PlotConfig(save_plots=False, skip_per_turbine_plots=True, plots_dir=args.out),
        scada_df=scada,
        metadata_df=metadata_of(turbines),
        reanalysis_datasets=[read_era5(args.era5, args.start)],
    )
    found = combine_results(run_wind_up_analysis(inputs)).set_index("test_wtg").loc[args.test]
    # P95 is the value exceeded with 95 % probability, so these bound a 90 % interval.
    interval = [100 * found["p95_uplift"], 100 * found["p5_uplift"]]
    print(json.dumps({"uplift_pct": 100 * found["p50_uplift"], "interval_pct": interval}))


if __name__ == "__main__":
    main()
