"""A farm's records as time × turbine arrays."""

from dataclasses import dataclass

from windgauge.arrays import Floats, Times


@dataclass(frozen=True)
class PowerMatrix:
    """Power by time and turbine, NaN wherever a record is absent or not valid."""

    time: Times
    turbines: tuple[str, ...]
    power_kw: Floats
