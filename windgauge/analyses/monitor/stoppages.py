"""The energy lost outside normal operation, which is no part of any alert."""

import numpy as np
import polars as pl

from windgauge.analyses.monitor.judge import KWH_PER_MWH
from windgauge.analyses.monitor.result import Stoppage
from windgauge.data.arrays import Floats, Mask
from windgauge.data.farm import Operation

STANDSTILL_SHARE = 0.01  # of expected power; a turbine curtailed to less is down


def downtime_and_curtailment(
    farm: Operation, stoppages: pl.DataFrame, expected_kw: Floats
) -> tuple[Stoppage, Stoppage]:
    """One turbine's hours and lost energy, in downtime and in curtailment.

    `stoppages` has the `time`, `power_kw` and `reason` of its records outside normal operation.
    `expected_kw` has a value for each of the farm's times, and NaN counts as no power.
    """
    positions = np.searchsorted(farm.time, stoppages["time"].to_numpy())
    possible_kw = np.nan_to_num(expected_kw[positions])
    made_kw = stoppages["power_kw"].to_numpy()
    is_flagged_down = (stoppages["reason"] == "downtime").to_numpy()
    is_down = is_flagged_down | (made_kw <= STANDSTILL_SHARE * possible_kw)
    step_hours = farm.step_hours if len(stoppages) else 0

    def total(is_counted: Mask) -> Stoppage:
        lost_kw = max((possible_kw - made_kw)[is_counted].sum(), 0)
        return Stoppage(
            hours=is_counted.sum() * step_hours, lost_mwh=lost_kw * step_hours / KWH_PER_MWH
        )

    return total(is_down), total(~is_down)
