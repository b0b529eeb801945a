"""The thresholds behind `valid`, and what each reason means."""

from typing import Literal

from pydantic import Field

from windgauge.config.options import Settings

# In the order that they are tried: a record keeps the first that fits.
REASONS = {
    "excluded": "in a period that the analyst set aside",
    "duplicate": "one file gives this time twice, with different power",
    "missing": "no power was recorded",
    "impossible": "power that no turbine can show",
    "partial": "its finer records cover less than half of the step",
    "out_of_service": "no power, outside the days of service that the turbine list gives",
    "coarse": "spread from a record too long to say what happened in this step",
    "not_normal": "the turbine's status says that it was not in normal operation",
    "stuck": "power repeats exactly, record after record",
    "downtime": "stopped, though there was wind",
    "icing": "ice on the blades",
    "negative_power": "drawing more power than an idle turbine does",
    "curtailed": "held back by a derate, a cap or a scheduled mode",
    "outlier": "far from the turbine's own power curve for that month",
    "high_wind": "above the wind-speed cut",
}


class CleaningRules(Settings):
    step_minutes: float | None = Field(
        None, ge=1, le=1440, description="The site's time step. Else the one that covers most time."
    )
    outliers: Literal["robust", "mad", "sigma", "off"] = Field(
        "robust",
        description="Per 0.5 m/s bin: robust (median ± 3 scaled MAD), mad or sigma (the "
        "thesis's two), or off.",
    )
    idle_is_valid: bool = Field(
        True, description="false flags every negative power, as the thesis does."
    )
    max_wind_speed_ms: float | None = Field(
        None, gt=0, description="Flag winds above this; the thesis cuts at 14."
    )
    running_wind_speed_ms: float = Field(
        5.0, gt=0, description="A turbine that stands still in more wind than this is down."
    )
    stuck_minutes: int = Field(60, gt=0, description="An exact repeat this long is stuck.")
    curtailed_pitch_deg: float = Field(
        4.0, gt=0, description="Pitch this far above its usual angle, at part load, is curtailment."
    )
    wind_is_density_corrected: bool = Field(
        False, description="The turbines correct their wind speed for air density themselves."
    )
    states: bool = Field(True, description="Set aside stops, derates, caps, modes and icing whole.")
    clocks: bool = Field(True, description="Correct a turbine's clock where it is beyond doubt.")
    northing: bool = Field(True, description="Align each compass with the farm's median.")
