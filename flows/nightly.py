"""For each site: ingest → the jobs in `site.toml` whose inputs changed → notify and summarise."""

from collections.abc import Callable
from functools import partial

from prefect import flow

from windgauge.answer import Answer
from windgauge.controls.request import ControlsRequest
from windgauge.errors import InputError
from windgauge.flows.controls import controls
from windgauge.flows.curves import curves
from windgauge.flows.ingest import ingest
from windgauge.flows.irradiance import irradiance
from windgauge.flows.monitor import monitor
from windgauge.flows.uplift import uplift
from windgauge.flows.weather_power import weather_power
from windgauge.monitor.request import MonitorRequest
from windgauge.nightly_settings import NamedCampaign, NightlyRules
from windgauge.options import SiteName
from windgauge.tasks import nightly as tasks
from windgauge.tasks.abandoned import watched
from windgauge.tasks.nightly import Job, Night, NightFailedError, SiteNight
from windgauge.tasks.upkeep import check_champion, hold_contest
from windgauge.warehouse import checkpoints, results
from windgauge.workspace import Site, site_names

# Each is run again whenever its data change, if site.toml has its section.
REFRESHED: dict[str, Callable[..., Answer]] = {
    "curves": curves,
    "weather_power": weather_power,
    "irradiance": irradiance,
}


@flow(name="nightly")
def nightly(site: SiteName | None = None) -> Night:
    """Load what is new and update what site.toml lists. Leave the site empty for all of them."""
    with watched():
        sites = [_update(name) for name in ([Site.existing(site).name] if site else site_names())]
        warnings = [warning for one in sites for warning in tasks.notify(one)]
        night = tasks.summarise(sites, warnings + ["The workspace has no sites yet."] * (not sites))
    if any(one.failures for one in sites):
        raise NightFailedError(night)
    return night


def _update(name: str) -> SiteNight:
    site = Site.named(name)
    try:
        loaded, settings = ingest(name), site.settings()
        rules, jobs = settings.nightly, []
        if request := settings.controls:
            inputs = tasks.inputs_of(site, request, rules)
            jobs.append(
                _job(site, "controls", inputs, partial(_keep_controls, site, request, rules))
            )
        for campaign in settings.campaigns:
            inputs = tasks.inputs_of(site, campaign)
            jobs.append(_job(site, campaign.name, inputs, partial(_follow, site, campaign)))
        for job, analysis in REFRESHED.items():
            if asked := getattr(settings, job):
                run = partial(_refresh, job, partial(analysis, name, asked))
                jobs.append(_job(site, job, tasks.inputs_of(site, asked), run))
        if rules.monitor and not settings.data.stations:
            inputs = tasks.inputs_of(site, settings.monitor or MonitorRequest())
            jobs.append(_job(site, "monitor", inputs, partial(_watch, site, settings.monitor)))
        return SiteNight(
            **dict(loaded),
            jobs=jobs,
            stale=rules.staleness(results.holdings(site.warehouse_file).end),
        )
    except Exception as error:
        return SiteNight(site=name, error=tasks.cause(error))


def _job(site: Site, name: str, inputs: str, run: Callable[[], Job]) -> Job:
    """Marked done only at its end, so a night that was killed is made up for by the next."""
    if checkpoints.done_on(site.warehouse_file, f"nightly {name}") == inputs:
        return Job(name=name, status="unchanged", summary="Its data and settings are unchanged.")
    try:
        job = run()
    except Exception as error:
        return Job(name=name, status="failed", summary=tasks.cause(error))
    if job.status != "waiting":
        checkpoints.mark_done(site.warehouse_file, f"nightly {name}", inputs)
    return job


def _keep_controls(site: Site, request: ControlsRequest, rules: NightlyRules) -> Job:
    due = check_champion(site, request, rules)
    if not due.train:
        return Job(name="controls", status="unchanged", summary=due.reason)
    if not due.contest_start:
        first = controls(site.name, request)
        return Job.updated("controls", first, f"{due.reason} {first.sentence()}")
    earlier = request.model_copy(update={"end": due.contest_start})
    challenger = controls(site.name, earlier, as_challenger=True)
    outcome = hold_contest(site, due.contest_start, request.end)
    return Job.updated("controls", challenger, f"{due.reason} {outcome}")


def _refresh(name: str, run: Callable[[], Answer]) -> Job:
    return Job.updated(name, run())


def _watch(site: Site, given: MonitorRequest | None) -> Job:
    """A site that cannot be watched fails the night only if site.toml asked for it."""
    if not (request := tasks.watch_request(site, given)):
        return Job(name="monitor", status="waiting", summary="Waiting for enough history.")
    try:
        result = monitor(site.name, request)
    except InputError as error:
        if given:
            raise
        return Job(name="monitor", status="unchanged", summary=str(error))
    alerts = tasks.settle_alerts(site, result)
    return Job.updated("monitor", result).model_copy(update={"alerts": alerts})


def _follow(site: Site, campaign: NamedCampaign) -> Job:
    newest = results.holdings(site.warehouse_file).end
    if not newest or newest < campaign.first_reading():
        summary = f"Waiting for data from {campaign.first_reading():%Y-%m-%d}."
        return Job(name=campaign.name, status="waiting", summary=summary)
    return Job.updated(campaign.name, uplift(site.name, campaign.request(newest)))
