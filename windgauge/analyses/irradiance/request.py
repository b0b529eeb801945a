"""The question that `irradiance` answers."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from windgauge.config.options import Option, Request
from windgauge.data.errors import require_known


class IrradianceRequest(Request):
    TURBINE_FIELDS = ("target",)

    target: Annotated[str, Option(metavar="STATION")] = Field(
        "", description="The station to estimate. Left empty, models are only compared."
    )

    def label(self) -> str:
        """What tells this run from others: its target, or else its effort."""
        return f"at {self.target}" if self.target else self.effort

    def check(self, turbines: Sequence[str]) -> None:
        """Refuse a target that is not among the site's stations, which `turbines` names."""
        if self.target:
            require_known([self.target], turbines, option="--target", kind="station")
