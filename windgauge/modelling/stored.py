"""A trained model as plain data.

It holds its family, parameters, seed and training rows, and is fitted again when it is loaded.
A pickle would stop opening when a library changes, and would run code from whoever wrote it.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from windgauge.arrays import Floats
from windgauge.errors import InputError
from windgauge.modelling.fallback import Fallback
from windgauge.modelling.families import Params, Regressor, fitted

MODEL_FORMAT = 1


class Recipe(BaseModel, frozen=True):
    format: int = MODEL_FORMAT
    family: str
    params: Params
    seed: int
    inputs: tuple[str, ...]  # turbines, whose power in kW is the input
    output: str


@dataclass(frozen=True)
class StoredModel:
    recipe: Recipe
    features: Floats  # NaN where an input was out
    target: Floats

    @cached_property
    def _fit(self) -> tuple[Fallback, Regressor]:
        recipe, fallback = self.recipe, Fallback().fit(self.features)
        filled = fallback.transform(self.features)
        return fallback, fitted(recipe.family, recipe.params, filled, self.target, seed=recipe.seed)

    def predict(self, features: Floats) -> Floats:
        """A value for every row; where all inputs are out, that is only the long-term level."""
        fallback, model = self._fit
        return np.asarray(model.predict(fallback.transform(features)))

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        (folder / "recipe.json").write_text(self.recipe.model_dump_json(indent=2), "utf-8")
        np.savez_compressed(folder / "training.npz", features=self.features, target=self.target)

    @classmethod
    def load(cls, folder: Path) -> "StoredModel":
        recipe = Recipe.model_validate_json((folder / "recipe.json").read_bytes())
        if recipe.format > MODEL_FORMAT:
            raise InputError("A newer windgauge stored this model. Upgrade windgauge.")
        with np.load(folder / "training.npz") as training:
            return cls(recipe, training["features"], training["target"])
