"""Findings that several turbines shared, joined into one for the page."""

from dataclasses import dataclass
from datetime import timedelta

from windgauge.analyses.check.findings import rank
from windgauge.analyses.check.remedies import overruling_command
from windgauge.analyses.check.result import CheckResult, Finding

# What befalls a farm as a whole: a grid's cap, a grid's outage, and a logger's.
SHARED_KINDS = ("cap", "stop", "gap")
# Two turbines' findings are one event if their starts, and their ends, are this close. Each turbine
# shows an event only once it has the wind to.
LEAST_SLACK = timedelta(hours=3)
SLACK_SHARE = 0.1  # of the event's length


@dataclass(frozen=True)
class Event:
    turbines: list[str]
    finding: Finding  # the weightiest member's, with the times, loss and command of them all


def events_of(result: CheckResult, site: str | None) -> list[Event]:
    """Ranked as findings are."""
    groups: list[list[Finding]] = []
    unfinished: list[list[Finding]] = []
    for finding in sorted(result.findings, key=lambda finding: finding.start):
        if finding.kind not in SHARED_KINDS or finding.is_silent:
            groups.append([finding])
            continue
        unfinished = [group for group in unfinished if group[0].end > finding.start]
        group = next((group for group in unfinished if _coincide(group[0], finding)), None)
        if group is None:
            group = []
            groups.append(group)
            unfinished.append(group)
        group.append(finding)
    events = [_event(group, result, site) for group in groups]
    return sorted(events, key=lambda event: rank(event.finding))


def _coincide(first: Finding, other: Finding) -> bool:
    slack = max(LEAST_SLACK, SLACK_SHARE * (first.end - first.start))
    is_alike = first.kind == other.kind and first.done == other.done
    return is_alike and other.start - first.start <= slack and abs(other.end - first.end) <= slack


def _event(members: list[Finding], result: CheckResult, site: str | None) -> Event:
    turbines = sorted({member.turbine for member in members})
    if len(members) == 1:
        return Event(turbines, members[0])
    leader = min(members, key=rank)
    start = min(member.start for member in members)
    end = max(member.end for member in members)
    losses_mwh = [member.lost_mwh for member in members if member.lost_mwh is not None]
    named = [] if len(turbines) == len(result.turbines) else turbines
    shared = {
        "start": start,
        "end": end,
        "lost_mwh": sum(losses_mwh) if losses_mwh else None,
        "command": overruling_command(
            site, leader.action, kind=leader.kind, turbines=named, start=start, end=end
        ),
    }
    return Event(turbines, leader.model_copy(update=shared))
