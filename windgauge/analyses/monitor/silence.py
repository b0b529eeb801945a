"""Turbines of which the watch can say nothing, whose lack of alerts is no good news."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from windgauge.analyses.monitor.result import Silence
from windgauge.config.options import as_moment
from windgauge.data.arrays import Mask, Times
from windgauge.data.farm import Operation

SHORTEST_OPEN_SILENCE = timedelta(days=1)  # one turbine's file may come some hours after another's
SHORTEST_ENDED_SILENCE = timedelta(days=7)  # `check` lists the shorter gaps
SHORTEST_BLIND_SPELL = np.timedelta64(3, "D")


def in_service(farm: Operation, turbines: pl.DataFrame) -> tuple[Operation, set[str]]:
    """The records without those out of service; and the turbines whose service had ended by then.

    `turbines` has the rows of features.turbines. A repowered turbine keeps only its latest life,
    since an earlier machine is no reference for it.
    """
    latest = turbines.filter(pl.col("life") == pl.col("life").max().over("turbine"))
    is_in_service = np.zeros(farm.power_kw.shape, dtype=bool)
    is_any = np.zeros(len(farm.time), dtype=bool)
    for turbine, start, end in latest.select("turbine", "start_time", "end_time").rows():
        is_in_service[farm.between(start, end), farm.turbines.index(turbine)] = True
    for start, end in turbines.select("start_time", "end_time").rows():
        is_any[farm.between(start, end)] = True
    if not is_any.any():
        return farm, set()
    farm = replace(farm, power_kw=np.where(is_in_service, farm.power_kw, np.nan)).at(is_any)
    ends = dict(turbines.group_by("turbine").agg(pl.max("end_time")).iter_rows())
    last = as_moment(farm.time[-1].item())
    return farm, {name for name in farm.turbines if ends.get(name, last) <= last}


def without_early_gaps(episodes: pl.DataFrame, turbines: pl.DataFrame) -> pl.DataFrame:
    """These rows of clean.episodes, less the gaps that ended before a turbine's service began."""
    began = turbines.group_by("turbine").agg(began=pl.min("start_time"))
    is_early = (pl.col("kind") == "gap") & (pl.col("end_time") <= pl.col("began"))
    dated = episodes.join(began, "turbine", how="left", maintain_order="left")
    return dated.filter(~is_early.fill_null(False)).drop("began")


def silences(episodes: pl.DataFrame, start: datetime, last: datetime) -> list[Silence]:
    """The long gaps among these rows of clean.episodes, from `start` to the `last` record."""
    gaps = episodes.filter(kind="gap").sort("turbine", "start_time")
    # A gap across two of the survey's blocks comes as two rows.
    is_new = pl.col("start_time").ne_missing(pl.col("end_time").shift().over("turbine"))
    joined = gaps.group_by("turbine", is_new.cum_sum().alias("gap"), maintain_order=True).agg(
        pl.min("start_time"), pl.max("end_time")
    )
    found = []
    for turbine, _, gap_start, gap_end in joined.iter_rows():
        if gap_end > last:
            if last - gap_start >= SHORTEST_OPEN_SILENCE:
                found.append(Silence(turbine=turbine, start=gap_start, end=None))
        elif gap_end - max(gap_start, start) >= SHORTEST_ENDED_SILENCE:
            found.append(Silence(turbine=turbine, start=gap_start, end=gap_end))
    return found


def blind_since(time: Times, is_accounted_for: Mask) -> datetime | None:
    """When the watch lost sight of a turbine for good; None if it has not.

    `is_accounted_for` (times,) marks the records that were judged, or counted as a stoppage.
    """
    last_seen = time[is_accounted_for].max(initial=time[0])
    if time[-1] - last_seen < SHORTEST_BLIND_SPELL:
        return None
    return as_moment(last_seen.item())
