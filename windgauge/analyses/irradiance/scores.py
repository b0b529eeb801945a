"""The thesis's analyses, and our model's errors where it never trained."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np
import polars as pl

from windgauge.analyses.irradiance.problems import THESIS, FanOut, Plan
from windgauge.analyses.irradiance.result import ModelScore
from windgauge.modelling.families import fitted
from windgauge.modelling.metrics import Errors
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Search


def thesis_scores(
    plan: Plan, searches: Sequence[Search], settings: dict[str, Params]
) -> dict[str, ModelScore]:
    scores, stations = {}, plan.network.stations
    for model, family in THESIS.items():
        own = {
            s.candidate.subject: s.stages[0].by_group
            for s in searches
            if s.candidate.family == family
        }
        matrix = {
            name: {
                other: errors.mae
                for other, errors in zip(stations, groups, strict=False)
                if errors.rows
            }
            for (kind, name), groups in own.items()
            if kind == "trained at"
        }
        if not (matrix := {name: row for name, row in matrix.items() if name in row}):
            continue
        cells = [(a, b, error) for a, row in matrix.items() for b, error in row.items()]
        unseen = [cell for cell in cells if cell[0] != cell[1]] or cells
        windows = {name: groups for (kind, name), groups in own.items() if kind == "trained from"}
        training, validation = _temporal(plan, windows)
        scores[model] = ModelScore(
            mae_j_cm2=fmean(error for *_, error in unseen),
            relative_mae=fmean(error / matrix[a][a] for a, _, error in unseen),
            thesis_mae_j_cm2=fmean(error for *_, error in cells),
            matrix=matrix,
            fixed_training=training,
            fixed_validation=validation,
            importances=_importances(plan, family, settings.get(family, {})),
        )
    return scores


def _temporal(
    plan: Plan, trained: dict[str, list[Errors]]
) -> tuple[dict[str, float], dict[str, float]]:
    """Trained on the first window and scored on each; then on each, and scored on the last."""
    windows = {plan.periods[w[0]]: w for w in plan.windows if plan.periods[w[0]] in trained}
    if not windows:
        return {}, {}

    def mae(training: str, scored: str) -> float:
        errors = sum(trained[training][windows[scored].start : windows[scored].stop], Errors())
        return errors.mae if errors.rows else np.nan

    first, last = min(windows), max(windows)
    return (
        {name: mae(first, name) / mae(first, first) for name in windows},
        {name: mae(name, last) / mae(last, last) for name in windows},
    )


def _importances(plan: Plan, family: str, params: Params) -> dict[str, float]:
    """Each input's share of what the trees' splits gain, over all stations."""
    if family not in ("thesis_forest", "thesis_boosting"):
        return {}
    rows = plan.table[plan.where(pl.col("compared"), plan.early, most=2 * plan.effort.tuning_rows)]
    model = fitted(
        family,
        params,
        rows.select(plan.thesis).to_numpy(),
        rows["j_cm2"].to_numpy(),
        seed=plan.request.seed,
    )
    gains = model.feature_importances_  # type: ignore[attr-defined]
    return dict(zip(plan.thesis, (gains / gains.sum()).tolist(), strict=True))


def predictions(pooled: FanOut, searches: Sequence[Search], *kind: str) -> pl.DataFrame:
    """The test rows of the searches whose subject begins so, with `estimate`."""
    table = pooled.problem.table.select("time", "station", "j_cm2", "compared")
    found = [
        table[pooled.problem.splits[s.candidate.subject].test].with_columns(
            estimate=s.stages[0].predictions()
        )
        for s in searches
        if s.candidate.subject[: len(kind)] == kind
    ]
    return pl.concat([table.clear().with_columns(estimate=pl.lit(0, pl.Float32)), *found])


def our_score(unseen: pl.DataFrame, seen: pl.DataFrame) -> ModelScore:
    """The mean over stations, as for the thesis's matrix."""
    miss = (pl.col("estimate") - pl.col("j_cm2")).abs().mean()
    both = (
        unseen.filter("compared")
        .group_by("station")
        .agg(unseen=miss)
        .join(seen.group_by("station").agg(seen=miss), "station")
    )
    return ModelScore(
        mae_j_cm2=fmean(both["unseen"]), relative_mae=fmean(both["unseen"] / both["seen"])
    )
