"""Every model of `weather-power` on La Haute Borne, with ERA5 and with its own anemometers.

The default comparison is a subset of the full one, so one run times both. Times are CPU seconds
of the searches.
"""

import json
import time

import polars as pl

from benchmarks.datasets import era5_file, warehouse_of
from windgauge.analyses.weather_power.comparison import prepare
from windgauge.analyses.weather_power.request import WeatherPowerRequest
from windgauge.analyses.weather_power.study import conclude
from windgauge.modelling.search import run_search
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.readers.options import ReadingOptions
from windgauge.warehouse import loading
from windgauge.warehouse.snapshots import Snapshots


def compare_models(farm: pl.DataFrame, weather: pl.DataFrame, source: str) -> dict[str, object]:
    """Search every model on one source of weather, and see what the default few give up."""
    default_candidates = prepare(farm, weather, WeatherPowerRequest(source=source)).candidates
    comparison = prepare(farm, weather, WeatherPowerRequest(source=source, all_models=True))
    searches = []
    cpu_seconds = {}
    for candidate in comparison.candidates:
        started = time.process_time()
        searches.append(run_search(comparison.problem, candidate))
        cpu_seconds[candidate] = time.process_time() - started

    full = conclude(comparison, searches).result
    default_searches = [search for search in searches if search.candidate in default_candidates]
    default = conclude(comparison, default_searches).result
    for name, score in full.models.items():
        print(source, name, score.model_dump(exclude={"by_period"}), flush=True)
    default_seconds = sum(cpu_seconds[candidate] for candidate in default_candidates)
    return {
        "best": full.best,
        "default_nmae_over_best": default.models[default.best].nmae / full.models[full.best].nmae,
        "default_share_of_time": default_seconds / sum(cpu_seconds.values()),
        "band_coverage": default.band_coverage,
        "friedman_p": full.friedman_p,
        "clusters": full.clusters.chosen,
        "clock_offset_hours": full.clock_offset_hours,
    }


def main() -> None:
    """Print each model's score, and then the summary as JSON."""
    warehouse = warehouse_of("la_haute_borne")
    loading.load_file(warehouse, WeatherFile(era5_file(), ReadingOptions()))
    farm, weather = Snapshots(warehouse).farm_and_weather(None, None)
    summary = {source: compare_models(farm, weather, source) for source in ("era5", "on-site")}
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
