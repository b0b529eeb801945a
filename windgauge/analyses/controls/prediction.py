"""A stored model applied to SCADA records."""

import numpy as np
import polars as pl

from windgauge.data.arrays import row_medians
from windgauge.data.errors import InputError, listed
from windgauge.data.tables import matrix
from windgauge.modelling.stored import StoredModel
from windgauge.readers.kinds.scada import ScadaFile

RUNNING_SHARE = 0.1  # of full power: when the other inputs make this much, one at zero is down

READER = ScadaFile  # of the file that `windgauge predict` is given


def predict(model: StoredModel, records: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """One row per time, empty where no input reports; and warnings."""
    inputs, warnings = list(model.manifest.inputs), []
    absent = sorted({*inputs} - {*records["turbine"].unique()})
    if len(absent) == len(inputs):
        raise InputError(f"The model needs the power of {listed(inputs)}. Give a file that has it.")
    if absent:
        warnings.append(f"The file lacks {listed(absent)}; the other controls stand in.")
    time = records["time"].unique().sort()
    usable = records
    if "is_normal" in usable:
        usable = usable.filter(pl.col("is_normal").fill_null(True))
    power = matrix(usable, pl.col("power_kw"), time, inputs)
    load = power / np.nan_to_num(model.features).max(axis=0).clip(1e-9)
    power[(load > 1.5) | (load < -0.25)] = np.nan
    usual = row_medians(load)
    power[(load <= 0.002) & (usual[:, None] > RUNNING_SHARE)] = np.nan
    reporting = np.isfinite(power).sum(axis=1)
    predicted = pl.Series(np.where(reporting > 0, model.predict(power)[:, 0], np.nan)).fill_nan(
        None
    )
    frame = {"time": time, model.manifest.outputs[0]: predicted, "controls_used": reporting}
    return pl.DataFrame(frame), warnings
