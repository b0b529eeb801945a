"""A farm's power from the weather, after Chen."""

from windgauge.analyses.declaration import Analysis, Inputs
from windgauge.analyses.weather_power.request import WeatherPowerRequest
from windgauge.analyses.weather_power.result import WeatherPowerResult

ANALYSIS = Analysis(
    name="weather-power",
    package=__name__,
    summary="Model the farm's power from the weather, with P10, P50 and P90.",
    request=WeatherPowerRequest,
    result=WeatherPowerResult,
    inputs=Inputs(takes_weather=True),
)
