"""Report sections that every analysis of a farm shows: its map, and its data funnel."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.cleaning.rules import REASONS
from windgauge.report import drawing
from windgauge.report.drawing import BLUE, GREY, RED, legend_above, picture
from windgauge.report.page import Picture, Section, Table

REASON_COLOURS = {
    "valid": "#d5dde3",
    "excluded": "#332288",
    "partial": "#999933",
    "coarse": "#a6761d",
    "duplicate": "#000000",
    "missing": "#555555",
    "impossible": "#882255",
    "not_normal": drawing.GREEN,
    "stuck": drawing.PINK,
    "downtime": drawing.RED,
    "negative_power": drawing.YELLOW,
    "curtailed": drawing.ORANGE,
    "outlier": drawing.BLUE,
    "high_wind": drawing.SKY,
}


def farm_map(layout: pl.DataFrame, roles: Mapping[str, Sequence[str]]) -> list[Picture]:
    """The turbines, with up to two named groups marked; nothing where there are no positions."""
    placed = layout.drop_nulls(["x_m", "y_m"])
    if placed.is_empty():
        return []
    is_tall = bool(np.ptp(placed["y_m"].to_numpy()) > 2 * np.ptp(placed["x_m"].to_numpy()))
    marked = [name for names in roles.values() for name in names]

    def draw(axes: Axes) -> None:
        others = placed.filter(~pl.col("turbine").is_in(marked))
        if len(others):
            axes.scatter(others["x_m"], others["y_m"], color=GREY, s=22, label="other")
        for (role, names), colour, marker in zip(roles.items(), (BLUE, RED), "D^", strict=False):
            own = placed.filter(pl.col("turbine").is_in(list(names)))
            axes.scatter(own["x_m"], own["y_m"], color=colour, marker=marker, s=55, label=role)
        for name, x, y in placed.select("turbine", "x_m", "y_m").iter_rows():
            if len(placed) <= 20 or (name in marked and len(marked) <= 25):
                axes.annotate(name, (x, y), (7, -3), textcoords="offset points", fontsize=8)
        axes.margins(0.1)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="East (m)", ylabel="North (m)")
        legend_above(axes)

    return [
        picture("map", "Map of the farm", draw, (7, 6.5 if is_tall and len(placed) > 20 else 4))
    ]


def funnel_section(funnel: pl.DataFrame) -> Section:
    reasons = [reason for reason in ("valid", *REASONS) if reason in funnel["reason"]]
    wide = funnel.pivot("reason", index="turbine", values="records").fill_null(0)
    names, counts = wide["turbine"].to_list(), wide.select(reasons).to_numpy()
    shares = 100 * counts / counts.sum(axis=1, keepdims=True)

    def draw(axes: Axes) -> None:
        places, below = np.arange(len(names)), shares.cumsum(axis=1) - shares
        for j, reason in enumerate(reasons):
            colour, label = REASON_COLOURS[reason], reason.replace("_", " ")
            axes.bar(places, shares[:, j], bottom=below[:, j], color=colour, label=label)
        every = 1 + len(names) // 60
        axes.set_xticks(places[::every], names[::every], rotation=90 * (len(names) > 8), fontsize=7)
        axes.set(ylabel="Share of records (%)", ylim=(0, 100))
        axes.margins(x=0.01)
        legend_above(axes, 5)

    meanings = " ".join(
        f"{reason.replace('_', ' ').capitalize()}: {REASONS[reason]}."
        for reason in reasons
        if reason in REASONS
    )
    return Section(
        "The data funnel",
        f"Each record is valid, or keeps the first reason why it is not. {meanings}",
        [picture("funnel", "Share of each turbine's records by reason", draw, (8, 3.6))],
        Table(
            ["Turbine", "records", *(reason.replace("_", " ") for reason in reasons)],
            [
                [name, *(f"{count:,}" for count in (row.sum(), *row))]
                for name, row in zip(names, counts, strict=True)
            ],
            folded_as="Records per turbine",
        ),
    )
