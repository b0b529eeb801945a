"""What the ledger is made from: the plan of what is out of date, and a window's records."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from windgauge.cleaning.exclusions import Exclusion
from windgauge.config.options import as_moment
from windgauge.data.arrays import Mask, fingerprint
from windgauge.data.reference import references_in
from windgauge.ledger.advice import service_notes
from windgauge.ledger.records import FarmRecords, Year
from windgauge.ledger.scope import Plan
from windgauge.ledger.service import Life, Service, service_of
from windgauge.runtime.code_version import code_version
from windgauge.warehouse.connection import Connection, frame
from windgauge.warehouse.grid import TimeGrid, stored_grid
from windgauge.warehouse.sql_files import sql

WEATHER_MARGIN = timedelta(days=1)  # for its clock's lag
LOG_WITHIN = "start_time < $end AND coalesce(end_time, 'infinity') > $start"
MEASURES = ("power_kw", "wind_speed_ms", "direction_deg", "temperature_c", "set_point_kw")
MARKS = {"status": np.int8, "is_flagged": bool, "is_all_zeros": bool}
BATCH_ROWS = 500_000


def version_of(db: Connection, kept: Sequence[Exclusion]) -> str:
    """Changes when anything that the ledger depends on does. It reads no record of a turbine."""
    lives = db.sql("FROM raw.lives ORDER BY ALL").fetchall()
    return fingerprint(lives, _digest(db, kept, None))


def _digest(
    db: Connection, kept: Sequence[Exclusion], window: tuple[datetime, datetime] | None
) -> str:
    """Of the records, weather and log within the window, and of the code that would book them."""
    start, end = window or (as_moment("0002-01-01"), as_moment("9998-01-01"))
    period = {"start": start, "end": end}
    months = db.execute(
        "SELECT month, digest FROM meta.months "
        "WHERE month >= $start AND month < $end AND digest IS NOT NULL ORDER BY 1",
        period,
    ).fetchall()
    hashed = "SELECT sum(hash(*COLUMNS(*)))"
    log = db.execute(f"{hashed} FROM clean.log WHERE {LOG_WITHIN}", period).fetchall()
    weather = db.execute(
        f"{hashed} FROM clean.weather WHERE time >= ? AND time < ?",
        [start - WEATHER_MARGIN, end + WEATHER_MARGIN],
    ).fetchall()
    periods = [one.model_dump_json(exclude={"why"}) for one in kept if one.overlaps(start, end)]
    return fingerprint(code_version(), stored_grid(db), months, log, weather, sorted(periods))


def plan_of(db: Connection, kept: Sequence[Exclusion]) -> Plan:
    grid = stored_grid(db) or TimeGrid()
    days = frame(db, sql("features.turbine_days"), {"step_us": grid.variables()["step_us"]})
    listed = frame(
        db, "SELECT turbine, life, commissioned, decommissioned, rated_power_kw FROM clean.lives"
    )
    service = service_of(days, listed)
    booked = db.sql(
        "SELECT turbine, year(month), min(inputs) FROM meta.booked GROUP BY ALL"
    ).fetchall()
    booked_from = {(turbine, Year(number)): inputs for turbine, number, inputs in booked}
    inputs, stale = {}, {}
    for year in _years(service):
        window = _Window.of(service, year)
        inputs[year] = fingerprint(_digest(db, kept, year.window), window)
        stale[year] = [
            turbine
            for turbine in turbines_in(service, year)
            if booked_from.get((turbine, year)) != inputs[year]
        ]
    notes = service_notes(service, days, listed)
    return Plan(version_of(db, kept), service, notes, inputs, stale)


def turbines_in(service: Service, year: Year) -> list[str]:
    """Those that were in service in that year."""
    lives = [life for life in service.lives if life.within(year.start, year.end).periods]
    return list(dict.fromkeys(life.turbine for life in lives))


def _years(service: Service) -> list[Year]:
    numbers = {
        number
        for life in service.lives
        for start, end in life.periods
        for number in range(start.year, (end - timedelta(microseconds=1)).year + 1)
    }
    return [Year(number) for number in sorted(numbers)]


@dataclass(frozen=True)
class _Window:
    """The part of a year's window that any turbine was in service in."""

    lives: Sequence[Life]
    start: datetime
    end: datetime
    settled_until: datetime

    @classmethod
    def of(cls, service: Service, year: Year) -> "_Window":
        lives = [life.within(*year.window) for life in service.lives]
        lives = [life for life in lives if life.periods]
        start = min(life.start for life in lives)
        end = max(life.end for life in lives)
        last_month = as_moment(service.end.date().replace(day=1))
        return cls(lives, start, end, min(last_month, end))


def records_of(
    db: Connection, service: Service, year: Year, kept: Sequence[Exclusion]
) -> FarmRecords:
    window = _Window.of(service, year)
    grid = stored_grid(db) or TimeGrid()
    step_us = round(grid.step_s * 1e6)
    first_us, end_us = (round(moment.timestamp() * 1e6) for moment in (window.start, window.end))
    first_us -= (first_us - round(grid.phase_s * 1e6)) % step_us
    time = np.arange(first_us, end_us, step_us).astype("datetime64[us]")
    shape = len(time), len(window.lives)

    def covering(start: datetime, end: datetime, *, partly: bool = False) -> slice:
        first, stop = (np.datetime64(moment.replace(tzinfo=None)) for moment in (start, end))
        first -= np.timedelta64(step_us - 1 if partly else 0, "us")
        return slice(*np.searchsorted(time, [first, stop]))

    in_service: Mask = np.zeros(shape, dtype=bool, order="F")
    is_kept = in_service.copy(order="F")
    for column, life in enumerate(window.lives):
        for start, end in life.periods:
            in_service[covering(start, end), column] = True
        for one in kept:
            if life.turbine in (one.turbines or [life.turbine]):
                is_kept[covering(one.start, one.end, partly=True), column] = True
    period = {"start": window.start, "end": window.end}
    weather = frame(
        db,
        "FROM clean.weather WHERE time >= ? AND time < ?",
        [year.window[0] - WEATHER_MARGIN, min(year.window[1], window.end) + WEATHER_MARGIN],
    )
    return FarmRecords(
        time=time,
        step_hours=grid.step_s / 3600,
        lives=window.lives,
        settled_rows=covering(window.start, window.settled_until).stop,
        in_service=in_service,
        is_kept=is_kept,
        log=frame(db, f"FROM clean.log WHERE {LOG_WITHIN} ORDER BY ALL", period),
        references=references_in(weather),
        **_signals(db, window, first_us, step_us, in_service),
    )


def _signals(
    db: Connection, window: _Window, first_us: int, step_us: int, in_service: Mask
) -> dict[str, np.ndarray]:
    """An array for each of `MEASURES` and `MARKS`. A record outside service is in none."""
    shape = in_service.shape
    signals: dict[str, np.ndarray] = {
        name: np.zeros(shape, kind, order="F") for name, kind in MARKS.items()
    }
    lives = pl.DataFrame(
        [
            (life.turbine, column, start, end)
            for column, life in enumerate(window.lives)
            for start, end in life.periods
        ],
        ["turbine", "life_column", "from_time", "until_time"],
        orient="row",
    )
    db.register("lives", lives.to_arrow())
    query = (
        f"SELECT (epoch_us(time) - $first_us) // $step_us AS row, life_column, "
        f"{', '.join([*(f'{name}::FLOAT AS {name}' for name in MEASURES), *MARKS])} "
        f"FROM ({sql('features.production')}) JOIN lives USING (turbine) "
        "WHERE time >= $start AND time < $end AND time >= from_time AND time < until_time"
    )
    asked = {"start": window.start, "end": window.end, "first_us": first_us, "step_us": step_us}
    for batch in db.sql(query, params=asked).to_arrow_reader(BATCH_ROWS):
        part = pl.DataFrame(batch)
        rows, columns = part["row"].to_numpy(), part["life_column"].to_numpy()
        for signal in part.drop("row", "life_column"):
            if signal.count():
                if signal.name not in signals:
                    signals[signal.name] = np.full(shape, np.nan, np.float32, order="F")
                values = signal.fill_null(False) if signal.dtype == pl.Boolean else signal
                signals[signal.name][rows, columns] = values.to_numpy()
    absent = np.broadcast_to(np.float32("nan"), shape)
    return dict.fromkeys(MEASURES, absent) | signals
