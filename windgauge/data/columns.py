"""The canonical columns of SCADA records and turbine lists."""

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
)
FLAGS = ("is_normal", "upgrade_on")
SCADA = ("time", "turbine", *MEASURES, *FLAGS)
WEATHER = (
    "wind_speed_ms",
    "wind_speed_std_ms",
    "wind_direction_deg",
    "wind_direction_std_deg",
    "temperature_c",
    "pressure_hpa",
)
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
EVENT = ("start", "end", "severity", "message")
TURBINE_FACTS = ("x_m", "y_m", "latitude", "longitude", "rotor_diameter_m", "rated_power_kw")
