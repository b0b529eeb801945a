"""What `curves` found."""

from statistics import fmean

from pydantic import BaseModel

from windgauge.data.answer import Answer, amount


class ModelScore(BaseModel, frozen=True):
    rmse_kw: float
    mae_kw: float
    r2: float
    params: dict[str, float | int | str]


class Bin(BaseModel, frozen=True):
    bin_ms: float
    wind_speed_ms: float
    power_kw: float
    uncertainty_kw: float | None
    records: int
    complete: bool


class AgainstManufacturer(BaseModel, frozen=True):
    """In the site's own wind."""

    aep_mwh: float
    difference_mwh: float
    difference_pct: float


class TurbineCurve(BaseModel, frozen=True):
    models: dict[str, ModelScore]
    best: str
    band_coverage: float
    signals: list[str]
    rows_used: int
    rows_total: int
    aep_mwh: dict[str, float]  # by the Rayleigh wind's mean; extrapolated to cut-out
    aep_measured_mwh: dict[str, float]
    aep_uncertainty_mwh: dict[str, float]
    site_aep_mwh: float
    weibull_aep_mwh: float | None = None
    manufacturer: AgainstManufacturer | None = None
    curve: list[Bin]


class CurvesResult(Answer, frozen=True):
    turbines: dict[str, TurbineCurve]
    skipped: dict[str, str]
    csv: str = ""

    def sentence(self) -> str:
        energy = {name: one.aep_mwh["7"] for name, one in self.turbines.items()}
        low, high = min(energy, key=energy.__getitem__), max(energy, key=energy.__getitem__)
        if len(energy) == 1:
            return f"In a mean wind of 7 m/s, {low} would make {amount(energy[low])} MWh a year."
        return (
            f"In a mean wind of 7 m/s, the {len(energy)} turbines would make from "
            f"{amount(energy[low])} MWh a year ({low}) to {amount(energy[high])} MWh ({high})."
        )

    def facts(self) -> dict[str, str]:
        own, found = self.turbines.values(), self.metrics()
        facts = {
            "Best model": ", ".join(sorted({one.best for one in own})),
            "Its held-out error": f"{amount(found['rmse_kw'])} kW RMSE, R² {found['r2']:.4f}",
            "Records kept": f"{100 * found['share_kept']:.1f} %",
            "In the site's wind": f"{amount(found['site_aep_mwh'])} MWh a year, all turbines",
        }
        if given := [one.weibull_aep_mwh for one in own if one.weibull_aep_mwh is not None]:
            facts["In the given Weibull"] = f"{amount(sum(given))} MWh a year, all turbines"
        if against := [one.manufacturer.difference_pct for one in own if one.manufacturer]:
            facts["Against the manufacturer"] = f"{fmean(against):+.1f} % of energy"
        return facts

    def metrics(self) -> dict[str, float]:
        own = self.turbines.values()
        return {
            "rmse_kw": fmean(one.models[one.best].rmse_kw for one in own),
            "r2": fmean(one.models[one.best].r2 for one in own),
            "share_kept": sum(one.rows_used for one in own) / sum(one.rows_total for one in own),
            "site_aep_mwh": sum(one.site_aep_mwh for one in own),
        }
