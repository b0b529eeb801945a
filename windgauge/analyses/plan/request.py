"""The question that `plan` answers."""

from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

from windgauge.analyses.uplift.request import CampaignRequest
from windgauge.config.options import Names
from windgauge.data.errors import InputError


class PlanRequest(CampaignRequest):
    upgraded: Names = Field([], description="The turbines that get the upgrade. Or give --count.")
    keep: int | None = Field(None, ge=1, description="The most controls to keep untouched.")
    count: int | None = Field(None, ge=1, description="Recommend this many turbines to upgrade.")

    @model_validator(mode="after")
    def _named_or_counted(self) -> Self:
        if bool(self.upgraded) == bool(self.count):
            raise ValueError(
                "name the turbines with --upgraded, or give --count to have them recommended"
            )
        return self

    def label(self) -> str:
        """The turbines, or how many are wanted, to name the run by."""
        return super().label() if self.upgraded else f"best {self.count}"

    def check(self, turbines: Sequence[str]) -> None:
        """Also refuse a count that leaves no control."""
        super().check(turbines)
        most = len(turbines) - max(len(self.controls), 1)
        if self.count and self.count > most:
            raise InputError(
                f"--count {self.count} leaves too few of the {len(turbines)} turbines as "
                f"controls. Give at most {most}."
            )
