"""Raising each alert once, however often its days are looked at again."""

from dataclasses import dataclass

from windgauge.analyses.monitor.result import Alert, MonitorResult


@dataclass(frozen=True)
class Ledger:
    """All alerts to keep, and the news among them."""

    alerts: list[Alert]
    raised: list[Alert]
    closed: list[Alert]
    withdrawn: list[Alert]  # later days, or corrected files, did not bear them out


def updated(known: list[Alert], result: MonitorResult) -> Ledger:
    """Bring the `known` alerts up to date with a new result.

    An alert that overlaps a known one of its turbine is that one, and replaces it. A known alert
    that the result lacks is kept if it had closed, and withdrawn if it was open.
    """

    def overlaps_any(alert: Alert, others: list[Alert]) -> bool:
        for other in others:
            later_start = max(alert.start, other.start)
            earlier_end = min(alert.end or result.end, other.end or result.end)
            if alert.turbine == other.turbine and later_start < earlier_end:
                return True
        return False

    current = result.alerts
    known_open = [alert for alert in known if not alert.end]
    vanished = [alert for alert in known if not overlaps_any(alert, current)]
    history = [alert for alert in vanished if alert.end]
    return Ledger(
        alerts=history + current,
        raised=[alert for alert in current if not overlaps_any(alert, known)],
        closed=[alert for alert in current if alert.end and overlaps_any(alert, known_open)],
        withdrawn=[alert for alert in vanished if not alert.end],
    )
