"""Raising each alert once, however often its days are looked at again."""

from dataclasses import dataclass

from windgauge.analyses.monitor.result import Alert, MonitorResult


@dataclass(frozen=True)
class Ledger:
    alerts: list[Alert]
    raised: list[Alert]
    closed: list[Alert]
    withdrawn: list[Alert]  # later days, or corrected files, did not bear them out


def updated(known: list[Alert], result: MonitorResult) -> Ledger:
    """An alert that overlaps a known one is that one. An open one that is gone is withdrawn."""

    def is_same(one: Alert, other: Alert) -> bool:
        ends = (alert.end or result.end for alert in (one, other))
        return one.turbine == other.turbine and max(one.start, other.start) < min(ends)

    found = result.alerts
    gone = [old for old in known if not any(is_same(old, new) for new in found)]
    withdrawn = [old for old in gone if not old.end]
    ended = [
        new for new in found if new.end and any(is_same(old, new) for old in known if not old.end)
    ]
    return Ledger(
        alerts=[*(old for old in gone if old.end), *found],
        raised=[new for new in found if not any(is_same(old, new) for old in known)],
        closed=ended,
        withdrawn=withdrawn,
    )
