"""The question that `curves` answers."""

from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

from windgauge.errors import listed, require_known
from windgauge.options import Names, Request


class CurvesRequest(Request):
    TURBINE_FIELDS = ("turbines",)

    turbines: Names = Field([], description="Left empty, all of them.")
    cut_out_ms: float = Field(25, gt=5, le=60, description="No power above this wind speed.")
    elevation_m: float = Field(
        0, ge=-500, le=5000, description="Of the hubs; gives the pressure where none is recorded."
    )
    weibull_scale_ms: float | None = Field(None, gt=0, le=30, description="A, for annual energy.")
    weibull_shape: float | None = Field(None, ge=0.5, le=10, description="k, for annual energy.")
    manufacturer: str | None = Field(None, description="A file with wind speed and power.")
    exact_svr: bool = Field(False, description="Fit the SVRs on every row, as Eidet does. Slow.")

    @model_validator(mode="after")
    def _whole_weibull(self) -> Self:
        if (self.weibull_scale_ms is None) != (self.weibull_shape is None):
            raise ValueError("a Weibull needs its scale and its shape; write --weibull 7.5,2.1")
        return self

    def label(self) -> str:
        return listed(self.turbines, most=4) or "of all turbines"

    def check(self, turbines: Sequence[str]) -> None:
        require_known(self.turbines, turbines, option="--turbine")
