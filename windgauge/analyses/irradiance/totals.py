"""Hourly irradiance, summed into months and years."""

import numpy as np
import polars as pl

from windgauge.analyses.irradiance.interval import Margins
from windgauge.analyses.irradiance.plan import TIME
from windgauge.analyses.irradiance.result import Total

J_CM2_PER_KWH_M2 = 360
MONTHS_IN_YEAR = 12
MIN_MONTH_COVERAGE = 0.5  # a month with less is left out, not scaled up
MIN_MEASURED_SHARE = 0.95  # of a month's hours, for its measured total to be worth comparing


def daytime_mean(hours: pl.DataFrame, column: str) -> float:
    """The column's mean over hours 8 to 20, with each calendar month weighted alike."""
    by_month = (
        hours.filter("scored").group_by(TIME.dt.month(), maintain_order=True).agg(pl.mean(column))
    )
    return float(np.nanmean(by_month[column].to_numpy()))


def monthly_sums(hours: pl.DataFrame) -> pl.DataFrame:
    """One row per month that the hours cover at least half of, scaled up to the whole month.

    The columns are its start `time`, its `coverage` from 0 to 1, the estimated `kwh_m2`, the
    `filled_share` that was filled or scaled up, and `measured_kwh_m2`, which may be null.
    """
    top_j_cm2 = pl.col("top_j_cm2")
    measured_j_cm2 = pl.col("j_cm2")
    coverage = pl.len() / (24 * TIME.first().dt.days_in_month().cast(int))
    filled_daylight_share = pl.col("filled").filter(top_j_cm2 > 0).mean().fill_null(0)
    # Hours without a measurement get the clearness of those with one.
    top_where_measured = top_j_cm2.filter(measured_j_cm2.is_not_null())
    completed_j_cm2 = measured_j_cm2.sum() * top_j_cm2.sum() / top_where_measured.sum()
    is_measured = measured_j_cm2.count() > MIN_MEASURED_SHARE * pl.len()
    months = hours.group_by(TIME.dt.truncate("1mo").alias("month"), maintain_order=True).agg(
        coverage=coverage,
        kwh_m2=pl.sum("estimate") / coverage / J_CM2_PER_KWH_M2,
        filled_share=1 - coverage * (1 - filled_daylight_share),
        measured_kwh_m2=pl.when(is_measured).then(completed_j_cm2 / coverage / J_CM2_PER_KWH_M2),
    )
    return months.filter(pl.col("coverage") >= MIN_MONTH_COVERAGE).rename({"month": "time"})


def mean_year(months: pl.DataFrame, margins: Margins) -> Total | None:
    """The sum of each calendar month's mean, or None unless all twelve are there."""
    calendar_months = months.group_by(TIME.dt.month(), maintain_order=True).mean()
    if len(calendar_months) < MONTHS_IN_YEAR:
        return None
    return _total(calendar_months, margins)


def by_year(months: pl.DataFrame, margins: Margins) -> dict[str, Total]:
    """The total of each complete calendar year."""
    return {
        str(year): _total(its_months, margins)
        for (year,), its_months in months.group_by(TIME.dt.year(), maintain_order=True)
        if len(its_months) == MONTHS_IN_YEAR
    }


def by_month(months: pl.DataFrame, margins: Margins) -> dict[str, Total]:
    """The total of each month, under a name such as 2020-06."""
    return {f"{month['time'][0]:%Y-%m}": _total(month, margins) for month in months.iter_slices(1)}


def _total(months: pl.DataFrame, margins: Margins) -> Total:
    kwh_m2 = float(months["kwh_m2"].sum())
    filled_share = float(np.mean(months["filled_share"].to_numpy()))
    measured = months["measured_kwh_m2"]
    is_month = len(months) == 1
    return Total(
        kwh_m2=kwh_m2,
        interval_kwh_m2=margins.around(kwh_m2, is_month=is_month, filled_share=filled_share),
        filled_pct=100 * filled_share,
        measured_kwh_m2=None if measured.has_nulls() else float(measured.sum()),
    )
