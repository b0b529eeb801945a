"""Recomputing a period, one month's part of it at a time."""

from datetime import date

from pydantic import BaseModel

from windgauge.config.options import BackfillPeriod
from windgauge.config.site_settings import SiteSettings
from windgauge.data.arrays import fingerprint
from windgauge.data.errors import listed
from windgauge.runtime.code_version import code_version
from windgauge.runtime.workspace import Site
from windgauge.tasks.ingest import Loaded, Rejected, load_warnings, rejections
from windgauge.tasks.step import step
from windgauge.warehouse import checkpoints, months
from windgauge.warehouse.grid import next_month


class Partition(BaseModel, frozen=True):
    start: date
    end: date
    rows: int
    resumed: bool  # an interrupted run had already done it


class Backfilled(BaseModel, frozen=True):
    site: str
    start: date
    end: date
    rows: int
    partitions: list[Partition]
    files_loaded: int
    rejected: list[Rejected]
    mlflow_run_id: str
    warnings: list[str]

    def sentence(self) -> str:
        resumed = sum(partition.resumed for partition in self.partitions)
        return (
            f"Recomputed {self.rows:,} records of {self.site} from {self.start} to {self.end}, in "
            f"{len(self.partitions)} monthly partitions"
            f"{f', {resumed} of them by an interrupted run' * bool(resumed)}."
        )


def inputs_of(site: Site, settings: SiteSettings) -> str:
    files = checkpoints.files_version(site.warehouse_file)
    return fingerprint(code_version(), files, dict(settings.cleaning), settings.exclusions)


@step("find partitions")
def find_partitions(site: Site, period: BackfillPeriod) -> list[tuple[date, date]]:
    """The period's part of each month that any file has touched."""
    months.settle_grid(site.warehouse_file, site.settings().cleaning)
    return [
        (max(month, period.start), min(next_month(month), period.end))
        for month in months.known_months(site.warehouse_file)
        if month < period.end and next_month(month) > period.start
    ]


@step("recompute {part[0]} to {part[1]}")
def recompute(
    site: Site, settings: SiteSettings, period: BackfillPeriod, part: tuple[date, date]
) -> Partition:
    file, job, inputs = site.warehouse_file, f"{_job(period)}{part[0]}", inputs_of(site, settings)
    resumed = checkpoints.done_on(file, job) == inputs
    if not resumed:
        months.build_month(
            file, part[0].replace(day=1), settings.cleaning, settings.exclusions, only=part
        )
        checkpoints.mark_done(file, job, inputs)
    return Partition(start=part[0], end=part[1], rows=months.count(file, *part), resumed=resumed)


@step("finish")
def finish(
    site: Site, period: BackfillPeriod, done: list[Partition], loads: list[Loaded], run_id: str
) -> Backfilled:
    checkpoints.forget(site.warehouse_file, _job(period))
    month, empty = period.start.replace(day=1), []
    filled = {partition.start.replace(day=1) for partition in done if partition.rows}
    while month < period.end:
        empty += [f"{month:%Y-%m}"] * (month not in filled)
        month = next_month(month)
    return Backfilled(
        site=site.name,
        **dict(period),
        rows=sum(partition.rows for partition in done),
        partitions=done,
        files_loaded=sum(load.rows_added is not None for load in loads),
        rejected=rejections(loads),
        mlflow_run_id=run_id,
        warnings=load_warnings(loads)
        + [f"These partitions are empty, with no data: {listed(empty)}."] * bool(empty),
    )


def _job(period: BackfillPeriod) -> str:
    return f"backfill {period.start} {period.end}: "
