"""The ledger's spells as episodes: with its energy, and with the survey's evidence."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import polars as pl

from windgauge.analyses.check.episodes import Episode
from windgauge.analyses.check.result import Action
from windgauge.cleaning.exclusions import printable
from windgauge.ledger.events import summed
from windgauge.ledger.extract import Extract
from windgauge.ledger.terms import CAUSE_BY_KIND

MIN_GAP = timedelta(hours=6)
MIN_SILENCE = timedelta(days=1)  # a turbine's export may well end some hours before the others'
# By what settled the cause, where there is no episode of the survey's or log entry to quote.
EVIDENCE = {
    "survey": "It stood still, or was held back, in a wind that allowed more.",
    "status_flag": "Its status says that it was not in normal operation.",
    "set_point": "It stood still at a set point of zero.",
    "no_calm": "The whole farm stood still with no anemometer to show the wind, but in no calm.",
    "all_zeros": "Every signal read zero, and that was no calm.",
    "comparison": "It ran, but made less than it did in the same wind before.",
}
LEFT_IN = ("no_calm", "all_zeros", "comparison", "set_point")  # the cleaning does not go by these


def with_the_ledgers(surveyed: Sequence[Episode], extract: Extract) -> list[Episode]:
    """The ledger has the last word on losses and gaps.

    Of the survey's own, only those remain that the ledger has nothing on: one that an analyst has
    overruled, or a shortfall or ice that it could not confirm. They carry no energy.
    """
    of_losses = defaultdict(list)
    for episode in surveyed:
        if episode.kind in CAUSE_BY_KIND and episode.kind != "gap":
            of_losses[episode.turbine, CAUSE_BY_KIND[episode.kind]].append(episode)
    site_end = extract.turbines["end_time"].max()
    episodes = []
    quoted = set()
    spells = summed(extract.spells.filter(pl.col("kind") != "excluded"), "event_id", "turbine")
    for spell in spells.iter_rows(named=True):
        if spell["kind"] == "gap":
            episodes += _gap(spell, extract.step, is_last=spell["end_time"] == site_end)
            continue
        overlapping = [
            episode
            for episode in of_losses[spell["turbine"], spell["cause"]]
            if episode.start < spell["end_time"] and episode.end > spell["start_time"]
        ]
        quoted.update(overlapping)
        episodes.append(_loss(spell, overlapping))
    for episode in surveyed:
        is_unbooked = episode not in quoted and (episode.kept or _is_unconfirmed(episode, spells))
        if episode.kind not in CAUSE_BY_KIND or is_unbooked:
            episodes.append(episode)
    return episodes


def _is_unconfirmed(episode: Episode, spells: pl.DataFrame) -> bool:
    """A shortfall or ice whose time the ledger has not given to another cause."""
    if episode.kind not in ("shortfall", "icing"):
        return False
    middle = episode.start + episode.length / 2
    covers = (pl.col("start_time") <= middle) & (pl.col("end_time") > middle)
    return spells.filter(covers, turbine=episode.turbine).is_empty()


def _gap(spell: dict[str, Any], step: timedelta, *, is_last: bool) -> list[Episode]:
    start, end = spell["start_time"], spell["end_time"]
    if end - start < max(MIN_GAP, 2 * step):
        return []
    gap = Episode(spell["turbine"], "gap", start, end, "none", "It sent no power that can be used.")
    if is_last and end - start >= MIN_SILENCE:
        evidence = "It has sent no power since, up to the end of the site's data."
        return [replace(gap, evidence=evidence, is_silent=True)]
    return [replace(gap, event_id=spell["event_id"])]


def _loss(spell: dict[str, Any], overlapping: Sequence[Episode]) -> Episode:
    start, end = spell["start_time"], spell["end_time"]
    action: Action = "none" if spell["evidence"] in LEFT_IN else "set_aside"
    episode = Episode(spell["turbine"], spell["kind"], start, end, action, "")
    sentences = [EVIDENCE.get(spell["evidence"], "")]
    if overlapping:
        closest = min(overlapping, key=lambda one: abs(one.start - start) + abs(one.end - end))
        episode = replace(closest, kind=episode.kind, start=start, end=end)
        if spell["evidence"] in ("survey", "comparison"):
            sentences = [closest.evidence]
    if spell["category"] == "requested_shutdown" and spell["evidence"].startswith("log"):
        sentences.append("It was ordered to stand still.")
    if words := spell["message"] or spell["code"]:
        sentences.append(f"Its log says {printable(words)!r}.")
    episode = replace(episode, evidence=" ".join(filter(None, sentences)) or "Its log says so.")
    is_counted = spell["uncounted_hours"] < spell["hours"]
    return replace(
        episode,
        event_id=spell["event_id"],
        hours=spell["hours"],
        lost_mwh=spell["lost_mwh"] if is_counted else None,
        error_mwh=spell["error_mwh"] if is_counted else None,
        weak_source=spell["potential_source"] if spell["is_weak"] and is_counted else None,
    )
