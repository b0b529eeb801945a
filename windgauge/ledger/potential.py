"""What one turbine could have made at every step, by each source that it has.

A model errs with the season and with the turbine's own drift, and the running time just before
shows by how much. So its power P is levelled to

    P + level × sensitivity(P)

where the level is the made less the modelled power, over the sensitivity, in the days of running
before. Later days have no say in it, so a stop's figure stands once it is booked.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.signal import lfilter

from windgauge.data.arrays import Floats, Ints, Mask
from windgauge.data.reference import month_of_year
from windgauge.ledger.error_bars import ErrorBars, direction_novelty, scatter_kw
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.sources import MIN_ROWS, Inputs
from windgauge.ledger.training import settled, training_rows
from windgauge.modelling.recipes import Params
from windgauge.modelling.sector_curves import SectorCurves
from windgauge.physics.power_curve import load_sensitivity

FAMILY = "sector_hour_curves"
MEMORY_DAYS = 10  # of running, over which a day's weight in the level falls to 1 / e
# The level is shrunk as if this many usual days showed none. The one that predicts best is taken.
PRIOR_DAYS = (1.0, 5.0, 25.0, 1e6)
AHEAD_DAYS = 5
MAX_FIT_ROWS = 30_000  # more would be near copies of each other
BLOCK_DAYS = 14  # alternate blocks are held out in turn, for the error bars
MIN_USUAL_H = 100  # in a calendar month, for its mean power to be that month's own
MIN_USUAL_ROWS = 2
BORROWED_ERROR = 0.2  # a judgement of how far one place's energy lies from its farm's, at 90 %


@dataclass(frozen=True)
class Modelled:
    """One source's model at every step, before levelling. NaN where it has no driver."""

    power_kw: Floats
    by_driver_kw: Floats  # shape (times, drivers)
    shares: Floats  # of the drivers in the power, in the same shape
    is_training: Mask
    held_out_kw: Floats  # in the training rows, by a model that had not seen those weeks
    direction_deg: Floats

    @classmethod
    def of(cls, farm: FarmRecords, inputs: Inputs, normal_kw: Floats, params: Params) -> Self:
        features, is_training = inputs.features, inputs.is_training

        def fitted(is_seen: Mask) -> SectorCurves:
            rows = np.flatnonzero(is_seen)[:: 1 + is_training.sum() // MAX_FIT_ROWS]
            model = SectorCurves(**params, by_time_of_day=True)
            return model.fit(features[rows], normal_kw[rows].astype(float))

        model = fitted(is_training)
        by_driver_kw = model.by_driver(features)
        power_kw = model.combined(by_driver_kw)
        held_out_kw = power_kw.copy()
        is_odd = farm.day // BLOCK_DAYS % 2 == 1
        halves = is_training & is_odd, is_training & ~is_odd
        if min(half.sum() for half in halves) >= MIN_ROWS:
            for seen, unseen in (halves, halves[::-1]):
                half = fitted(seen)
                held_out_kw[unseen] = half.combined(half.by_driver(features[unseen]))
        held_out_kw = np.where(np.isnan(held_out_kw), power_kw, held_out_kw)
        return cls(
            power_kw,
            by_driver_kw,
            model.shares(by_driver_kw),
            is_training,
            held_out_kw,
            features[:, 0],
        )

    @property
    def knows_direction(self) -> bool:
        return bool(np.isfinite(self.direction_deg[self.is_training]).mean() > 0.5)

    @classmethod
    def usual(cls, farm: FarmRecords, normal_kw: Floats) -> Self | None:
        """The mean power in each calendar month, or else in all. None if it has never run."""
        rows = training_rows(farm, np.isfinite(normal_kw))
        if rows.sum() < MIN_USUAL_ROWS:
            return None
        month = month_of_year(farm.time)
        counts = np.bincount(month[rows], minlength=12)
        sums_kw = np.bincount(month[rows], normal_kw[rows], 12)
        # One month of one year is mostly that year's weather, so the months beside it count too.
        counts, sums_kw = (np.roll(one, 1) + one + np.roll(one, -1) for one in (counts, sums_kw))
        has_enough = counts * farm.step_hours >= MIN_USUAL_H
        overall_kw = normal_kw[rows].mean(dtype=float)
        power_kw = np.where(has_enough, sums_kw / counts.clip(1), overall_kw)[month]
        return cls(
            power_kw,
            power_kw[:, None],
            np.ones((len(month), 1)),
            rows,
            power_kw,
            np.full(len(month), np.nan),
        )


@dataclass(frozen=True)
class Potential:
    """One source's levelled power at every step, and what its errors are made of."""

    power_kw: Floats
    sigma_kw: Floats
    own_sigma_kw: Floats  # the part that is the turbine's own, and not its drivers'
    bars: ErrorBars

    @classmethod
    def of(cls, farm: FarmRecords, modelled: Modelled, sound_kw: Floats) -> Self | None:
        """`sound_kw` is the normal power, outside any spell of underperformance."""
        is_compared = np.isfinite(sound_kw) & np.isfinite(modelled.power_kw)
        is_learned = is_compared & modelled.is_training
        if is_learned.sum() < MIN_USUAL_ROWS:
            return None
        top_kw = max(float(modelled.power_kw[is_learned].max()), 1e-9)
        top_kw = max(top_kw, float(sound_kw[is_learned].max()))
        sensitivity_kw = top_kw * load_sensitivity(modelled.power_kw / top_kw)
        residual_kw = sound_kw - modelled.power_kw
        level = _level(farm.day, residual_kw, sensitivity_kw, is_compared, is_learned)
        sigma_kw, own_sigma_kw = scatter_kw(
            sound_kw, modelled.power_kw, modelled.by_driver_kw, modelled.shares, is_learned
        )
        novelty = direction_novelty(modelled.direction_deg, is_learned, farm.step_hours)
        sigma_kw, own_sigma_kw = novelty * sigma_kw, novelty * own_sigma_kw
        rows = settled(farm, is_compared)
        bars = ErrorBars.of(
            (sound_kw - modelled.held_out_kw)[rows],
            sigma_kw[rows],
            sensitivity_kw[rows],
            level[rows],
            farm.step_hours,
        )
        power_kw = np.minimum(modelled.power_kw + level * sensitivity_kw, top_kw)
        return cls(power_kw, sigma_kw, own_sigma_kw, bars)

    @classmethod
    def borrowed(cls, others_kw: Floats) -> Self:
        """For a turbine with no model of its own: what the others made, at its rating."""
        sigma_kw = BORROWED_ERROR * others_kw.clip(0)
        return cls(others_kw, sigma_kw, sigma_kw, ErrorBars(np.ones(1), np.ones(1)))


def _level(
    day: Ints, residual_kw: Floats, sensitivity_kw: Floats, is_compared: Mask, is_learned: Mask
) -> Floats:
    """For each record, from the days of running before its own. A standstill freezes it."""
    days, day_of_row = np.unique(day[is_compared], return_inverse=True)
    residuals = np.bincount(day_of_row, residual_kw[is_compared])
    weights = np.bincount(day_of_row, sensitivity_kw[is_compared])
    learned = np.flatnonzero(np.bincount(day_of_row, is_learned[is_compared]))
    usual_weight = weights[learned].mean() + 1e-9
    decay = [1, -np.exp(-1 / MEMORY_DAYS)]
    past_residuals, past_weights = (
        np.append(0, lfilter([1], decay, daily)) for daily in (residuals, weights)
    )
    residuals_ahead, weights_ahead = (
        np.convolve(daily[learned], np.ones(AHEAD_DAYS))[AHEAD_DAYS - 1 :]
        for daily in (residuals, weights)
    )
    levels = [past_residuals / (past_weights + prior * usual_weight) for prior in PRIOR_DAYS]
    best = min(
        levels, key=lambda level: np.abs(residuals_ahead - level[learned] * weights_ahead).sum()
    )
    return np.asarray(best[np.searchsorted(days, day)])
