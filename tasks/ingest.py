"""From files to the raw, clean and feature tables."""

from datetime import date
from functools import partial
from pathlib import Path

from windgauge.config.earlier_reading import recovered
from windgauge.config.site_settings import SiteSettings
from windgauge.config.sources import (
    options_for,
    reading_fingerprint,
    source_of,
)
from windgauge.data.errors import InputError, listed
from windgauge.readers.cures import Refusal, Voice
from windgauge.readers.headings.naming import Spellings
from windgauge.readers.kinds.list_values import TurbineListError
from windgauge.readers.kinds.log_stops import NOT_YET_ASKED, PowerNeededError
from windgauge.readers.kinds.scada import NoPowerError
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.runtime.progress import say
from windgauge.runtime.workspace import Site
from windgauge.tasks import changes, ingested
from windgauge.tasks.changes import FileScan
from windgauge.tasks.ingested import Loaded
from windgauge.tasks.step import step
from windgauge.warehouse import checkpoints, corrections, loading, months, raw
from windgauge.warehouse.logged_power import power_during_logs
from windgauge.warehouse.merging import merge_stale_months
from windgauge.warehouse.surveying import survey_changed_blocks

find_changes = step("find new files")(changes.find_changes)
load_turbines = step("load the turbine list")(changes.load_turbines)
match_logs = step("match the status logs")(changes.match_logs)
summarise = step("summarise")(ingested.summarise)


@step("correct stored times and units")
def correct_stored(site: Site, settings: SiteSettings) -> list[str]:
    """Apply a changed zone, stamp convention or unit to the stored records. Returns warnings."""
    warehouse = site.warehouse_file
    reading = reading_fingerprint(settings)
    if checkpoints.done_on(warehouse, "corrections") == reading:
        return []
    checkpoints.mark_done(warehouse, "corrections", "")  # a kill must not leave it half done
    unknown = corrections.interpret_migrated(warehouse, partial(recovered, settings))
    corrected, failures = corrections.correct(
        warehouse, settings.reading, options_for(WeatherFile, settings)
    )
    notes = []
    if corrected:
        notes.append(
            f"The reading settings changed, so the times or units of {corrected:,} stored records "
            "were corrected, whether or not their files are still there."
        )
    out_of_reach = [
        Path(version.source_file).name
        for version in unknown
        if version.reading != reading and not Path(version.source_file).exists()
    ]
    if out_of_reach:
        notes.append(
            f"The changed settings cannot reach {listed(out_of_reach, most=5)}: the files are "
            "gone, and an earlier windgauge did not store how it read them. Put them back, or "
            "`forget` them."
        )
    if not failures:
        checkpoints.mark_done(warehouse, "corrections", reading)
    return notes + failures


@step("load {file.name}")
def load_file(
    site: Site,
    settings: SiteSettings,
    file: Path,
    scan: FileScan,
    again: bool,
    *,
    with_power: bool = False,
) -> Loaded:
    """Load one file into the raw tables. A bad file is reported, and does not stop the others.

    `with_power` has its status logs checked against the power that the site holds by now.
    """
    say(f"Loading {file.name}")
    try:
        source = source_of(file, scan.changed[file], site, settings, Voice.of_site(site.name))
        source.spellings = Spellings(raw.turbine_names(site.warehouse_file))
        source.power = NOT_YET_ASKED
        if with_power:
            source.power = power_during_logs(site.warehouse_file, source)
        outcome = loading.load_file(
            site.warehouse_file,
            source,
            reading_fingerprint(settings),
            site_files=scan.files,
            again=again,
        )
    except TurbineListError as error:
        return Loaded(file=str(file), warnings=[f"Skipped: {error}"])
    except InputError as error:
        return Loaded(
            file=str(file),
            rejection=str(error),
            question=error.question if isinstance(error, Refusal) else None,
            lacks_power=isinstance(error, NoPowerError),
            needs_power=isinstance(error, PowerNeededError),
        )
    except OSError as error:
        if error.filename != str(file):
            raise
        return Loaded(file=str(file), rejection=f"{file.name} cannot be opened: {error.strerror}.")
    changed = outcome.changes
    if changed is None:
        return Loaded(file=str(file), warnings=[outcome.note] if outcome.note else [])
    warnings = list(source.warnings)
    if changed.values_changed:
        warnings.append(
            f"{file.name}: it changed {changed.values_changed:,} stored values, in "
            f"{changed.records_changed:,} records. If it is wrong, `windgauge forget {site.name} "
            "FILE` brings them back."
        )
    return Loaded(
        file=str(file),
        rows_added=changed.records_added,
        values_changed=changed.values_changed,
        warnings=warnings,
    )


@step("merge the files' records")
def merge_records(site: Site, settings: SiteSettings) -> None:
    merge_stale_months(site.warehouse_file, settings.cleaning.step_minutes)


@step("survey clocks, sensors and operating states")
def survey_states(site: Site, settings: SiteSettings) -> None:
    survey_changed_blocks(site.warehouse_file, settings.cleaning, settings.exclusions)


def stale_months(site: Site, settings: SiteSettings) -> list[date]:
    """The months whose clean tables no longer follow from the records, rules and exclusions."""
    return months.stale_months(site.warehouse_file, settings.cleaning, settings.exclusions)


@step("clean from {stale[0]:%Y-%m}")
def build_months(site: Site, settings: SiteSettings, stale: list[date]) -> list[date]:
    """Rebuild as many of these months as one pass can hold. Returns those."""
    return months.build_first_span(
        site.warehouse_file, stale, settings.cleaning, settings.exclusions
    )
