"""A month's figures as they were reported, so that they never change in silence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

Basis = Mapping[str, str | None]  # a row of `meta/month_bases.sql`, and the code's version


@dataclass(frozen=True)
class Statement:
    """A row of results.statements."""

    month: date
    start_time: datetime
    end_time: datetime
    stated_at: datetime
    produced_mwh: float
    losses_mwh: Mapping[str, float]
    reason: str | None
    basis: Basis | None

    @property
    def period(self) -> tuple[datetime, datetime]:
        return self.start_time, self.end_time


@dataclass(frozen=True)
class Reported:
    """What a site has reported, and what its months rest on now."""

    statements: Sequence[Statement]  # the oldest first
    bases: Mapping[date, Basis]
    loads: Mapping[date, Sequence[tuple[datetime, str]]]  # when each file of a month came or went
