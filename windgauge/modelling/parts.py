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


class Part(BaseModel, frozen=True):
    family: str
    params: Params
    columns: tuple[str, ...]
    band: Band | None = None


class PartsManifest(BaseModel, frozen=True):
    format: int = MODEL_FORMAT
    kind: Literal["parts"] = "parts"
    seed: int
    parts: dict[str, Part]
    output: str
    settings: dict[str, float] = {}  # what the analysis needs to make the columns again


@dataclass(frozen=True)
class PartsModel:
    manifest: PartsManifest
    training: Mapping[str, Floats]  # each part's columns, and then its target
    _fits: dict[str, Regressor] = field(default_factory=dict)

    @classmethod
    def of(
        cls, problem: TableProblem, winners: Mapping[str, Search], **settings: float
    ) -> "PartsModel":
        parts, training = {}, {}
        for name, search in winners.items():
            design = problem.designs[search.candidate.subject]
            rows = design.rows()
            parts[name] = Part(
                family=search.candidate.family,
                params=search.stages[problem.final].best.params,
                columns=design.columns,
                band=Band.of(problem.held_out(search)[0], rows.target),
            )
            training[name] = np.column_stack([rows.features, rows.target]).astype(np.float32)
        manifest = PartsManifest(
            seed=problem.seed, parts=parts, output=design.target, settings=settings
        )
        return cls(manifest, training)

    def predict(self, name: str, table: pl.DataFrame) -> pl.DataFrame:
        """The prediction and its band; null on rows that lack one of the part's columns."""
        part, output = self.manifest.parts[name], self.manifest.output
        if name not in self._fits:
            rows = self.training[name].astype(float)
            self._fits[name] = fitted(
                part.family, part.params, rows[:, :-1], rows[:, -1], seed=self.manifest.seed
            )
        features = table.select(part.columns).cast(pl.Float64).to_numpy()
        whole, predicted = np.isfinite(features).all(axis=1), np.full(len(table), np.nan)
        if whole.any():
            predicted[whole] = self._fits[name].predict(features[whole])
        columns = {output: predicted}
        if part.band:
            columns |= zip(
                ("p10_kw", "p50_kw", "p90_kw"), part.band.around(predicted).T, strict=True
            )
        return pl.DataFrame(columns).fill_nan(None)

    def filled(self, name: str, table: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
        """With usual values in the gaps of all but the first column; and the wholly empty ones."""
        usual = self.training[name][:, 1:-1].mean(axis=0).tolist()
        columns = dict(zip(self.manifest.parts[name].columns[1:], usual, strict=True))
        lacking = [column for column in columns if not table[column].count()]
        return table.with_columns(pl.col(c).fill_null(v) for c, v in columns.items()), lacking

    def example(self) -> pl.DataFrame:
        tables = [
            pl.DataFrame(
                self.training[name][:1, :-1].astype(float), list(part.columns), orient="row"
            ).select(pl.lit(name).alias("part"), pl.all())
            for name, part in self.manifest.parts.items()
        ]
        return pl.concat(tables, how="diagonal").fill_null(0)

    def predict_table(self, table: pl.DataFrame) -> pl.DataFrame:
        """For rows that name their `part`."""
        groups = table.with_row_index().partition_by("part", as_dict=True)
        found = [
            self.predict(str(name), rows).with_columns(rows["index"])
            for (name,), rows in groups.items()
        ]
        return pl.concat(found).sort("index").drop("index")

    def output_names(self) -> list[str]:
        has_band = any(part.band for part in self.manifest.parts.values())
        return [self.manifest.output, *(("p10_kw", "p50_kw", "p90_kw") * has_band)]

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        (folder / "manifest.json").write_text(self.manifest.model_dump_json(indent=2), "utf-8")
        np.savez_compressed(
            folder / "training.npz", *(self.training[n] for n in self.manifest.parts)
        )

    @classmethod
    def load(cls, folder: Path) -> "PartsModel":
        manifest = PartsManifest.model_validate_json((folder / "manifest.json").read_bytes())
        with np.load(folder / "training.npz") as stored:
            return cls(
                manifest, {name: stored[f"arr_{n}"] for n, name in enumerate(manifest.parts)}
            )
