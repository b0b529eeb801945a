"""The `wake` report."""

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.axes import Axes

from windgauge.analyses.wake.study import WakeStudy
from windgauge.data.answer import span
from windgauge.report.drawing import BLUE, ORANGE, legend_above, picture
from windgauge.report.page import Section, Table
from windgauge.report.site import farm_map

BIN_DEG, BIN_ROWS = 2, 15


def sections(study: WakeStudy, layout: pl.DataFrame) -> list[Section]:
    result, shape, rows = study.result, study.sweep.shape, study.sweep.rows
    by_vane = sorted(result.by_vane, key=lambda one: one.vane_deg)

    def ratios(axes: Axes) -> None:
        colours = colormaps["viridis"](np.linspace(0, 0.85, len(by_vane)))
        for one, colour in zip(by_vane, colours, strict=True):
            own = rows.filter((pl.col("yaw") - one.vane_deg).abs() <= 2.5)
            own = own.with_columns(rest=own["log_ratio"] - shape.at(own))
            bins = own.group_by(pl.col("off") // BIN_DEG).agg(
                pl.len(), pl.median("rest"), at=pl.mean("off")
            )
            off, rest = bins.filter(pl.col("len") >= BIN_ROWS).select("at", "rest").to_numpy().T
            if len(off):
                grid = np.linspace(off.min(), off.max(), 100)
                axes.plot(
                    grid,
                    np.exp(shape.log_ratio(grid, one.vane_deg)),
                    color=colour,
                    label=f"{one.vane_deg:g}°",
                )
                axes.scatter(
                    off, np.exp(shape.log_ratio(off, one.vane_deg) + rest), 9, color=colour
                )
        axes.xaxis.set_major_formatter(lambda off, _: f"{(result.bearing_deg + off) % 360:.0f}")
        axes.set_xticks(np.arange(-30, 31, 5) - result.bearing_deg % 5)
        axes.set(xlim=np.quantile(rows["off"].to_numpy(), [0, 1]), xlabel="Wind direction (°)")
        axes.set_ylabel(f"Power of {result.downstream} over the references'")
        legend_above(axes, 5)

    def deflections(axes: Axes) -> None:
        vanes = [one.vane_deg for one in by_vane]
        low, high = np.transpose([one.interval_diameters for one in by_vane])
        axes.fill_between(vanes, low, high, color=BLUE, alpha=0.2, linewidth=0)
        axes.plot(
            vanes, [one.deflection_diameters for one in by_vane], "o-", color=BLUE, label="measured"
        )
        if by_vane[0].floris_diameters is not None:
            floris = np.array([one.floris_diameters for one in by_vane], float)
            axes.plot(vanes, floris, "s--", color=ORANGE, label="FLORIS")
        axes.set(xlabel="Vane angle (°)", ylabel="Deflection (rotor diameters)", xticks=vanes)
        legend_above(axes)

    pictures = [
        picture("ratio", "Power ratio against direction for each vane angle", ratios, (5.2, 4))
    ]
    if len(by_vane) > 1:
        pictures.append(
            picture("deflection", "Deflection against vane angle", deflections, (5.2, 4))
        )
    importances = ", ".join(
        f"{name} {100 * share:.0f} %" for name, share in result.importances.items()
    )
    return [
        Section(
            "The wake, by vane angle",
            "Lines are the fitted wake, drawn only where there are data. Dots are the medians of "
            "the records, moved to the sweep's wind. The method is validated on simulation only.",
            pictures,
            Table(
                [
                    "Vane (°)",
                    "Centre (°)",
                    "Deflection (°)",
                    "In diameters",
                    "90 % interval",
                    "Records",
                ],
                [
                    [
                        f"{one.vane_deg:g}",
                        f"{one.centre_deg:.1f}",
                        f"{one.deflection_deg:.1f}",
                        f"{one.deflection_diameters:.3f}",
                        span(one.interval_diameters, ".3f"),
                        f"{one.records:,}",
                    ]
                    for one in result.by_vane
                ],
            ),
        ),
        Section(
            "The paper's models",
            "Errors of the log power ratio, each fold predicted from its past. Models of the raw "
            "direction read noise as deflection, and overshoot. LightGBM's features, by gain "
            f"(off_deg is the direction): {importances}.",
            table=Table(
                [
                    "Model",
                    "Mean RMSE",
                    "Its deviation",
                    "In the last fold",
                    f"Deflection at {result.largest.vane_deg:g}°",
                ],
                [
                    [
                        name,
                        *(f"{value:.4f}" for value in (one.rmse, one.rmse_sd, one.last_fold_rmse)),
                        "–"
                        if one.deflection_diameters is None
                        else f"{one.deflection_diameters:.2f}",
                    ]
                    for name, one in result.models.items()
                ],
            ),
        ),
        Section(
            "The layout",
            f"{result.rows_used:,} records had wind from {span(result.sector_deg, '.0f')}°, "
            "with both turbines and a reference running.",
            farm_map(
                layout,
                {"reference": result.references, "the pair": [result.upstream, result.downstream]},
            ),
        ),
    ]
