"""From a farm's operation to its alerts.

1. `expected` learns from the reference period what each turbine should make, in two ways.
2. `daily` sums made and expected energy by day, and `signals` takes the season out.
3. `episodes` finds when a signal fell, and `judge` tells lost power from a drifting anemometer.
4. `causes` names the likely cause of each alert.
5. `silence` says what went unseen.
"""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import polars as pl

from windgauge.analyses.monitor.causes import likely_cause
from windgauge.analyses.monitor.daily import DailyEnergy, shared_shift
from windgauge.analyses.monitor.expected import Reference
from windgauge.analyses.monitor.judge import Judge
from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.result import (
    Alert,
    AnemometerDrift,
    MonitorResult,
)
from windgauge.analyses.monitor.signals import TurbineSignals, turbine_signals
from windgauge.analyses.monitor.silence import blind_since, silences
from windgauge.config.options import as_moment
from windgauge.data.arrays import Floats, Ints, Mask, Times
from windgauge.data.errors import InputError, listed
from windgauge.data.farm import Operation
from windgauge.data.tables import held_back
from windgauge.runtime.cores import cores

DAY = np.timedelta64(1, "D")
SHORTEST_REFERENCE_DAYS = 30
LONGEST_REFERENCE_DAYS = 365  # every season once
NOTABLE_BLIND_DAYS = 7


@dataclass(frozen=True)
class MonitorStudy:
    """The result, with the daily signals that the report draws."""

    result: MonitorResult
    days: Times  # the start of each day of the signals, the reference's included
    turbines: dict[str, TurbineSignals]


@dataclass(frozen=True)
class _Comparison:
    """One turbine against both its expectations."""

    by_curve: DailyEnergy
    by_neighbours: DailyEnergy
    expected_kw: Floats  # (times,), by its curve, or else by its neighbours
    blind_since: datetime | None


def default_start(first: datetime, last: datetime) -> datetime:
    """The midnight halfway through the data, but 30 to 365 days after their first."""
    half_days = (last - first).days // 2
    reference_days = min(max(half_days, SHORTEST_REFERENCE_DAYS), LONGEST_REFERENCE_DAYS)
    return as_moment(first.date()) + timedelta(days=reference_days)


def watch(
    farm: Operation,
    stoppages: pl.DataFrame,
    episodes: pl.DataFrame,
    request: MonitorRequest,
    retired: Collection[str] = (),
) -> MonitorStudy:
    """Learn from the time before the request's start, and judge each day from then on.

    `stoppages` has the `time` and `turbine` of each record of downtime, curtailment or icing, and
    `episodes` the rows of clean.episodes. Nobody misses the `retired` turbines. Raises
    `InputError` if a period is too short, or no turbine can be watched.
    """
    first = as_moment(farm.time[0].item())
    last = as_moment(farm.time[-1].item())
    start = request.start or default_start(first, last)
    require_periods(first, start, last)

    start_time = np.datetime64(start.replace(tzinfo=None))
    farm = farm.at(farm.time >= start_time - LONGEST_REFERENCE_DAYS * DAY)
    days_from_start = (farm.time - start_time) // DAY
    reference_days = int(-days_from_start[0])
    day = days_from_start + reference_days  # of each record, from the reference's first
    day_count = int(day[-1]) + 1
    reference = Reference.of(farm, day < reference_days, request.seed)

    compare = partial(_compare, reference, day, held_back(farm, stoppages))
    with ThreadPoolExecutor(cores()) as pool:
        comparisons = list(pool.map(compare, range(len(farm.turbines))))
    by_name = dict(zip(farm.turbines, comparisons, strict=True))
    watched, skipped = _signals(reference, comparisons, reference_days, day_count)

    judge = Judge(start, reference_days, request.loss_pct / 100, farm.step_hours, last)
    alerts: list[Alert] = []
    drifts: list[AnemometerDrift] = []
    for name, signals in watched.items():
        for alert in judge.alerts(name, signals):
            its_episodes = episodes.filter(turbine=name)
            cause = likely_cause(alert, reference, by_name[name].expected_kw, its_episodes)
            alerts.append(alert.model_copy(update={"cause": cause}))
        drifts += judge.drifts(name, signals)

    silent = [
        one for one in silences(episodes, start, last) if one.end or one.turbine not in retired
    ]
    unheard = {*retired, *(silence.turbine for silence in silent if not silence.end)}
    result = MonitorResult(
        reference_start=as_moment(farm.time[0].item()),
        start=start,
        end=last,
        turbines=list(watched),
        skipped={name: cause for name, cause in skipped.items() if name not in retired},
        alerts=sorted(alerts, key=lambda alert: (alert.start, alert.turbine)),
        anemometer_drifts=drifts,
        silences=silent,
        unwatched_since={
            name: comparison.blind_since
            for name, comparison in by_name.items()
            if comparison.blind_since and name in watched and name not in unheard
        },
    )
    result = result.model_copy(update={"warnings": _warnings(result, watched, reference_days)})
    days = start_time + (np.arange(day_count) - reference_days) * DAY
    return MonitorStudy(result, days, watched)


def require_periods(first: datetime, start: datetime, last: datetime) -> None:
    span = f"The data run from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    # A day less, since the data may begin late on their first.
    if min(start, last) - first < timedelta(days=SHORTEST_REFERENCE_DAYS - 1):
        raise InputError(
            "The reference period is too short: monitor learns from the time before --start, and "
            f"needs {SHORTEST_REFERENCE_DAYS} days of it. {span}: give a later --start, or load "
            "earlier files."
        )
    if start > last:
        raise InputError(
            f"There is nothing to watch from {start:%Y-%m-%d}. {span}: give an earlier --start."
        )


def _compare(reference: Reference, day: Ints, is_held: Mask, turbine: int) -> _Comparison:
    farm = reference.farm
    by_curve_kw = reference.by_curve(turbine)
    by_neighbours_kw = reference.by_neighbours(turbine)
    expected_kw = np.where(np.isnan(by_curve_kw), by_neighbours_kw, by_curve_kw)
    power_kw = farm.power_kw[:, turbine].copy()  # contiguous, which is quicker to go through
    is_accounted_for = (np.isfinite(power_kw) & np.isfinite(expected_kw)) | is_held[:, turbine]
    return _Comparison(
        by_curve=DailyEnergy.of(power_kw, by_curve_kw, day, reference.is_reference),
        by_neighbours=DailyEnergy.of(power_kw, by_neighbours_kw, day, reference.is_reference),
        expected_kw=expected_kw,
        blind_since=blind_since(farm.time, is_accounted_for),
    )


def _signals(
    reference: Reference, comparisons: list[_Comparison], reference_days: int, day_count: int
) -> tuple[dict[str, TurbineSignals], dict[str, str]]:
    """The signals of each turbine that can be watched, and why each other one cannot."""
    watched = {}
    skipped = {}
    for turbine, name in enumerate(reference.farm.turbines):
        comparison = comparisons[turbine]
        neighbours = [comparisons[other].by_curve for other in reference.neighbours(turbine)]
        shift = shared_shift(neighbours, day_count)
        signals = turbine_signals(
            comparison.by_curve, comparison.by_neighbours, shift, reference_days
        )
        if signals:
            watched[name] = signals
        else:
            skipped[name] = _why_skipped(reference.farm, turbine)
    if not watched:
        name, cause = next(iter(skipped.items()))
        raise InputError(f"No turbine can be watched. Take {name}: {cause}. Load more data.")
    return watched, skipped


def _why_skipped(farm: Operation, turbine: int) -> str:
    if farm.wind_speed_ms is not None and np.isfinite(farm.wind_speed_ms[:, turbine]).any():
        return "its reference period has under ten days of normal operation"
    return "it has no wind speed, and no neighbour that ran in the reference period"


def _warnings(
    result: MonitorResult, watched: dict[str, TurbineSignals], reference_days: int
) -> list[str]:
    warnings = [f"{name} was left out: {cause}." for name, cause in result.skipped.items()]
    for name, since in result.unwatched_since.items():
        warnings.append(
            f"{name} cannot be watched since {since:%Y-%m-%d}: its records are faulty or excluded, "
            "or it has neither a wind speed nor a running neighbour. `windgauge check` shows which."
        )
    without_neighbours = [name for name, signals in watched.items() if not signals.by_neighbours]
    if without_neighbours:
        warnings.append(
            f"{listed(without_neighbours, most=4)}: with no neighbour to compare with, a drifting "
            "anemometer or a change of season looks like lost power."
        )
    without_curve = [name for name, signals in watched.items() if not signals.by_curve]
    if without_curve:
        warnings.append(
            f"{listed(without_curve, most=4)}: with no wind speed, only the neighbours judge, "
            "which is slower and misses a loss that they share."
        )
    partly_blind = [
        name
        for name, signals in watched.items()
        if signals.by_curve and signals.is_blind[reference_days:].sum() >= NOTABLE_BLIND_DAYS
    ]
    if partly_blind:
        warnings.append(
            f"{listed(partly_blind, most=4)}: the wind speed was missing or faulty for a week or "
            "more. On those days only the neighbours judge, which is slower."
        )
    return warnings
