"""A registered set of curves applied to new records."""

import polars as pl

from windgauge.analyses.curves.features import conditions
from windgauge.data.errors import InputError, listed
from windgauge.modelling.parts import PartsModel
from windgauge.physics import air
from windgauge.readers.kinds.scada import WindFile

READER = WindFile  # of the file that `windgauge predict` is given


def predict(model: PartsModel, records: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """Each record's expected power; and warnings. A gap in a side signal gets its usual value."""
    parts, settings, found, warnings = model.manifest.parts, model.manifest.settings, [], []
    if len(parts) == 1 == records["turbine"].n_unique():
        records = records.with_columns(turbine=pl.lit(min(parts)))
    for (name,), own in (
        conditions(records, settings["elevation_m"]).partition_by("turbine", as_dict=True).items()
    ):
        if name not in parts:
            warnings.append(f"The model has no curve for {name}.")
            continue
        own, lacking = model.filled(name, own)
        if lacking:
            warnings.append(
                f"For {name} the file gives no {listed(lacking)}; usual values stand in."
            )
        speed, density = pl.col("wind_speed_ms"), pl.col("density").fill_null(air.STANDARD_KG_M3)
        own = own.with_columns(normalised_ms=air.normalised_ms(speed, density))
        predicted = model.predict(name, own)
        stopped = pl.when(speed > settings["cut_out_ms"]).then(0.0)
        found.append(
            own.select("time", "turbine", speed, *predicted).with_columns(
                stopped.otherwise(column).alias(column) for column in predicted.columns
            )
        )
    if not found:
        raise InputError(f"The model has curves for {listed(parts)} only. Give a file with those.")
    return pl.concat(found), warnings
