"""weather and farm power → features → a search per model → evaluation → model, report, results."""

from prefect import flow

from windgauge.options import SiteName
from windgauge.report.weather_power import weather_power_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.fan_out import fan_out
from windgauge.tasks.publish import draw, publish, register
from windgauge.tasks.tracked import tracking
from windgauge.tasks.weather_power import evaluate, fetch_comparison
from windgauge.weather_power.request import WeatherPowerRequest
from windgauge.weather_power.result import WeatherPowerResult


@flow(name="weather-power", flow_run_name="weather-power · {site}")
def weather_power(site: SiteName, request: WeatherPowerRequest) -> WeatherPowerResult:
    """Model the farm's power from the weather, with P10, P50 and P90."""
    place, request = asked_of(site, request)
    comparison = fetch_comparison(place, request)
    with tracking(place, "weather-power", request, comparison.problem) as run:
        searches, failures = fan_out(run, comparison.problem, comparison.candidates)
        study = evaluate(comparison, searches)
        register(run, study.model)
        return publish(
            run, request, study.result, draw(run, weather_power_sections, study), failures
        )
