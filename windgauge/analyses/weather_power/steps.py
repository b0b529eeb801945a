"""weather and farm power → features → a search per model → evaluation → the best model."""

from windgauge.analyses.runner import Findings, Runner
from windgauge.analyses.weather_power.comparison import prepare
from windgauge.analyses.weather_power.request import WeatherPowerRequest
from windgauge.analyses.weather_power.result import WeatherPowerResult
from windgauge.analyses.weather_power.study import conclude


def run(runner: Runner, request: WeatherPowerRequest) -> Findings[WeatherPowerResult]:
    """Compare models of the farm's power from the weather, and hand on the best for reuse."""
    start, end = request.period()
    farm, weather = runner.step("fetch power and weather", runner.data.farm_and_weather, start, end)
    comparison = runner.step("line them up", prepare, farm, weather, request)
    runner.keep_features(comparison.rows)
    runner.track(comparison.problem)
    searches = runner.search(comparison.problem, comparison.candidates)
    study = runner.step("evaluate and choose", conclude, comparison, searches)
    return Findings(study.result, study, model=study.model)
