"""A trained model as plain data.

It holds its family, parameters, seed and training rows, and is fitted again when it is loaded.
A pickle would stop opening when a library changes, and would run code from whoever wrote it.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl
from pydantic import BaseModel

from windgauge.data.arrays import Floats
from windgauge.modelling.families import fitted
from windgauge.modelling.imputer import Imputer
from windgauge.modelling.recipes import Params, Regressor

MODEL_FORMAT = 1
EXAMPLE_ROWS = 3


class Recipe(BaseModel, frozen=True):
    """How to fit one output of a stored model."""

    family: str
    params: Params
    inputs: tuple[str, ...]  # turbines, whose power in kW is the input
    output: str


class Pedigree(BaseModel, frozen=True):
    """What it takes to judge the model on later data."""

    question: str  # a fingerprint of the request; only models that share it can be compared
    trained_until: datetime
    relative_rmse: float  # the held-out RMSE over the target's root mean square
    turbines: list[str]
    sizes: list[float]  # each turbine's usual power relative to the farm's mean


class Manifest(BaseModel, frozen=True):
    """Everything about a stored model but its training rows: its `manifest.json`."""

    format: int = MODEL_FORMAT
    seed: int
    context: tuple[str, ...] = ()  # leading columns that every recipe gets, and that have no gaps
    inputs: tuple[str, ...]
    recipes: list[Recipe]
    pedigree: Pedigree | None = None

    @property
    def columns(self) -> list[str]:
        """The names of the features' columns, in order."""
        return [*self.context, *self.inputs]

    @property
    def outputs(self) -> list[str]:
        """The names of the predictions' columns, in order."""
        return [recipe.output for recipe in self.recipes]


@dataclass(frozen=True)
class StoredModel:
    """Regressions on turbines' power, each with an imputer for the inputs that are out."""

    manifest: Manifest
    features: Floats  # a column per context and input; NaN where an input was out
    targets: Floats  # a column per recipe; NaN on rows that it does not train on

    def predict(self, features: Floats) -> Floats:
        """Predictions of shape (rows, recipes), from features in `manifest.columns`' order.

        Where all inputs are out, the prediction is only the long-term level.
        """
        predictions = []
        for recipe, (imputer, regressor) in zip(self.manifest.recipes, self._fits, strict=True):
            predictions.append(regressor.predict(self._imputed(features, recipe, imputer)))
        return np.column_stack(predictions)

    @cached_property
    def _fits(self) -> list[tuple[Imputer, Regressor]]:
        """One for each recipe, fitted at the first prediction."""
        fits = []
        for recipe, target in zip(self.manifest.recipes, self.targets.T, strict=True):
            is_training = np.isfinite(target)
            features = self.features[is_training]
            imputer = Imputer().fit(self._inputs(features, recipe))
            imputed = self._imputed(features, recipe, imputer)
            regressor = fitted(
                recipe.family, recipe.params, imputed, target[is_training], seed=self.manifest.seed
            )
            fits.append((imputer, regressor))
        return fits

    def _inputs(self, features: Floats, recipe: Recipe) -> Floats:
        """The power of the recipe's turbines, with its gaps."""
        first_input = len(self.manifest.context)
        columns = [first_input + self.manifest.inputs.index(name) for name in recipe.inputs]
        return features[:, columns]

    def _imputed(self, features: Floats, recipe: Recipe, imputer: Imputer) -> Floats:
        """What the recipe's regressor sees: the context, and then its inputs without gaps."""
        context = features[:, : len(self.manifest.context)]
        return np.column_stack([context, imputer.transform(self._inputs(features, recipe))])

    def example(self) -> pl.DataFrame:
        """A few rows of valid input, for MLflow's signature."""
        rows = np.nan_to_num(self.features[:EXAMPLE_ROWS]).astype(float)
        return pl.DataFrame(rows, self.manifest.columns, orient="row")

    def predict_table(self, table: pl.DataFrame) -> pl.DataFrame:
        """Like `predict`, from a table that has `manifest.columns`."""
        features = table.select(self.manifest.columns).cast(pl.Float64).to_numpy()
        predicted = self.predict(features)
        return pl.DataFrame(predicted, self.manifest.outputs, orient="row")

    def output_names(self) -> list[str]:
        """The columns that `predict_table` returns."""
        return self.manifest.outputs

    def save(self, folder: Path) -> None:
        """Write the manifest and the training rows into a new folder."""
        folder.mkdir(parents=True)
        (folder / "manifest.json").write_text(self.manifest.model_dump_json(indent=2), "utf-8")
        np.savez_compressed(folder / "training.npz", features=self.features, targets=self.targets)

    @classmethod
    def load(cls, folder: Path) -> "StoredModel":
        """Read what `save` wrote."""
        manifest = Manifest.model_validate_json((folder / "manifest.json").read_bytes())
        with np.load(folder / "training.npz") as training:
            return cls(manifest, training["features"], training["targets"])
