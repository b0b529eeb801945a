"""Steps and episodes at other dates than the upgrade's: a repair, a fault, a new setting.

They are too large and too sudden for drift. Left in, one would bias the estimate and widen every
turbine's interval. So each gets a fixed effect of its own, and is listed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from windgauge.analyses.uplift.drift import DriftModel, Fit, Series, fit_farm, residual_precision
from windgauge.data.arrays import Floats

# In standard errors. There are far more possible episodes than steps, so chance gives larger ones.
STEP_THRESHOLD = 4.5
EPISODE_THRESHOLD = 5.0
ONE_BLOCK_THRESHOLD = 3.5
SUSPECT_SHARE = 0.7  # of its threshold, from which a change is looked at more closely
MIN_CHANGE_PCT = 2.0
MOST_ROUNDS = 6  # each finds at most one change in each turbine
MIN_BLOCKS_PER_EFFECT = 5
BESIDE_BLOCKS = 3
MIN_CONTROLS_TO_BLAME = 3  # of two controls that disagree, nobody can say which moved

NEAR_DAYS = 60
# Another date must explain the levels this much better (chi-squared) than the stated one does.
BETTER_DATE = 5.0
NEAR_THRESHOLD = 3.0


@dataclass(frozen=True)
class LevelChange:
    """A step or an episode. Days are counted from 1970."""

    turbine: str
    first_day: float
    last_day: float | None  # None for a step, which lasts
    size_pct: float


def fit_with_changes(
    all_series: Mapping[str, Series], shares: Mapping[str, Mapping[str, float]]
) -> dict[str, Fit]:
    """Add the clearest changes and fit again, until none is left. The series are updated.

    `shares` gives each turbine's controls, with their shares of its expected power. A control's
    change shows in the others' levels by that share, and is taken out of them.
    """
    fits = _fitted(all_series)
    controls = {control for its_shares in shares.values() for control in its_shares}
    for _ in range(MOST_ROUNDS):
        models = _without_suspects(all_series, fits)
        clearness = {name: _clearest(all_series[name], models[name])[0] for name in all_series}
        suspects = [
            name
            for name in sorted(clearness, key=lambda name: -clearness[name])
            if clearness[name] > 0
        ]
        if not suspects:
            break
        for name in suspects:
            series = all_series[name]
            # Asked again, since a clearer change of a control may have explained this one.
            excess, blocks, size_pct = _clearest(series, models[name])
            if excess <= 0:
                continue
            series.changes.append(blocks)
            if len(controls) >= MIN_CONTROLS_TO_BLAME:
                for other, other_series in all_series.items():
                    share = shares[other].get(name, 0.0)
                    other_series.level_pct += (
                        share * size_pct * _same_time(series, blocks, other_series)
                    )
        fits = _fitted(all_series)
    return fits


def _fitted(all_series: Mapping[str, Series]) -> dict[str, Fit]:
    return dict(zip(all_series, fit_farm(list(all_series.values())), strict=True))


def _without_suspects(
    all_series: Mapping[str, Series], fits: Mapping[str, Fit]
) -> dict[str, DriftModel]:
    """The drift with each turbine's likeliest change set aside, or a change would hide in the drift
    that it inflates."""
    trials = dict(all_series)
    for name, series in all_series.items():
        excess, blocks, _ = _clearest(series, fits[name].model, SUSPECT_SHARE)
        if excess > 0:
            trials[name] = replace(series, changes=[*series.changes, blocks])
    if any(trials[name] is not all_series[name] for name in trials):
        fits = _fitted(trials)
    return {name: fit.model for name, fit in fits.items()}


def _same_time(series: Series, blocks: slice, other: Series) -> Floats:
    """1 for the other's blocks that lie within these blocks of the series."""
    levels = series.levels
    first_day = levels.first_day[blocks.start] if blocks.start else -np.inf
    last_day = levels.last_day[blocks.stop - 1] if blocks.stop < len(levels.day) else np.inf
    return np.asarray((other.levels.day >= first_day) & (other.levels.day <= last_day), float)


def _all_runs(precision: Floats, level_pct: Floats) -> tuple[Floats, Floats]:
    """For the run of blocks from i up to j: its GLS size and z², as matrices [i, j].

    Cumulative sums give every run's xᵀPy and xᵀPx at once.
    """
    cumulative = np.concatenate([[0], np.cumsum(precision @ level_pct)])
    corner_sums = np.pad(precision.cumsum(axis=0).cumsum(axis=1), (1, 0))
    diagonal = np.diag(corner_sums)
    projection = cumulative[None, :] - cumulative[:, None]
    information = diagonal[None, :] + diagonal[:, None] - 2 * corner_sums
    is_new = np.triu(information > 1e-6 * diagonal.max(), 1)  # not an effect that is there already
    size_pct = np.where(is_new, projection / information.clip(1e-12), 0)
    return size_pct, size_pct * projection


def _clearest(series: Series, model: DriftModel, share: float = 1.0) -> tuple[float, slice, float]:
    """The change that passes its threshold by most: that excess in z², its blocks and its size."""
    design = series.design()
    count = len(design)
    if count < MIN_BLOCKS_PER_EFFECT * (design.shape[1] + 1):
        return 0.0, slice(0), 0.0
    size_pct, z_squared = _all_runs(residual_precision(series, model, design), series.level_pct)
    first, stop = np.indices(z_squared.shape)
    is_step = (first == 0) | (stop == count)
    threshold = np.where(is_step, STEP_THRESHOLD, EPISODE_THRESHOLD)
    threshold[stop - first == 1] = ONE_BLOCK_THRESHOLD
    excess = np.where(np.abs(size_pct) > MIN_CHANGE_PCT, z_squared - (share * threshold) ** 2, 0)
    if series.levels.is_on.any():
        # A lasting change beside the upgrade cannot be told from it. Allowing for one would leave
        # the estimate to the few blocks in between.
        upgrade = int(np.argmax(series.levels.is_on))
        is_beside = np.minimum(np.abs(first - upgrade), np.abs(stop - upgrade)) <= BESIDE_BLOCKS
        blocks_before = upgrade - first
        blocks_after = stop - upgrade
        is_lasting = (2 * blocks_before > upgrade) | (2 * blocks_after > count - upgrade)
        excess[is_beside & is_lasting & (stop - first > 1)] = 0
    best = np.unravel_index(excess.argmax(), excess.shape)
    return float(excess[best]), slice(int(best[0]), int(best[1])), float(size_pct[best])


def listed_changes(series: Series, model: DriftModel) -> list[LevelChange]:
    """The series' changes in order of time, with their sizes from the final fit."""
    levels = series.levels
    design = series.design()
    changes = []
    for column, blocks in enumerate(series.changes, start=design.shape[1] - len(series.changes)):
        weights = model.step_weights(levels.day, levels.noise, np.roll(design, -column, axis=1))
        size_pct = float(weights @ series.level_pct)
        first_day = float(levels.first_day[blocks.start])
        last_day: float | None = float(levels.last_day[blocks.stop - 1])
        if blocks.stop - blocks.start > 1 and blocks.stop == len(levels.day):
            last_day = None
        elif blocks.stop - blocks.start > 1 and blocks.start == 0:  # the step is where it ends
            first_day = float(levels.first_day[blocks.stop])
            last_day = None
            size_pct = -size_pct
        changes.append(
            LevelChange(levels.turbine, first_day, last_day, 100 * np.expm1(size_pct / 100))
        )
    return sorted(changes, key=lambda change: change.first_day)


def likelier_start(series: Series, model: DriftModel) -> LevelChange | None:
    """A date near the stated one at which a single step explains the levels clearly better."""
    levels = series.levels
    upgrade = int(np.argmax(levels.is_on))
    is_near = np.abs(levels.first_day - levels.first_day[upgrade]) <= NEAR_DAYS
    is_near = np.append(is_near, False)
    far_changes = [run for run in series.changes if not (is_near[run.start] or is_near[run.stop])]
    design = Series(levels, series.level_pct, far_changes).design()[:, 1:]
    sizes_pct, z_squared = _all_runs(residual_precision(series, model, design), series.level_pct)
    lasting = z_squared[:, -1] * is_near
    best = int(lasting.argmax())
    if (
        lasting[best] < max(NEAR_THRESHOLD**2, lasting[upgrade] + BETTER_DATE)
        or abs(best - upgrade) < 2
    ):
        return None
    size_pct = 100 * np.expm1(sizes_pct[best, -1] / 100)
    return LevelChange(levels.turbine, float(levels.first_day[best]), None, float(size_pct))
