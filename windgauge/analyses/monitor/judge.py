"""Telling lost power from a drifting anemometer, and sizing each."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from windgauge.analyses.monitor.episodes import ALARM, Episode, Signal, find_episodes
from windgauge.analyses.monitor.result import Alert, AnemometerDrift
from windgauge.analyses.monitor.signals import TurbineSignals
from windgauge.data.arrays import Floats

STRICT_ALARM = 2 * ALARM  # for a drift, and for a loss that only the neighbours can show
MIN_DRIFT_DAYS = 21  # over fewer, the neighbours are too noisy to acquit the power
MAX_CONFIRMED_SHARE = 0.4  # of the curve's change; if the neighbours show more, it is no drift
SAME_ONSET = timedelta(days=7)
WIDE_DISAGREEMENT = 2  # the curve's loss over the neighbours'
KWH_PER_MWH = 1000


@dataclass(frozen=True)
class Judge:
    """Finds episodes in the signals, whose first `reference_days` lie before `start`."""

    start: datetime
    reference_days: int
    loss_share: float  # the loss to catch quickly: 0.05 for 5 %
    step_hours: float  # of a record

    def alerts(self, name: str, signals: TurbineSignals) -> list[Alert]:
        """The spells in which this turbine lost power, without those that a drift explains."""
        evidence = []
        witnesses = []
        if signals.by_curve:
            evidence.append(self._evidence_of_loss(signals.by_curve))
            witnesses.append("its own curve")
        if signals.by_neighbours:
            evidence.append(self._evidence_of_loss(signals.by_neighbours))
            witnesses.append("its neighbours")
        alarm = ALARM if signals.by_curve else STRICT_ALARM
        drifts = self.drifts(name, signals)
        drift_onsets = [drift.start for drift in drifts if drift.apparent_pct < 0]

        alerts = []
        for episode in find_episodes(*evidence, alarm=alarm):
            onset = self._date(episode.onset_day)
            if any(abs(onset - drift_onset) <= SAME_ONSET for drift_onset in drift_onsets):
                continue  # the neighbours agreed at first, by chance
            lost_share, lost_mwh = self._loss(signals, self._days(episode))
            alerts.append(
                Alert(
                    turbine=name,
                    start=onset,
                    raised=self._date(episode.alarm_day + 1),  # when that day is over
                    end=self._end(episode),
                    loss_pct=100 * lost_share,
                    lost_mwh=lost_mwh,
                    evidence=" and ".join(witnesses),
                )
            )
        return alerts

    def drifts(self, name: str, signals: TurbineSignals) -> list[AnemometerDrift]:
        """The spells in which this turbine's curve moved, up or down, and its power did not."""
        by_curve = signals.by_curve
        by_neighbours = signals.by_neighbours
        if by_curve is None or by_neighbours is None:
            return []
        mirrored = Signal(-by_curve.deviation, by_curve.variance)  # in which a rise is a fall
        drifts = []
        for signal in (by_curve, mirrored):
            evidence = signal.evidence(self.loss_share)[self.reference_days :]
            for episode in find_episodes(evidence, alarm=STRICT_ALARM):
                days = self._days(episode)
                apparent_change = by_curve.mean(days)
                confirmed_share = by_neighbours.mean(days) / apparent_change
                duration_days = len(signal.deviation[days])
                if confirmed_share < MAX_CONFIRMED_SHARE and duration_days > MIN_DRIFT_DAYS:
                    drifts.append(
                        AnemometerDrift(
                            turbine=name,
                            start=self._date(episode.onset_day),
                            end=self._end(episode),
                            apparent_pct=100 * apparent_change,
                        )
                    )
        return drifts

    def _evidence_of_loss(self, signal: Signal) -> Floats:
        """By watched day. A loss counts from the recent level, if that was above the reference."""
        from_recent_level = Signal(signal.deviation - signal.recent_surplus(), signal.variance)
        return from_recent_level.evidence(self.loss_share)[self.reference_days :]

    def _loss(self, signals: TurbineSignals, days: slice) -> tuple[float, float]:
        """The energy lost on these days: as a share of what was expected, and in MWh."""
        made_kw = signals.energy.made_kw[days].sum()
        expected_kw = (signals.energy.expected_kw * (1 + signals.season))[days].sum()
        expected_kw *= signals.reference_ratio
        expected_kw *= 1 + signals.primary.recent_surplus()[days.start]
        lost_share = 1 - made_kw / expected_kw
        if signals.by_curve and signals.by_neighbours:
            share_by_neighbours = -signals.by_neighbours.mean(days)
            # Where they too see a loss, but a far smaller one, the anemometer has moved as well.
            if lost_share > WIDE_DISAGREEMENT * share_by_neighbours > self.loss_share:
                lost_share = share_by_neighbours
                expected_kw = made_kw / (1 - lost_share)
        return lost_share, lost_share * expected_kw * self.step_hours / KWH_PER_MWH

    def _days(self, episode: Episode) -> slice:
        """The episode's place in the daily arrays, which begin with the reference."""
        first = self.reference_days + episode.onset_day
        if episode.recovery_day is None:
            return slice(first, None)
        return slice(first, self.reference_days + episode.recovery_day)

    def _end(self, episode: Episode) -> datetime | None:
        return None if episode.recovery_day is None else self._date(episode.recovery_day)

    def _date(self, watched_day: int) -> datetime:
        return self.start + timedelta(days=watched_day)
