"""The commands that look into a site's data."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from windgauge.cli.shared import (
    AsJson,
    Home,
    SiteArgument,
    aligned,
    open_workspace,
    show,
)
from windgauge.runtime import workspace
from windgauge.runtime.workspace import Site

if TYPE_CHECKING:
    from windgauge.warehouse.results import Holdings, Run

SECONDS_PER_DAY = 86_400


def status(
    site: Annotated[str | None, typer.Argument(help="Leave it out for every site.")] = None,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Show how fresh each site's data are, and its last results."""
    open_workspace(home)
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
    open_workspace(home)
    from windgauge.cli.tables import print_rows
    from windgauge.warehouse.query import reads_the_ledger, run_query

    place = Site.existing(site)
    if reads_the_ledger(query):
        from windgauge.cli.running import bring_ledger_up_to_date

        bring_ledger_up_to_date(place)
    names, rows = run_query(place.warehouse_file, query)
    print_rows(names, rows, as_json=as_json, as_csv=as_csv)
