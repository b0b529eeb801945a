"""A site's front page: how fresh its data are, its campaigns, its alerts and its latest reports."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import PurePath
from urllib.parse import quote

from windgauge.analyses.monitor.result import Alert
from windgauge.data.answer import Answer
from windgauge.report.exclusions import exclusions_section
from windgauge.report.page import Link, Section, Table, render

ALERTS_SHOWN = 20
Finding = tuple[datetime, str, str] | None  # when, the answer, and the report's path


class Overview(Answer, frozen=True):
    units: str
    records: int
    valid: int
    start: datetime
    end: datetime
    open_alerts: int

    def sentence(self) -> str:
        alerts = (
            f"{self.open_alerts or 'No'} alert{' is' if self.open_alerts < 2 else 's are'} open."
        )
        return f"The data run until {self.end:%Y-%m-%d %H:%M} UTC. {alerts}"

    def facts(self) -> dict[str, str]:
        return {
            "Site": self.units,
            "First record": f"{self.start:%Y-%m-%d}",
            "Records": f"{self.records:,}, {100 * self.valid / self.records:.0f} % valid",
        }

    def metrics(self) -> dict[str, float]:
        return {}


def front_page(
    overview: Overview,
    campaigns: Mapping[str, Finding],
    latest: Mapping[str, Finding],
    alerts: list[Alert],
) -> str:
    shown = sorted(alerts, key=lambda alert: (alert.end is not None, -alert.start.timestamp()))
    rows = [["closed" if alert.end else "open", alert.sentence()] for alert in shown[:ALERTS_SHOWN]]
    sections = [
        _findings("Campaigns", "None yet. `windgauge uplift` measures one.", campaigns),
        Section(
            "Alerts",
            "Open ones first, and then the latest." if rows else "None has been raised.",
            table=Table(["State", "Loss"], rows) if rows else None,
        ),
        _findings("Latest reports", "No analysis has run yet.", latest),
        exclusions_section(overview.exclusions),
    ]
    return render("overview", overview, sections, credit=None)


def _findings(title: str, if_none: str, findings: Mapping[str, Finding]) -> Section:
    rows = [
        [Link(name, f"reports/{quote(PurePath(own[2]).name)}"), f"{own[0]:%Y-%m-%d}", own[1]]
        if own
        else [name, "", "Waiting for its data."]
        for name, own in findings.items()
    ]
    return Section(
        title,
        "" if rows else if_none,
        table=Table(["Report", "Run", "Answer"], rows) if rows else None,
    )
