"""The `irradiance` report."""

from datetime import date

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.analyses.irradiance.result import Estimate, ModelScore
from windgauge.analyses.irradiance.study import IrradianceStudy
from windgauge.data.answer import span
from windgauge.report.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    date_axis,
    legend_above,
    picture,
)
from windgauge.report.page import Picture, Section, Table

KM_PER_DEGREE, THESIS_OFFSHORE_J_CM2 = 111.2, 73.1
STYLES = {
    "random_forest": (GREEN, "o"),
    "gradient_boosting": (ORANGE, "s"),
    "neural_network": (PINK, "^"),
}


def sections(study: IrradianceStudy, _: pl.DataFrame) -> list[Section]:
    result = study.result
    models = {name: result.models[name] for name in STYLES if name in result.models}
    sections = [_estimate(result.estimate)] if result.estimate else []
    sections += [
        Section(
            "The stations",
            "Mean irradiance over hours 8 to 20, in J/cm²: measured, and estimated at the target.",
            [_map(study)],
        ),
        Section(
            "The models",
            f"Mean absolute error over hours 8 to 20, from {result.scored_from:%Y-%m-%d}, at "
            "stations that the model never saw. The thesis's models train on one station each; "
            "ours (clearness) pools them, and knows the sun's place. LightGBM stands in for "
            "XGBoost.",
            [_importances(models)] * any(one.importances for one in models.values()),
            Table(
                [
                    "Model",
                    "Error (J/cm²)",
                    "Relative error",
                    "With the station itself, as in the thesis",
                ],
                [
                    [
                        name,
                        f"{m.mae_j_cm2:.2f}",
                        f"{m.relative_mae:.3f}",
                        f"{m.thesis_mae_j_cm2:.2f}" if m.thesis_mae_j_cm2 else "–",
                    ]
                    for name, m in result.models.items()
                ],
            ),
        ),
    ]
    if len(result.stations) > 1 and models:
        sections.append(
            Section(
                "From one station to another",
                "The relative error is that at the other station, over that at the model's own.",
                [
                    *(
                        _matrix(name, one, relative)
                        for name, one in models.items()
                        for relative in (False, True)
                    ),
                    *_transfers(models, study.places),
                ],
            )
        )
    if any(one.fixed_training for one in models.values()):
        text = "Errors relative to those of the window that stays fixed, pooled over the stations."
        sections.append(
            Section(
                "From one time to another",
                text,
                [_temporal(models, k) for k in ("training", "validation")],
            )
        )
    return sections


def _estimate(own: Estimate) -> Section:
    months = np.array([date.fromisoformat(f"{month}-15") for month in own.months], "datetime64[D]")

    def draw(axes: Axes) -> None:
        low, high = np.transpose([one.interval_kwh_m2 for one in own.months.values()])
        axes.fill_between(months, low, high, color=BLUE, alpha=0.25, linewidth=0)
        axes.plot(
            months, [one.kwh_m2 for one in own.months.values()], color=BLUE, label="estimated"
        )
        if any(measured := [one.measured_kwh_m2 for one in own.months.values()]):
            axes.plot(
                months,
                np.array(measured, float),
                "k.",
                markersize=4,
                label="measured, and not used",
            )
        axes.set(ylabel="Irradiation (kWh/m² a month)", ylim=(0, None))
        date_axis(axes)
        legend_above(axes)

    by_thesis = (
        f" The thesis's network gives {own.thesis_model_mean_j_cm2:.1f}."
        if own.thesis_model_mean_j_cm2
        else ""
    )
    return Section(
        f"The estimate for {own.station}",
        f"From {', '.join(own.signals)}. {own.gaps} Over hours 8 to 20 its mean is "
        f"{own.mean_j_cm2:.1f} J/cm².{by_thesis} For comparison, the thesis found "
        f"{THESIS_OFFSHORE_J_CM2} on North Sea platforms in 2010 to 2018.",
        [picture("estimate", "Monthly irradiation at the target", draw, (8, 3.2))]
        * bool(own.months),
        Table(
            ["Year", "kWh/m²", f"{100 * own.level:g} % interval", "Filled", "Measured"],
            [
                [
                    year,
                    f"{t.kwh_m2:,.0f}",
                    span(t.interval_kwh_m2, ",.0f"),
                    f"{t.filled_pct:.0f} %",
                    f"{t.measured_kwh_m2:,.0f}" if t.measured_kwh_m2 else "–",
                ]
                for year, t in own.years.items()
            ],
        )
        if own.years
        else None,
    )


def _map(study: IrradianceStudy) -> Picture:
    own = study.result.estimate
    means = study.result.stations | ({own.station: own.mean_j_cm2} if own else {})
    places = study.places.filter(pl.col("station").is_in(list(means)))

    def draw(axes: Axes) -> None:
        for name, latitude, longitude, _ in places.iter_rows():
            is_target = bool(own and name == own.station)
            axes.scatter(
                longitude,
                latitude,
                color=RED if is_target else BLUE,
                marker="^" if is_target else "o",
            )
            axes.annotate(
                f"{name}\n{means[name]:.1f}",
                (longitude, latitude),
                (6, -8),
                textcoords="offset points",
                fontsize=8,
            )
        axes.margins(0.12)
        axes.set_aspect(1 / np.cos(np.radians(places["latitude"][0])), adjustable="datalim")
        axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")

    return picture("map", "Map of the stations", draw, (7, 5))


def _importances(models: dict[str, ModelScore]) -> Picture:
    own = {name: one.importances for name, one in models.items() if one.importances}

    def draw(axes: Axes) -> None:
        first = next(iter(own.values()))
        inputs = sorted(first, key=first.__getitem__)
        for number, (name, shares) in enumerate(own.items()):
            axes.barh(
                np.arange(len(inputs)) + 0.2 - 0.4 * number,
                [100 * shares[i] for i in inputs],
                0.4,
                color=STYLES[name][0],
                label=name,
            )
        axes.set_yticks(range(len(inputs)), inputs)
        axes.set_xlabel("Importance (%)")
        legend_above(axes)

    return picture("importances", "The inputs' importances", draw, (7, 4))


def _matrix(name: str, model: ModelScore, relative: bool) -> Picture:
    stations = list(model.matrix)
    errors = np.array([[model.matrix[a].get(b, np.nan) for b in stations] for a in stations])
    label = "Relative error" if relative else "Error (J/cm²)"

    def draw(axes: Axes) -> None:
        image = axes.imshow(
            errors / np.diag(errors)[:, None] if relative else errors, cmap="viridis"
        )
        axes.figure.colorbar(image, label=label)
        axes.set_xticks(range(len(stations)), stations, rotation=90, fontsize=7)
        axes.set_yticks(range(len(stations)), stations, fontsize=7)
        axes.set(xlabel="Scored at", ylabel="Trained at", title=name)

    return picture(
        f"{name}-{'relative' if relative else 'absolute'}", f"{label} of {name}", draw, (5.2, 4.2)
    )


def _transfers(models: dict[str, ModelScore], places: pl.DataFrame) -> list[Picture]:
    at = {name: (latitude, longitude) for name, latitude, longitude, _ in places.iter_rows()}

    def pairs(model: ModelScore) -> np.ndarray:
        """Distance, bearing and relative error."""
        rows = []
        for a, row in model.matrix.items():
            for b in row.keys() - {a}:
                north, east = np.subtract(at[b], at[a])
                east = ((east + 180) % 360 - 180) * np.cos(np.radians(at[a][0] + north / 2))
                rows.append(
                    (
                        KM_PER_DEGREE * np.hypot(east, north),
                        np.arctan2(east, north),
                        row[b] / row[a],
                    )
                )
        return np.array(sorted(rows)).reshape(-1, 3).T

    def distance(axes: Axes) -> None:
        for name, model in models.items():
            km, _, error = pairs(model)
            axes.scatter(
                km, error, 9, STYLES[name][0], marker=STYLES[name][1], label=name, alpha=0.6
            )
            if len(km) > 4:
                axes.plot(
                    km[[0, -1]],
                    np.polyval(np.polyfit(km, error, 1), km[[0, -1]]),
                    color=STYLES[name][0],
                )
        axes.set(xlabel="Distance (km)", ylabel="Relative error")
        legend_above(axes, 2)

    def bearing(axes: Axes) -> None:
        axes.set(theta_zero_location="N", theta_direction=-1)
        for name, model in models.items():
            _, angle, error = pairs(model)
            sector = np.round(angle / (np.pi / 4)).astype(int) % 8
            ring = [*np.unique(sector), *np.unique(sector)[:1]]
            axes.plot(
                np.multiply(ring, np.pi / 4),
                [error[sector == s].mean() for s in ring],
                color=STYLES[name][0],
                marker=STYLES[name][1],
            )
        low, high = axes.dataLim.intervaly
        axes.set_ylim(low - (high - low) / 2 - 0.01, high + 0.01)
        axes.set_xlabel("Relative error, by the bearing of the scored station")

    return [
        picture("distance", "Relative error against distance", distance, (5.2, 4.2)),
        picture("bearing", "Relative error against bearing", bearing, (5.2, 4.2), polar=True),
    ]


def _temporal(models: dict[str, ModelScore], fixed: str) -> Picture:
    def draw(axes: Axes) -> None:
        for name, model in models.items():
            errors = getattr(model, f"fixed_{fixed}")
            axes.plot(
                list(errors),
                list(errors.values()),
                color=STYLES[name][0],
                marker=STYLES[name][1],
                label=name,
            )
        axes.axhline(1, color=GREY, linewidth=0.8)
        axes.tick_params("x", labelsize=8)
        moving = "scored" if fixed == "training" else "training"
        axes.set(xlabel=f"Start of the {moving} window", ylabel="Relative error")
        legend_above(axes, 2)

    return picture(f"fixed-{fixed}", f"Errors with a fixed {fixed} window", draw, (5.2, 3.4))
