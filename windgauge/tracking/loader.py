"""How MLflow opens a registered model. Stored models name this module, so it must stay here."""

import json
from pathlib import Path

import pandas as pd
import polars as pl

from windgauge.data.errors import InputError
from windgauge.modelling.parts import PartsModel
from windgauge.modelling.stored import MODEL_FORMAT, StoredModel

Model = StoredModel | PartsModel


def open_model(folder: Path) -> Model:
    """Load the model that is stored in this folder, whichever kind it is."""
    manifest = json.loads((folder / "manifest.json").read_bytes())
    if manifest["format"] > MODEL_FORMAT:
        raise InputError("A newer windgauge stored this model. Upgrade windgauge.")
    return PartsModel.load(folder) if manifest.get("kind") == "parts" else StoredModel.load(folder)


class _Predictor:
    def __init__(self, model: Model) -> None:
        self.model = model

    def predict(self, model_input: pd.DataFrame, params: object = None) -> pd.DataFrame:
        predicted = self.model.predict_table(pl.from_pandas(model_input))
        return predicted.to_pandas().set_index(model_input.index)


def _load_pyfunc(path: str) -> _Predictor:
    return _Predictor(open_model(Path(path)))
