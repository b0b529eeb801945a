"""Months whose figures have moved since `losses` reported them, and why."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import polars as pl

from windgauge.analyses.losses.accounts import account_of
from windgauge.analyses.losses.result import Figures, Restatement
from windgauge.config.options import as_moment
from windgauge.data.errors import listed
from windgauge.ledger.statements import Reported, Statement

# Of a month's potential. Smaller moves add up, and are listed once they pass this together.
NOTABLE_SHARE = 1e-4
REASONS = {
    "log": "its status log changed",
    "exclusions": "its exclusions changed",
    "rules": "the cleaning rules changed",
    "turbine_list": "the turbine list changed",
    "weather": "its weather changed",
    "code": "another version of windgauge booked it",
}
LEARNING = "records of other months changed what the cleaning and the models had learned"


@dataclass(frozen=True)
class Review:
    restated: list[Restatement]
    statements: list[Statement]  # to store with this run


def standing(reported: Reported) -> list[Statement]:
    """Each month's last statement."""
    return sorted(
        {one.month: one for one in reported.statements}.values(), key=lambda one: one.month
    )


def finished_months(
    months: Sequence[str], start: datetime | None, end: datetime | None, now: datetime
) -> dict[date, tuple[datetime, datetime]]:
    """The part of each of these months that was asked for. A month that is not over still grows."""
    parts = {}
    for name in months:
        month = date.fromisoformat(f"{name}-01")
        first = as_moment(month)
        following = (first + timedelta(days=32)).replace(day=1)
        if following <= now:
            parts[month] = max(first, start or first), min(following, end or following)
    return parts


def review(
    reported: Reported,
    sums_now: Sequence[pl.DataFrame],
    asked: dict[date, tuple[datetime, datetime]],
    sums_asked: pl.DataFrame,
    now: datetime,
) -> Review:
    """Every reported month is looked at, whatever period this run was asked for.

    Args:
        sums_now: The ledger's sums over the period of each `standing` statement.
        asked: This run's `finished_months`, with their sums in `sums_asked`.
    """
    statements = []
    last = {}
    for before, sums in zip(standing(reported), sums_now, strict=True):
        last[before.month] = before
        again = _statement(reported, before.month, before.period, sums, now)
        if _figures(before).moved_share(_figures(again)) > NOTABLE_SHARE:
            statements.append(replace(again, reason=_reason(reported, before)))
    for month, (start, end) in asked.items():
        if month not in last or end - start > last[month].end_time - last[month].start_time:
            sums = sums_asked.filter(month=f"{month:%Y-%m}")
            statements.append(_statement(reported, month, (start, end), sums, now))

    restated = []
    previous: dict[date, Statement] = {}
    for one in [*reported.statements, *statements]:
        is_new = one.stated_at == now
        if one.reason and (is_new or one.month in asked):
            restated.append(_restatement(previous[one.month], one, is_new=is_new))
        previous[one.month] = one
    return Review(sorted(restated, key=lambda one: (one.month, one.restated_at)), statements)


def _statement(
    reported: Reported,
    month: date,
    period: tuple[datetime, datetime],
    sums: pl.DataFrame,
    now: datetime,
) -> Statement:
    account = account_of(sums, None)
    basis = reported.bases.get(month, {})
    return Statement(month, *period, now, account.produced_mwh, account.losses_mwh, None, basis)


def _figures(statement: Statement) -> Figures:
    return Figures(produced_mwh=statement.produced_mwh, losses_mwh=dict(statement.losses_mwh))


def _reason(reported: Reported, before: Statement) -> str:
    """All that has changed. A new grid changes the records too, and a log marks them."""
    files = [
        name for moment, name in reported.loads.get(before.month, []) if moment > before.stated_at
    ]
    with_files = f" ({listed(dict.fromkeys(files), most=3)})" if files else ""
    late_records = f"its records arrived late, or were corrected or forgotten{with_files}"
    if before.basis is None:
        return " and ".join([REASONS["code"], *([late_records] if files else [])])
    basis = reported.bases.get(before.month, {})
    changed = {key for key in {*basis, *before.basis} if basis.get(key) != before.basis.get(key)}
    reasons = []
    if not basis:
        return late_records
    if before.basis and "grid" in changed:
        old, new = (float(str(one["grid"]).split()[0]) / 60 for one in (before.basis, basis))
        steps = f" from {old:g} to {new:g} minutes" if old != new else ""
        reasons.append(f"the site's time grid changed{steps}")
        changed -= {"records", "exclusions", "rules"}
    if "records" in changed:
        reasons.append(
            f"its records or its status log changed{with_files}"
            if "log" in changed
            else late_records
        )
        changed.discard("log")
    if before.basis:
        reasons += [words for key, words in REASONS.items() if key in changed]
    return " and ".join(reasons) or LEARNING


def _restatement(before: Statement, after: Statement, *, is_new: bool) -> Restatement:
    return Restatement(
        month=f"{after.month:%Y-%m}",
        start=after.start_time,
        end=after.end_time,
        reported_at=before.stated_at,
        restated_at=after.stated_at,
        is_new=is_new,
        reason=after.reason or "",
        before=_figures(before),
        after=_figures(after),
    )
