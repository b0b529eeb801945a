"""Episodes into ranked findings, each in plain words."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from windgauge.analyses.check import remedies
from windgauge.analyses.check.episodes import Episode, episodes_of
from windgauge.analyses.check.history import History
from windgauge.analyses.check.result import (
    KIND_NAMES,
    CheckResult,
    Finding,
    ShortEpisodes,
    duration_text,
)
from windgauge.analyses.check.spells import with_the_ledgers
from windgauge.cleaning.exclusions import moment_text
from windgauge.data.answer import with_error
from windgauge.ledger.extract import Extract
from windgauge.ledger.terms import KNOWN_LOSSES, weak_basis

# An episode this long is listed by itself. What costs energy is looked up in logs, so is listed
# sooner; and a clock or a compass misleads however briefly it is off.
LISTED_FROM = {
    **dict.fromkeys(("stop", "icing", "derate", "cap"), timedelta(hours=6)),
    **dict.fromkeys(("clock", "compass"), timedelta(0)),
}
OTHERS_LISTED_FROM = timedelta(days=1)
DECIMALS = 6  # of a MWh: enough for the smallest turbine


@dataclass(frozen=True)
class Study:
    """What the page draws from."""

    result: CheckResult
    history: History
    extract: Extract
    site: str | None


def study_of(history: History, extract: Extract, site: str | None) -> Study:
    """`site` is the name that the commands take, or None where there is no site."""
    episodes = with_the_ledgers(episodes_of(history), extract)
    findings = [_finding(episode, site) for episode in episodes if _is_listed(episode)]
    findings.sort(key=rank)
    records = history.slices["records"]
    valid = history.slices.filter(pl.col("condition") == "normal")["records"]
    result = CheckResult(
        start=history.start,
        end=history.end,
        turbines=history.names,
        valid_pct=100 * float(valid.sum()) / float(records.sum()),
        lost_mwh=_lost_mwh_by_kind(extract),
        silent={finding.turbine: finding.start for finding in findings if finding.is_silent},
        findings=findings,
        short_episodes=_summed([episode for episode in episodes if not _is_listed(episode)]),
        warnings=[*extract.cautions(), *extract.zeros_warnings()],
    )
    return Study(result, history, extract, site)


def rank(finding: Finding) -> tuple[int, float]:
    """A key that sorts the weightiest finding first.

    Silence, clocks and sensors lead, since they mislead every analysis. Losses follow by their
    energy, and those that could not be counted by their length. Compasses and gaps come last.
    """
    length_s = (finding.end - finding.start).total_seconds()
    if finding.is_silent:
        return 0, -length_s
    if finding.kind == "clock":
        return 1, -length_s
    if finding.kind == "sensor":
        return 2, -length_s
    if finding.lost_mwh is not None:
        return 3, -finding.lost_mwh
    if finding.kind == "compass":
        return 5, -abs(finding.offset_deg or 0)
    if finding.kind == "gap":
        return 6, -length_s
    return 4, -length_s


def _is_listed(episode: Episode) -> bool:
    return episode.length >= LISTED_FROM.get(episode.kind, OTHERS_LISTED_FROM)


def _finding(episode: Episode, site: str | None) -> Finding:
    is_kept = episode.kept > 0 and episode.kept == episode.records
    action = "kept" if is_kept else episode.action
    done = remedies.DONE_ABOUT_A_GAP if episode.kind == "gap" else remedies.DONE[action]
    if episode.kept and not is_kept:
        done += f" {remedies.PARTLY_KEPT}"

    name = "silent" if episode.is_silent else KIND_NAMES[episode.kind]
    message = (
        f"{episode.turbine}: {name} for {duration_text(episode.start, episode.end)} from "
        f"{moment_text(episode.start)} UTC. {episode.evidence}"
    )
    if episode.lost_mwh:
        message += f" About {with_error(episode.lost_mwh, episode.error_mwh or 0)} MWh were lost"
        message += f", going by {weak_basis(episode.weak_source)}." if episode.weak_source else "."
    return Finding(
        turbine=episode.turbine,
        kind=episode.kind,
        start=episode.start,
        end=episode.end,
        message=message,
        evidence=episode.evidence,
        lost_mwh=episode.lost_mwh and round(episode.lost_mwh, DECIMALS),
        error_mwh=episode.error_mwh and round(episode.error_mwh, DECIMALS),
        is_weak=bool(episode.weak_source),
        event_id=episode.event_id,
        signal=episode.signal,
        ceiling_kw=episode.value if episode.kind in ("derate", "cap") else None,
        offset_minutes=episode.value if episode.kind == "clock" else None,
        offset_deg=episode.value if episode.kind == "compass" else None,
        is_silent=episode.is_silent,
        action=action,
        done=done,
        command=remedies.overruling_command(
            site,
            action,
            kind=episode.kind,
            turbines=[episode.turbine],
            start=episode.start,
            end=episode.end,
        ),
        setting=remedies.SETTINGS.get(action),
    )


def _lost_mwh_by_kind(extract: Extract) -> dict[str, float]:
    sums = extract.sums.filter(pl.col("cause").is_in(KNOWN_LOSSES))
    lost_mwh = {kind: float(sums.filter(kind=kind)["lost_mwh"].sum()) for kind in KIND_NAMES}
    return {kind: round(mwh, DECIMALS) for kind, mwh in lost_mwh.items() if mwh > 0}


def _summed(episodes: list[Episode]) -> list[ShortEpisodes]:
    """Per turbine and kind, the costliest first."""
    alike = defaultdict(list)
    for episode in episodes:
        alike[episode.turbine, episode.kind].append(episode)
    sums = []
    for (turbine, kind), members in alike.items():
        losses_mwh = [member.lost_mwh for member in members if member.lost_mwh is not None]
        sums.append(
            ShortEpisodes(
                turbine=turbine,
                kind=kind,
                count=len(members),
                hours=round(
                    sum(one.hours or one.length / timedelta(hours=1) for one in members), 2
                ),
                lost_mwh=round(sum(losses_mwh), DECIMALS) if losses_mwh else None,
            )
        )
    return sorted(sums, key=lambda short: (-(short.lost_mwh or 0), -short.hours))
