"""What came of a load. This needs no Prefect."""

from collections import defaultdict
from datetime import date
from pathlib import Path

from pydantic import BaseModel

from windgauge.config.options import as_moment
from windgauge.data.errors import listed
from windgauge.readers.cures import Question, Refusal
from windgauge.runtime.workspace import Site
from windgauge.tasks.front_page import write_front_page
from windgauge.warehouse import months, results
from windgauge.warehouse.snapshots import Snapshots

REASONS_SHOWN = 5  # a folder of bad files mostly has one fault, many times over


class Loaded(BaseModel, frozen=True):
    """What came of loading one file."""

    file: str
    rows_added: int | None = None  # None where its content had not changed, or it was rejected
    values_changed: int = 0
    rejection: str | None = None
    question: Question | None = None
    lacks_power: bool = False
    needs_power: bool = False  # a log, to tell its stops from its other entries
    warnings: list[str] = []


class Rejected(BaseModel, frozen=True):
    """A file that could not be loaded, and why. It has a `question` if an answer would do."""

    file: str
    reason: str
    question: Question | None = None


class Ingested(BaseModel, frozen=True):
    """What a load did, and what the site now holds. Its fields are the command's JSON."""

    site: str
    files_loaded: int
    rows_added: int  # for a turbine and time that the site had nothing on
    values_changed: int
    step_minutes: float | None  # None for a site of weather stations
    rows_valid: int  # in the whole site
    rows_total: int
    turbines: int
    months_rebuilt: list[str]
    matched_names: dict[str, str]  # the list's spelling, or a former name: the turbine meant
    rejected: list[Rejected]
    warnings: list[str]


def summarise(site: Site, loads: list[Loaded], built: list[date], warnings: list[str]) -> Ingested:
    """Sum up the load and rewrite the front page. Refuses a site that is left with no records."""
    holdings = results.holdings(site.warehouse_file)
    rejected = rejections(loads)
    if not holdings.rows:
        reasons = [entry.reason for entry in rejected] or warnings + load_warnings(loads)
        raise Refusal(
            "\n".join(reasons[:REASONS_SHOWN])
            or "The site holds no records. Add files, or load forgotten ones with --again FILE.",
            next((entry.question for entry in rejected if entry.question), None),
        )
    write_front_page(site)
    added = [load.rows_added for load in loads if load.rows_added is not None]
    warnings = warnings + load_warnings(loads)
    # Of clocks and units, only what this load has touched is news.
    since = as_moment(min(built, default=date.max))
    warnings += Snapshots(site.warehouse_file).corrections(since, None)
    warnings += months.regridding_notes(site.warehouse_file, built)
    unlisted = _unlisted_turbines(site)
    if unlisted:
        warnings.append(f"The turbine list lacks {listed(unlisted)}: no position or rating.")
    return Ingested(
        site=site.name,
        files_loaded=len(added),
        rows_added=sum(added),
        values_changed=sum(load.values_changed for load in loads),
        step_minutes=holdings.step_minutes,
        rows_valid=holdings.rows_valid,
        rows_total=holdings.rows,
        turbines=holdings.turbines,
        months_rebuilt=[f"{month:%Y-%m}" for month in built],
        matched_names=Snapshots(site.warehouse_file).aliases(),
        rejected=rejected,
        warnings=warnings,
    )


def _unlisted_turbines(site: Site) -> list[str]:
    """Those that have data but are not in the turbine list. Empty where there is no list."""
    data = Snapshots(site.warehouse_file)
    in_list = set(data.layout()["turbine"])
    if not in_list:
        return []
    return sorted(set(data.turbine_names()) - in_list)


def load_warnings(loads: list[Loaded]) -> list[str]:
    """The files' warnings, each of the form "FILE: text". A text that many share is said once."""
    labels_by_text = defaultdict(list)
    as_written = {}
    for load in loads:
        for warning in load.warnings:
            label, _, text = warning.partition(": ")
            general = text.replace(f"@{Path(load.file).name}", "@FILE")
            labels_by_text[general].append(label)
            as_written[general] = text
    warnings = []
    for general, labels in labels_by_text.items():
        text = general if len(labels) > 1 else as_written[general]
        warnings.append(f"{listed(labels, most=3)}: {text}" if text else " ".join(labels))
    return warnings


def rejections(loads: list[Loaded]) -> list[Rejected]:
    """The files among these that were rejected, each with its reason."""
    return [
        Rejected(file=load.file, reason=load.rejection, question=load.question)
        for load in loads
        if load.rejection
    ]
