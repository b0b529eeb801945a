"""Copies of the warehouse's tables for analyses to work on, so that none holds the file."""

from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

from windgauge.errors import InputError
from windgauge.farm import PowerMatrix
from windgauge.warehouse.connection import Connection, frame, reading

PERIOD = (
    "time >= coalesce($start::TIMESTAMPTZ, '-infinity') "
    "AND time < coalesce($end::TIMESTAMPTZ, 'infinity')"
)


def turbine_names(path: Path) -> list[str]:
    with reading(path) as db:
        return _names(db)


def layout(path: Path) -> pl.DataFrame:
    with reading(path) as db:
        return frame(db, "FROM raw.turbines ORDER BY turbine")


def funnel(path: Path, start: datetime | None, end: datetime | None) -> pl.DataFrame:
    """Records per turbine and reason; the valid ones have the reason 'valid'."""
    with reading(path) as db:
        return frame(
            db,
            "SELECT turbine, coalesce(reason, 'valid') AS reason, count(*) AS records "
            f"FROM clean.scada WHERE {PERIOD} GROUP BY ALL ORDER BY ALL",
            params={"start": start, "end": end},
        )


def power_matrix(path: Path, start: datetime | None, end: datetime | None) -> PowerMatrix:
    period = {"start": start, "end": end}
    with reading(path) as db:
        names = _names(db)
        stamps = db.sql(
            f"SELECT time FROM features.power_matrix WHERE {PERIOD} ORDER BY time", params=period
        ).pl()["time"]
        if stamps.is_empty():
            raise _no_data(db)
        time = stamps.to_numpy()
        power = np.full((len(time), len(names)), np.nan, dtype=np.float32)
        cells = db.sql(
            "SELECT time, unnest(map_keys(power_kw)) AS turbine, "
            f"unnest(map_values(power_kw)) AS power_kw FROM features.power_matrix WHERE {PERIOD}",
            params=period,
        )
        for batch in cells.to_arrow_reader(1_000_000):
            part = pl.DataFrame(batch)
            rows = np.searchsorted(time, part["time"].to_numpy())
            columns = part["turbine"].cast(pl.Enum(names)).to_physical().to_numpy()
            power[rows, columns] = part["power_kw"].to_numpy()
    return PowerMatrix(time=time, turbines=tuple(names), power_kw=power)


def _names(db: Connection) -> list[str]:
    return frame(db, "SELECT DISTINCT turbine FROM clean.scada ORDER BY 1")["turbine"].to_list()


def _no_data(db: Connection) -> InputError:
    first, last = db.sql("SELECT min(time), max(time) AS last FROM clean.scada").pl().row(0)
    if first is None:
        return InputError("The site holds no data yet. Load its files with `windgauge ingest`.")
    return InputError(
        f"There are no data in that period. The site's run from {first:%Y-%m-%d} to "
        f"{last:%Y-%m-%d}: choose --start and --end within them."
    )
