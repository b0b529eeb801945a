"""What a night did, and telling people about it."""

import os
from typing import Literal

from prefect.artifacts import create_markdown_artifact
from prefect.blocks.core import Block
from prefect.runtime import flow_run
from pydantic import BaseModel

from windgauge.analyses.monitor.ledger import updated
from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.result import MonitorResult
from windgauge.analyses.monitor.watch import default_start
from windgauge.config.options import Request, as_moment
from windgauge.data.answer import Answer
from windgauge.data.arrays import fingerprint
from windgauge.data.errors import InputError
from windgauge.runtime.addresses import mlflow_run_link, prefect_run_link
from windgauge.runtime.code_version import code_version
from windgauge.runtime.workspace import Site
from windgauge.tasks.front_page import write_front_page
from windgauge.tasks.ingest import Rejected
from windgauge.tasks.step import step
from windgauge.tasks.tracked import as_markdown
from windgauge.warehouse import checkpoints, results
from windgauge.warehouse.alerts import store_alerts, stored_alerts

WATCH_DAYS = 120


class Job(BaseModel, frozen=True):
    name: str
    status: Literal["updated", "unchanged", "waiting", "failed"]
    summary: str
    report: str | None = None
    mlflow_url: str | None = None
    alerts: list[str] = []  # raised or closed tonight

    @classmethod
    def updated(cls, name: str, answer: Answer, summary: str = "") -> "Job":
        from windgauge.tracking.store import client

        experiment = client().get_run(answer.mlflow_run_id).info.experiment_id
        return cls(
            name=name,
            status="updated",
            summary=summary or answer.sentence(),
            report=answer.report,
            mlflow_url=mlflow_run_link(experiment, answer.mlflow_run_id),
        )


class SiteNight(BaseModel, frozen=True):
    site: str
    files_loaded: int = 0
    rows_added: int = 0
    months_rebuilt: list[str] = []
    rejected: list[Rejected] = []
    jobs: list[Job] = []
    stale: str | None = None
    error: str | None = None
    warnings: list[str] = []

    @property
    def failures(self) -> list[str]:
        failed = [
            f"{job.name} failed: {job.summary}" for job in self.jobs if job.status == "failed"
        ]
        return [f"Failed: {self.error}"] if self.error else failed

    @property
    def troubles(self) -> list[str]:
        rejected = [f"Rejected: {entry.reason}" for entry in self.rejected]
        alerts = [alert for job in self.jobs for alert in job.alerts]
        return [*self.failures, *alerts, *rejected, *filter(None, [self.stale])]

    def headline(self) -> str:
        if self.error:
            return "Not updated."
        if self.files_loaded or self.months_rebuilt:
            return (
                f"Loaded {self.files_loaded} file(s) with {self.rows_added:,} new records, and "
                f"rebuilt {len(self.months_rebuilt)} month(s)."
            )
        return "Nothing new."

    def lines(self) -> list[tuple[str, str | None]]:
        """Each line of its summary, with a link into MLflow where it has one."""
        jobs = [
            (
                f"{job.name}: {job.summary}{f' Report: {job.report}' * bool(job.report)}",
                job.mlflow_url,
            )
            for job in self.jobs
            if job.status != "failed"
        ]
        notes = dict.fromkeys([*self.troubles, *self.warnings])
        return [(self.headline(), None), *jobs, *((note, None) for note in notes)]


class Night(BaseModel, frozen=True):
    sites: list[SiteNight]
    warnings: list[str]


class NightFailedError(Exception):
    """Ends the flow as failed once every site has had its turn."""

    def __init__(self, night: Night) -> None:
        super().__init__(" ".join(f"{s.site}: {f}" for s in night.sites for f in s.failures))
        self.night = night


def cause(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def inputs_of(site: Site, request: Request, *more: object) -> str:
    """What a job's answer depends on: the code, the request and the period's clean data."""
    version = checkpoints.clean_version(site.warehouse_file, *request.period())
    return fingerprint(code_version(), request.model_dump_json(), version, *more)


def watch_request(site: Site, given: MonitorRequest | None) -> MonitorRequest | None:
    """None while there is too little history. The start is kept, or alerts would shift nightly."""
    request, held = given or MonitorRequest(), results.holdings(site.warehouse_file)
    start = request.start or checkpoints.done_on(site.warehouse_file, "monitor start")
    if not (held.start and held.end) or (not start and (held.end - held.start).days < WATCH_DAYS):
        return None
    if not start:
        start = default_start(held.start, held.end).isoformat()
        checkpoints.mark_done(site.warehouse_file, "monitor start", start)
    return (
        request.model_copy(update={"start": as_moment(start)})
        if as_moment(start) <= held.end
        else None
    )


@step("raise and close alerts")
def settle_alerts(site: Site, result: MonitorResult) -> list[str]:
    ledger = updated(stored_alerts(site.warehouse_file), result)
    store_alerts(site.warehouse_file, ledger.alerts)
    write_front_page(site)
    news = {"": ledger.raised, " closed": ledger.closed, " withdrawn": ledger.withdrawn}
    return [f"Alert{what}: {alert.sentence()}" for what, own in news.items() for alert in own]


@step("notify")
def notify(night: SiteNight) -> list[str]:
    """A warning if the message could not be sent; that must not hide what it was about."""
    try:
        slug = Site.named(night.site).settings().nightly.notify
    except InputError:
        slug = None
    slug = slug or os.environ.get("WINDGAUGE_NOTIFY")
    if not (slug and night.troubles):
        return []
    body = "\n".join([*night.troubles, prefect_run_link(str(flow_run.id))])
    try:
        block = Block.load(slug)
        with block.raise_on_failure():  # type: ignore[union-attr]
            block.notify(body, f"windgauge: {night.site} needs a look")  # type: ignore[union-attr]
    except Exception as error:
        return [
            f"The notification block {slug!r} failed ({error}). Check it under Blocks in Prefect."
        ]
    return []


@step("summarise the night")
def summarise(sites: list[SiteNight], warnings: list[str]) -> Night:
    lines = [as_markdown(warning) for warning in warnings]
    for site in sites:
        lines.append(f"\n### {as_markdown(site.site)}\n")
        for text, link in site.lines():
            lines.append(f"- {as_markdown(text)}{f' [Open in MLflow]({link})' * bool(link)}")
    create_markdown_artifact("\n".join(lines), key="nightly", description="The night's summary")
    own = [f"{site.site}: {note}" for site in sites for note in site.troubles + site.warnings]
    return Night(sites=sites, warnings=[*warnings, *dict.fromkeys(own)])
