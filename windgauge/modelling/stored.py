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


class Recipe(BaseModel, frozen=True):
    family: str
    params: Params
    inputs: tuple[str, ...]  # turbines, whose power in kW is the input
    output: str


class Pedigree(BaseModel, frozen=True):
    """What it takes to judge the model on later data."""

    question: str
    trained_until: datetime
    relative_rmse: float
    turbines: list[str]
    sizes: list[float]


class Manifest(BaseModel, frozen=True):
    format: int = MODEL_FORMAT
    seed: int
    context: tuple[str, ...] = ()  # leading columns that every recipe gets, and that have no gaps
    inputs: tuple[str, ...]
    recipes: list[Recipe]
    pedigree: Pedigree | None = None

    @property
    def columns(self) -> list[str]:
        return [*self.context, *self.inputs]

    @property
    def outputs(self) -> list[str]:
        return [recipe.output for recipe in self.recipes]


@dataclass(frozen=True)
class StoredModel:
    manifest: Manifest
    features: Floats  # a column per context and input; NaN where an input was out
    targets: Floats  # a column per recipe; NaN on rows that it does not train on

    def predict(self, features: Floats) -> Floats:
        """A column per recipe. Where all inputs are out, that is only the long-term level."""
        return np.column_stack(
            [
                model.predict(self._filled(features, recipe, fallback))
                for recipe, (fallback, model) in zip(self.manifest.recipes, self._fits, strict=True)
            ]
        )

    @cached_property
    def _fits(self) -> list[tuple[Imputer, Regressor]]:
        fits = []
        for recipe, target in zip(self.manifest.recipes, self.targets.T, strict=True):
            features, target = self.features[np.isfinite(target)], target[np.isfinite(target)]
            fallback = Imputer().fit(self._inputs(features, recipe))
            filled, seed = self._filled(features, recipe, fallback), self.manifest.seed
            fits.append((fallback, fitted(recipe.family, recipe.params, filled, target, seed=seed)))
        return fits

    def _inputs(self, features: Floats, recipe: Recipe) -> Floats:
        first = len(self.manifest.context)
        return features[:, [first + self.manifest.inputs.index(name) for name in recipe.inputs]]

    def _filled(self, features: Floats, recipe: Recipe, fallback: Imputer) -> Floats:
        context = features[:, : len(self.manifest.context)]
        return np.column_stack([context, fallback.transform(self._inputs(features, recipe))])

    def example(self) -> pl.DataFrame:
        rows = np.nan_to_num(self.features[:3]).astype(float)
        return pl.DataFrame(rows, self.manifest.columns, orient="row")

    def predict_table(self, table: pl.DataFrame) -> pl.DataFrame:
        predicted = self.predict(table.select(self.manifest.columns).cast(pl.Float64).to_numpy())
        return pl.DataFrame(predicted, self.manifest.outputs, orient="row")

    def output_names(self) -> list[str]:
        return self.manifest.outputs

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        (folder / "manifest.json").write_text(self.manifest.model_dump_json(indent=2), "utf-8")
        np.savez_compressed(folder / "training.npz", features=self.features, targets=self.targets)

    @classmethod
    def load(cls, folder: Path) -> "StoredModel":
        manifest = Manifest.model_validate_json((folder / "manifest.json").read_bytes())
        with np.load(folder / "training.npz") as training:
            return cls(manifest, training["features"], training["targets"])
