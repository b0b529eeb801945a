"""What a user can tell the reader about their files."""

from typing import Literal

from pydantic import Field, field_validator

from windgauge import columns as canonical
from windgauge.options import Settings, Zone


class ReadingOptions(Settings):
    timezone: Zone | None = Field(
        None, description="The zone of times that carry none, such as Europe/Berlin. Else UTC."
    )
    stamps: Literal["start", "end"] | None = Field(
        None, description="Which end of its interval a time marks: start or end."
    )
    columns: dict[str, str] = Field(
        default_factory=dict, description='Canonical name = your heading: {power_kw = "P_avg"}.'
    )

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        known = (*canonical.SCADA, *canonical.TURBINE_FACTS)
        for name in columns:
            if name not in known:
                raise ValueError(f"{name!r} is no canonical column; choose from {', '.join(known)}")
        return columns
