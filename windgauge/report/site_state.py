"""How a site stands: its data, its watch, its campaigns and its last month. Pages show this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import PureWindowsPath
from urllib.parse import quote

from windgauge.analyses.losses.result import Account, percent
from windgauge.analyses.monitor.result import Alert
from windgauge.cleaning.exclusions import NumberedExclusion
from windgauge.data.answer import amount
from windgauge.data.words import counted, opening_with_turbines

WATCH_LAG = timedelta(days=1)  # it judges whole days, so it may be this far behind the data


@dataclass(frozen=True)
class PastRun:
    """A finished analysis. `asked` tells it from others of its kind, in a few words."""

    run_id: str
    finished_at: datetime
    answer: str
    report: str  # the file's path
    asked: str = ""

    @property
    def address(self) -> str:
        """Of its report, from the site's page. The path may be another system's."""
        return f"reports/{quote(PureWindowsPath(self.report).name)}"


@dataclass(frozen=True)
class Watch:
    """How far the watch has looked, and all that it has raised."""

    until: datetime
    alerts: Sequence[Alert]
    unwatched: Sequence[str]  # turbines

    @property
    def open_alerts(self) -> list[Alert]:
        return [alert for alert in self.alerts if not alert.end]


@dataclass(frozen=True)
class Campaign:
    """An upgrade that is being measured. It has no `run` while it waits for its data."""

    name: str
    run: PastRun | None
    is_running: bool  # it has no end, or the data have not reached that


@dataclass(frozen=True)
class MonthOfLosses:
    """The ledger's latest whole month. `run` is the last of `losses` that gave these figures."""

    month: date
    account: Account
    run: PastRun | None

    def sentence(self) -> str:
        lost = f"{amount(self.account.lost_mwh)} MWh ({percent(self.account.lost_pct)})"
        for cause, where in (("no_data", "with no data"), ("excluded", "in excluded periods")):
            apart_mwh = self.account.losses_mwh[cause]
            if apart_mwh > self.account.lost_mwh:
                lost += f", and {amount(apart_mwh)} MWh {where}"
        return f"{self.month:%B %Y}: {lost}"


@dataclass(frozen=True)
class SiteState:
    """`watch` is None where the watch has never run."""

    name: str
    has_turbines: bool  # or else weather stations
    units: int
    records: int
    valid: int  # how many of the records
    start: datetime
    end: datetime
    staleness: str | None  # a warning, if the newest record is too old
    watch: Watch | None
    campaigns: Sequence[Campaign]
    losses: MonthOfLosses | None
    history: Mapping[str, Sequence[PastRun]]  # by the analysis's heading, the newest first
    exclusions: list[NumberedExclusion]
    warnings: list[str]

    @property
    def size(self) -> str:
        return counted(self.units, "turbine" if self.has_turbines else "station")

    @property
    def is_watched(self) -> bool:
        """Whether the watch has judged every turbine, up to the newest data."""
        watch = self.watch
        return bool(watch and not watch.unwatched and self.end - watch.until <= WATCH_LAG)

    def alerts_sentence(self) -> str:
        """Says that no alert is open only of the time and the turbines that were watched."""
        watch = self.watch
        if not self.has_turbines:
            return "Weather stations are not watched."
        if watch is None:
            return "The watch has not run, so a loss would go unseen."
        count = len(watch.open_alerts)
        is_behind = self.end - watch.until > WATCH_LAG
        until = f"{watch.until:%Y-%m-%d}"
        if count:
            sentences = [f"{counted(count, 'alert')} {'is' if count == 1 else 'are'} open."]
        elif self.is_watched:
            sentences = [f"No alert is open as of {until}."]
        else:
            sentences = ["Nothing was amiss where the watch last looked."]
        if is_behind:
            sentences.append(f"The data after {until} have not been watched.")
        if watch.unwatched:
            unwatched = opening_with_turbines(watch.unwatched, most=4)
            sentences.append(f"{unwatched} cannot be watched.")
        return " ".join(sentences)
