"""The upgraded turbines, their candidate controls, and the rows on which they are compared."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windgauge.analyses.uplift.request import CampaignRequest
from windgauge.analyses.uplift.schedule import LEFT_OUT, OFF, ON
from windgauge.data.arrays import Floats, Ints, Mask, Times, fingerprint, row_medians
from windgauge.data.errors import InputError, listed
from windgauge.data.farm import Operation
from windgauge.modelling.effort import EFFORTS, Effort
from windgauge.modelling.folds import time_folds, with_final
from windgauge.modelling.imputer import Imputer
from windgauge.modelling.metrics import pairwise_r2
from windgauge.modelling.search import Candidate, Rows
from windgauge.physics.angles import circular_mean_deg
from windgauge.physics.wake_geometry import Geometry, in_sector, turn_to_north_deg

CONTROLS_PER_TURBINE = 24
POOL = 28, 60  # controls considered for one upgraded turbine, and for any number
MIN_OFF_ROWS, MIN_ON_ROWS = 100, 30
CALM_LOAD = 0.02  # below this, whether a turbine runs is chance; there is no energy in it


@dataclass(frozen=True)
class Campaign:
    """No signal of an upgraded turbine is in here but its power, and that only as a target."""

    time: Times
    step_hours: float
    toggled: bool
    states: Mapping[str, Ints]  # per upgraded turbine
    power_kw: Mapping[str, Floats]  # upgraded turbines and controls, as targets
    controls: tuple[str, ...]
    control_kw: Floats  # as predictors: NaN also where an upgraded turbine wakes them
    nearest: Mapping[str, list[str]]  # the controls, most alike first
    waked_by: Mapping[str, list[str]]
    direction_deg: Floats | None
    true_north: bool
    wind_speed_ms: Floats | None
    effort: Effort
    seed: int
    warnings: list[str]
    keeps_predictions: bool = False

    @cached_property
    def context(self) -> Floats:
        days = (self.time - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        angle = np.radians(days * np.nan if self.direction_deg is None else self.direction_deg)
        return np.column_stack([days, *np.nan_to_num([np.sin(angle), np.cos(angle)])])

    @cached_property
    def load(self) -> Floats:
        """The controls' median power as a share of its top: the wind, as power alone tells it."""
        level = row_medians(self.control_kw)
        off = np.any([state == OFF for state in self.states.values()], axis=0)
        return level / max(float(np.quantile(np.nan_to_num(level[off]), 0.995)), 1e-9)

    @property
    def families(self) -> tuple[str, ...]:
        return ("record_kernel",) if self.toggled else ("daily_kernel", "daily_linear")

    def controls_for(self, target: str, without: Collection[str] = ()) -> list[str]:
        usable = (name for name in self.nearest[target] if name not in without)
        return list(usable)[:CONTROLS_PER_TURBINE]

    def columns(self, controls: list[str]) -> Ints:
        return np.array([self.controls.index(name) for name in controls], dtype=int)

    def usable(self, target: str, controls: list[str]) -> Mask:
        """The target produces, and one control is enough."""
        reporting = np.isfinite(self.control_kw)[:, self.columns(controls)].any(axis=1)
        return np.asarray((self.power_kw[target] > 0) & (self.load > CALM_LOAD) & reporting)

    def design(self, target: str, controls: list[str], rows: Ints, train: Mask) -> Rows:
        known = self.control_kw[np.ix_(rows, self.columns(controls))]
        filled = Imputer().fit(known[train]).transform(known)
        features = np.column_stack([self.context[rows], filled])
        return Rows(self.time[rows], features, self.power_kw[target][rows].astype(float))

    # The fan-out's side: it sees only the time before, or off.

    @cached_property
    def fingerprint(self) -> str:
        parts: list[object] = ["uplift"]
        for name in self.states:
            controls, rows = self.controls_for(name), self._baseline(name)
            parts += [name, controls, self.context[rows], self.power_kw[name][rows]]
            parts.append(self.control_kw[np.ix_(rows, self.columns(controls))])
        return fingerprint(*parts)

    def candidates(self) -> list[Candidate]:
        return [
            Candidate(subject=(name,), family=family, stages=(0, 1))
            for family in self.families
            for name in self.states
        ]

    def rows(self, subject: tuple[str, ...], stage: int) -> tuple[Rows, Rows]:
        """Stage 0 holds out the last quarter, as the time after will be; stage 1 holds out none."""
        rows = self._baseline(subject[0])
        fold = with_final(time_folds(self.time[rows], 3, forward=True)[-1:], len(rows))[stage]
        train = np.isin(np.arange(len(rows)), fold.train)
        design = self.design(subject[0], self.controls_for(subject[0]), rows, train)
        return design.at(fold.train), design.at(fold.test)

    def _baseline(self, name: str) -> Ints:
        return np.flatnonzero(
            self.usable(name, self.controls_for(name)) & (self.states[name] == OFF)
        )


def prepare(
    farm: Operation,
    request: CampaignRequest,
    states: Mapping[str, Ints],
    *,
    toggled: bool = False,
    most_controls: int | None = None,
) -> Campaign:
    """Controls are chosen from the time before (or off) alone."""
    request.check(farm.turbines)
    used = np.any([state != LEFT_OUT for state in states.values()], axis=0)
    farm, states = farm.at(used), {name: state[used] for name, state in states.items()}
    off = np.any([state == OFF for state in states.values()], axis=0)
    column = {name: j for j, name in enumerate(farm.turbines)}
    baseline = farm.power_kw[off]
    for name, state in states.items():
        baseline[state[off] != OFF, column[name]] = np.nan
    sample = baseline[:: 1 + len(baseline) // 15_000]
    r2 = pairwise_r2(sample, intercept=True)
    controls, warnings = _pool(request, column, sample, r2, most_controls)
    chosen = [column[name] for name in controls]

    def reference(signal: Floats | None) -> Floats | None:
        own = None if signal is None else signal[:, chosen]
        return own if own is not None and np.isfinite(own).any(axis=1).mean() > 0.3 else None

    compasses, anemometers = reference(farm.direction_deg), reference(farm.wind_speed_ms)
    direction = None if compasses is None else circular_mean_deg(compasses)
    geometry = Geometry.of(farm)
    turn = None if direction is None else turn_to_north_deg(geometry, baseline, direction[off])
    control_kw, waked_by = farm.power_kw[:, chosen], {name: list[str]() for name in controls}
    if direction is not None and turn is not None:
        direction = (direction + turn) % 360
        for j, name in enumerate(controls):
            for upgraded in request.upgraded:
                if sector := geometry.sector_deg(column[name], column[upgraded]):
                    control_kw[in_sector(direction, sector), j] = np.nan
                    waked_by[name].append(upgraded)
    else:
        warnings += _unchecked_wakes(geometry, direction, chosen, [column[n] for n in states])
    targets = [*states, *controls]
    campaign = Campaign(
        time=farm.time,
        step_hours=farm.step_hours,
        toggled=toggled,
        states=states,
        power_kw={name: farm.power_kw[:, column[name]].copy() for name in targets},
        controls=tuple(controls),
        control_kw=control_kw,
        nearest={
            name: sorted({*controls} - {name}, key=lambda c: (-r2[column[name], column[c]], c))
            for name in targets
        },
        waked_by=waked_by,
        direction_deg=direction,
        true_north=turn is not None,
        wind_speed_ms=None if anemometers is None else row_medians(anemometers),
        effort=EFFORTS[request.effort],
        seed=request.seed,
        warnings=warnings,
    )
    return _measurable(campaign)


def _pool(
    request: CampaignRequest, column: dict[str, int], baseline: Floats, r2: Floats, most: int | None
) -> tuple[list[str], list[str]]:
    """The given controls, or else each upgraded turbine's most alike, taken in turn."""
    offered = request.controls or [name for name in column if name not in request.upgraded]
    producing = (baseline > 0).mean(axis=0)
    alive = [name for name in offered if producing[column[name]] > max(0.2 * producing.max(), 0)]
    if not alive:
        raise InputError(
            f"No control is left: {listed(offered)} hardly ran in the time before. Name others "
            "with --controls, or choose another period."
        )
    idle = [name for name in request.controls if name not in alive]
    warnings = [f"Not used as a control, having hardly run before: {listed(idle)}."] * bool(idle)
    orders = [
        sorted(alive, key=lambda control: -r2[column[name], column[control]])
        for name in request.upgraded
    ]
    in_turn = list(dict.fromkeys(name for rank in zip(*orders, strict=True) for name in rank))
    usual = len(alive) if request.controls else np.clip(5 * len(request.upgraded), *POOL)
    return sorted(in_turn[: most or usual]), warnings


def _unchecked_wakes(
    geometry: Geometry, direction: Floats | None, controls: list[int], upgraded: list[int]
) -> list[str]:
    if np.isnan(geometry.diameters[np.ix_(controls, upgraded)]).all():
        cause = "there is no turbine list with positions"
    elif not any(geometry.sector_deg(control, other) for control in controls for other in upgraded):
        return []
    elif direction is None:
        cause = "the controls record no wind direction"
    else:
        cause = "the directions show no wakes where the layout puts them, so north is unknown"
    return [f"Wake sectors were skipped: {cause}. A control may stand in an upgraded wake."]


def _measurable(campaign: Campaign) -> Campaign:
    """Leave out an upgraded turbine that has too few records; refuse if all have."""
    lacking = {}
    for name, state in campaign.states.items():
        usable = state[campaign.usable(name, campaign.controls_for(name))]
        off, on = (usable == OFF).sum(), (usable == ON).sum()
        if off < MIN_OFF_ROWS or (on < MIN_ON_ROWS and (state == ON).any()):
            lacking[name] = (
                f"{name} runs alongside a control in only {off} records before (or off) and {on} "
                f"after (or on); {MIN_OFF_ROWS} and {MIN_ON_ROWS} are needed."
            )
    if len(lacking) == len(campaign.states):
        cause = next(iter(lacking.values()))
        raise InputError(
            f"There is too little data: {cause} Widen the period, or name other controls."
        )
    return replace(
        campaign,
        states={name: state for name, state in campaign.states.items() if name not in lacking},
        warnings=campaign.warnings + [f"Left out: {cause}" for cause in lacking.values()],
    )
