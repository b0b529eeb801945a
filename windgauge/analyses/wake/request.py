"""The question that `wake` answers."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from windgauge.config.options import Names, Option, Request
from windgauge.data.errors import require_known


class WakeRequest(Request):
    TURBINE_FIELDS = ("upstream", "downstream", "references")

    upstream: Annotated[str, Option(metavar="TURBINE")] = Field(
        description="The turbine that casts the wake, and steers it."
    )
    downstream: Annotated[str, Option(metavar="TURBINE")] = Field(
        description="The turbine behind it."
    )
    references: Names = Field([], description="Turbines in free wind. Left empty, they are chosen.")
    wind_speed_ms: Annotated[float, Option("--wind-speed")] = Field(
        8, ge=3, le=20, description="Of the sweep, in m/s."
    )
    turbulence: float = Field(0.1, gt=0, lt=0.6, description="Intensity, for the sweep.")

    @model_validator(mode="after")
    def _require_distinct_turbines(self) -> Self:
        if self.upstream == self.downstream:
            raise ValueError("--upstream and --downstream are the same turbine; name two")
        if {self.upstream, self.downstream} & {*self.references}:
            raise ValueError(
                "a turbine of the pair cannot be a reference; take it out of --references"
            )
        return self

    def label(self) -> str:
        """The pair, as a run's name shows it."""
        return f"{self.upstream} on {self.downstream}"

    def check(self, turbines: Sequence[str]) -> None:
        """Refuse any named turbine that is not among the site's `turbines`."""
        require_known([self.upstream], turbines, option="--upstream")
        require_known([self.downstream], turbines, option="--downstream")
        require_known(self.references, turbines, option="--references")
