"""What `irradiance` found."""

from datetime import datetime

from pydantic import BaseModel

from windgauge.data.answer import Answer, Interval, span


class ModelScore(BaseModel, frozen=True):
    mae_j_cm2: float  # over hours 8 to 20, at stations and in years that the model never saw
    relative_mae: float  # over the error at a station that it trained on
    thesis_mae_j_cm2: float | None = None  # the mean of the whole matrix, its diagonal too
    matrix: dict[str, dict[str, float]] = {}  # trained at: scored at
    fixed_training: dict[
        str, float
    ] = {}  # relative error, by the first period of the scored window
    fixed_validation: dict[str, float] = {}  # the same, by that of the training window
    importances: dict[str, float] = {}


class Total(BaseModel, frozen=True):
    kwh_m2: float
    interval_kwh_m2: Interval
    filled_pct: float  # of its daylight hours
    measured_kwh_m2: float | None = None


class Estimate(BaseModel, frozen=True):
    station: str
    signals: list[str]
    level: float
    annual_kwh_m2: float | None  # a mean year; None unless every calendar month is there
    interval_kwh_m2: Interval | None
    measured_annual_kwh_m2: float | None
    years: dict[str, Total]
    months: dict[str, Total]
    mean_j_cm2: float  # over hours 8 to 20, with each calendar month alike
    thesis_model_mean_j_cm2: float | None
    calibrated_on: list[str]
    gaps: str


class IrradianceResult(Answer, frozen=True):
    stations: dict[str, float]  # each one's measured mean, as `mean_j_cm2`
    signals: list[str]
    scored_from: datetime
    models: dict[str, ModelScore]
    best: str
    estimate: Estimate | None
    csv: str | None = None

    def sentence(self) -> str:
        if (own := self.estimate) and own.annual_kwh_m2 and own.interval_kwh_m2:
            return (
                f"Station {own.station} gets {own.annual_kwh_m2:,.0f} kWh/m² of sun a year "
                f"({100 * own.level:g} % interval: {span(own.interval_kwh_m2, ',.0f')})."
            )
        if own:
            total = sum(month.kwh_m2 for month in own.months.values())
            return (
                f"Station {own.station} got {total:,.0f} kWh/m² of sun in {len(own.months)} months."
            )
        return (
            f"Where it never trained, the best model ({self.best}) misses an hour's irradiance by "
            f"{self.models[self.best].mae_j_cm2:.1f} J/cm²."
        )

    def facts(self) -> dict[str, str]:
        facts = {name: f"{one.mae_j_cm2:.1f} J/cm² off" for name, one in self.models.items()}
        if own := self.estimate:
            measured = span((min(self.stations.values()), max(self.stations.values())), ".1f")
            facts = {
                "Mean of hours 8 to 20": f"{own.mean_j_cm2:.1f} J/cm²",
                "At the other stations": f"{measured} J/cm²",
                "Hourly error": f"{self.models[self.best].mae_j_cm2:.1f} J/cm² ({self.best})",
            }
            if own.measured_annual_kwh_m2:
                facts["Measured there"] = f"{own.measured_annual_kwh_m2:,.0f} kWh/m² a year"
        return facts

    def metrics(self) -> dict[str, float]:
        annual = self.estimate and self.estimate.annual_kwh_m2
        return {"mae_j_cm2": self.models[self.best].mae_j_cm2} | (
            {"annual_kwh_m2": annual} if annual else {}
        )
