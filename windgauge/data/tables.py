"""Clean records, one row per turbine and time, as the arrays that analyses work on."""

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats
from windgauge.data.farm import Operation


def matrix(records: pl.DataFrame, signal: pl.Expr, time: pl.Series, turbines: list[str]) -> Floats:
    """Time × turbine, NaN where there is no record."""
    own = records.filter(pl.col("turbine").is_in(turbines))
    found = np.full((len(time), len(turbines)), np.nan)
    columns = own["turbine"].cast(pl.Enum(turbines)).to_physical().to_numpy()
    values = own.select(signal.cast(pl.Float64)).to_series().to_numpy()
    found[time.search_sorted(own["time"]).to_numpy(), columns] = values
    return found


def operation_of(records: pl.DataFrame, layout: pl.DataFrame) -> Operation:
    """For records that are all in normal operation, such as a simulator's."""
    time, names = records["time"].unique().sort(), records["turbine"].unique().sort().to_list()
    columns = {"direction_deg": "wind_direction_deg"}
    signals = {
        name: matrix(records, pl.col(columns.get(name, name)), time, names).astype(np.float32)
        for name in ("power_kw", "wind_speed_ms", "direction_deg", "upgrade_on")
        if columns.get(name, name) in records
    }
    return Operation(time.to_numpy(), tuple(names), layout=layout, **signals)
