"""The electrical loss: the revenue meter against the sum of the turbines."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from windgauge.analyses.losses.result import Electrical
from windgauge.config.file_options import MeteredRequest
from windgauge.data.errors import InputError
from windgauge.ledger.extract import Extract
from windgauge.readers.cures import Voice
from windgauge.readers.guidance import Guidance
from windgauge.readers.kinds.meter import MeterFile
from windgauge.readers.pinning import require_named

MOST_MISSING = 0.02  # of a reading's turbine records; their potential stands in for them
PLAUSIBLE_PCT = (-5, 20)
USUAL_PCT = (0, 5)


def read_meter(request: MeteredRequest, voice: Voice) -> tuple[pl.DataFrame | None, list[str]]:
    """The readings that the request names, if any, and the reader's warnings."""
    if not request.meter:
        return None, []
    source = MeterFile(Path(request.meter), Guidance.of(request.reading(), voice=voice))
    require_named([source], source.options)
    readings = source.read()
    # The turbines show whether its size is right, and a farm is larger than any one of them.
    return readings, [text for text in source.warnings if "than any turbine makes" not in text]


def electrical_loss(
    extract: Extract, energy: pl.DataFrame, readings: pl.DataFrame
) -> tuple[Electrical, list[str]]:
    """Over the readings that lie within the period, and for which the turbines have data.

    `energy` is the ledger's `farm_energy` of that period.
    """
    step = np.timedelta64(extract.step)
    time = extract.time
    rows = np.searchsorted(time, energy["time"].to_numpy())
    turbines_kw = np.zeros(len(time))
    turbines_kw[rows] = energy["energy_kwh"].to_numpy() / (extract.step / timedelta(hours=1))
    missing = np.ones(len(time))
    missing[rows] = energy["missing"].to_numpy()

    # Running sums in records, so that a reading may cover part of a record, or many.
    edges = np.append(time, time[-1] + step)
    start = readings["time"].to_numpy()
    end = start + readings["length"].to_numpy()
    records = (end - start) / step

    def summed(values: np.ndarray) -> np.ndarray:
        running = np.append(0, np.cumsum(values))
        at = [
            np.interp((t - edges[0]) / step, (edges - edges[0]) / step, running)
            for t in (start, end)
        ]
        return np.asarray(at[1] - at[0])

    is_inside = (summed(np.ones(len(time))) > records - 1e-6) & (records > 0)
    is_compared = is_inside & (summed(missing) <= MOST_MISSING * records + 1e-9)
    made = summed(turbines_kw)[is_compared].sum()
    metered = (readings["power_kw"].to_numpy() * records)[is_compared].sum()
    if made <= 0:
        raise InputError(
            "No reading of the meter lies within the period and has all the turbines' data. "
            "Check its dates, or widen the period."
        )
    loss_pct = float(100 * (1 - metered / made))
    if not PLAUSIBLE_PCT[0] < loss_pct < PLAUSIBLE_PCT[1]:
        raise InputError(
            f"The meter shows {metered / made:.3g} times what the turbines made. Check that it is "
            "the meter of just these turbines, and that its heading states its unit."
        )
    electrical = Electrical(
        loss_pct=loss_pct,
        lost_mwh=float(extract.sums["produced_mwh"].sum()) * loss_pct / 100,
        compared_pct=100 * records[is_compared].sum() / len(time),
    )
    if USUAL_PCT[0] <= loss_pct <= USUAL_PCT[1]:
        return electrical, []
    return electrical, [
        f"An electrical loss of {loss_pct:.1f} % is outside the usual 0 to 5 %. The turbines' own "
        "meters may be off, or the meter may serve other turbines too."
    ]
