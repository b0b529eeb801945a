"""What to allow for at a target that is more maritime than any measuring station.

The measure of climate is the diurnal swing of temperature, which is small at sea. A rehearsal,
trained inland and scored at the most maritime stations, shows the bias of one step seaward. That
bias is extrapolated linearly to the target's swing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.irradiance.fan_outs import ALL_SIGNALS, INLAND, SKY_SIGNALS
from windgauge.analyses.irradiance.interval import LOG_BIAS
from windgauge.analyses.irradiance.plan import Plan
from windgauge.analyses.irradiance.splits import FanOut, held_out_hours
from windgauge.modelling.search import Search

SAME_SWING_C = 0.3  # swings this close count as the same climate
MIN_STEP_C = 0.5  # or stations that are all alike would make any target seem far out
SKY_ONLY_STEPS = 0.25  # further out than this, the ground's signals mislead
MOST_STEPS = 3  # the trend is not followed further


@dataclass(frozen=True)
class Transfer:
    """How the model is carried from the measuring stations to the target."""

    columns: tuple[str, ...]  # the inputs to use
    log_bias: float = 0.0  # to allow for in the interval; negative reads low
    warning: str | None = None


def transfer_to_target(plan: Plan, pooled: FanOut, searches: Sequence[Search]) -> Transfer:
    """Choose the inputs, and the bias to allow for, from the searches of `unseen_places`."""
    swings_c = dict(plan.network.places.select("station", "swing_c").iter_rows())
    target_swing_c = swings_c.pop(plan.request.target)
    least_swing_c = min(swings_c.values())
    coastal_biases = _coastal_biases(plan, pooled, searches)
    is_more_maritime = target_swing_c < least_swing_c - SAME_SWING_C  # false if either is NaN
    if plan.our_columns not in coastal_biases or not is_more_maritime:
        return Transfer(plan.our_columns)

    coastal = plan.maritime_stations
    coastal_swing_c = np.mean([swings_c[name] for name in coastal])
    inland_swing_c = np.nanmean([swing for name, swing in swings_c.items() if name not in coastal])
    step_c = max(inland_swing_c - coastal_swing_c, MIN_STEP_C)
    steps_seaward = (least_swing_c - target_swing_c) / step_c

    columns = plan.our_columns
    # At sea the sun hardly warms the air, and a model that looks for that sees only cloud.
    if steps_seaward > SKY_ONLY_STEPS and plan.sky_columns in coastal_biases:
        columns = plan.sky_columns
    # Either set of signals may flatter its own bias, so the interval allows for the larger one.
    larger_bias = max(coastal_biases.values(), key=abs)
    log_bias = float(larger_bias * min(steps_seaward, MOST_STEPS))

    coastal_bias_pct = 100 * np.expm1(coastal_biases[columns])
    warning = (
        f"{plan.request.target} is more maritime than any measuring station: its temperature "
        f"swings {target_swing_c:.1f} °C in a day, against {least_swing_c:.1f} °C or more. Trained "
        f"inland, the model read {coastal_bias_pct:+.1f} % at the coast, and "
        "the interval allows for that trend to go on."
    )
    if columns != plan.our_columns:
        warning += " Only signals of the sky were used."
    return Transfer(columns, log_bias, warning)


def _coastal_biases(
    plan: Plan, pooled: FanOut, searches: Sequence[Search]
) -> dict[tuple[str, ...], float]:
    """By set of inputs, the log bias at the coast of a model that was trained inland."""
    biases = {}
    for signals, columns in ((ALL_SIGNALS, plan.our_columns), (SKY_SIGNALS, plan.sky_columns)):
        hours = held_out_hours(pooled, searches, INLAND, signals)
        if not hours.is_empty():
            biases[columns] = hours.select(LOG_BIAS).item()
    return biases
