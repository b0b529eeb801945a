"""The energy lost outside normal operation, as the ledger has it. It is no part of any alert."""

import polars as pl

from windgauge.analyses.monitor.result import LossSpell, MonitorResult, Stoppage
from windgauge.data.answer import amount
from windgauge.data.errors import listed
from windgauge.ledger.extract import Extract

SPELLS_LISTED = 10  # of each of stops, curtailment and icing
# Each cause, which names the result's field for its totals, with the field for its largest events.
FIELDS = {
    "downtime": "largest_stops",
    "curtailment": "largest_curtailments",
    "icing": "largest_icing",
}


def with_stoppages(result: MonitorResult, extract: Extract) -> MonitorResult:
    """`extract` is of the watched period."""
    turbines = sorted({*result.turbines, *result.skipped, *extract.sums["turbine"]})
    figures: dict[str, object] = {}
    for cause, largest in FIELDS.items():
        sums = extract.sums.filter(cause=cause)
        figures[cause] = {name: _total(sums.filter(turbine=name)) for name in turbines}
        figures[largest] = _largest(extract.events.filter(cause=cause))
    result = result.model_copy(update=figures)
    warnings = [*result.warnings, *extract.cautions()]
    warnings += extract.zeros_warnings()
    alerted_mwh = sum(alert.lost_mwh for alert in result.alerts)
    booked_mwh = float(extract.sums.filter(cause="underperformance")["lost_mwh"].sum())
    if alerted_mwh > 2 * booked_mwh:
        warnings.append(
            f"The alerts put the underperformance at {amount(alerted_mwh)} MWh, and `losses` books "
            f"{amount(booked_mwh)}. An alert is an early warning, and a loss is booked only once "
            "it is sure."
        )
    if uncounted := result.uncounted_turbines():
        warnings.append(
            f"{listed(uncounted, most=4)}: some lost energy cannot be counted, so the totals are "
            "too low. With power alone, nothing tells what the wind allowed while the neighbours "
            "were capped too. Load wind speeds or a weather file to count it."
        )
    return result.model_copy(update={"warnings": warnings})


def _total(sums: pl.DataFrame) -> Stoppage:
    return Stoppage(
        hours=float(sums["hours"].sum()),
        lost_mwh=max(float(sums["lost_mwh"].sum()), 0),
        uncounted_hours=float(sums.filter(potential_source="unknown")["hours"].sum()),
    )


def _largest(events: pl.DataFrame) -> list[LossSpell]:
    """The costliest, and then the longest of those that are mostly uncounted."""
    is_uncounted = pl.col("uncounted_hours") >= pl.col("hours") / 2
    counted = events.filter(~is_uncounted, pl.col("period_mwh") > 0)
    uncounted = events.filter(is_uncounted).sort("hours", descending=True, maintain_order=True)
    uncounted = uncounted.with_columns(period_mwh=None, error_mwh=None)
    return [
        LossSpell(
            kind=row["kind"],
            turbines=row["turbines"],
            start=row["period_start"],
            end=row["period_end"],
            lost_mwh=row["period_mwh"],
            event_id=row["event_id"],
            error_mwh=row["error_mwh"],
            is_weak=row["is_weak"],
        )
        for listed_events in (counted, uncounted)
        for row in listed_events.head(SPELLS_LISTED).iter_rows(named=True)
    ]
