"""What `weather-power` found."""

from pydantic import BaseModel

from windgauge.data.answer import Answer, Interval


class Score(BaseModel, frozen=True):
    """Over the mean observed power."""

    nmae: float
    nrmse: float


class ModelScore(Score, frozen=True):
    fit_seconds: float
    by_period: dict[str, Score]  # quarters and years
    tukey_interval_pct: Interval | None  # of its NMAE over the best model's


class Clusters(BaseModel, frozen=True):
    formula: int
    elbow: int
    chosen: int
    squared_errors: dict[int, float]


class WeatherPowerResult(Answer, frozen=True):
    source: str
    step_minutes: float
    features: list[str]
    rows_used: int
    models: dict[str, ModelScore]
    best: str
    band_coverage: float
    friedman_p: float | None
    clock_offset_hours: int
    clusters: Clusters | None

    def sentence(self) -> str:
        return (
            f"From {self.source} weather, the best model ({self.best}) misses the farm's "
            f"{self.step_minutes:g}-minute power by {100 * self.models[self.best].nmae:.1f} % of "
            "its mean."
        )

    def facts(self) -> dict[str, str]:
        return {
            name: f"NMAE {one.nmae:.4f}, NRMSE {one.nrmse:.4f}"
            for name, one in list(self.models.items())[:3]
        } | {
            "Within P10 to P90": f"{100 * self.band_coverage:.1f} % of held-out records",
            "Records": f"{self.rows_used:,}",
        }

    def metrics(self) -> dict[str, float]:
        best = self.models[self.best]
        return {"nmae": best.nmae, "nrmse": best.nrmse, "band_coverage": self.band_coverage}
