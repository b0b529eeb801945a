"""How MLflow opens a registered model. Stored models name this module, so it must stay here."""

from pathlib import Path

import pandas as pd

from windgauge.modelling.stored import StoredModel


class _Predictor:
    def __init__(self, model: StoredModel) -> None:
        self.model = model

    def predict(self, model_input: pd.DataFrame, params: object = None) -> pd.DataFrame:
        manifest = self.model.manifest
        predicted = self.model.predict(model_input[manifest.columns].to_numpy(dtype=float))
        return pd.DataFrame(predicted, columns=manifest.outputs, index=model_input.index)


def _load_pyfunc(path: str) -> _Predictor:
    return _Predictor(StoredModel.load(Path(path)))
