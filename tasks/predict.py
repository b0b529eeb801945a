"""A registered model applied to a user's file."""

from pathlib import Path

import polars as pl

from windgauge.analyses.registry import analyses
from windgauge.config.sources import options_for
from windgauge.data.errors import InputError
from windgauge.readers.headings.naming import Spellings
from windgauge.runtime.workspace import Site
from windgauge.tracking import registry
from windgauge.warehouse.snapshots import Snapshots


def predict_file(site: Site, analysis: str, file: Path) -> tuple[pl.DataFrame, str, list[str]]:
    """The predictions, the model's version, and warnings."""
    predicting = {name: one for name, one in analyses().items() if one.registers_model}
    if analysis not in predicting:
        raise InputError(f"{analysis!r} registers no model. Choose from: {', '.join(predicting)}.")
    prediction = predicting[analysis].part("prediction")
    known = Spellings(Snapshots(site.warehouse_file).turbine_names())
    source = prediction.READER(file, options_for(prediction.READER, site.settings()), known)
    records = source.read()
    model, version = registry.load(site.name, analysis)
    predictions, warnings = prediction.predict(model, records)
    return predictions, version, warnings + source.warnings
