"""Keeping a site's front page current."""

from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.cleaning.exclusions import numbered
from windgauge.config.site_settings import SiteSettings
from windgauge.readers.headings.naming import matched
from windgauge.report.front import Finding, Overview, front_page
from windgauge.runtime.files import write_whole
from windgauge.runtime.workspace import Site
from windgauge.warehouse import results
from windgauge.warehouse.alerts import current_alerts
from windgauge.warehouse.excluding import Roster


def write_front_page(site: Site) -> None:
    """Rewrite the site's `index.html` from its warehouse. A site without records gets none."""
    warehouse = site.warehouse_file
    settings = site.settings()
    holdings = results.holdings(warehouse)
    alerts = current_alerts(warehouse)
    if not (holdings.start and holdings.end):
        return
    campaigns = _campaign_findings(site, settings)
    exclusions = numbered(settings.exclusions)

    warnings = []
    staleness = settings.nightly.staleness(holdings.end)
    if staleness:
        warnings.append(staleness)
    if exclusions:
        warnings += Roster.of(warehouse).doubts(exclusions)

    overview = Overview(
        site=site.name,
        units=f"{holdings.turbines} {'stations' if settings.data.stations else 'turbines'}",
        records=holdings.rows,
        valid=holdings.rows_valid,
        start=holdings.start,
        end=holdings.end,
        open_alerts=sum(not alert.end for alert in alerts),
        warnings=warnings,
        exclusions=exclusions,
    )
    latest = {
        run.analysis: (run.finished_at, run.answer, run.report)
        for run in results.latest_runs(warehouse)
    }
    write_whole(site.front_page, front_page(overview, campaigns, latest, alerts))


def _campaign_findings(site: Site, settings: SiteSettings) -> dict[str, Finding]:
    """Each campaign's last `uplift` run by its name, or None where it has had no run yet."""
    findings: dict[str, Finding] = {campaign.name: None for campaign in settings.campaigns}
    for run, request_json in results.latest_campaigns(site.warehouse_file):
        request = UpliftRequest.model_validate_json(request_json)
        findings[_campaign_name(request, settings)] = run.finished_at, run.answer, run.report
    return findings


def _campaign_name(request: UpliftRequest, settings: SiteSettings) -> str:
    """The name that site.toml gives this upgrade, or else the request's label."""
    for campaign in settings.campaigns:
        same_design = campaign.start == request.start and campaign.toggle == request.toggle
        if same_design and matched(request.upgraded, campaign.upgraded):
            return campaign.name
    return request.label()
