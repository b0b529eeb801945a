"""A registered model applied to a user's file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl

from windgauge.curves.prediction import predict_curves
from windgauge.errors import InputError
from windgauge.modelling.prediction import predict_records
from windgauge.readers.naming import Spellings
from windgauge.readers.scada import ScadaFile
from windgauge.tracking import registry
from windgauge.warehouse import snapshots
from windgauge.workspace import Site

PREDICTORS: dict[str, Callable[[Any, pl.DataFrame], tuple[pl.DataFrame, list[str]]]] = {
    "controls": predict_records,
    "curves": predict_curves,
}


def predict_file(site: Site, analysis: str, file: Path) -> tuple[pl.DataFrame, str, list[str]]:
    """The predictions, the model's version, and warnings."""
    if analysis not in PREDICTORS:
        raise InputError(f"{analysis!r} registers no model. Choose from: {', '.join(PREDICTORS)}.")
    known = Spellings(snapshots.turbine_names(site.warehouse_file))
    needs = "wind_speed_ms" if analysis == "curves" else "power_kw"
    source = ScadaFile(file, site.settings().reading, known, needs=needs)
    records = source.read()
    model, version = registry.load(site.name, analysis)
    predictions, warnings = PREDICTORS[analysis](model, records)
    return predictions, version, warnings + source.warnings
