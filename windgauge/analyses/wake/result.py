"""What `wake` found."""

from pydantic import BaseModel

from windgauge.data.answer import Answer, Interval, span
from windgauge.data.errors import listed


class Deflection(BaseModel, frozen=True):
    vane_deg: float
    centre_deg: float
    deflection_deg: float
    deflection_diameters: float
    interval_diameters: Interval
    records: int  # near this vane angle and this wind speed
    floris_diameters: float | None = None


class ModelScore(BaseModel, frozen=True):
    rmse: float  # of the log power ratio: the mean over forward-chaining folds
    rmse_sd: float
    last_fold_rmse: float
    deflection_diameters: float | None  # at the largest vane angle, by this model's own minimum


class SteeringGain(BaseModel, frozen=True):
    """Of the pair together, over all directions."""

    uplift_pct: float
    interval_pct: Interval
    plain_uplift_pct: float
    energy_mwh: float
    report: str


class WakeResult(Answer, frozen=True):
    upstream: str
    downstream: str
    references: list[str]
    spacing_diameters: float
    bearing_deg: float
    sector_deg: Interval
    north_turn_deg: float
    rows_used: int
    wind_speed_ms: float
    turbulence: float | None
    turbulence_from: str
    steered: bool
    centre_deg: float
    depth_pct: float
    models: dict[str, ModelScore]
    importances: dict[str, float]
    by_vane: list[Deflection]
    gain: SteeringGain | None = None

    @property
    def largest(self) -> Deflection:
        return max(self.by_vane, key=lambda one: abs(one.vane_deg))

    def sentence(self) -> str:
        if len(self.by_vane) > 1:
            top = self.largest
            return (
                f"At a vane angle of {top.vane_deg:g}°, the wake of {self.upstream} moves "
                f"{top.deflection_diameters:.2f} rotor diameters at {self.downstream} (90 % "
                f"interval: {span(top.interval_diameters, '.2f')})."
            )
        cause = "steered too seldom in this wind" if self.steered else "never steered"
        return (
            f"The wake of {self.upstream} is centred on {self.centre_deg:.1f}°, and takes "
            f"{self.depth_pct:.0f} % of the power of {self.downstream}. Deflection cannot be "
            f"measured, since {self.upstream} {cause}."
        )

    def facts(self) -> dict[str, str]:
        turbulence = f", turbulence {self.turbulence:.2f}" if self.turbulence else ""
        facts = {
            "Spacing": f"{self.spacing_diameters:.1f} diameters, at {self.bearing_deg:.1f}°",
            "Unsteered wake": f"centred on {self.centre_deg:.1f}°, {self.depth_pct:.0f} % deep",
            "Swept at": f"{self.wind_speed_ms:g} m/s{turbulence}",
            "References": listed(self.references),
        }
        if gain := self.gain:
            facts["The pair's gain"] = f"{gain.uplift_pct:+.2f} % ({span(gain.interval_pct)})"
        return facts

    def metrics(self) -> dict[str, float]:
        own = self.model_dump(include={"centre_deg", "depth_pct", "spacing_diameters"})
        return own | {"deflection_diameters": self.largest.deflection_diameters}
