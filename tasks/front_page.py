"""Keeping a site's front page current."""

from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.cleaning.exclusions import numbered
from windgauge.readers.headings.naming import matched
from windgauge.report.front import Finding, Overview, front_page
from windgauge.runtime.files import write_whole
from windgauge.runtime.workspace import Site
from windgauge.warehouse import results
from windgauge.warehouse.alerts import current_alerts
from windgauge.warehouse.excluding import Roster


def write_front_page(site: Site) -> None:
    file, settings = site.warehouse_file, site.settings()
    held, alerts = results.holdings(file), current_alerts(file)
    if not (held.start and held.end):
        return
    campaigns: dict[str, Finding] = {campaign.name: None for campaign in settings.campaigns}
    for run, request_json in results.latest_campaigns(file):
        asked = UpliftRequest.model_validate_json(request_json)
        names = (
            c.name
            for c in settings.campaigns
            if (c.start, c.toggle) == (asked.start, asked.toggle)
            and matched(asked.upgraded, c.upgraded)
        )
        campaigns[next(names, asked.label())] = run.finished_at, run.answer, run.report
    exclusions = numbered(settings.exclusions)
    doubts = Roster.of(file).doubts(exclusions) if exclusions else []
    overview = Overview(
        site=site.name,
        units=f"{held.turbines} {'stations' if settings.data.stations else 'turbines'}",
        records=held.rows,
        valid=held.rows_valid,
        start=held.start,
        end=held.end,
        open_alerts=sum(not alert.end for alert in alerts),
        warnings=[*filter(None, [settings.nightly.staleness(held.end)]), *doubts],
        exclusions=exclusions,
    )
    latest = {
        run.analysis: (run.finished_at, run.answer, run.report) for run in results.latest_runs(file)
    }
    write_whole(site.front_page, front_page(overview, campaigns, latest, alerts))
