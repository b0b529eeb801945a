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
    """The state of a site's data, which heads its front page."""

    units: str  # its turbines or stations, in words
    records: int
    valid: int  # how many of the records
    start: datetime
    end: datetime
    open_alerts: int

    def sentence(self) -> str:
        """How fresh the data are, and how many alerts are open."""
        if self.open_alerts == 0:
            alerts = "No alert is open."
        elif self.open_alerts == 1:
            alerts = "1 alert is open."
        else:
            alerts = f"{self.open_alerts} alerts are open."
        return f"The data run until {self.end:%Y-%m-%d %H:%M} UTC. {alerts}"

    def facts(self) -> dict[str, str]:
        """The site's size, and the extent of its records."""
        return {
            "Site": self.units,
            "First record": f"{self.start:%Y-%m-%d}",
            "Records": f"{self.records:,}, {100 * self.valid / self.records:.0f} % valid",
        }

    def metrics(self) -> dict[str, float]:
        """None, since an overview is not a run."""
        return {}


def front_page(
    overview: Overview,
    campaigns: Mapping[str, Finding],
    latest: Mapping[str, Finding],
    alerts: list[Alert],
) -> str:
    """The page's HTML. A campaign or analysis whose finding is None is shown as waiting."""
    sections = [
        _findings_section("Campaigns", "None yet. `windgauge uplift` measures one.", campaigns),
        _alerts_section(alerts),
        _findings_section("Latest reports", "No analysis has run yet.", latest),
        exclusions_section(overview.exclusions),
    ]
    return render("overview", overview, sections, credit=None)


def _alerts_section(alerts: list[Alert]) -> Section:
    if not alerts:
        return Section("Alerts", "None has been raised.")
    ordered = sorted(alerts, key=lambda alert: (alert.end is not None, -alert.start.timestamp()))
    shown = ordered[:ALERTS_SHOWN]
    rows = [["closed" if alert.end else "open", alert.sentence()] for alert in shown]
    table = Table(["State", "Loss"], rows)
    return Section("Alerts", "Open ones first, and then the latest.", table=table)


def _findings_section(title: str, text_if_none: str, findings: Mapping[str, Finding]) -> Section:
    if not findings:
        return Section(title, text_if_none)
    rows = [_finding_row(name, finding) for name, finding in findings.items()]
    return Section(title, "", table=Table(["Report", "Run", "Answer"], rows))


def _finding_row(name: str, finding: Finding) -> list[object]:
    if not finding:
        return [name, "", "Waiting for its data."]
    run_at, answer, report_path = finding
    link = Link(name, f"reports/{quote(PurePath(report_path).name)}")
    return [link, f"{run_at:%Y-%m-%d}", answer]
