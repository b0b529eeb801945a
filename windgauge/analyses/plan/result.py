"""What `plan` found."""

from pydantic import BaseModel

from windgauge.data.answer import Answer
from windgauge.data.errors import listed


class KeptControl(BaseModel, frozen=True):
    turbine: str
    weight_pct: float
    waked_by: list[str]


class PlanResult(Answer, frozen=True):
    upgraded: list[str]
    controls: list[str]
    control_weights: list[KeptControl]
    level: float
    detectable_pct_by_months: dict[str, float]
    toggled_detectable_pct_by_months: dict[str, float]
    extrapolated_months: list[int]
    toggled_extrapolated_months: list[int]
    toggle_minutes: int

    def sentence(self) -> str:
        stepped, toggled = self.detectable_pct_by_months, self.toggled_detectable_pct_by_months
        return (
            f"Six months would show a gain of {stepped['6']:.1f} % or more on "
            f"{listed(self.upgraded, most=4)}, or of {toggled['6']:.1f} % if it can be toggled."
        )

    def facts(self) -> dict[str, str]:
        toggled = self.toggled_detectable_pct_by_months
        return {
            f"{m} month{'s' * (m != '1')}": f"{pct:.2f} %, or {toggled[m]:.2f} % toggled"
            for m, pct in self.detectable_pct_by_months.items()
        } | {"Controls to keep": listed(self.controls, most=8)}

    def metrics(self) -> dict[str, float]:
        toggled = self.toggled_detectable_pct_by_months
        return {f"detectable_pct_{m}m": v for m, v in self.detectable_pct_by_months.items()} | {
            f"toggled_detectable_pct_{m}m": v for m, v in toggled.items()
        }
