"""Working out how a site stands, and keeping its front page current."""

from collections.abc import Sequence
from datetime import date, datetime

from pydantic import ValidationError

from windgauge.analyses.losses.accounts import account_of
from windgauge.analyses.losses.result import Account
from windgauge.analyses.monitor.ledger import updated
from windgauge.analyses.monitor.result import MonitorResult
from windgauge.analyses.registry import analyses
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.cleaning.exclusions import numbered
from windgauge.config.options import Request
from windgauge.config.site_settings import SiteSettings
from windgauge.readers.headings.naming import matched
from windgauge.report.front import front_page
from windgauge.report.site_state import Campaign, MonthOfLosses, PastRun, SiteState, Watch
from windgauge.runtime.files import write_whole
from windgauge.runtime.workspace import Site
from windgauge.warehouse import past_runs, results
from windgauge.warehouse.alerts import stored_alerts
from windgauge.warehouse.excluding import Roster
from windgauge.warehouse.ledger_reading import Ledger
from windgauge.warehouse.past_runs import StoredRun


def write_front_page(site: Site) -> None:
    """Rewrite the site's `index.html` from its warehouse. A site without records gets none."""
    state = state_of(site)
    if state:
        write_whole(site.front_page, front_page(state))


def state_of(site: Site) -> SiteState | None:
    """As its warehouse has it now; None if that holds no records."""
    warehouse = site.warehouse_file
    settings = site.settings()
    holdings = results.holdings(warehouse)
    if not (holdings.start and holdings.end):
        return None
    runs = past_runs.all_runs(warehouse)
    exclusions = numbered(settings.exclusions)
    warnings = []
    if exclusions:
        roster = Roster.of(warehouse)
        warnings = roster.doubts(exclusions)
        exclusions = [roster.respell(exclusion) for exclusion in exclusions]
    return SiteState(
        name=site.name,
        has_turbines=not settings.data.stations,
        units=holdings.turbines,
        records=holdings.rows,
        valid=holdings.rows_valid,
        start=holdings.start,
        end=holdings.end,
        staleness=settings.nightly.staleness(holdings.end),
        watch=_watch(site),
        campaigns=_campaigns(runs, settings, holdings.end),
        losses=_month_of_losses(site),
        history=_history(runs),
        exclusions=exclusions,
        warnings=warnings,
    )


def past_run(stored: StoredRun) -> PastRun:
    run = stored.run
    try:
        asked = _asked(analyses()[run.analysis].request.model_validate_json(stored.request))
    except (KeyError, ValidationError):  # a later release's analysis, or its option
        asked = ""
    return PastRun(run.mlflow_run_id, run.finished_at, run.answer, run.report, asked)


def _asked(request: Request) -> str:
    """A few words that tell a run from the others in its history."""
    label = request.label()
    parts = [f"{label} effort" if label == request.effort else label]
    for word, moment in (("from", request.start), ("until", request.end)):
        if moment and f"{moment:%Y-%m-%d}" not in label:
            parts.append(f"{word} {moment:%Y-%m-%d}")
    return " · ".join(parts)


def _history(runs: Sequence[StoredRun]) -> dict[str, list[PastRun]]:
    history = {
        analysis.heading: [past_run(stored) for stored in runs if stored.run.analysis == name]
        for name, analysis in analyses().items()
    }
    return {heading: own for heading, own in history.items() if own}


def _watch(site: Site) -> Watch | None:
    """The alerts that `nightly` keeps, and any further ones of a `monitor` run by hand.

    Such a run may have other settings, so it closes or withdraws none of the night's.
    """
    stored = past_runs.furthest_watch(site.warehouse_file)
    if not stored:
        return None
    result = MonitorResult.model_validate_json(stored.result)
    kept = stored_alerts(site.warehouse_file)
    further = updated(kept, result).raised
    open_at = {alert.turbine for alert in [*kept, *further] if not alert.end}
    reopened = [alert for alert in result.alerts if not alert.end and alert.turbine not in open_at]
    return Watch(result.end, [*kept, *further, *reopened], result.unwatched)


def _month_of_losses(site: Site) -> MonthOfLosses | None:
    """From the ledger; or at a site that has none yet, as `losses` last reported it."""
    reported = None
    if found := past_runs.latest_month_of_losses(site.warehouse_file):
        month, stored = found
        account = Account.model_validate_json(stored.result)
        reported = MonthOfLosses(date.fromisoformat(f"{month}-01"), account, past_run(stored))
    booked = Ledger(site.warehouse_file).latest_whole_month()
    if booked is None:
        return reported
    latest = MonthOfLosses(booked[0], account_of(booked[1], None), None)
    return reported if reported and reported.sentence() == latest.sentence() else latest


def _campaigns(
    runs: Sequence[StoredRun], settings: SiteSettings, newest: datetime
) -> list[Campaign]:
    """Those of site.toml, and every other upgrade that was measured, each with its last run."""

    def campaign(name: str, request: UpliftRequest, run: PastRun | None) -> Campaign:
        return Campaign(name, run, is_running=request.end is None or request.end > newest)

    by_name = {listed.name: campaign(listed.name, listed, None) for listed in settings.campaigns}
    for stored in reversed(runs):
        if stored.run.analysis == "uplift":
            request = UpliftRequest.model_validate_json(stored.request)
            name = _campaign_name(request, settings)
            by_name[name] = campaign(name, request, past_run(stored))
    return list(by_name.values())


def _campaign_name(request: UpliftRequest, settings: SiteSettings) -> str:
    """The name that site.toml gives this upgrade, or else the request's label."""
    for campaign in settings.campaigns:
        same_design = campaign.start == request.start and campaign.toggle == request.toggle
        if same_design and matched(request.upgraded, campaign.upgraded):
            return campaign.name
    return request.label()
