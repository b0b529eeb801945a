"""What an absent turbine would have made: its size times the farm's level at that time.

In both functions `power_kw` is (times, turbines), with NaN in its gaps.
"""

import numpy as np

from windgauge.data.arrays import Floats

MIN_SUM_KW = 1e-9  # keeps the size of a turbine that is never valid defined


def turbine_sizes(power_kw: Floats) -> Floats:
    """Each turbine's usual power relative to the farm's mean at the same times: (turbines,)."""
    valid = np.isfinite(power_kw)
    farm_mean_kw = np.nansum(power_kw, axis=1, dtype=float) / np.maximum(valid.sum(axis=1), 1)
    turbine_sum_kw = np.nansum(power_kw, axis=0, dtype=float)
    concurrent_sum_kw = farm_mean_kw @ valid
    return np.asarray(np.maximum(turbine_sum_kw, 0) / np.maximum(concurrent_sum_kw, MIN_SUM_KW))


def farm_level(power_kw: Floats, sizes: Floats) -> Floats:
    """Power in kW per unit of size among the valid turbines, or 0 without any: (times,)."""
    valid_size = np.isfinite(power_kw) @ sizes
    total_kw = np.nansum(power_kw, axis=1, dtype=float)
    level_kw = np.divide(total_kw, valid_size, out=np.zeros_like(total_kw), where=valid_size > 0)
    return np.asarray(level_kw)
