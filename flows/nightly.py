"""For each site: ingest → the jobs in `site.toml` whose inputs changed → notify and summarise."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from prefect import flow

from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.declaration import Analysis, Nightly
from windgauge.analyses.monitor.request import MonitorRequest
from windgauge.analyses.monitor.result import MonitorResult
from windgauge.analyses.registry import analyses
from windgauge.config.nightly_settings import NamedCampaign
from windgauge.config.options import Request, SiteName
from windgauge.config.site_settings import SiteSettings
from windgauge.data.errors import InputError
from windgauge.flows.analyses import flow_of
from windgauge.flows.ingest import ingest
from windgauge.flows.ledger import book
from windgauge.ledger.scope import Scope
from windgauge.runtime.workspace import Site, site_names
from windgauge.tasks import nightly as tasks
from windgauge.tasks.abandoned import watched
from windgauge.tasks.nightly import Job, Night, NightFailedError, SiteNight
from windgauge.tasks.upkeep import check_champion, hold_contest
from windgauge.warehouse import checkpoints, ledger_state, results

# Scripts index a night's jobs, so these keep their places. Any other analysis follows them.
BEFORE_CAMPAIGNS = ("controls",)
AFTER_CAMPAIGNS = ("curves", "weather-power", "irradiance", "monitor")


@flow(name="nightly")
def nightly(site: SiteName | None = None) -> Night:
    """Load what is new and update what site.toml lists. Leave the site empty for all of them."""
    with watched():
        names = [Site.existing(site).name] if site else site_names()
        site_nights = [_update_site(name) for name in names]
        warnings = []
        for site_night in site_nights:
            warnings += tasks.notify(site_night)
        if not site_nights:
            warnings.append("The workspace has no sites yet.")
        night = tasks.summarise(site_nights, warnings)
    if any(site_night.failures for site_night in site_nights):
        raise NightFailedError(night)
    return night


def _update_site(name: str) -> SiteNight:
    """One site's night. Whatever goes wrong in it, the other sites get theirs."""
    site = Site.named(name)
    try:
        loaded = ingest(name)
        settings = site.settings()
        jobs = _jobs(site, settings)
        newest = results.holdings(site.warehouse_file).end
        return SiteNight(**dict(loaded), jobs=jobs, stale=settings.nightly.staleness(newest))
    except Exception as error:
        return SiteNight(site=name, error=tasks.cause(error))


def _jobs(site: Site, settings: SiteSettings) -> list[Job]:
    """Run the site's jobs, in the order in which the night lists them."""
    others = [name for name in analyses() if name not in BEFORE_CAMPAIGNS + AFTER_CAMPAIGNS]
    ledger_failures = _extend_ledger(site, settings)
    return [
        *_analysis_jobs(site, settings, BEFORE_CAMPAIGNS),
        *_campaign_jobs(site, settings),
        *_analysis_jobs(site, settings, [*AFTER_CAMPAIGNS, *others]),
        *ledger_failures,
    ]


def _extend_ledger(site: Site, settings: SiteSettings) -> list[Job]:
    """If the site has a ledger, or needs one tonight. That is listed as a job only if it fails."""
    is_needed = any(
        analysis.adds_up_ledger and _tonights_request(settings, analysis)
        for analysis in analyses().values()
    )
    try:
        if is_needed or ledger_state.was_ever_whole(site.warehouse_file):
            book(site, Scope())
    except Exception as error:
        return [Job(name="ledger", status="failed", summary=tasks.cause(error))]
    return []


def _campaign_jobs(site: Site, settings: SiteSettings) -> list[Job]:
    """Measure again each campaign whose inputs have changed."""
    jobs = []
    for campaign in settings.campaigns:
        inputs = tasks.inputs_of(site, campaign)
        follow = partial(_follow, site, campaign)
        jobs.append(_unless_done(site, f"campaign {campaign.name}", campaign.name, inputs, follow))
    return jobs


def _analysis_jobs(site: Site, settings: SiteSettings, names: Sequence[str]) -> list[Job]:
    """Run again each of these analyses that the site has, and whose inputs have changed."""
    jobs = []
    for name in names:
        analysis = analyses()[name]
        request = _tonights_request(settings, analysis)
        if request:
            booked = analysis.adds_up_ledger and ledger_state.digest(
                site.warehouse_file, *request.period()
            )
            inputs = tasks.inputs_of(site, request, settings.nightly, booked)
            update = UPKEEP.get(analysis.name, _repeat)
            run = partial(update, site, analysis, request)
            jobs.append(_unless_done(site, analysis.key, analysis.key, inputs, run))
    return jobs


def _tonights_request(settings: SiteSettings, analysis: Analysis) -> Request | None:
    """None for an analysis that does not run at this site."""
    if analysis.nightly is not Nightly.ALWAYS:
        return settings.request_for(analysis)
    has_its_inputs = bool(settings.data.stations) == (analysis.inputs.records == "observations")
    is_switched_on = getattr(settings.nightly, analysis.key, True)
    if has_its_inputs and is_switched_on:
        return settings.request_for(analysis) or analysis.request()
    return None


def _unless_done(site: Site, key: str, name: str, inputs: str, run: Callable[[], Job]) -> Job:
    """Marked done only at its end, so a night that was killed is made up for by the next."""
    if checkpoints.done_on(site.warehouse_file, f"nightly {key}") == inputs:
        return Job(name=name, status="unchanged", summary="Its data and settings are unchanged.")
    try:
        job = run()
    except Exception as error:
        return Job(name=name, status="failed", summary=tasks.cause(error))
    if job.status != "waiting":
        checkpoints.mark_done(site.warehouse_file, f"nightly {key}", inputs)
    return job


def _repeat(site: Site, analysis: Analysis, request: Request) -> Job:
    return Job.updated(analysis.key, flow_of(analysis.name)(site.name, request))


def _keep_controls(site: Site, analysis: Analysis, request: ControlsRequest) -> Job:
    """A new model replaces the champion only by beating it on time that neither has seen."""
    controls = flow_of(analysis.name)
    due = check_champion(site, request, site.settings().nightly)
    if not due.train:
        return Job(name="controls", status="unchanged", summary=due.reason)
    if not due.contest_start:
        first = controls(site.name, request)
        return Job.updated("controls", first, f"{due.reason} {first.sentence()}")
    earlier = request.model_copy(update={"end": due.contest_start})
    challenger = controls(site.name, earlier, as_challenger=True)
    outcome = hold_contest(site, due.contest_start, request.end)
    return Job.updated("controls", challenger, f"{due.reason} {outcome}")


def _watch(site: Site, analysis: Analysis, given: MonitorRequest) -> Job:
    """A site that cannot be watched fails the night only if site.toml asked for it."""
    request = tasks.watch_request(site, given)
    if not request:
        return Job(name="monitor", status="waiting", summary="Waiting for enough history.")
    try:
        result = MonitorResult.model_validate(flow_of(analysis.name)(site.name, request))
    except InputError as error:
        if site.settings().request_for(analysis):
            raise
        return Job(name="monitor", status="unchanged", summary=str(error))
    alerts = tasks.settle_alerts(site, result)
    return Job.updated("monitor", result).model_copy(update={"alerts": alerts})


def _follow(site: Site, campaign: NamedCampaign) -> Job:
    """Measure a campaign's uplift so far, once there are data enough for a first estimate."""
    newest = results.holdings(site.warehouse_file).end
    if not newest or newest < campaign.first_reading():
        summary = f"Waiting for data from {campaign.first_reading():%Y-%m-%d}."
        return Job(name=campaign.name, status="waiting", summary=summary)
    return Job.updated(campaign.name, flow_of("uplift")(site.name, campaign.request(newest)))


# The analyses that carry something over from night to night. All others are simply repeated.
UPKEEP: dict[str, Callable[[Site, Analysis, Any], Job]] = {
    "controls": _keep_controls,
    "monitor": _watch,
}
