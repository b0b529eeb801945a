"""What `monitor` found."""

from datetime import datetime

from pydantic import BaseModel

from windgauge.data.answer import Answer, amount
from windgauge.data.errors import listed

ALERTS_IN_FACTS = 3  # the report has them all


class Alert(BaseModel, frozen=True):
    """A spell in which a turbine made less than expected in normal operation."""

    turbine: str
    start: datetime  # the estimated onset
    raised: datetime  # when the evidence sufficed
    end: datetime | None  # None while it lasts
    loss_pct: float
    lost_mwh: float
    evidence: str  # the comparisons that judged it, in words

    def sentence(self) -> str:
        """Who lost how much, and when."""
        if self.end:
            period = f"from {self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"
        else:
            period = f"since {self.start:%Y-%m-%d}"
        return f"{self.turbine} lost {self.loss_pct:.1f} % ({amount(self.lost_mwh)} MWh) {period}."


class AnemometerDrift(BaseModel, frozen=True):
    """A spell in which a turbine's curve moved, while its power kept up with its neighbours'."""

    turbine: str
    start: datetime
    end: datetime | None
    apparent_pct: float  # the change in energy that the turbine's own curve wrongly shows


class Stoppage(BaseModel, frozen=True):
    """A turbine's total of downtime, or of curtailment, in the watched period."""

    hours: float
    lost_mwh: float


class MonitorResult(Answer, frozen=True):
    """The watch from `start` to `end`, against the reference from `reference_start` to `start`."""

    reference_start: datetime
    start: datetime
    end: datetime
    turbines: list[str]
    skipped: dict[str, str]
    alerts: list[Alert]
    anemometer_drifts: list[AnemometerDrift]
    downtime: dict[str, Stoppage]
    curtailment: dict[str, Stoppage]

    def sentence(self) -> str:
        """Which turbines underperformed, by how much, and whether that lasts."""
        period = f"from {self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"
        if not self.alerts:
            return f"No turbine underperformed {period}."
        alerted = dict.fromkeys(alert.turbine for alert in self.alerts)
        still_open = dict.fromkeys(alert.turbine for alert in self.alerts if not alert.end)
        if still_open:
            state = f"It still lasts at {listed(still_open, most=4)}."
        else:
            state = "That has ended."
        return (
            f"{listed(alerted, most=4)} underperformed at times {period}, losing "
            f"{amount(self.metrics()['lost_mwh'])} MWh. {state}"
        )

    def facts(self) -> dict[str, str]:
        """The largest alerts and the farm's figures in words, each under its label."""
        metrics = self.metrics()
        largest = sorted(self.alerts, key=lambda alert: -alert.lost_mwh)[:ALERTS_IN_FACTS]
        drifted = dict.fromkeys(drift.turbine for drift in self.anemometer_drifts)
        facts = {}
        for rank, alert in enumerate(largest, start=1):
            facts[f"Alert {rank} of {len(self.alerts)}"] = alert.sentence()
        facts["Reference"] = f"{self.reference_start:%Y-%m-%d} to {self.start:%Y-%m-%d}"
        facts["Lost to downtime"] = f"{amount(metrics['downtime_mwh'])} MWh"
        facts["Lost to curtailment"] = f"{amount(metrics['curtailment_mwh'])} MWh"
        facts["Drifting anemometers"] = listed(drifted, most=4) or "none found"
        return facts

    def metrics(self) -> dict[str, float]:
        """The number of alerts, and the farm's lost energy by cause."""
        return {
            "alerts": len(self.alerts),
            "lost_mwh": sum(alert.lost_mwh for alert in self.alerts),
            "downtime_mwh": sum(stoppage.lost_mwh for stoppage in self.downtime.values()),
            "curtailment_mwh": sum(stoppage.lost_mwh for stoppage in self.curtailment.values()),
        }
