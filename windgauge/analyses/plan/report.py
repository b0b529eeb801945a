"""The `plan` report."""

import polars as pl
from matplotlib.axes import Axes

from windgauge.analyses.plan.rehearsal import MONTHS, POWER
from windgauge.analyses.plan.result import PlanResult
from windgauge.data.errors import listed
from windgauge.report.drawing import BLUE, ORANGE, legend_above, picture
from windgauge.report.page import Section, Table
from windgauge.report.site import farm_map


def sections(result: PlanResult, layout: pl.DataFrame) -> list[Section]:
    def draw(axes: Axes) -> None:
        toggled = f"toggled every {result.toggle_minutes} minutes"
        for label, gains, style, colour in (
            ("before/after", result.detectable_pct_by_months, "o-", BLUE),
            (toggled, result.toggled_detectable_pct_by_months, "s--", ORANGE),
        ):
            axes.plot(MONTHS, list(gains.values()), style, color=colour, label=label)
        axes.set(xlabel="Months", ylabel="Smallest gain shown (%)", xticks=MONTHS, ylim=(0, None))
        legend_above(axes)

    return [
        Section(
            "How long it takes",
            f"A true gain of this size would put the {100 * result.level:g} % interval above zero "
            f"in {100 * POWER:g} % of campaigns. The figures come from false "
            "campaigns in the site's own history. Waiting does not average away drift between "
            "turbines; toggling cancels it.",
            [picture("detectable", "Detectable gain by months", draw, (7, 3.6))],
        ),
        Section(
            "The controls to keep",
            "Leave these untouched. Those with little weight matter least, and --keep shows what "
            "doing with fewer would cost.",
            farm_map(layout, {"control": result.controls, "upgraded": result.upgraded}),
            Table(
                ["Control", "Weight (%)", "At times in the wake of"],
                [
                    [c.turbine, f"{c.weight_pct:.0f}", listed(c.waked_by)]
                    for c in result.control_weights
                ],
            ),
        ),
    ]
