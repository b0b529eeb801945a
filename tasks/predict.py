"""A registered model applied to a user's file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl

from windgauge.curves.prediction import predict_curves
from windgauge.errors import InputError
from windgauge.modelling.prediction import predict_records
from windgauge.readers.data_file import DataFile
from windgauge.readers.naming import Spellings
from windgauge.readers.scada import ScadaFile, WindFile
from windgauge.readers.weather import WeatherFile
from windgauge.sources import options_for
from windgauge.tracking import registry
from windgauge.warehouse import snapshots
from windgauge.weather_power.prediction import predict_power
from windgauge.workspace import Site

Predictor = Callable[[Any, pl.DataFrame], tuple[pl.DataFrame, list[str]]]
PREDICTORS: dict[str, tuple[type[DataFile], Predictor]] = {
    "controls": (ScadaFile, predict_records),
    "curves": (WindFile, predict_curves),
    "weather-power": (WeatherFile, predict_power),
}


def predict_file(site: Site, analysis: str, file: Path) -> tuple[pl.DataFrame, str, list[str]]:
    """The predictions, the model's version, and warnings."""
    if analysis not in PREDICTORS:
        raise InputError(f"{analysis!r} registers no model. Choose from: {', '.join(PREDICTORS)}.")
    known = Spellings(snapshots.turbine_names(site.warehouse_file))
    kind, predict = PREDICTORS[analysis]
    source = kind(file, options_for(kind, site.settings()), known)
    records = source.read()
    model, version = registry.load(site.name, analysis)
    predictions, warnings = predict(model, records)
    return predictions, version, warnings + source.warnings
