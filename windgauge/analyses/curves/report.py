"""The `curves` report."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.analyses.curves.study import MEANS_MS, CurvesStudy
from windgauge.data.answer import amount
from windgauge.modelling.families import fitted
from windgauge.report.drawing import BLUE, GREEN, GREY, ORANGE, PINK, legend_above, picture
from windgauge.report.page import Picture, Section, Table

POINTS = 6000


def sections(study: CurvesStudy, _: pl.DataFrame) -> list[Section]:
    turbines = study.result.turbines
    scores = [
        [
            name,
            model + " (best)" * (model == one.best),
            amount(s.rmse_kw),
            amount(s.mae_kw),
            f"{s.r2:.4f}",
        ]
        for name, one in turbines.items()
        for model, s in one.models.items()
    ]
    energy = [
        [name, kind, *map(amount, values.values())]
        for name, one in turbines.items()
        for kind, values in (
            ("extrapolated", one.aep_mwh),
            ("measured", one.aep_measured_mwh),
            ("± statistical", one.aep_uncertainty_mwh),
        )
    ]
    is_long = len(turbines) > 1
    return [
        _fleet(study),
        Section(
            "Each turbine's curve",
            "Against the turbine's own anemometer, which stands behind the rotor: these curves "
            "compare a turbine with itself and its like, and do not test a warranty. The band is "
            "the best model's P10 to P90 in the turbine's usual conditions.",
            [_scatter(study, name, number) for number, name in enumerate(turbines)],
            Table(
                ["Turbine", "Model", "RMSE (kW)", "MAE (kW)", "R²"],
                scores,
                folded_as="Each model's error on held-out time" * is_long,
            ),
        ),
        Section(
            "Annual energy",
            "In MWh, from the bins, at full availability and for Rayleigh winds of each mean. The "
            "measured figure stops at the last complete bin; the extrapolated one holds that "
            "bin's power until cut-out.",
            table=Table(
                ["Turbine", "Energy", *(f"{mean} m/s" for mean in MEANS_MS)],
                energy,
                folded_as="Each turbine's energy" * is_long,
            ),
        ),
    ]


def _fleet(study: CurvesStudy) -> Section:
    ranking = sorted(study.result.turbines.items(), key=lambda pair: -pair[1].aep_mwh["7"])
    energy = np.array([one.aep_mwh["7"] for _, one in ranking])

    def draw(axes: Axes) -> None:
        places = np.arange(len(ranking))
        axes.barh(places, 100 * (energy / np.median(energy) - 1), color=BLUE)
        axes.set_yticks(places, [name for name, _ in ranking], fontsize=8)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set(xlabel="Annual energy at 7 m/s, against the fleet's median (%)")
        axes.set_ylim(len(ranking) - 0.4, -0.6)

    size = 7, 1.3 + 0.15 * len(ranking)
    return Section(
        "The fleet, ranked",
        "All in the same wind. An anemometer that reads 1 % high lowers a turbine's figure by "
        "about 2 %, so check a low one with monitor.",
        [picture("ranking", "Turbines ranked by annual energy", draw, size)] * (len(ranking) > 1),
        Table(
            [
                "Turbine",
                "At 7 m/s (MWh)",
                "In its own wind (MWh)",
                "Against the manufacturer",
                "Records kept",
                "Within the band",
            ],
            [
                [
                    name,
                    amount(one.aep_mwh["7"]),
                    amount(one.site_aep_mwh),
                    f"{one.manufacturer.difference_pct:+.1f} %" if one.manufacturer else "–",
                    f"{100 * one.rows_used / one.rows_total:.0f} %",
                    f"{100 * one.band_coverage:.0f} %",
                ]
                for name, one in ranking
            ],
        ),
    )


def _scatter(study: CurvesStudy, name: str, number: int) -> Picture:
    rows, part = study.fleet.turbines[name], study.model.manifest.parts[name]
    bins = rows.bins.filter("complete")
    shown = rows.records.filter(pl.col("reason").ne_missing("impossible"))
    shown = shown.gather_every(1 + len(shown) // POINTS)
    grid = np.linspace(bins["wind_speed_ms"][0], bins["wind_speed_ms"][-1], 80)
    # Averaged over a spread of the turbine's real conditions, since directions have no median.
    usual = rows.kept.gather_every(1 + len(rows.kept) // 40).drop("wind_speed_ms", "normalised_ms")
    swept = usual.join(pl.DataFrame({"wind_speed_ms": grid, "normalised_ms": grid}), how="cross")
    band = (
        study.model.predict(name, swept)
        .group_by(swept["wind_speed_ms"])
        .mean()
        .sort("wind_speed_ms")
    )
    svr = next((s for s in study.searches if s.candidate.subject == (name, "svr_speed")), None)

    def draw(axes: Axes) -> None:
        for kept, colour, label in ((False, ORANGE, "set aside"), (True, GREY, "kept")):
            own = shown.filter(pl.col("kept") == kept)
            axes.scatter(
                own[rows.speed],
                own["power_kw"],
                3,
                colour,
                label=label,
                rasterized=True,
                linewidths=0,
            )
        axes.fill_between(grid, band["p10_kw"], band["p90_kw"], color=BLUE, alpha=0.3, linewidth=0)
        axes.plot(grid, band["power_kw"], color=BLUE, label=study.result.turbines[name].best)
        if svr and part.columns != ("wind_speed_ms",):
            data = study.fleet.problem.designs[name, "svr_speed"].rows()
            params = svr.stages[max(svr.stages)].best.params
            model = fitted("svr", params, data.features, data.target, seed=0)
            axes.plot(grid, model.predict(grid[:, None]), ":", color=PINK, label="svr_speed")
        axes.plot(bins["wind_speed_ms"], bins["power_kw"], "k.", markersize=4, label="bins")
        if promised := study.manufacturer:
            axes.plot(
                promised.wind_speed_ms, promised.power_kw, "--", color=GREEN, label="manufacturer"
            )
        normalised = ", normalised to 1.225 kg/m³" * (rows.speed == "normalised_ms")
        axes.set(
            xlabel=f"Wind speed (m/s){normalised}", ylabel="Power (kW)", xlim=(0, grid[-1] + 2)
        )
        axes.text(0.03, 0.95, name, transform=axes.transAxes, weight="bold", va="top")
        legend_above(axes, 3)

    return picture(f"curve-{number + 1}", f"Power against wind speed for {name}", draw, (5.2, 4))
