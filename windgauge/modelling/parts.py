"""A stored model with parts, such as one per turbine. Like any, it is fitted again when used."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import polars as pl
from pydantic import BaseModel

from windgauge.data.arrays import Floats
from windgauge.modelling.bands import Band
from windgauge.modelling.families import fitted
from windgauge.modelling.recipes import Params, Regressor
from windgauge.modelling.search import Search
from windgauge.modelling.stored import MODEL_FORMAT
from windgauge.modelling.table_problem import TableProblem

BAND_COLUMNS = ("p10_kw", "p50_kw", "p90_kw")


class Part(BaseModel, frozen=True):
    """How to fit one part, and the band around its predictions."""

    family: str
    params: Params
    columns: tuple[str, ...]
    band: Band | None = None


class PartsManifest(BaseModel, frozen=True):
    """Everything about a `PartsModel` but its training rows: its `manifest.json`."""

    format: int = MODEL_FORMAT
    kind: Literal["parts"] = "parts"
    seed: int
    parts: dict[str, Part]
    output: str
    settings: dict[str, float] = {}  # what the analysis needs to make the columns again


@dataclass(frozen=True)
class PartsModel:
    """Named regressions of the same output, each fitted when it is first asked to predict."""

    manifest: PartsManifest
    training: Mapping[str, Floats]  # each part's columns, and then its target
    _fits: dict[str, Regressor] = field(default_factory=dict)

    @classmethod
    def of(
        cls, problem: TableProblem, winners: Mapping[str, Search], **settings: float
    ) -> "PartsModel":
        """A part for each named search, with its best parameters on all rows.

        The problem must keep its predictions, since the bands come from the held-out ones.
        """
        parts = {}
        training = {}
        for name, search in winners.items():
            design = problem.designs[search.candidate.subject]
            rows = design.rows()
            held_out_predictions, _ = problem.held_out(search)
            parts[name] = Part(
                family=search.candidate.family,
                params=search.stages[problem.final].best.params,
                columns=design.columns,
                band=Band.of(held_out_predictions, rows.target),
            )
            training[name] = np.column_stack([rows.features, rows.target]).astype(np.float32)
        manifest = PartsManifest(
            seed=problem.seed, parts=parts, output=design.target, settings=settings
        )
        return cls(manifest, training)

    def predict(self, name: str, table: pl.DataFrame) -> pl.DataFrame:
        """The prediction and its band; null on rows that lack one of the part's columns."""
        part = self.manifest.parts[name]
        regressor = self._regressor(name)
        features = table.select(part.columns).cast(pl.Float64).to_numpy()
        is_complete = np.isfinite(features).all(axis=1)
        predicted = np.full(len(table), np.nan)
        if is_complete.any():
            predicted[is_complete] = regressor.predict(features[is_complete])
        columns = {self.manifest.output: predicted}
        if part.band:
            quantiles = part.band.around(predicted).T
            columns.update(zip(BAND_COLUMNS, quantiles, strict=True))
        return pl.DataFrame(columns).fill_nan(None)

    def filled(self, name: str, table: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
        """The table with training means in its gaps, and the columns that were wholly empty.

        The part's first column is its main input, such as wind speed, and is never filled.
        """
        secondary_columns = self.manifest.parts[name].columns[1:]
        features, _ = _features_and_target(self.training[name])
        means = features[:, 1:].mean(axis=0).tolist()
        empty_columns = [column for column in secondary_columns if table[column].count() == 0]
        filled_table = table.with_columns(
            pl.col(column).fill_null(mean)
            for column, mean in zip(secondary_columns, means, strict=True)
        )
        return filled_table, empty_columns

    def example(self) -> pl.DataFrame:
        """A row of valid input for each part, for MLflow's signature."""
        examples = []
        for name, part in self.manifest.parts.items():
            features, _ = _features_and_target(self.training[name])
            first_row = pl.DataFrame(features[:1].astype(float), list(part.columns), orient="row")
            examples.append(first_row.select(pl.lit(name).alias("part"), pl.all()))
        return pl.concat(examples, how="diagonal").fill_null(0)

    def predict_table(self, table: pl.DataFrame) -> pl.DataFrame:
        """Predictions for rows that name their `part`, in the table's order."""
        rows_by_part = table.with_row_index().partition_by("part", as_dict=True)
        predictions = [
            self.predict(str(name), rows).with_columns(rows["index"])
            for (name,), rows in rows_by_part.items()
        ]
        return pl.concat(predictions).sort("index").drop("index")

    def output_names(self) -> list[str]:
        """The columns that `predict_table` returns."""
        names = [self.manifest.output]
        if any(part.band for part in self.manifest.parts.values()):
            names.extend(BAND_COLUMNS)
        return names

    def save(self, folder: Path) -> None:
        """Write the manifest and the training rows into a new folder."""
        folder.mkdir(parents=True)
        (folder / "manifest.json").write_text(self.manifest.model_dump_json(indent=2), "utf-8")
        # By position, since a part's name may be any text.
        arrays = [self.training[name] for name in self.manifest.parts]
        np.savez_compressed(folder / "training.npz", *arrays)

    @classmethod
    def load(cls, folder: Path) -> "PartsModel":
        """Read what `save` wrote."""
        manifest = PartsManifest.model_validate_json((folder / "manifest.json").read_bytes())
        with np.load(folder / "training.npz") as arrays:
            training = {
                name: arrays[f"arr_{position}"] for position, name in enumerate(manifest.parts)
            }
        return cls(manifest, training)

    def _regressor(self, name: str) -> Regressor:
        if name not in self._fits:
            part = self.manifest.parts[name]
            features, target = _features_and_target(self.training[name].astype(float))
            self._fits[name] = fitted(
                part.family, part.params, features, target, seed=self.manifest.seed
            )
        return self._fits[name]


def _features_and_target(training: Floats) -> tuple[Floats, Floats]:
    """A part's training rows hold its target in their last column."""
    return training[:, :-1], training[:, -1]
