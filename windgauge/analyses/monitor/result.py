"""What `monitor` found."""

from datetime import datetime

from pydantic import BaseModel

from windgauge.data.answer import Answer, amount
from windgauge.data.errors import listed


class Alert(BaseModel, frozen=True):
    turbine: str
    start: datetime  # the estimated onset
    raised: datetime  # when the evidence sufficed
    end: datetime | None  # None while it lasts
    loss_pct: float
    lost_mwh: float
    evidence: str

    def sentence(self) -> str:
        until = f"from {self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}" if self.end else None
        return (
            f"{self.turbine} lost {self.loss_pct:.1f} % ({amount(self.lost_mwh)} MWh) "
            f"{until or f'since {self.start:%Y-%m-%d}'}."
        )


class AnemometerDrift(BaseModel, frozen=True):
    turbine: str
    start: datetime
    end: datetime | None
    apparent_pct: float  # the change in energy that the turbine's own curve wrongly shows


class Stoppage(BaseModel, frozen=True):
    hours: float
    lost_mwh: float


class MonitorResult(Answer, frozen=True):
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
        period = f"from {self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"
        if not self.alerts:
            return f"No turbine underperformed {period}."
        names = dict.fromkeys(alert.turbine for alert in self.alerts)
        lasting = dict.fromkeys(alert.turbine for alert in self.alerts if not alert.end)
        return (
            f"{listed(names, most=4)} underperformed at times {period}, losing "
            f"{amount(self.metrics()['lost_mwh'])} MWh. "
            + (f"It still lasts at {listed(lasting, most=4)}." if lasting else "That has ended.")
        )

    def facts(self) -> dict[str, str]:
        found, drifted = (
            self.metrics(),
            dict.fromkeys(one.turbine for one in self.anemometer_drifts),
        )
        largest = sorted(self.alerts, key=lambda alert: -alert.lost_mwh)[:3]
        return {
            f"Alert {n + 1} of {len(self.alerts)}": a.sentence() for n, a in enumerate(largest)
        } | {
            "Reference": f"{self.reference_start:%Y-%m-%d} to {self.start:%Y-%m-%d}",
            "Lost to downtime": f"{amount(found['downtime_mwh'])} MWh",
            "Lost to curtailment": f"{amount(found['curtailment_mwh'])} MWh",
            "Drifting anemometers": listed(drifted, most=4) or "none found",
        }

    def metrics(self) -> dict[str, float]:
        return {
            "alerts": len(self.alerts),
            "lost_mwh": sum(alert.lost_mwh for alert in self.alerts),
            "downtime_mwh": sum(one.lost_mwh for one in self.downtime.values()),
            "curtailment_mwh": sum(one.lost_mwh for one in self.curtailment.values()),
        }
