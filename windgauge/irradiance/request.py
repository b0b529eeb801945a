"""The question that `irradiance` answers."""

from collections.abc import Sequence

from pydantic import Field

from windgauge.errors import require_known
from windgauge.options import Request


class IrradianceRequest(Request):
    TURBINE_FIELDS = ("target",)

    target: str = Field(
        "", description="The station to estimate. Left empty, models are only compared."
    )

    def label(self) -> str:
        return f"at {self.target}" if self.target else self.effort

    def check(self, turbines: Sequence[str]) -> None:
        require_known(filter(None, [self.target]), turbines, option="--target", kind="station")
