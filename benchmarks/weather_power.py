"""Every model of `weather-power` on La Haute Borne, with ERA5 and with its own anemometers.

The default comparison is a subset of the full one, so one run times both. Times are CPU seconds
of the searches.
"""

import json
import time

from benchmarks.datasets import era5_file, warehouse_of
from windgauge.analyses.weather_power.request import WeatherPowerRequest
from windgauge.analyses.weather_power.study import conclude, prepare
from windgauge.modelling.search import run_search
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.readers.options import ReadingOptions
from windgauge.warehouse import loading
from windgauge.warehouse.snapshots import Snapshots


def main() -> None:
    warehouse, era5, found = warehouse_of("la_haute_borne"), era5_file(), {}
    loading.load_file(warehouse, WeatherFile(era5, ReadingOptions()))
    farm, weather = Snapshots(warehouse).farm_and_weather(None, None)
    for source in ("era5", "on-site"):
        default = prepare(farm, weather, WeatherPowerRequest(source=source)).candidates
        full, searches, seconds = (
            prepare(farm, weather, WeatherPowerRequest(source=source, all_models=True)),
            [],
            {},
        )
        for candidate in full.candidates:
            started = time.process_time()
            searches.append(run_search(full.problem, candidate))
            seconds[candidate] = time.process_time() - started
        result = conclude(full, searches).result
        own = conclude(full, [search for search in searches if search.candidate in default]).result
        for name, score in result.models.items():
            print(source, name, score.model_dump(exclude={"by_period"}), flush=True)
        found[source] = {
            "best": result.best,
            "default_nmae_over_best": own.models[own.best].nmae / result.models[result.best].nmae,
            "default_share_of_time": sum(seconds[c] for c in default) / sum(seconds.values()),
            "band_coverage": own.band_coverage,
            "friedman_p": result.friedman_p,
            "clusters": result.clusters.chosen,
            "clock_offset_hours": result.clock_offset_hours,
        }
    print(json.dumps(found))


if __name__ == "__main__":
    main()
