"""The `weather-power` report."""

from datetime import timedelta

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.analyses.weather_power.result import Clusters
from windgauge.analyses.weather_power.study import WeatherPowerStudy
from windgauge.data.answer import span
from windgauge.report.drawing import BLUE, GREY, RED, date_axis, legend_above, picture
from windgauge.report.page import Section, Table


def sections(study: WeatherPowerStudy, _: pl.DataFrame) -> list[Section]:
    result, models = study.result, study.result.models
    shown = study.held_out.filter(pl.col("time") > pl.max("time") - timedelta(days=10))
    periods = list(models[result.best].by_period)

    def series(axes: Axes) -> None:
        axes.fill_between(
            shown["time"],
            shown["p10_kw"],
            shown["p90_kw"],
            color=BLUE,
            alpha=0.25,
            linewidth=0,
            label="P10 to P90",
        )
        axes.plot(shown["time"], shown["predicted"], color=BLUE, linewidth=1, label=result.best)
        axes.plot(shown["time"], shown["power_kw"], color="black", linewidth=0.7, label="measured")
        axes.set_ylabel("Farm power (kW)")
        date_axis(axes)
        legend_above(axes)

    def errors(axes: Axes) -> None:
        bars = axes.barh(list(models), [one.nmae for one in models.values()], color=BLUE)
        axes.bar_label(bars, fmt="%.4f", padding=3, fontsize=8)
        axes.margins(x=0.12)
        axes.invert_yaxis()
        axes.set_xlabel("Mean absolute error over mean power (NMAE)")

    friedman = (
        f" Friedman's test that all are alike gives p = {result.friedman_p:.2g}."
        if result.friedman_p is not None
        else ""
    )
    return [
        Section(
            "The last ten days",
            "Predicted by a model that never saw them. The farm's power is scaled up for turbines "
            "that were out, so it is what the whole farm would have made.",
            [picture("series", "Measured and predicted power", series, (8, 3.2))],
        ),
        Section(
            "The models",
            "All on the same records, held out in blocks of time. A model whose Tukey interval "
            f"holds zero is not shown to be worse than the best.{friedman}",
            [picture("errors", "Each model's error", errors, (7, 1 + 0.28 * len(models)))],
            Table(
                [
                    "Model",
                    "NMAE",
                    "NRMSE",
                    "Fit (CPU s)",
                    "Above the best's NMAE (%), 95 % interval",
                ],
                [
                    [
                        name,
                        f"{one.nmae:.4f}",
                        f"{one.nrmse:.4f}",
                        f"{one.fit_seconds:.2f}",
                        span(one.tukey_interval_pct, "+.1f")
                        if one.tukey_interval_pct and name != result.best
                        else "–",
                    ]
                    for name, one in models.items()
                ],
            ),
        ),
        Section(
            "By quarter and year",
            "NMAE, and NRMSE in brackets. Calm quarters read worse, since the mean power is low.",
            table=Table(
                ["Period", *models],
                [
                    [
                        period,
                        *(
                            f"{m.by_period[period].nmae:.3f} ({m.by_period[period].nrmse:.3f})"
                            for m in models.values()
                        ),
                    ]
                    for period in periods
                ],
            ),
        ),
        *([_clusters(result.clusters)] if result.clusters else []),
    ]


def _clusters(clusters: Clusters) -> Section:
    def draw(axes: Axes) -> None:
        errors = np.array(list(clusters.squared_errors.values()))
        axes.plot(list(clusters.squared_errors), 100 * errors / errors[0], ".-", color=GREY)
        axes.axvline(clusters.chosen, color=RED)
        axes.set(xlabel="Clusters", ylabel="Squared error left (%)", ylim=(0, None))

    return Section(
        "How many clusters",
        f"The elbow is at {clusters.elbow} and the formula gives {clusters.formula}. Between them, "
        f"X-means chose {clusters.chosen}. Each fold makes this choice for itself.",
        [picture("elbow", "The elbow plot", draw, (6, 3))],
    )
