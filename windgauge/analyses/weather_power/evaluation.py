"""Errors by period, and whether the models really differ."""

import numpy as np
import polars as pl
from scipy import stats

from windgauge.data.answer import Interval
from windgauge.data.arrays import Floats

CONFIDENCE_LEVEL = 0.95
MIN_PERIOD_ROWS = 50  # a period that the data barely touch gets no score
FRIEDMAN_MINIMUM = 3  # of both models and periods
ERROR_FLOOR = 1e-12  # keeps a perfect model's logarithm finite


def errors_by(rows: pl.DataFrame, predicted_kw: Floats, period: pl.Expr) -> pl.DataFrame:
    """One row per value of `period`, with its `nmae` and `nrmse`.

    They are the mean absolute and the root-mean-square residual, over the period's mean
    `power_kw`. Periods with too few rows, or with no power, are left out.
    """
    residual_kw = pl.col("predicted") - pl.col("power_kw")
    mean_kw = pl.mean("power_kw")
    return (
        rows.with_columns(predicted=predicted_kw)
        .group_by(period.alias("period"))
        .agg(
            nmae=residual_kw.abs().mean() / mean_kw,
            nrmse=(residual_kw**2).mean().sqrt() / mean_kw,
            is_scored=(pl.len() >= MIN_PERIOD_ROWS) & (mean_kw > 0),
        )
        .filter("is_scored")
        .drop("is_scored")
        .sort("period")
    )


def friedman_p(errors: Floats) -> float | None:
    """The p-value of Friedman's rank test that all models are alike, or None with too few.

    `errors` is (models, periods).
    """
    if min(errors.shape) < FRIEDMAN_MINIMUM:
        return None
    return float(stats.friedmanchisquare(*errors).pvalue)


def tukey_intervals(errors: Floats, best: int) -> list[Interval | None]:
    """By what percentage each model's error exceeds that of row `best`: 95 % intervals.

    `errors` is (models, periods). This is Tukey's honest significant difference, with the periods
    as blocks, as in Friedman's test:

        half-width = q(95 %; models, degrees of freedom) × √(residual variance / periods)

    where q is the studentised range. It works in logarithms, so that one poor model's large
    errors do not widen every interval. With one model or one period, there are no intervals.
    """
    models, periods = errors.shape
    if min(models, periods) < 2:
        return [None] * models
    log_errors = np.log(errors.clip(ERROR_FLOOR))
    period_means = log_errors.mean(axis=0)
    model_means = log_errors.mean(axis=1)
    residuals = log_errors - period_means - model_means[:, np.newaxis] + log_errors.mean()
    degrees_of_freedom = (models - 1) * (periods - 1)
    residual_variance = (residuals**2).sum() / degrees_of_freedom
    range_quantile = stats.studentized_range.ppf(CONFIDENCE_LEVEL, models, degrees_of_freedom)
    half_width = range_quantile * np.sqrt(residual_variance / periods)

    excess = model_means - log_errors[best].mean()
    bounds_pct = 100 * np.expm1(excess[:, np.newaxis] + [-half_width, half_width])
    return [(lower, upper) for lower, upper in bounds_pct.tolist()]
