"""From a table's time columns to UTC: day or month first, the zone, and both clock changes."""

from collections.abc import Iterable
from datetime import timedelta

import numpy as np
import polars as pl

from windgauge.data import cadence
from windgauge.data.errors import InputError
from windgauge.readers.time.stamps import dates_in, parts_of
from windgauge.readers.time.zones import fixed_minutes

ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def date_order(columns: Iterable[pl.Series], *, label: str, given: str | None) -> str | None:
    """Settled by the first part of the file that allows only one. None if no date needs it."""
    example, wrong = None, dict.fromkeys(("dmy", "mdy"), 0)
    is_open = False
    for cells in columns:
        if cells.dtype != pl.String or cells.head(50).str.contains(r"^\d{4}-").sum() == 50:
            break
        parts = parts_of(cells.drop_nulls().unique(maintain_order=True)).drop_nulls("a")
        if not len(parts := parts.filter(pl.col("order").is_null())):
            break
        example, dates = example or parts["cell"][0], {o: dates_in(parts, o) for o in ORDER_NAMES}
        for order in wrong:
            wrong[order] += dates[order].null_count()
        best = min(wrong, key=lambda order: wrong[order])
        if given:
            if dates[given].null_count() > dates[best].null_count():
                raise order_refusal(label, parts.filter(dates[given].is_null())["cell"][0], given)
            return given
        if _spans_less(dates["ymd"], dates[best]):
            raise InputError(
                f"{label}: in dates such as {example!r} the year could come first or last. Give "
                f"--date-order ymd or --date-order {best}."
            )
        if wrong["dmy"] != wrong["mdy"]:
            return best
        is_open |= not dates["dmy"].equals(dates["mdy"])
    if is_open:
        raise InputError(
            f"{label}: day and month cannot be told apart in dates such as {example!r}. Give "
            "--date-order dmy or --date-order mdy (date_order in site.toml)."
        )
    return given


def order_refusal(label: str, cell: str, order: str) -> InputError:
    return InputError(
        f"{label}: the date {cell!r} is not written {ORDER_NAMES[order]}. Give the right "
        "--date-order (date_order in site.toml), or export all dates in one form."
    )


def _spans_less(year_first: pl.Series, year_last: pl.Series) -> bool:
    if year_first.null_count() > year_last.null_count() or not year_last.count():
        return False
    first, last = (
        np.ptp(d.drop_nulls().cast(pl.Int32).to_numpy()) for d in (year_first, year_last)
    )
    return bool(10 * first < last)


def in_utc(stamps: pl.DataFrame, zone: str) -> pl.DataFrame:
    """Adds `time` and `later`. They differ in the repeated hour, and are null in the skipped."""
    clock, minutes = pl.col("clock"), fixed_minutes(zone)

    def placed(choice: str) -> pl.Expr:
        if minutes is not None:
            local = clock - timedelta(minutes=minutes)
        else:
            local = clock.dt.replace_time_zone(zone, ambiguous=choice, non_existent="null")  # type: ignore[arg-type]
            local = local.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        return pl.when("is_utc").then(clock).otherwise(local).dt.replace_time_zone("UTC")

    later = placed("latest") if minutes is None else pl.col("time")
    return stamps.with_columns(time=placed("earliest")).with_columns(later=later)


def settle_repeated_hour(rows: pl.DataFrame, *, newest_first: bool) -> tuple[pl.DataFrame, int]:
    """By the file's order: a turbine's clock goes back, or shows the same time again.

    Also returns how many records gave no such sign, and were taken for the first pass.
    """
    rows, night = rows.reverse() if newest_first else rows, ["turbine", pl.col("time").dt.date()]
    time = pl.col("time")
    went_back = (time < time.shift()).fill_null(False).cum_sum().over(night) > 0
    rows = rows.with_columns(went_back=went_back, again=~time.is_first_distinct().over(night))
    is_later = pl.when(pl.col("went_back").any().over(night)).then("went_back").otherwise("again")
    rows = rows.with_columns(is_later=is_later)
    unsure = rows.select((~pl.col("is_later").any().over(night)).sum()).item()
    settled = rows.with_columns(time=pl.when("is_later").then("later").otherwise(time))
    return settled.drop("went_back", "again", "is_later"), unsure


def wall_clock(times: pl.Series, zone: str) -> pl.Series:
    """What a clock in that zone showed at these UTC times."""
    minutes = fixed_minutes(zone)
    if minutes is None:
        return times.dt.convert_time_zone(zone).dt.replace_time_zone(None)
    return times.dt.replace_time_zone(None) + timedelta(minutes=minutes)


def usual_step(rows: pl.DataFrame) -> timedelta | None:
    """The step of most of these records, which have a `time` and a `turbine`."""
    gaps = rows.select(pl.col("time").sort().diff().over("turbine")).to_series().drop_nulls()
    gaps_s = gaps.filter(gaps > timedelta(0)).dt.total_microseconds().to_numpy() / 1e6
    return timedelta(seconds=cadence.usual_step_s(gaps_s)) if len(gaps_s) else None


def record_lengths(rows: pl.DataFrame, *, usual_s: float, stamps_end: bool) -> pl.Series:
    """How long each record lasts, for a step may change within a file.

    It is `usual_s` wherever a turbine's stamps show no steady step of their own.
    """
    # Stamps at the end of their intervals are stamps at the start, with time running backwards.
    stamps_s = rows["time"].dt.epoch("us").to_numpy() / (-1e6 if stamps_end else 1e6)
    lengths_s = np.full(len(rows), float(usual_s))
    by_turbine = rows.with_row_index().group_by("turbine").agg("index")
    for positions in by_turbine["index"]:
        distinct_s, record = np.unique(stamps_s[positions.to_numpy()], return_inverse=True)
        if len(distinct_s) > cadence.STEADY_GAPS:
            steps_s, is_steady = cadence.record_steps_s(distinct_s)
            if is_steady:
                lengths_s[positions.to_numpy()] = steps_s[record]
    return pl.Series((lengths_s * 1e6).round().astype(np.int64)).cast(pl.Duration("us"))
