"""Findings that several turbines shared, joined into one for the page."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from windgauge.analyses.check.findings import rank
from windgauge.analyses.check.remedies import overruling_command
from windgauge.analyses.check.result import CheckResult, Finding
from windgauge.ledger.extract import Extract


@dataclass(frozen=True)
class Event:
    turbines: list[str]
    finding: Finding  # the weightiest member's, with the times, loss and command of them all


def events_of(result: CheckResult, extract: Extract, site: str | None) -> list[Event]:
    """Ranked as findings are."""
    groups: dict[str | int, list[Finding]] = defaultdict(list)
    for place, finding in enumerate(result.findings):
        groups[finding.event_id or place].append(finding)
    booked = {row["event_id"]: row for row in extract.whole_events.iter_rows(named=True)}
    events = [_event(group, booked.get(str(key)), result, site) for key, group in groups.items()]
    return sorted(events, key=lambda event: rank(event.finding))


def _event(
    members: list[Finding], booked: dict[str, Any] | None, result: CheckResult, site: str | None
) -> Event:
    """The ledger's event may have further turbines, whose parts were too short to be findings."""
    if booked is None or len(booked["turbines"]) == 1:
        return Event([members[0].turbine], members[0])
    turbines = booked["turbines"]
    leader = min(members, key=rank)
    start, end = booked["start_time"], booked["end_time"]
    is_counted = any(member.lost_mwh is not None for member in members)
    named = [] if len(turbines) == len(result.turbines) else turbines
    shared = {
        "start": start,
        "end": end,
        "lost_mwh": booked["lost_mwh"] if is_counted else None,
        "error_mwh": booked["error_mwh"] if is_counted else None,
        "is_weak": booked["is_weak"],
        "command": overruling_command(
            site, leader.action, kind=leader.kind, turbines=named, start=start, end=end
        ),
    }
    return Event(turbines, leader.model_copy(update=shared))
