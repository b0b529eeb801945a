"""Whether a status log keeps another clock than the records, as one in local time does."""

import numpy as np
import polars as pl

from windgauge.data.reference import HOUR
from windgauge.ledger.notes import Note
from windgauge.ledger.records import FarmRecords

LAGS_H = np.arange(-14, 14.1, 0.5)  # every time zone is within 14 hours of UTC
LENGTHS_H = (0.5, 12)  # a shorter stop hardly shows in the records, and a longer fits any lag
MIN_STOPS = 8
MIN_GAIN = 0.25  # in the share of the logged time at which the turbine did not run


def log_clock_notes(farm: FarmRecords) -> list[Note]:
    """The log is not moved, since only its owner knows the zone and its summer time."""
    hours = np.arange(len(farm.time) + 1) * farm.step_hours
    stops = farm.log.filter(pl.col("is_stop")).drop_nulls("end_time")
    idle_shares = []
    for column, life in enumerate(farm.lives):
        own = stops.filter(
            pl.col("start_time").is_between(life.start, life.end), turbine=life.turbine
        )
        start_h, end_h = (
            (own[name].to_numpy() - farm.time[0]) / HOUR for name in ("start_time", "end_time")
        )
        length_h = end_h - start_h
        is_telling = (length_h >= max(LENGTHS_H[0], 2 * farm.step_hours)) & (
            length_h <= LENGTHS_H[1]
        )
        if not is_telling.any():
            continue
        idle_h = np.append(0, np.cumsum(~farm.is_running[:, column])) * farm.step_hours
        before, after = (
            np.interp(edge_h[is_telling, None] - LAGS_H, hours, idle_h)
            for edge_h in (start_h, end_h)
        )
        idle_shares.append((after - before) / length_h[is_telling, None])
    if sum(map(len, idle_shares)) < MIN_STOPS:
        return []
    fit = np.concatenate(idle_shares).mean(axis=0)
    if fit.max() - fit[LAGS_H == 0][0] < MIN_GAIN:
        return []
    lag_h = LAGS_H[fit.argmax()]
    message = (
        f"The status log's stops fit the records {abs(lag_h):g} h "
        f"{'earlier' if lag_h > 0 else 'later'} than it says, so losses may have the wrong cause. "
        "One of the two is likely in local time: give its zone with `windgauge ingest SITE "
        "--timezone ZONE@FILE`."
    )
    return [Note("clock", None, None, None, message)]
