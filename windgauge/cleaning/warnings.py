"""What every analysis must say of the corrections under it."""

import polars as pl

from windgauge.data.errors import listed

UNIT_NAMES = {32.0: "°F", 273.15: "kelvin"}  # by their reading at 0 °C


def correction_warnings(episodes: pl.DataFrame) -> list[str]:
    """From rows of clean.episodes. Turbines with the same correction share a sentence."""
    corrected = episodes.filter((pl.col("kind") == "clock") | (pl.col("action") == "converted"))
    alike = corrected.group_by("action", "value", maintain_order=True).agg(
        pl.col("turbine").unique(maintain_order=True), pl.min("start_time"), pl.max("end_time")
    )
    warnings = []
    for action, value, turbines, start, end in alike.iter_rows():
        whose = f"of {listed(turbines, most=4)}"
        when = f"between {start:%Y-%m-%d} and {end:%Y-%m-%d}"
        if action == "converted":
            warnings.append(
                f"The temperatures {whose} {when} can only be in {UNIT_NAMES[value]}, and were "
                "converted to °C."
            )
            continue
        offset = f"{abs(value):g} minutes {'ahead of' if value > 0 else 'behind'} the farm's"
        done = "Its records were moved to the farm's time."
        if action != "shifted":
            done = "That was not corrected, and blurs every comparison: see `windgauge check`."
        warnings.append(f"The clock {whose} ran {offset} {when}. {done}")
    return warnings
