"""The same estimator where nothing was changed: on each control, and at false dates."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.contrast import (
    MEMORY_DAYS,
    Contrast,
    Model,
    Reading,
    contrast,
    predict,
    reading,
)
from windgauge.analyses.uplift.schedule import LEFT_OUT, OFF, ON, before_after
from windgauge.data.arrays import Ints
from windgauge.runtime.cores import cores

PLACEBO_ROWS = 9_000  # longer series are thinned; the added noise shows in their sampling error
PLENTY = 20  # with fewer controls than this, false dates add to them
FALSE_DATE_TURBINES = 8
MIN_FALSE_DAYS = 20
CHANGED_PCT = {False: 2.5, True: 1.0}  # before/after, toggled: a smaller change drops no control


@dataclass(frozen=True)
class Placebo:
    turbine: str
    reading: Reading
    false_date: str | None = None
    # Drift grows with time, so a short false campaign shows only this share of its variance.
    reach: float = 1.0


@dataclass(frozen=True)
class Placebos:
    placebos: list[Placebo]
    dropped: list[str]


def run_placebos(campaign: Campaign, models: Mapping[str, Model]) -> Placebos:
    twins = dict(zip(campaign.controls, cycle(campaign.states))) | {n: n for n in campaign.states}

    def run(name: str, state: Ints) -> Contrast | None:
        found = predict(campaign, name, state, models[twins[name]], most_rows=PLACEBO_ROWS)
        return contrast(campaign, found) if found else None

    def readings(jobs: Mapping[str, Ints]) -> dict[str, Reading]:
        with ThreadPoolExecutor(cores()) as pool:
            found = dict(zip(jobs, pool.map(run, jobs, jobs.values()), strict=True))
        return {name: reading(campaign, [one]) for name, one in found.items() if one}

    comparable = campaign.controls if len(campaign.controls) > 1 else ()
    real, dropped = _screen(
        readings({name: campaign.states[twins[name]] for name in comparable}), campaign.toggled
    )
    placebos = [Placebo(name, found) for name, found in real.items()]
    if len(placebos) < PLENTY:
        names = [*list(campaign.states)[: FALSE_DATE_TURBINES // 2], *comparable]
        for date, state, reach in _false_campaigns(campaign):
            found = readings(dict.fromkeys(names[:FALSE_DATE_TURBINES], state))
            placebos += [Placebo(name, one, date, reach) for name, one in found.items()]
    return Placebos(placebos, dropped)


def _screen(readings: dict[str, Reading], toggled: bool) -> tuple[dict[str, Reading], list[str]]:
    """Drop the control that changed most, take its pull out of the others' readings, and repeat.

    Of two controls that disagree, nobody can say which moved, so two are always kept.
    """
    dropped: list[str] = []
    while len(kept := [n for n in readings if n not in dropped]) > max(2, len(readings) * 2 // 3):
        worst = max(kept, key=lambda n: abs(readings[n].uplift_pct) / readings[n].exposure ** 0.5)
        own = readings[worst]
        others = {name: _without(readings[name], worst, own) for name in readings if name != worst}
        usual = 1.4826 * np.median([abs(others[n].uplift_pct) for n in kept if n != worst])
        if abs(own.uplift_pct) < max(CHANGED_PCT[toggled], 3 * own.sampling_pct, 3 * usual):
            break
        readings = {name: others.get(name, own) for name in readings}
        dropped.append(worst)
    return readings, dropped


def _without(found: Reading, name: str, own: Reading) -> Reading:
    """The reading had that control been replaced by what the other controls say of it."""
    pull = -found.loadings.get(name, 0.0)
    names = sorted({*found.loadings, *own.loadings})
    loadings = {n: found.loadings.get(n, 0) + pull * own.loadings.get(n, 0) for n in names}
    return replace(found, uplift_pct=found.uplift_pct + pull * own.uplift_pct, loadings=loadings)


def _false_campaigns(campaign: Campaign) -> Sequence[tuple[str, Ints, float]]:
    """Campaigns that lie wholly in the time before, or off."""
    states, time, days = list(campaign.states.values()), campaign.time, campaign.context[:, 0]
    off = np.all([state == OFF for state in states], axis=0)
    if not off.any():
        return []
    if campaign.toggled:
        stretch = np.cumsum(np.diff(off, prepend=False) & off)
        return [(f"toggle {n}", np.where(off, stretch // n % 2, LEFT_OUT), 1.0) for n in (1, 2, 3)]
    first, last = days[off][[0, -1]]
    after = days[np.any([state == ON for state in states], axis=0)]
    length = min(np.ptp(after) + 1, (last - first) / 4)
    if last - first - length < MIN_FALSE_DAYS:
        return []
    reach = float(np.sqrt((length / 2 + MEMORY_DAYS) / (after.mean() - last + MEMORY_DAYS)))
    starts = [last - n * length for n in range(1, 5)]
    campaigns = []
    for start in (start for start in starts if start - first >= MIN_FALSE_DAYS):
        date, end = time[np.searchsorted(days, [start, min(start + length, last)])]
        state = np.where(off, before_after(time, date, end), LEFT_OUT)
        campaigns.append((str(date.astype("datetime64[D]")), state, min(reach, 1.0)))
    return campaigns
