"""The questions that `uplift` and `plan` answer."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from windgauge.config.options import Moment, Names, Option, Request, Settings, pairs
from windgauge.data.errors import InputError, listed, require_known

MIN_LEVEL_PCT = 50


def _as_share(level: object) -> object:
    """Take a level of 95 to mean 0.95."""
    if isinstance(level, int | float) and level >= MIN_LEVEL_PCT:
        return level / 100
    return level


# What `uplift` and `plan` both ask. A docstring on a request would become its form's description.
class CampaignRequest(Request):
    TURBINE_FIELDS: ClassVar[tuple[str, ...]] = ("upgraded", "controls")

    upgraded: Names = Field(min_length=1, description="The turbines that get the upgrade.")
    controls: Names = Field([], description="Untouched turbines. Left empty, they are chosen.")
    level: Annotated[float, BeforeValidator(_as_share)] = Field(
        0.9, ge=0.5, lt=1, description="How often the interval should hold the truth."
    )

    @model_validator(mode="after")
    def _no_control_is_upgraded(self) -> Self:
        both = [name for name in self.controls if name in self.upgraded]
        if both:
            raise ValueError(
                f"{listed(both)} is upgraded, so it cannot be a control; take it out of --controls"
            )
        return self

    def label(self) -> str:
        """The upgraded turbines, to name the run by."""
        return listed(self.upgraded, most=4)

    def check(self, turbines: Sequence[str]) -> None:
        """Refuse names that are not among the site's turbines, or a site with no control."""
        require_known(self.upgraded, turbines, option="--upgraded")
        require_known(self.controls, turbines, option="--controls")
        if not {*turbines} - {*self.upgraded}:
            raise InputError(
                "No control is left: every turbine is upgraded. Leave at least one out of "
                "--upgraded, or load the data of an untouched neighbour."
            )


def _date_fields(texts: list[str]) -> dict[str, Any]:
    return {"dates": pairs(texts, option="--date", example="T01=2024-03-31")}


DATES = Option("--date", "TURBINE=DATE", parse=_date_fields, is_repeated=True)


class Plant(Settings):
    """A gain put into the data on purpose, and the answer without it."""

    gain_pct: float
    unplanted_pct: float


class UpliftRequest(CampaignRequest):
    TURBINE_FIELDS = ("upgraded", "controls", "dates")

    start: Moment = Field(description="When the upgrade, or the toggling, began (UTC).")
    dates: Annotated[dict[str, Moment], DATES] = Field(
        {}, description="A turbine's own upgrade date, where it differs."
    )
    baseline_start: Moment | None = Field(
        None, description="First day of the time before. Else a year before the upgrade."
    )
    settling_days: float = Field(0, ge=0, le=3650, description="Left out after the upgrade.")
    toggle: bool = Field(False, description="Compare on with off, where the upgrade is switched.")
    toggle_minutes: int | None = Field(
        None, gt=0, description="Length of each on or off stretch. Else upgrade_on is read."
    )
    off_first: bool = Field(False, description="The first stated stretch is off, not on.")
    settling_minutes: int = Field(0, ge=0, description="Left out after each switch.")
    price: float | None = Field(None, gt=0, description="Money per MWh.")
    cost: float | None = Field(None, gt=0, description="The upgrade's cost, for all turbines.")
    planted: Annotated[SkipJsonSchema[Plant | None], Option(is_offered=False)] = None  # the demo's

    @model_validator(mode="before")
    @classmethod
    def _a_stated_period_is_a_toggle(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("toggle_minutes"):
            return values | {"toggle": True}
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        not_upgraded = sorted({*self.dates} - {*self.upgraded})
        if not_upgraded:
            raise ValueError(f"--date names {listed(not_upgraded)}; add it to --upgraded")
        if self.cost and not self.price:
            raise ValueError("payback needs --price (per MWh) as well as --cost")
        if not self.toggle and (self.settling_minutes or self.off_first):
            raise ValueError("--off-first and --settling-minutes need --toggle")
        first_upgrade = min([self.start, *self.dates.values()])
        if self.baseline_start and self.baseline_start >= first_upgrade:
            raise ValueError("--baseline-start is not before the upgrade; give an earlier one")
        return self

    def label(self) -> str:
        """The upgraded turbines and the date, to name the run by."""
        kind = "toggled" if self.toggle else "from"
        return f"{super().label()} · {kind} {self.start:%Y-%m-%d}"

    def period(self) -> tuple[datetime | None, datetime | None]:
        """All the history, since it gives the long-term wind."""
        return None, self.end
