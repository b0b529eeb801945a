"""When a daily signal fell and when it recovered, by cumulative sums.

The method is the CUSUM of Page (1954), "Continuous Inspection Schemes". Each day is judged on the
past alone, so an alert stays as it is when more days arrive. Evidence is in log-likelihood, as it
would be were days independent.
"""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats

ALARM = 8.0  # the evidence that opens an episode, and that closes it
MAX_DAILY_EVIDENCE = 2.5  # so that an alarm takes four days or more
MAX_SUM_ALARMS = 2  # the sum stops at this many alarms, so that it soon falls after a recovery

# Of a second signal.
SECOND_WEIGHT = 0.7  # under one, since the two share the turbine's own bad days
MIN_AGREEMENT = 1.0  # its evidence since the first signal's onset
MIN_RECENT_AGREEMENT = 1.0  # what its own sum must have beyond that, since it picks its own onset
PATIENCE_DAYS = 21  # when the first has been down for longer without it, it leads
LEADING_ALARMS = 1.5  # and then needs this many alarms, since nothing confirms it

RECENT_DAYS = 30
MIN_RECENT_DAYS = 10
RECENT_LAG_DAYS = 7  # so that a new loss does not lower the level that it is judged from


@dataclass(frozen=True)
class Signal:
    """How a turbine's energy compares with one expectation. Both arrays have shape (days,)."""

    deviation: Floats  # energy made over energy expected, minus one; NaN without data
    variance: Floats  # of each day's deviation

    def recent_surplus(self) -> Floats:
        """By day, how far above its reference it ran in the last weeks, or else zero."""
        deviation = pl.Series(self.deviation).fill_nan(None)
        level = deviation.rolling_median(RECENT_DAYS, min_samples=MIN_RECENT_DAYS)
        return level.shift(RECENT_LAG_DAYS).fill_null(0).clip(0).to_numpy()

    def evidence(self, loss_share: float) -> Floats:
        """Each day's log-likelihood ratio of that loss against none; zero without data.

        For a normal deviation x of variance σ², and a loss δ, it is δ (−x − δ/2) / σ².
        """
        log_ratio = loss_share * (-self.deviation - loss_share / 2) / self.variance
        return np.asarray(np.nan_to_num(log_ratio).clip(-MAX_DAILY_EVIDENCE, MAX_DAILY_EVIDENCE))

    def mean(self, days: slice) -> float:
        """The mean deviation over these days, weighted by inverse variance; NaN without data."""
        weight = np.nan_to_num(np.isfinite(self.deviation[days]) / self.variance[days])
        if not weight.any():
            return np.nan
        return float(np.nan_to_num(self.deviation[days]) @ weight / weight.sum())


@dataclass(frozen=True)
class Episode:
    """A spell of loss. Days are positions in the evidence."""

    onset_day: int  # when the sum began to rise
    alarm_day: int
    recovery_day: int | None  # the first day after it; None while it lasts


class _Cusum:
    """Page's sum, S = max(0, S + evidence), and the day on which it last left zero."""

    def __init__(self, first_day: int) -> None:
        self.total = 0.0
        self.onset_day = first_day

    def add(self, day: int, evidence: float) -> None:
        self.total = max(0.0, self.total + evidence)
        if self.total == 0:
            self.onset_day = day + 1


def find_episodes(
    first_evidence: Floats, second_evidence: Floats | None = None, *, alarm: float = ALARM
) -> list[Episode]:
    """The spells in which the daily evidence, of shape (days,), adds up to more than `alarm`.

    A second signal adds to the first, and must agree wherever it has data. If the first has long
    been down without it, as under a drifted anemometer, the second leads. An episode ends when
    either signal has gathered as much evidence against the loss.
    """
    joint_evidence = first_evidence
    if second_evidence is not None:
        joint_evidence = first_evidence + SECOND_WEIGHT * second_evidence
        joint_evidence = joint_evidence.clip(-MAX_DAILY_EVIDENCE, MAX_DAILY_EVIDENCE)

    episodes: list[Episode] = []
    joint_sum = _Cusum(0)
    second_sum = _Cusum(0)
    joint_recovery = _Cusum(0)
    second_recovery = _Cusum(0)
    days_down = 0
    for day in range(len(joint_evidence)):
        joint_sum.add(day, joint_evidence[day])
        joint_sum.total = min(joint_sum.total, MAX_SUM_ALARMS * alarm)
        is_down = joint_sum.total > alarm
        days_down = days_down + 1 if is_down else 0

        if episodes and episodes[-1].recovery_day is None:
            joint_recovery.add(day, -joint_evidence[day])
            if second_evidence is not None:
                second_recovery.add(day, -second_evidence[day])
            if joint_recovery.total > alarm:
                recovery_day = joint_recovery.onset_day
                joint_sum = _Cusum(day + 1)
            elif second_recovery.total > alarm:
                recovery_day = second_recovery.onset_day
            else:
                continue
            episodes[-1] = replace(episodes[-1], recovery_day=recovery_day)
            second_sum = _Cusum(day + 1)
            days_down = PATIENCE_DAYS  # if the first is still down tomorrow, the second leads
            continue

        onset_day = joint_sum.onset_day
        if second_evidence is not None:
            second_sum.add(day, second_evidence[day])
            if days_down > PATIENCE_DAYS:
                onset_day = second_sum.onset_day
                is_down = second_sum.total > LEADING_ALARMS * alarm
            elif is_down:
                is_down = _agrees(second_evidence[onset_day : day + 1], second_sum.total)
        if is_down:
            if episodes:  # the first sum may have risen since before the last recovery
                onset_day = max(onset_day, episodes[-1].recovery_day or 0)
            episodes.append(Episode(onset_day, alarm_day=day, recovery_day=None))
            joint_recovery = _Cusum(day + 1)
            second_recovery = _Cusum(day + 1)
    return episodes


def _agrees(evidence_since_onset: Floats, cusum: float) -> bool:
    """Whether the second signal shows the loss too. Without data, it has no veto."""
    if not evidence_since_onset.any():
        return True
    agreement = max(cusum - MIN_RECENT_AGREEMENT, float(evidence_since_onset.sum()))
    return bool(agreement > MIN_AGREEMENT)
