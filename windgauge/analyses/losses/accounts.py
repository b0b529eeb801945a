"""The ledger's sums, as the accounts of turbines, months and events."""

import numpy as np
import polars as pl

from windgauge.analyses.losses.result import (
    CAUSES,
    Account,
    Availability,
    Event,
    LoggedDowntime,
    ModelScore,
)
from windgauge.ledger.extract import Extract
from windgauge.ledger.terms import KNOWN_LOSSES, Source, names_of

NOT_IN_THE_LOG = "not in the log"
EVENTS_LISTED = 100  # in the result; the ledger and the exports have all
CAUSE = pl.col("cause")


def account_of(sums: pl.DataFrame, price: float | None) -> Account:
    """The sum of these rows of an extract's `sums`.

    Availability leaves out the time that has no data or is excluded. Only downtime counts against
    it: a turbine that is curtailed or iced is available.
    """
    cause = sums["cause"].fill_null("").to_numpy()
    hours, produced_mwh, lost_mwh = (
        sums[name].to_numpy() for name in ("hours", "produced_mwh", "lost_mwh")
    )
    # A period's edge may cut a spell so that only the model's scatter is left of it.
    losses_mwh = {name: max(float(lost_mwh[cause == name].sum()), 0.0) for name in CAUSES}
    is_judged = ~np.isin(cause, ("no_data", "excluded"))
    known_mwh = sum(losses_mwh[name] for name in KNOWN_LOSSES)

    def available_pct(down: float, whole: float) -> float | None:
        return float(np.clip(100 * (1 - down / whole), 0, 100)) if whole > 0 else None

    made_mwh = float(produced_mwh.sum())
    return Account(
        potential_mwh=made_mwh + sum(losses_mwh.values()),
        produced_mwh=made_mwh,
        losses_mwh=losses_mwh,
        availability_pct=Availability(
            time=available_pct(hours[cause == "downtime"].sum(), hours[is_judged].sum()),
            energy=available_pct(losses_mwh["downtime"], produced_mwh[is_judged].sum() + known_mwh),
        ),
        losses_money={name: price * mwh for name, mwh in losses_mwh.items()} if price else None,
    )


def accounts_by_month(sums: pl.DataFrame, price: float | None) -> dict[str, Account]:
    months = sums.sort("month", maintain_order=True).partition_by("month", as_dict=True)
    return {str(month): account_of(rows, price) for (month,), rows in months.items()}


def by_source_mwh(sums: pl.DataFrame) -> dict[str, float]:
    sources = names_of(Source)[Source.NEIGHBOURS : Source.UNKNOWN]
    return {
        str(source): float(sums.filter(potential_source=source)["lost_mwh"].sum())
        for source in sources
    }


def downtime_by_code(sums: pl.DataFrame, price: float | None) -> list[LoggedDowntime]:
    """The costliest first. Empty where the log has nothing on the period."""
    if not sums["entry"].count():
        return []
    by_entry = (
        sums.filter(cause="downtime")
        .group_by(message=pl.col("entry").fill_null(NOT_IN_THE_LOG), maintain_order=True)
        .agg(pl.sum("hours", "lost_mwh"))
        .sort("lost_mwh", "message", descending=[True, False])
    )
    return [
        LoggedDowntime(**row, lost_money=price and price * row["lost_mwh"])
        for row in by_entry.iter_rows(named=True)
    ]


def lossy_events(extract: Extract) -> pl.DataFrame:
    """Those that cost energy in the period, or may have; the costliest first."""
    has_cost = (pl.col("period_mwh") > 0) | (pl.col("uncounted_hours") > 0)
    return extract.events.filter(CAUSE.is_in(KNOWN_LOSSES), has_cost)


def costliest_events(extract: Extract, price: float | None) -> list[Event]:
    return [
        Event(
            **{name: row[name] for name in Event.model_fields.keys() & row.keys() - {"lost_mwh"}},
            start=row["period_start"],
            end=row["period_end"],
            lost_mwh=row["period_mwh"],
            lost_money=price and price * row["period_mwh"],
            whole_mwh=row["lost_mwh"],
        )
        for row in lossy_events(extract).head(EVENTS_LISTED).iter_rows(named=True)
    ]


def all_events(extract: Extract) -> pl.DataFrame:
    """As a sheet: the `lossy_events`, with their parts within the period."""
    return lossy_events(extract).select(
        "event_id",
        pl.col("turbines").list.join(", "),
        "cause",
        "category",
        start="period_start",
        end="period_end",
        lost_mwh="period_mwh",
        whole_mwh="lost_mwh",
        **{name: name for name in ("error_mwh", "potential_source", "is_weak", "code", "message")},
    )


def model_scores(extract: Extract, turbine: str) -> dict[str, ModelScore]:
    return {
        row["source"].replace("_", " "): ModelScore.model_validate(row)
        for row in extract.models.filter(turbine=turbine).iter_rows(named=True)
    }
