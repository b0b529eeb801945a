"""What `monitor` found."""

from datetime import date, datetime, timedelta
from typing import Literal

from pydantic import BaseModel, Field

from windgauge.data.answer import Answer, amount
from windgauge.data.errors import listed
from windgauge.data.words import opening_with_turbines, turbine_words

ALERTS_IN_FACTS = 3  # the report has them all
NO_CAUSE = "no cause that the data show"
NOTABLE_UNCOUNTED_H = 24  # of one turbine; a few records lack their wind on any farm

LossKind = Literal["stop", "cap", "derate", "mode", "icing"]
KIND_NAMES: dict[LossKind, str] = {
    "stop": "a stop",
    "cap": "a cap",
    "derate": "a derate",
    "mode": "a scheduled mode",
    "icing": "ice",
}


def last_day(end: datetime) -> date:
    """The last day of a spell, whose `end` is the first moment after it."""
    return (end - timedelta(seconds=1)).date()


def _period(start: datetime, end: datetime | None) -> str:
    if end is None:
        return f"since {start:%Y-%m-%d}"
    if start.date() == last_day(end):
        return f"on {start:%Y-%m-%d}"
    return f"from {start:%Y-%m-%d} to {last_day(end)}"


class Alert(BaseModel, frozen=True):
    """A spell in which a turbine made less than expected in normal operation."""

    turbine: str
    start: datetime  # the estimated onset
    raised: datetime  # when the evidence sufficed
    end: datetime | None  # None while it lasts
    loss_pct: float
    lost_mwh: float
    evidence: str  # the comparisons that judged it, in words
    cause: str = ""  # the likely one, in words; empty in an alert stored by an older windgauge

    def sentence(self) -> str:
        """Who lost how much, when, and likely why."""
        period = _period(self.start, self.end)
        turbine = opening_with_turbines([self.turbine])
        loss = f"{turbine} lost {self.loss_pct:.1f} % ({amount(self.lost_mwh)} MWh) {period}"
        if not self.cause:
            return f"{loss}."
        if self.cause == NO_CAUSE:
            return f"{loss}, for {NO_CAUSE}."
        return f"{loss}. The likely cause is {self.cause}."


class AnemometerDrift(BaseModel, frozen=True):
    """A spell in which a turbine's curve moved, while its power kept up with its neighbours'."""

    turbine: str
    start: datetime
    end: datetime | None
    apparent_pct: float  # the change in energy that the turbine's own curve wrongly shows


class Stoppage(BaseModel, frozen=True):
    """A turbine's total of downtime, of curtailment or of icing, in the watched period."""

    hours: float
    lost_mwh: float
    uncounted_hours: float = 0  # of those, with no wind speed or free neighbour to give the loss


class LossSpell(BaseModel, frozen=True):
    """One stop, curtailment or spell of ice: the part of an event that lies in the watched time."""

    kind: LossKind
    turbines: list[str]
    start: datetime
    end: datetime
    lost_mwh: float | None  # None if most of it cannot be counted
    event_id: str | None = None
    error_mwh: float | None = None  # of the whole event, at 90 %
    is_weak: bool = False  # it rests on the weather, or on less

    def phrase(self) -> str:
        """What happened where, when, and at what cost."""
        cost = "not counted" if self.lost_mwh is None else f"{amount(self.lost_mwh)} MWh"
        if self.is_weak and self.lost_mwh is not None:
            cost = f"very roughly {cost}"
        return (
            f"{KIND_NAMES[self.kind]} at {turbine_words(self.turbines, most=4)} "
            f"{_period(self.start, self.end)} ({cost})"
        )


class Silence(BaseModel, frozen=True):
    """A spell in which a turbine sent no power."""

    turbine: str
    start: datetime
    end: datetime | None  # None while it lasts


class MonitorResult(Answer, frozen=True):
    """The watch from `start` to `end`, against the reference from `reference_start` to `start`."""

    reference_start: datetime
    start: datetime
    end: datetime
    turbines: list[str]
    skipped: dict[str, str]
    alerts: list[Alert]
    anemometer_drifts: list[AnemometerDrift]
    downtime: dict[str, Stoppage] = Field(default_factory=dict)
    curtailment: dict[str, Stoppage] = Field(default_factory=dict)
    icing: dict[str, Stoppage] = Field(default_factory=dict)
    largest_stops: list[LossSpell] = Field(default_factory=list)  # the costliest first
    largest_curtailments: list[LossSpell] = Field(default_factory=list)
    largest_icing: list[LossSpell] = Field(default_factory=list)
    silences: list[Silence] = Field(default_factory=list)
    # Turbines that send records, but none that can be judged.
    unwatched_since: dict[str, datetime] = Field(default_factory=dict)

    def sentence(self) -> str:
        """The largest loss of any kind, the underperformance, and what the watch cannot see."""
        metrics = self.metrics()
        period = f"from {self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"
        lost_mwh, name, spells = max(
            (metrics["downtime_mwh"], "Stops", self.largest_stops),
            (metrics["curtailment_mwh"], "Curtailment", self.largest_curtailments),
            (metrics["icing_mwh"], "Icing", self.largest_icing),
            key=lambda kind: kind[0],
        )
        if lost_mwh > metrics["lost_mwh"]:
            largest = f", led by {spells[0].phrase()}" if spells else ""
            sentences = [
                f"{name} cost the most {period}: {amount(lost_mwh)} MWh{largest}.",
                self._underperformance("in that period"),
            ]
        else:
            sentences = [self._underperformance(period)]
            if self.alerts:
                sentences.append(max(self.alerts, key=lambda alert: alert.lost_mwh).sentence())
        return " ".join(sentences + self._blind_spots())

    def _underperformance(self, period: str) -> str:
        if not self.alerts:
            is_partial = self.skipped or self.unwatched_since or self.silences
            subject = "No turbine that could be watched" if is_partial else "No turbine"
            return f"{subject} underperformed {period}."
        alerted = dict.fromkeys(alert.turbine for alert in self.alerts)
        still_open = dict.fromkeys(alert.turbine for alert in self.alerts if not alert.end)
        if still_open:
            state = f"It still lasts at {turbine_words(still_open, most=4)}."
        else:
            state = "That has ended."
        return (
            f"{opening_with_turbines(alerted, most=4)} underperformed at times {period}, losing "
            f"{amount(self.metrics()['lost_mwh'])} MWh. {state}"
        )

    def _blind_spots(self) -> list[str]:
        """A sentence for each way in which a loss may have gone unseen."""
        sentences = []
        still_silent = [silence for silence in self.silences if not silence.end]
        once_silent = [silence for silence in self.silences if silence.end]
        for silences in (still_silent, once_silent):
            names = dict.fromkeys(silence.turbine for silence in silences)
            turbines = opening_with_turbines(names, most=4)
            periods = {_period(silence.start, silence.end) for silence in silences}
            if len(periods) == 1:
                sentences.append(f"{turbines} sent no data {periods.pop()}.")
            elif silences:
                when = "for a week or more" if silences[0].end else "of late"
                sentences.append(f"{turbines} sent no data {when}.")
        unwatched = [*self.skipped, *self.unwatched_since]
        if unwatched:
            sentences.append(f"{opening_with_turbines(unwatched, most=4)} cannot be watched.")
        uncounted = self.uncounted_turbines()
        if uncounted:
            sentences.append(
                f"Some of the energy lost at {turbine_words(uncounted, most=4)} cannot be counted."
            )
        return sentences

    def uncounted_turbines(self) -> list[str]:
        """Those that were stopped, held back or iced for a day or more at an unknown cost."""
        names = [
            name
            for stoppages in (self.curtailment, self.downtime, self.icing)
            for name, stoppage in stoppages.items()
            if stoppage.uncounted_hours >= NOTABLE_UNCOUNTED_H
        ]
        return sorted(set(names))

    def advice(self) -> str:
        steps = []
        still_open = dict.fromkeys(alert.turbine for alert in self.alerts if not alert.end)
        if still_open:
            steps.append(f"Have {turbine_words(still_open, most=4)} inspected: the loss goes on.")
        elif self.alerts:
            steps.append("Compare the alerts' dates with the service log, to learn their causes.")
        drifting = dict.fromkeys(one.turbine for one in self.anemometer_drifts if not one.end)
        if drifting:
            steps.append(f"Have the anemometer of {turbine_words(drifting, most=4)} checked.")
        if self.unwatched:
            unwatched = turbine_words(self.unwatched, most=4)
            steps.append(f"Restore the data of {unwatched}, where a loss would go unseen.")
        return " ".join(steps) or "No turbine needs a visit for underperformance."

    @property
    def unwatched(self) -> list[str]:
        """The turbines that could not be judged at the end."""
        silent = [silence.turbine for silence in self.silences if not silence.end]
        return list(dict.fromkeys([*self.skipped, *self.unwatched_since, *silent]))

    def facts(self) -> dict[str, str]:
        """The largest alerts and the farm's figures in words, each under its label."""
        metrics = self.metrics()
        largest = sorted(self.alerts, key=lambda alert: -alert.lost_mwh)[:ALERTS_IN_FACTS]
        drifted = dict.fromkeys(drift.turbine for drift in self.anemometer_drifts)
        facts = {}
        for rank, alert in enumerate(largest, start=1):
            facts[f"Alert {rank} of {len(self.alerts)}"] = alert.sentence()
        facts["Compared with"] = f"{self.reference_start:%Y-%m-%d} to {self.start:%Y-%m-%d}"
        for name, spells in (
            ("downtime", self.largest_stops),
            ("curtailment", self.largest_curtailments),
            ("icing", self.largest_icing),
        ):
            largest_spell = f", led by {spells[0].phrase()}" if spells else ""
            facts[f"Lost to {name}"] = f"{amount(metrics[f'{name}_mwh'])} MWh{largest_spell}"
        facts["Drifting anemometers"] = listed(drifted, most=4) or "none found"
        return facts

    def metrics(self) -> dict[str, float]:
        """The number of alerts, and the farm's lost energy by cause."""
        return {
            "alerts": len(self.alerts),
            "lost_mwh": sum(alert.lost_mwh for alert in self.alerts),
            "downtime_mwh": sum(stoppage.lost_mwh for stoppage in self.downtime.values()),
            "curtailment_mwh": sum(stoppage.lost_mwh for stoppage in self.curtailment.values()),
            "icing_mwh": sum(stoppage.lost_mwh for stoppage in self.icing.values()),
        }
