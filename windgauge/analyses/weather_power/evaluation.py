"""Errors by period, and whether the models really differ."""

import numpy as np
import polars as pl
from scipy import stats

from windgauge.data.answer import Interval
from windgauge.data.arrays import Floats

LEVEL, PERIOD_ROWS = 0.95, 50


def errors_by(rows: pl.DataFrame, predicted: Floats, period: pl.Expr) -> pl.DataFrame:
    miss, mean = pl.col("predicted") - pl.col("power_kw"), pl.mean("power_kw")
    return (
        rows.with_columns(predicted=predicted)
        .group_by(period.alias("period"))
        .agg(
            nmae=miss.abs().mean() / mean,
            nrmse=(miss**2).mean().sqrt() / mean,
            counts=(pl.len() >= PERIOD_ROWS) & (mean > 0),
        )
        .filter("counts")
        .drop("counts")
        .sort("period")
    )


def friedman_p(errors: Floats) -> float | None:
    """`errors` has a row per model and a column per period."""
    return float(stats.friedmanchisquare(*errors).pvalue) if min(errors.shape) >= 3 else None


def tukey_intervals(errors: Floats, best: int) -> list[Interval | None]:
    """By what percentage each model's error exceeds the best one's.

    Periods are blocks, as in Friedman's test. In logarithms, one poor model's large errors do not
    widen every interval.
    """
    (models, periods), errors = errors.shape, np.log(errors.clip(1e-12))
    if min(models, periods) < 2:
        return [None] * models
    rest = errors - errors.mean(axis=0) - errors.mean(axis=1, keepdims=True) + errors.mean()
    freedom = (models - 1) * (periods - 1)
    half = stats.studentized_range.ppf(LEVEL, models, freedom) * np.sqrt(
        (rest**2).sum() / freedom / periods
    )
    gaps = errors.mean(axis=1) - errors[best].mean()
    return [(low, high) for low, high in (100 * np.expm1(gaps[:, None] + [-half, half])).tolist()]
