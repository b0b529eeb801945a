"""The steps of modelling a farm's power from the weather."""

from windgauge.tasks.step import step
from windgauge.warehouse import results, snapshots
from windgauge.weather_power.request import WeatherPowerRequest
from windgauge.weather_power.study import Comparison, conclude, prepare
from windgauge.workspace import Site


@step("line up weather and power")
def fetch_comparison(site: Site, request: WeatherPowerRequest) -> Comparison:
    farm, weather = snapshots.farm_and_weather(site.warehouse_file, *request.period())
    comparison = prepare(farm, weather, request)
    results.store_features(site.warehouse_file, "weather_power", comparison.rows)
    return comparison


evaluate = step("evaluate and choose")(conclude)
