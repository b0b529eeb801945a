"""Report sections that every analysis of a farm shows: its map, and its data funnel."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.cleaning.rules import REASONS
from windgauge.data.arrays import Ints
from windgauge.report import drawing
from windgauge.report.drawing import BLUE, GREY, RED, legend_above, picture
from windgauge.report.page import Picture, Section, Table

REASON_COLOURS = {
    "valid": "#d5dde3",
    "excluded": "#332288",
    "partial": "#999933",
    "out_of_service": "#aaaaaa",
    "coarse": "#a6761d",
    "duplicate": "#000000",
    "missing": "#555555",
    "impossible": "#882255",
    "not_normal": drawing.GREEN,
    "icing": "#66ccee",
    "stuck": drawing.PINK,
    "downtime": drawing.RED,
    "negative_power": drawing.YELLOW,
    "curtailed": drawing.ORANGE,
    "outlier": drawing.BLUE,
    "high_wind": drawing.SKY,
}

ROLE_STYLES = ((BLUE, "D"), (RED, "^"))  # the colour and marker of each named group
# Beyond these counts, names would overlap.
MOST_NAMED_TURBINES = 20
MOST_NAMED_WITH_ROLES = 25
MOST_LEVEL_LABELS = 8
MOST_BAR_LABELS = 60


def farm_map(layout: pl.DataFrame, roles: Mapping[str, Sequence[str]]) -> list[Picture]:
    """The turbines, with up to two named groups marked; nothing where there are no positions."""
    placed = layout.drop_nulls(["x_m", "y_m"])
    if placed.is_empty():
        return []
    with_role = [name for names in roles.values() for name in names]
    is_crowded = len(placed) > MOST_NAMED_TURBINES
    can_name_roles = len(with_role) <= MOST_NAMED_WITH_ROLES

    def draw(axes: Axes) -> None:
        others = placed.filter(~pl.col("turbine").is_in(with_role))
        if len(others):
            axes.scatter(others["x_m"], others["y_m"], color=GREY, s=22, label="other")
        for (role, names), (colour, marker) in zip(roles.items(), ROLE_STYLES, strict=False):
            group = placed.filter(pl.col("turbine").is_in(list(names)))
            axes.scatter(group["x_m"], group["y_m"], color=colour, marker=marker, s=55, label=role)
        for name, x_m, y_m in placed.select("turbine", "x_m", "y_m").iter_rows():
            if not is_crowded or (name in with_role and can_name_roles):
                axes.annotate(name, (x_m, y_m), (7, -3), textcoords="offset points", fontsize=8)
        axes.margins(0.1)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="East (m)", ylabel="North (m)")
        legend_above(axes)

    is_tall = np.ptp(placed["y_m"].to_numpy()) > 2 * np.ptp(placed["x_m"].to_numpy())
    height_inches = 6.5 if is_tall and is_crowded else 4
    return [picture("map", "Map of the farm", draw, (6, height_inches))]


def funnel_section(funnel: pl.DataFrame) -> Section:
    """How many of each turbine's records are valid, and why the others are not.

    `funnel` has one row per `turbine` and `reason`, with the number of `records`.
    """
    reasons = [reason for reason in ("valid", *REASONS) if reason in funnel["reason"]]
    by_turbine = funnel.pivot("reason", index="turbine", values="records").fill_null(0)
    turbines = by_turbine["turbine"].to_list()
    counts = by_turbine.select(reasons).to_numpy()

    meanings = " ".join(
        f"{_in_words(reason).capitalize()}: {REASONS[reason]}."
        for reason in reasons
        if reason in REASONS
    )
    rows = []
    for turbine, its_counts in zip(turbines, counts, strict=True):
        cells = [f"{count:,}" for count in its_counts]
        rows.append([turbine, f"{its_counts.sum():,}", *cells])
    headings = ["Turbine", "records", *(_in_words(reason) for reason in reasons)]
    return Section(
        "Which records were valid",
        f"Each record is valid, or keeps the first reason why it is not. {meanings}",
        [_funnel_picture(turbines, reasons, counts)],
        Table(headings, rows, folded_as="Records per turbine"),
        is_method=True,
    )


def _funnel_picture(turbines: list[str], reasons: list[str], counts: Ints) -> Picture:
    """A stacked bar for each turbine. `counts` has shape (turbines, reasons)."""
    shares_pct = 100 * counts / counts.sum(axis=1, keepdims=True)
    bottoms_pct = shares_pct.cumsum(axis=1) - shares_pct
    positions = np.arange(len(turbines))

    def draw(axes: Axes) -> None:
        for column, reason in enumerate(reasons):
            axes.bar(
                positions,
                shares_pct[:, column],
                bottom=bottoms_pct[:, column],
                color=REASON_COLOURS[reason],
                label=_in_words(reason),
            )
        stride = 1 + len(turbines) // MOST_BAR_LABELS
        rotation_deg = 90 if len(turbines) > MOST_LEVEL_LABELS else 0
        axes.set_xticks(positions[::stride], turbines[::stride], rotation=rotation_deg, fontsize=7)
        axes.set(ylabel="Share of records (%)", ylim=(0, 100))
        axes.margins(x=0.01)
        legend_above(axes, columns=5)

    return picture("funnel", "Share of each turbine's records by reason", draw, (9.5, 2.8))


def _in_words(reason: str) -> str:
    return reason.replace("_", " ")
