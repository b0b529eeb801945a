"""A registered model applied to a weather file."""

from datetime import timedelta

import polars as pl

from windgauge.analyses.weather_power import features
from windgauge.analyses.weather_power.study import FARM
from windgauge.data.errors import listed
from windgauge.modelling.parts import PartsModel
from windgauge.readers.kinds.weather import WeatherFile

READER = WeatherFile  # of the file that `windgauge predict` is given


def predict(model: PartsModel, weather: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """The farm's power at each time of a weather file; and warnings."""
    settings, rows = model.manifest.settings, features.with_features(weather)
    rows, lacking = model.filled(FARM, rows)
    warnings = [f"The file gives no {listed(lacking)}; usual values stand in."] * bool(lacking)
    if (step := features.step_of(rows) / timedelta(minutes=1)) != settings["step_minutes"]:
        warnings.append(
            f"The file's step is {step:g} minutes and the model's {settings['step_minutes']:g}, so "
            "P10 to P90 may be too wide or too narrow."
        )
    predicted = model.predict(FARM, rows).select(
        pl.all().clip(settings["least_kw"], settings["most_kw"])
    )
    return rows.select("time", *predicted), warnings
