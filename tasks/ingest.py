"""From files to the raw, clean and feature tables."""

from collections import defaultdict
from datetime import date
from pathlib import Path

from pydantic import BaseModel

from windgauge.arrays import fingerprint
from windgauge.errors import InputError, listed
from windgauge.progress import say
from windgauge.readers.data_file import DataFile
from windgauge.readers.naming import Spellings, matched, respelled
from windgauge.readers.scada import TurbineListError
from windgauge.readers.vocabulary import own_names
from windgauge.site_settings import SiteSettings
from windgauge.sources import options_for, site_files, site_turbines
from windgauge.tasks.front_page import write_front_page
from windgauge.tasks.step import step
from windgauge.warehouse import months, raw, results, snapshots
from windgauge.workspace import Site


class Loaded(BaseModel, frozen=True):
    file: str
    rows_added: int | None = None  # None where its content had not changed, or it was rejected
    rejection: str | None = None
    warnings: list[str] = []


class Rejected(BaseModel, frozen=True):
    file: str
    reason: str


class Ingested(BaseModel, frozen=True):
    site: str
    files_loaded: int
    rows_added: int
    rows_valid: int  # in the whole site
    rows_total: int
    turbines: int
    months_rebuilt: list[str]
    matched_names: dict[str, str]  # the turbine list's spelling: the data's
    rejected: list[Rejected]
    warnings: list[str]


@step("find new files")
def find_changes(
    site: Site, settings: SiteSettings
) -> tuple[dict[Path, type[DataFile]], list[str]]:
    files, warnings = site_files(site, settings)
    loaded, reading = raw.loaded_files(site.warehouse_file), _reading(settings)
    return {
        f: kind for f, kind in files.items() if loaded.get(str(f)) != raw.FileState.of(f, reading)
    }, warnings


@step("load the turbine list")
def load_turbines(site: Site, settings: SiteSettings) -> list[str]:
    try:
        turbines = site_turbines(site, settings, raw.turbine_names(site.warehouse_file))
    except InputError as error:
        return [f"The turbine list stays as it was last loaded. {error}"]
    raw.replace_turbines(site.warehouse_file, turbines)
    return []


@step("match the status logs")
def match_logs(site: Site) -> list[str]:
    if not (logged := raw.logged_names(site.warehouse_file)):
        return []
    turbines = raw.turbine_names(site.warehouse_file)
    aliases = snapshots.aliases(site.warehouse_file)
    found = matched(logged, turbines) | respelled(logged, turbines, aliases)
    if moved := {name: turbine for name, turbine in found.items() if logged[name] != {turbine}}:
        raw.rename_logged(site.warehouse_file, moved)
    unknown = sorted(logged.keys() - found.keys())
    return [f"The status logs name {listed(unknown)}, which no SCADA file has."] * bool(unknown)


@step("load {file.name}")
def load_file(site: Site, settings: SiteSettings, file: Path, kind: type[DataFile]) -> Loaded:
    say(f"Loading {file.name}")
    try:
        source = kind(
            file, options_for(kind, settings), Spellings(raw.turbine_names(site.warehouse_file))
        )
        added = raw.load_file(
            site.warehouse_file, file, source.batches(), _reading(settings), source.events
        )
    except TurbineListError as error:
        return Loaded(file=str(file), warnings=[f"Skipped: {error}"])
    except InputError as error:
        return Loaded(file=str(file), rejection=str(error))
    except OSError as error:
        if error.filename != str(file):
            raise
        return Loaded(file=str(file), rejection=f"{file.name} cannot be opened: {error.strerror}.")
    return Loaded(file=str(file), rows_added=added, warnings=source.warnings)


def stale_months(site: Site, settings: SiteSettings) -> list[date]:
    return months.stale_months(site.warehouse_file, settings.cleaning)


@step("clean {month:%Y-%m}")
def build_month(site: Site, settings: SiteSettings, month: date) -> date:
    months.build_month(site.warehouse_file, month, settings.cleaning)
    return month


@step("summarise")
def summarise(site: Site, loads: list[Loaded], built: list[date], warnings: list[str]) -> Ingested:
    held = results.holdings(site.warehouse_file)
    rejected = rejections(loads)
    if not held.rows:
        reasons = [entry.reason for entry in rejected] or warnings
        raise InputError(" ".join(reasons[:5]))
    write_front_page(site)
    added = [load.rows_added for load in loads if load.rows_added is not None]
    warnings = warnings + load_warnings(loads)
    known = set(snapshots.layout(site.warehouse_file)["turbine"])
    if known and (unlisted := sorted({*snapshots.turbine_names(site.warehouse_file)} - known)):
        warnings.append(f"The turbine list lacks {listed(unlisted)}: no position or rating.")
    return Ingested(
        site=site.name,
        files_loaded=len(added),
        rows_added=sum(max(rows, 0) for rows in added),
        rows_valid=held.rows_valid,
        rows_total=held.rows,
        turbines=held.turbines,
        months_rebuilt=[f"{month:%Y-%m}" for month in built],
        matched_names=snapshots.aliases(site.warehouse_file),
        rejected=rejected,
        warnings=warnings,
    )


def load_warnings(loads: list[Loaded]) -> list[str]:
    """What many files have to say alike is said once."""
    labels = defaultdict(list)
    for warning in (warning for load in loads for warning in load.warnings):
        label, _, text = warning.partition(": ")
        labels[text].append(label)
    return [
        f"{listed(own, most=3)}: {text}" if text else " ".join(own) for text, own in labels.items()
    ]


def rejections(loads: list[Loaded]) -> list[Rejected]:
    return [Rejected(file=load.file, reason=load.rejection) for load in loads if load.rejection]


def _reading(settings: SiteSettings) -> str:
    return fingerprint(
        settings.reading.model_dump_json(exclude_defaults=True),
        settings.weather_reading,
        own_names(),
    )
