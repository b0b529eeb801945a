"""Telling lost power from a drifting anemometer, and sizing each."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from windgauge.analyses.monitor.daily import Daily
from windgauge.analyses.monitor.episodes import ALARM, Episode, Signal, episodes
from windgauge.analyses.monitor.result import Alert, AnemometerDrift
from windgauge.data.arrays import Floats

DRIFT_DAYS = 21  # over fewer, the neighbours are too noisy to acquit the power
SAME_ONSET = timedelta(days=7)


@dataclass(frozen=True)
class Watched:
    """One turbine. Either signal may be missing, but not both."""

    by_curve: Signal | None
    by_neighbours: Signal | None
    daily: Daily  # of the first of those
    baseline: float  # its made over expected in the reference
    season: Floats


@dataclass(frozen=True)
class Judge:
    start: datetime
    before: int
    drop: float
    step_hours: float

    def alerts(self, name: str, one: Watched) -> list[Alert]:
        signals = [
            Signal(signal.ratio - signal.lately(), signal.variance).evidence(self.drop)[
                self.before :
            ]
            for signal in (one.by_curve, one.by_neighbours)
            if signal
        ]
        drifted = [drift.start for drift in self.drifts(name, one) if drift.apparent_pct < 0]
        alerts = []
        for episode in episodes(*signals, alarm=ALARM if one.by_curve else 2 * ALARM):
            if any(abs(self._date(episode.first) - onset) <= SAME_ONSET for onset in drifted):
                continue  # the neighbours agreed at first, by chance
            days = self._days(episode)
            wanted = (one.daily.expected_kw * (1 + one.season))[days].sum() * one.baseline
            wanted *= 1 + next(filter(None, (one.by_curve, one.by_neighbours))).lately()[days.start]
            loss = 1 - one.daily.made_kw[days].sum() / wanted
            by = ["its own curve"] * bool(one.by_curve) + ["its neighbours"] * bool(
                one.by_neighbours
            )
            # Where the two disagree widely, the anemometer has moved too.
            if (
                one.by_curve
                and one.by_neighbours
                and loss > -2 * one.by_neighbours.mean(days) > self.drop
            ):
                loss = -one.by_neighbours.mean(days)
                wanted = one.daily.made_kw[days].sum() / (1 - loss)
            alerts.append(
                Alert(
                    turbine=name,
                    start=self._date(episode.first),
                    raised=self._date(episode.raised + 1),
                    end=None if episode.stop is None else self._date(episode.stop),
                    loss_pct=100 * loss,
                    lost_mwh=loss * wanted * self.step_hours / 1000,
                    evidence=" and ".join(by),
                )
            )
        return alerts

    def drifts(self, name: str, one: Watched) -> list[AnemometerDrift]:
        """The curve moved, up or down, and the power did not."""
        if not (one.by_curve and one.by_neighbours):
            return []
        drifts = []
        for sign in (1, -1):
            signal = Signal(sign * one.by_curve.ratio, one.by_curve.variance)
            for episode in episodes(signal.evidence(self.drop)[self.before :], alarm=2 * ALARM):
                apparent, real = (
                    s.mean(self._days(episode)) for s in (one.by_curve, one.by_neighbours)
                )
                if real / apparent < 0.4 and len(signal.ratio[self._days(episode)]) > DRIFT_DAYS:
                    end = None if episode.stop is None else self._date(episode.stop)
                    start = self._date(episode.first)
                    drifts.append(
                        AnemometerDrift(
                            turbine=name, start=start, end=end, apparent_pct=100 * apparent
                        )
                    )
        return drifts

    def _days(self, episode: Episode) -> slice:
        return slice(self.before + episode.first, episode.stop and self.before + episode.stop)

    def _date(self, day: int) -> datetime:
        return self.start + timedelta(days=day)
