"""The commands that load a site's data and look into them."""

import shlex
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windgauge.cli import reading
from windgauge.cli.running import flows, require_usable
from windgauge.cli.shared import (
    AsJson,
    Home,
    SiteArgument,
    aligned,
    show,
)
from windgauge.config.environment import configure
from windgauge.config.site_settings import SiteSettings, Sources, write_settings
from windgauge.data.errors import InputError, listed
from windgauge.readers.options import Dialect
from windgauge.runtime import workspace
from windgauge.runtime.workspace import Site

if TYPE_CHECKING:
    from windgauge.tasks.ingest import Ingested
    from windgauge.warehouse.results import Holdings, Run

FORMATS_SHOWN = 5  # site.toml has them all
SECONDS_PER_DAY = 86_400


def init(
    site: SiteArgument,
    paths: Annotated[list[str], typer.Argument(metavar="PATH…", help="Files, folders or globs.")],
    turbines: Annotated[
        str | None, typer.Option(metavar="FILE", help="The turbine list: positions and ratings.")
    ] = None,
    stations: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The station list. It makes a site of weather stations."),
    ] = None,
    weather: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="A mast, reanalysis or forecast. May be repeated."),
    ] = None,
    weather_timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Of the weather's times. Else UTC.")
    ] = None,
    timezone: reading.Timezone = None,
    date_order: reading.DateOrder = None,
    stamps: reading.Stamps = None,
    column: reading.Columns = None,
    unit: reading.Units = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Create a site: write its site.toml and load its files."""
    configure(home)
    settings = SiteSettings(
        data=Sources(
            paths=list(map(_absolute, paths)),
            turbines=turbines and _absolute(turbines),
            stations=stations and _absolute(stations),
            weather=list(map(_absolute, weather or [])),
        ),
        weather_reading=Dialect(timezone=weather_timezone) if weather else None,
        reading=reading.options(timezone, date_order, stamps, column, unit, decimal, encoding),
    )
    with new_site(Site.named(site), settings), flows("ingest") as (flow,):
        result = flow(site)
    formats = Site.named(site).settings().reading.formats
    understood = [file_format.sentence() for file_format in formats[:FORMATS_SHOWN]]
    _show_ingested(result, understood, as_json=as_json)
    if not (as_json or stations):
        command = ["windgauge", "check", site]
        if home:
            command += ["--home", str(home)]
        print(f"Next, see what the data show: {shlex.join(command)}")


@contextmanager
def new_site(site: Site, settings: SiteSettings) -> Iterator[None]:
    """Write the settings, and take the site away again if its first load is refused."""
    from windgauge.config.sources import surveyed

    if site.settings_file.exists():
        stored = site.settings()
        asked = settings.data.model_dump(exclude_none=True)
        same_files = stored.data.model_dump(include=set(asked)) == asked
        same_reading = stored.reading.with_formats([]) == settings.reading
        same_weather_reading = stored.weather_reading == settings.weather_reading
        if not (same_files and same_reading and same_weather_reading):
            raise InputError(
                f"The site {site.name} exists, with other files or options. Edit "
                f"{site.settings_file} and run `windgauge ingest {site.name}`, or use a new name."
            )
        yield
        return
    settings = surveyed(site, settings)
    is_new = not site.folder.exists()
    write_settings(site.settings_file, settings)
    try:
        yield
    except InputError:
        if is_new:
            shutil.rmtree(site.folder)
        else:
            site.settings_file.unlink()
        raise


def ingest(
    site: SiteArgument,
    again: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Load a forgotten file after all. May be repeated."),
    ] = None,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Load what is new or changed under the site's paths."""
    configure(home)
    require_usable(site)
    asked_for = list(map(_absolute, again or []))
    if asked_for:
        _require_among_files(Site.named(site), asked_for)
    with flows("ingest") as (flow,):
        result = flow(site, asked_for)
    _show_ingested(result, [], as_json=as_json)


def _require_among_files(site: Site, files: list[str]) -> None:
    from windgauge.config.sources import site_files

    present, _ = site_files(site, site.settings())
    unknown_files = [file for file in files if Path(file) not in present]
    if unknown_files:
        raise InputError(
            f"--again names {listed(unknown_files)}, which is no file under the site's paths. "
            f"Put it there, or add its path in {site.settings_file}."
        )


def status(
    site: Annotated[str | None, typer.Argument(help="Leave it out for every site.")] = None,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Show how fresh each site's data are, and its last results."""
    configure(home)
    from windgauge.warehouse import results

    sites = []
    lines = [f"Workspace: {workspace.home()}"]
    names = [site] if site else workspace.site_names()
    for name in names:
        place = Site.existing(name)
        holdings = results.holdings(place.warehouse_file)
        runs = results.latest_runs(place.warehouse_file)
        age_days = None
        if holdings.end:
            age_days = (datetime.now(UTC) - holdings.end).total_seconds() / SECONDS_PER_DAY
        sites.append(
            {
                "site": name,
                **holdings.model_dump(mode="json"),
                "age_days": age_days,
                "results": [run.model_dump(mode="json") for run in runs],
            }
        )
        lines += ["", name, *aligned(_status_facts(place, holdings, runs, age_days))]
    if not sites:
        lines.append("It has no sites yet. Try `windgauge demo`, or `windgauge init SITE FILES`.")
    show({"home": workspace.home(), "sites": sites}, lines, as_json=as_json)


def _status_facts(
    site: Site, holdings: "Holdings", runs: "list[Run]", age_days: float | None
) -> dict[str, str]:
    records = f"{holdings.rows:,} of {holdings.turbines} turbines, {holdings.rows_valid:,} valid"
    facts = {"Records": records}
    if holdings.end:
        facts["Period"] = f"{holdings.start:%Y-%m-%d} to {holdings.end:%Y-%m-%d %H:%M} UTC"
        facts["Newest record"] = f"{age_days:,.1f} days old"
    facts["Front page"] = str(site.front_page)
    for run in runs:
        facts[run.analysis] = f"{run.finished_at:%Y-%m-%d}: {run.answer} {run.report}"
    return facts


def sql(
    site: SiteArgument,
    query: Annotated[str, typer.Argument(help="One SELECT, such as: FROM clean.scada LIMIT 5")],
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print CSV, safe for spreadsheets.")
    ] = False,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Run a read-only query on the site's warehouse."""
    configure(home)
    from windgauge.cli.tables import print_rows
    from windgauge.warehouse.query import run_query

    names, rows = run_query(Site.existing(site).warehouse_file, query)
    print_rows(names, rows, as_json=as_json, as_csv=as_csv)


def _absolute(path: str) -> str:
    return str(Path(path).expanduser().resolve())


def _show_ingested(result: "Ingested", understood: list[str], *, as_json: bool) -> None:
    """Print a load's outcome, after the lines that say how its files were `understood`."""
    site = Site.named(result.site)
    units = "stations" if site.settings().data.stations else "turbines"
    lines = list(understood)
    matches = listed(f"{theirs} = {ours}" for theirs, ours in result.matched_names.items())
    if matches:
        lines.append(f"Names were matched with those in the data: {matches}.")
    if result.files_loaded:
        files = "1 file" if result.files_loaded == 1 else f"{result.files_loaded} files"
        lines.append(f"Loaded {files}, adding {result.rows_added:,} records.")
    else:
        lines.append("Nothing new to load.")
    lines += [
        f"{result.site} holds {result.rows_total:,} records of {result.turbines} {units}; "
        f"{result.rows_valid:,} are valid.",
        f"Its settings are in {site.settings_file}",
        f"Its front page is {site.front_page}",
        *(f"Rejected: {entry.reason}" for entry in result.rejected),
    ]
    show(result, lines, as_json=as_json, warnings=result.warnings)
