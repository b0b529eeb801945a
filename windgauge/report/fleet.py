"""The fleet's page: every site's freshness, open alerts, last month's losses and campaigns."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from windgauge.data.errors import listed
from windgauge.data.words import counted
from windgauge.report.front import campaign_cells
from windgauge.report.page import Head, Link, Section, Table, render
from windgauge.report.site_state import SiteState


def fleet_page(sites: Sequence[SiteState], faults: Mapping[str, str], tools: Sequence[Link]) -> str:
    """`faults` says, by name, why each further site cannot be shown. `tools` are the two UIs."""
    head = Head(
        site="windgauge",
        says=_sentence(sites, faults),
        warnings=[f"{name} cannot be shown. {fault}" for name, fault in faults.items()],
    )
    sections = [_sites_section(sites), *_alerts_sections(sites), _campaigns_section(sites)]
    operating = Section(
        "Behind these pages",
        "Prefect runs the nightly schedule and backfills. MLflow keeps every run and model.",
        links=tools,
    )
    return render("Fleet", head, [*sections, operating] if sites else [operating], credit=None)


def _sentence(sites: Sequence[SiteState], faults: Mapping[str, str]) -> str:
    if not (sites or faults):
        return "There is no site yet. `windgauge init` makes one, and `windgauge demo` a few."
    farms = [site for site in sites if site.has_turbines]
    alerted = [site.name for site in farms if site.watch and site.watch.open_alerts]
    unwatched = [site.name for site in farms if not site.is_watched]
    stale = [site.name for site in sites if site.staleness]
    sentences = [f"The fleet has {counted(len(sites) + len(faults), 'site')}."]
    if alerted:
        sentences.append(f"Alerts are open at {listed(alerted, most=4)}.")
    elif farms and not unwatched and not faults:
        sentences.append("No alert is open.")
    if unwatched:
        sentences.append(f"The watch does not cover all of {listed(unwatched, most=4)}.")
    if stale:
        sentences.append(f"Data are stale at {counted(len(stale), 'site')}.")
    return " ".join(sentences)


def _folder(site: SiteState) -> str:
    return f"sites/{site.name}/"


def _sites_section(sites: Sequence[SiteState]) -> Section:
    rows = [
        [Link(site.name, _folder(site)), site.size, _age(site), site.alerts_sentence(), _lost(site)]
        for site in sites
    ]
    headings = ["Site", "Size", "Newest data", "Alerts", "Last month's losses"]
    return Section(
        "Sites",
        "The losses are those of the latest whole month that has been booked.",
        table=Table(headings, rows, is_always_prose=True),
    )


def _age(site: SiteState) -> str:
    days = (datetime.now(UTC) - site.end).days
    age = f"{counted(days, 'day')} old" if days > 0 else "fresh"
    return f"{site.end:%Y-%m-%d}, {age}{' (stale)' if site.staleness else ''}"


def _lost(site: SiteState) -> Link | str:
    if site.losses:
        run = site.losses.run
        sentence = site.losses.sentence()
        return Link(sentence, _folder(site) + run.address) if run else sentence
    return "Not booked yet" if site.has_turbines else ""


def _alerts_sections(sites: Sequence[SiteState]) -> list[Section]:
    alerts = [(site, alert) for site in sites if site.watch for alert in site.watch.open_alerts]
    alerts.sort(key=lambda pair: -pair[1].lost_mwh)
    rows = [[Link(site.name, _folder(site)), alert.sentence()] for site, alert in alerts]
    if not rows:
        return []
    return [Section("Open alerts", "The costliest is first.", table=Table(["Site", "Loss"], rows))]


def _campaigns_section(sites: Sequence[SiteState]) -> Section:
    rows = [
        [site.name, *campaign_cells(campaign, folder=_folder(site))]
        for site in sites
        for campaign in site.campaigns
        if campaign.is_running
    ]
    if not rows:
        return Section("Running campaigns", "None is running.")
    table = Table(["Site", "Campaign", "Measured", "Answer"], rows)
    return Section("Running campaigns", "", table=table)
