"""The canonical columns of each kind of table. A name ends in its unit, where it has one."""

# A turbine's records: its numbers, and its true-or-false states.
MEASURES = (
    "power_kw",
    "wind_speed_ms",
    "wind_speed_std_ms",
    "wind_direction_deg",
    "nacelle_deg",
    "vane_deg",
    "pitch_deg",
    "temperature_c",
    "pressure_hpa",
    "yaw_offset_target_deg",
    "power_setpoint_kw",
)
FLAGS = ("is_normal", "upgrade_on")
SCADA = ("time", "turbine", *MEASURES, *FLAGS)

# The weather at a farm, from outside its turbines.
WEATHER = (
    "wind_speed_ms",
    "wind_speed_std_ms",
    "wind_direction_deg",
    "wind_direction_std_deg",
    "temperature_c",
    "pressure_hpa",
)

# A weather station's records. The last four say whether that weather occurred.
OBSERVATIONS = (
    "irradiance_w_m2",
    "cloud_oktas",
    "visibility_m",
    "humidity_pct",
    "temperature_c",
    "dew_point_c",
    "pressure_hpa",
    "wind_speed_ms",
    "gust_ms",
    "wind_direction_deg",
    "rain_mm",
    "sunshine_hours",
    "fog",
    "rain",
    "snow",
    "ice",
)

# An entry in an event log.
EVENT = ("start", "end", "severity", "message", "code", "category")

# The turbine list. `x_m` runs east, and `y_m` north.
POSITIONS = ("x_m", "y_m", "latitude", "longitude")
TURBINE_FACTS = (*POSITIONS, "rotor_diameter_m", "rated_power_kw")
# A turbine's life: its first day in service, its first day out of it, and a name that it once had.
LIFE = ("commissioned", "decommissioned", "former_name")
