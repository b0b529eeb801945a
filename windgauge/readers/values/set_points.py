"""Whether a column that is headed like a power set point holds a turbine's, in kW."""

import polars as pl

from windgauge.readers.values import numbers
from windgauge.readers.values.plausibility import LARGEST_TURBINE_KW

SET_POINT = "power_setpoint_kw"
LARGEST_PERCENT = 120  # a power boost takes a set point a little past 100 %


def why_not_kw(values: pl.Series) -> str:
    """For a set point with no unit of power: what else its size suggests, or "" if it is kW."""
    top = values.filter(~numbers.is_sentinel(values, SET_POINT, "kW")).max()
    if not isinstance(top, int | float):
        return ""
    if top <= LARGEST_PERCENT:
        return f"reaches only {top:g}, as one in percent, per unit or MW does"
    if top > LARGEST_TURBINE_KW:
        return f"reaches {top:,.0f}, as one in W or of a whole farm does"
    return ""
