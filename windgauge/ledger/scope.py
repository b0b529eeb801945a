"""Which part of the ledger someone needs, and which of that is out of date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from windgauge.ledger.notes import Note
from windgauge.ledger.records import Year
from windgauge.ledger.service import Service


@dataclass(frozen=True)
class Scope:
    """By default, all of it. A turbine's rows are the same whichever others are booked."""

    turbines: Sequence[str] = ()
    start: datetime | None = None
    end: datetime | None = None

    def whole_years(self) -> tuple[date | None, date | None]:
        """A first day and a day after the last, which have the same years between them."""
        last = self.end and self.end - timedelta(microseconds=1)
        return self.start and self.start.date(), last and last.date() + timedelta(days=1)

    def has(self, turbine: str, year: Year) -> bool:
        is_before = self.start is not None and year.end <= self.start
        is_after = self.end is not None and year.start >= self.end
        return not (is_before or is_after) and (not self.turbines or turbine in self.turbines)


@dataclass(frozen=True)
class Plan:
    """What the ledger should hold, by the warehouse as it was at one moment."""

    version: str  # a fingerprint of all that the ledger depends on
    service: Service
    notes: Sequence[Note]  # on the turbines' lives
    inputs: Mapping[Year, str]  # a fingerprint of all that each year depends on
    stale: Mapping[Year, Sequence[str]]  # the turbines whose rows do not follow from those

    def within(self, scope: Scope) -> dict[Year, list[str]]:
        """The stale turbines that the scope asks for, by year."""
        wanted = {
            year: [turbine for turbine in turbines if scope.has(turbine, year)]
            for year, turbines in self.stale.items()
        }
        return {year: turbines for year, turbines in wanted.items() if turbines}
