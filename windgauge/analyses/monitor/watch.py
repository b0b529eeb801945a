"""From a farm's operation to its alerts."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from windgauge.analyses.monitor.daily import LARGEST_SEASON, Daily, season
from windgauge.analyses.monitor.episodes import Signal
from windgauge.analyses.monitor.expected import Reference
from windgauge.analyses.monitor.judge import Judge, Watched
from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.result import MonitorResult, Stoppage
from windgauge.config.options import as_moment
from windgauge.data.arrays import Floats, Times
from windgauge.data.errors import InputError, listed
from windgauge.data.farm import Operation
from windgauge.runtime.cores import cores

DAY = np.timedelta64(1, "D")
LEAST_DAYS, MOST_DAYS = 30, 365  # of reference


@dataclass(frozen=True)
class MonitorStudy:
    result: MonitorResult
    days: Times
    turbines: dict[str, Watched]


def default_start(first: datetime, last: datetime) -> datetime:
    days = min(max((last - first).days // 2, LEAST_DAYS), MOST_DAYS)
    return as_moment(first.date()) + timedelta(days=days)


def watch(farm: Operation, stoppages: pl.DataFrame, request: MonitorRequest) -> MonitorStudy:
    first, last = (as_moment(time.item()) for time in farm.time[[0, -1]])
    start = request.start or default_start(first, last)
    _require_periods(first, start, last)
    begin = np.datetime64(start.replace(tzinfo=None))
    farm = farm.at(farm.time >= begin - MOST_DAYS * DAY)
    day = (farm.time - begin) // DAY
    before, day = int(-day[0]), day - day[0]
    reference = Reference.of(farm, day < before, request.seed)

    def compared(j: int) -> tuple[Daily, Daily, list[Stoppage]]:
        own, others, power = (
            reference.by_curve(j),
            reference.by_neighbours(j),
            farm.power_kw[:, j].copy(),
        )
        rows = stoppages.filter(pl.col("turbine") == farm.turbines[j], pl.col("time") >= start)
        lost = _stoppages(farm, rows, np.where(np.isnan(others), own, others))
        return (
            Daily.of(power, own, day, reference.rows),
            Daily.of(power, others, day, reference.rows),
            lost,
        )

    with ThreadPoolExecutor(cores()) as pool:
        by_curve, by_neighbours, lost = zip(
            *pool.map(compared, range(len(farm.turbines))), strict=True
        )
    stopped = dict(zip(farm.turbines, lost, strict=True))
    watched, skipped = {}, {}
    for j, name in enumerate(farm.turbines):
        shared = season([by_curve[k] for k in reference.neighbours(j)], int(day[-1]) + 1)
        if found := _watched(by_curve[j], by_neighbours[j], shared, before):
            watched[name] = found
        else:
            has_wind = (
                farm.wind_speed_ms is not None and np.isfinite(farm.wind_speed_ms[:, j]).any()
            )
            skipped[name] = (
                "its reference period has under ten days of normal operation"
                if has_wind
                else "it has no wind speed, and no neighbour that ran in the reference period"
            )
    if not watched:
        name, cause = next(iter(skipped.items()))
        raise InputError(f"No turbine can be watched. Take {name}: {cause}. Load more data.")
    judge = Judge(start, before, request.loss_pct / 100, farm.step_hours)
    alerts = [alert for name, one in watched.items() for alert in judge.alerts(name, one)]
    result = MonitorResult(
        reference_start=as_moment(farm.time[0].item()),
        start=start,
        end=last,
        turbines=list(watched),
        skipped=skipped,
        alerts=sorted(alerts, key=lambda alert: (alert.start, alert.turbine)),
        anemometer_drifts=[
            drift for name, one in watched.items() for drift in judge.drifts(name, one)
        ],
        downtime={name: own[0] for name, own in stopped.items()},
        curtailment={name: own[1] for name, own in stopped.items()},
        warnings=[f"{name} was left out: {cause}." for name, cause in skipped.items()]
        + _cautions(watched),
    )
    return MonitorStudy(result, begin + (np.arange(day[-1] + 1) - before) * DAY, watched)


def _require_periods(first: datetime, start: datetime, last: datetime) -> None:
    held = f"The data run from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    if min(start, last) - first < timedelta(days=LEAST_DAYS - 1):
        raise InputError(
            f"The reference period is too short: monitor learns from the time before --start, and "
            f"needs {LEAST_DAYS} days of it. {held}: give a later --start, or load earlier files."
        )
    if start > last:
        raise InputError(
            f"There is nothing to watch from {start:%Y-%m-%d}. {held}: give an earlier --start."
        )


def _watched(by_curve: Daily, by_neighbours: Daily, shared: Floats, before: int) -> Watched | None:
    kept = shared.clip(-LARGEST_SEASON, LARGEST_SEASON)
    own, others = by_curve.signal(before, kept), by_neighbours.signal(before)
    daily, kept = (by_curve, kept) if own else (by_neighbours, 0 * kept)
    if own and others:
        # A loss of the whole farm shows in no comparison with neighbours, so they cannot veto it.
        others = Signal(others.ratio + np.minimum(shared - kept, 0), others.variance)
    if not (own or others):
        return None
    usual = (daily.expected_kw * (1 + kept))[:before].sum()
    return Watched(own, others, daily, float(daily.made_kw[:before].sum() / usual), kept)


def _stoppages(farm: Operation, rows: pl.DataFrame, expected: Floats) -> list[Stoppage]:
    """Downtime, and curtailment. Which of them a not-normal record is, its power tells."""
    wanted = np.nan_to_num(expected[np.searchsorted(farm.time, rows["time"].to_numpy())])
    made = rows["power_kw"].to_numpy()
    is_down = (rows["reason"] == "downtime").to_numpy() | (made <= 0.01 * wanted)
    hours = farm.step_hours if len(rows) else 0
    return [
        Stoppage(
            hours=own.sum() * hours, lost_mwh=max((wanted - made)[own].sum(), 0) * hours / 1000
        )
        for own in (is_down, ~is_down)
    ]


def _cautions(watched: dict[str, Watched]) -> list[str]:
    alone = [name for name, one in watched.items() if not one.by_neighbours]
    blind = [name for name, one in watched.items() if not one.by_curve]
    return [
        f"{listed(alone, most=4)}: with no neighbour to compare with, a drifting anemometer or a "
        "change of season looks like lost power."
    ] * bool(alone) + [
        f"{listed(blind, most=4)}: with no wind speed, only the neighbours judge, which is slower "
        "and misses a loss that they share."
    ] * bool(blind)
