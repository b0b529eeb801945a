"""The question that `monitor` answers."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from windgauge.config.options import Moment, Option, Request


class MonitorRequest(Request):
    start: Moment | None = Field(
        None,
        description="First day watched. The time before is the reference; else its first half.",
    )
    loss_pct: Annotated[float, Option("--loss")] = Field(
        5,
        ge=1,
        le=50,
        description="The loss to catch quickly, in percent. Under half of it is let pass.",
    )

    def label(self) -> str:
        """A few words for the run's name."""
        return f"from {self.start:%Y-%m-%d}" if self.start else self.effort

    def period(self) -> tuple[datetime | None, datetime | None]:
        """The records to fetch: also those before `start`, which are the reference."""
        return None, self.end
