"""The answer from the models' searches: their scores, and the best one with its band."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta

import numpy as np
import polars as pl
from sklearn.preprocessing import StandardScaler

from windgauge.analyses.weather_power.clusterings import cluster_count
from windgauge.analyses.weather_power.comparison import Comparison
from windgauge.analyses.weather_power.evaluation import errors_by, friedman_p, tukey_intervals
from windgauge.analyses.weather_power.features import step_of
from windgauge.analyses.weather_power.result import Clusters, ModelScore, Score, WeatherPowerResult
from windgauge.data.answer import Interval
from windgauge.data.arrays import Floats
from windgauge.modelling.bands import coverage
from windgauge.modelling.parts import PartsModel
from windgauge.modelling.search import Search, require_any

FARM = "farm"  # the name of the stored model's only part
YEAR = pl.col("time").dt.strftime("%Y")
QUARTER = pl.format("{}-Q{}", pl.col("time").dt.year(), pl.col("time").dt.quarter())
ISO_WEEK = pl.col("time").dt.strftime("%G-%V")
MIN_QUARTERS = 4  # to serve as the statistical tests' blocks; with fewer, weeks do


@dataclass(frozen=True)
class WeatherPowerStudy:
    """The result, the model to register, and the predictions that the report draws."""

    result: WeatherPowerResult
    model: PartsModel
    held_out: pl.DataFrame  # time, power_kw, and the best model's predicted, p10_kw and p90_kw


def conclude(comparison: Comparison, searches: Sequence[Search]) -> WeatherPowerStudy:
    """Rank the models by held-out mean absolute error, test their differences, keep the best."""
    problem = comparison.problem
    rows = comparison.rows
    best_first = sorted(require_any(searches), key=lambda search: search.held_out.mae)
    best = best_first[0]
    best_kw, folds = problem.held_out(best)
    scores, friedman_p_value = _score_models(comparison, best_first)

    # The linear model is in every comparison, and has just the paper's features.
    paper_rows = problem.designs[("linear",)].rows()
    measured_kw = paper_rows.target
    clusters = None
    if "stack" in scores:
        points = StandardScaler().fit_transform(paper_rows.features)
        clusters = Clusters(**asdict(cluster_count(points, problem.seed)))

    step_minutes = step_of(rows) / timedelta(minutes=1)
    [best_name] = best.candidate.subject
    result = WeatherPowerResult(
        source=comparison.source,
        step_minutes=step_minutes,
        features=list(problem.designs[best.candidate.subject].columns),
        rows_used=len(rows),
        models=scores,
        best=best_name,
        band_coverage=coverage(best_kw, measured_kw, folds),
        friedman_p=friedman_p_value,
        clock_offset_hours=comparison.offset_hours,
        clusters=clusters,
        warnings=comparison.warnings,
    )

    # No band may leave the range of power that the farm has made.
    least_kw = measured_kw.min()
    most_kw = measured_kw.max()
    model = PartsModel.of(
        problem, {FARM: best}, step_minutes=step_minutes, least_kw=least_kw, most_kw=most_kw
    )
    band = model.manifest.parts[FARM].band
    assert band
    p10_kw, _, p90_kw = band.around(best_kw).T.clip(least_kw, most_kw)
    held_out = rows.select("time", "power_kw", predicted=best_kw, p10_kw=p10_kw, p90_kw=p90_kw)
    return WeatherPowerStudy(result, model, held_out)


def _score_models(
    comparison: Comparison, best_first: Sequence[Search]
) -> tuple[dict[str, ModelScore], float | None]:
    """Each model's score, by its name; and the p-value of Friedman's test that all are alike."""
    rows = comparison.rows
    block = QUARTER if rows.select(QUARTER).n_unique() >= MIN_QUARTERS else ISO_WEEK
    predictions_kw = []
    block_nmaes = []
    for search in best_first:
        predicted_kw, _ = comparison.problem.held_out(search)
        predictions_kw.append(predicted_kw)
        block_nmaes.append(errors_by(rows, predicted_kw, block)["nmae"].to_numpy())
    errors = np.array(block_nmaes)  # (models, blocks)
    intervals_pct = tukey_intervals(errors, best=0)

    scores = {}
    for search, predicted_kw, interval in zip(
        best_first, predictions_kw, intervals_pct, strict=True
    ):
        [name] = search.candidate.subject
        scores[name] = _model_score(comparison, search, predicted_kw, interval)
    return scores, friedman_p(errors)


def _model_score(
    comparison: Comparison, search: Search, predicted_kw: Floats, interval_pct: Interval | None
) -> ModelScore:
    rows = comparison.rows
    mean_kw = rows["power_kw"].to_numpy().mean()
    periods = pl.concat(errors_by(rows, predicted_kw, period) for period in (QUARTER, YEAR))
    total_fit_seconds = sum(stage.fit_seconds for stage in search.stages.values())
    return ModelScore(
        nmae=search.held_out.mae / mean_kw,
        nrmse=search.held_out.rmse / mean_kw,
        fit_seconds=total_fit_seconds / comparison.problem.effort.outer_folds,
        by_period={
            period: Score(nmae=nmae, nrmse=nrmse) for period, nmae, nrmse in periods.iter_rows()
        },
        tukey_interval_pct=interval_pct,
    )
