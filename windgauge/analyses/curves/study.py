"""From tuned searches to each turbine's curve and energy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

from windgauge.analyses.curves import energy
from windgauge.analyses.curves.energy import PowerCurve
from windgauge.analyses.curves.features import Fleet, TurbineRows
from windgauge.analyses.curves.request import CurvesRequest
from windgauge.analyses.curves.result import (
    AgainstManufacturer,
    Bin,
    CurvesResult,
    ModelScore,
    TurbineCurve,
)
from windgauge.data.errors import InputError, listed
from windgauge.modelling.bands import coverage
from windgauge.modelling.parts import PartsModel
from windgauge.modelling.search import Search, require_any

MEANS_MS = range(4, 12)


@dataclass(frozen=True)
class CurvesStudy:
    result: CurvesResult
    model: PartsModel
    fleet: Fleet
    searches: Sequence[Search]
    manufacturer: PowerCurve | None

    def table(self) -> pl.DataFrame:
        own = self.fleet.turbines
        return pl.concat(
            own[n].bins.select(pl.lit(n).alias("turbine"), pl.all()) for n in self.result.turbines
        )


def study_curves(
    fleet: Fleet,
    request: CurvesRequest,
    searches: Sequence[Search],
    manufacturer: PowerCurve | None,
) -> CurvesStudy:
    problem, winners, curves = fleet.problem, {}, {}
    for name, rows in fleet.turbines.items():
        if not (own := [search for search in searches if search.candidate.subject[0] == name]):
            continue
        winners[name] = best = min(own, key=lambda search: search.held_out.rmse)
        predicted, folds = problem.held_out(best)
        curves[name] = TurbineCurve(
            models={
                search.candidate.subject[1]: ModelScore(
                    rmse_kw=search.held_out.rmse,
                    mae_kw=search.held_out.mae,
                    r2=search.held_out.r2,
                    params=search.stages[problem.final].best.params,
                )
                for search in own
            },
            best=best.candidate.subject[1],
            band_coverage=coverage(predicted, rows.kept["power_kw"].to_numpy(), folds),
            signals=rows.signals,
            rows_used=len(rows.kept),
            rows_total=len(rows.records),
            curve=[Bin(**row) for row in rows.bins.iter_rows(named=True)],
            **_energies(rows, request, manufacturer),
        )
    require_any(searches)
    warnings = [f"{name} was left out: {cause}." for name, cause in fleet.skipped.items()]
    result = CurvesResult(
        turbines=curves, skipped=fleet.skipped, warnings=warnings + _doubts(fleet, curves)
    )
    model = PartsModel.of(
        problem, winners, cut_out_ms=request.cut_out_ms, elevation_m=request.elevation_m
    )
    return CurvesStudy(result, model, fleet, searches, manufacturer)


def _energies(
    rows: TurbineRows, request: CurvesRequest, manufacturer: PowerCurve | None
) -> dict[str, Any]:
    bins = rows.bins.filter("complete")
    curve = PowerCurve(bins["wind_speed_ms"].to_numpy(), bins["power_kw"].to_numpy())
    annual = partial(energy.annual_energy_mwh, cut_out_ms=request.cut_out_ms)
    # All the wind that blew counts, also while the turbine stood still.
    blown = rows.records.filter(
        pl.col(rows.speed).is_not_null()
        & ~pl.col("reason").is_in(["impossible", "stuck"]).fill_null(False)
    )
    site = energy.observed(blown[rows.speed].to_numpy(), blown["time"].dt.month().to_numpy())
    winds = {str(mean): energy.rayleigh(mean) for mean in MEANS_MS}
    found: dict[str, Any] = {
        "aep_mwh": {mean: annual(curve, wind) for mean, wind in winds.items()},
        "aep_measured_mwh": {
            m: annual(curve, wind, extrapolated=False) for m, wind in winds.items()
        },
        "aep_uncertainty_mwh": {
            m: energy.energy_uncertainty_mwh(bins, wind) for m, wind in winds.items()
        },
        "site_aep_mwh": annual(curve, site),
    }
    if request.weibull_scale_ms and request.weibull_shape:
        given = energy.weibull(request.weibull_scale_ms, request.weibull_shape)
        found["weibull_aep_mwh"] = annual(curve, given)
    if manufacturer:
        promised = annual(manufacturer, site)
        if not 0.1 < promised / found["site_aep_mwh"] < 10:
            raise InputError(
                "The manufacturer's curve gives an energy far from the turbine's. State its unit "
                "in its heading, such as Power (W)."
            )
        difference = found["site_aep_mwh"] - promised
        found["manufacturer"] = AgainstManufacturer(
            aep_mwh=promised, difference_mwh=difference, difference_pct=100 * difference / promised
        )
    return found


def _doubts(fleet: Fleet, curves: dict[str, TurbineCurve]) -> list[str]:
    doubts: dict[str, Callable[[str], bool]] = {
        "the measured curve covers under 95 % of the energy at a mean of 7 m/s, so the rest is "
        "extrapolated": lambda name: (
            curves[name].aep_measured_mwh["7"] < 0.95 * curves[name].aep_mwh["7"]
        ),
        "the data miss some calendar months, so the site's wind is not that of a whole year": (
            lambda name: fleet.turbines[name].records["time"].dt.month().n_unique() < 12
        ),
        "there is no temperature, so the curve is not normalised for air density": (
            lambda name: "density" not in curves[name].signals
        ),
    }
    found = {text: [name for name in curves if applies(name)] for text, applies in doubts.items()}
    return [f"For {listed(names, most=4)}, {text}." for text, names in found.items() if names]
