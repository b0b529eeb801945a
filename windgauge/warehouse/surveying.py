"""Keeping clean.episodes current.

Episodes are judged against long-run behaviour, so they cannot be found month by month. The history
is cut into blocks of two years. Each is surveyed as a whole, with the year before it and two months
after, whenever any of those records change. The episodes are thus a function of the records and the
turbine list alone, however these arrived. Only the months whose episodes then differ are rebuilt.
"""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from windgauge.cleaning.episodes import Episode
from windgauge.cleaning.exclusions import Exclusion
from windgauge.cleaning.rules import CleaningRules
from windgauge.cleaning.signals import (
    Clock,
    FarmSignals,
    Life,
    TurbineSignals,
    only_during,
    ratings_kw,
)
from windgauge.config.options import as_moment
from windgauge.data.arrays import Floats, fingerprint
from windgauge.runtime.code_version import code_version
from windgauge.warehouse import schema
from windgauge.warehouse.connection import Connection, frame, reading, writing
from windgauge.warehouse.excluded_periods import respelled_exclusions
from windgauge.warehouse.grid import TimeGrid, stored_grid
from windgauge.warehouse.sql_files import sql

BLOCK_MONTHS = 24
MONTHS_BEFORE = 12
MONTHS_AFTER = 2
FINEST_STEP_S = 600
LEAST_SETTLED_DAYS = 58  # with less before it, the unfinished month has to count in the references
POSSIBLE_LOAD = (-0.25, 1.5)
WEATHER_GAP_H = 3
EPISODE_SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("turbine", "kind"), pl.String()),
        **dict.fromkeys(("start_time", "end_time"), pl.Datetime("us", "UTC")),
        **dict.fromkeys(("action", "evidence"), pl.String()),
        "lost_mwh": pl.Float64(),
        "signal": pl.String(),
        "value": pl.Float64(),
        **dict.fromkeys(("cycle_h", "from_h", "length_h"), pl.Int32()),
    }
)


@dataclass(frozen=True)
class Block:
    start: datetime
    end: datetime
    window: tuple[datetime, datetime]  # what is looked at
    inputs: str  # a fingerprint of all that its episodes depend on

    @property
    def checkpoint(self) -> str:
        return f"survey {self.start:%Y-%m}"


def is_surveyed(path: Path, rules: CleaningRules, exclusions: Sequence[Exclusion]) -> bool:
    """Whether every block's episodes follow from its records, the rules and the exclusions."""
    with reading(path) as db:
        exclusions = [one for one in respelled_exclusions(db, exclusions) if not one.keep]
        return _surveyed(db) == {
            block.checkpoint: block.inputs for block in _blocks(db, rules, exclusions)
        }


def _surveyed(db: Connection) -> dict[str, str]:
    return dict(db.sql("FROM meta.checkpoints WHERE starts_with(job, 'survey ')").fetchall())


def survey_changed_blocks(
    path: Path, rules: CleaningRules, exclusions: Sequence[Exclusion]
) -> None:
    """The warehouse is not held while a block is surveyed."""
    while True:
        with reading(path) as db:
            exclusions = [one for one in respelled_exclusions(db, exclusions) if not one.keep]
            blocks = _blocks(db, rules, exclusions)
            done = _surveyed(db)
            block = next((one for one in blocks if done.get(one.checkpoint) != one.inputs), None)
            farm = _signals(db, block, exclusions) if block else None
        if not block and done.keys() == {one.checkpoint for one in blocks}:
            return

        from windgauge.cleaning.survey import survey  # scipy is slow to import

        episodes = survey(farm, rules) if farm else []
        with writing(path) as db:
            if _blocks(db, rules, exclusions) == blocks:  # or else another load came in between
                _store(db, blocks, block, episodes)
                if all(one is block or done.get(one.checkpoint) == one.inputs for one in blocks):
                    return


def _months_later(month: date, count: int) -> datetime:
    year, month_index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return as_moment(date(year, month_index + 1, 1))


def _blocks(db: Connection, rules: CleaningRules, exclusions: Sequence[Exclusion]) -> list[Block]:
    """Those that hold any record, counted from the site's first month."""
    digests = db.sql(
        "SELECT month, records_digest FROM meta.months WHERE records_digest IS NOT NULL ORDER BY 1"
    ).fetchall()
    if not digests:
        return []
    latitudes = db.sql("SELECT turbine, latitude FROM raw.turbines ORDER BY 1").fetchall()
    lives = db.sql("FROM raw.lives ORDER BY ALL").fetchall()
    shared = fingerprint(code_version(), dict(rules), stored_grid(db), latitudes, lives)
    first = digests[0][0]
    ages = [(month.year - first.year) * 12 + month.month - first.month for month, _ in digests]
    blocks = []
    for age in sorted({age - age % BLOCK_MONTHS for age in ages}):
        start = _months_later(first, age - MONTHS_BEFORE)
        end = _months_later(first, age + BLOCK_MONTHS + MONTHS_AFTER)
        inputs = fingerprint(
            shared,
            [entry for entry in digests if start <= as_moment(entry[0]) < end],
            [one.model_dump(exclude={"why"}) for one in exclusions if one.overlaps(start, end)],
            db.execute(
                "SELECT bit_xor(hash(time, source, temperature_c, last_version)) FROM raw.weather "
                "WHERE time >= ? AND time < ? AND temperature_c IS NOT NULL",
                [start, end],
            ).fetchall(),
        )
        own = _months_later(first, age), _months_later(first, age + BLOCK_MONTHS)
        blocks.append(Block(*own, (start, end), inputs))
    return blocks


def _clock(db: Connection, block: Block, grid: TimeGrid) -> Clock:
    [(first, last)] = db.execute(
        "SELECT min(epoch(time)), max(epoch(time)) FROM clean.records WHERE time >= ? AND time < ?",
        block.window,
    ).fetchall()
    step_s = grid.step_s * math.ceil(FINEST_STEP_S / grid.step_s)
    first -= (first - grid.phase_s) % step_s
    epoch = as_moment(date(1970, 1, 1))
    start = epoch + timedelta(seconds=first)
    step = timedelta(seconds=step_s)
    steps = int((last - first) // step_s) + 1
    last_month = _months_later((epoch + timedelta(seconds=last)).date(), 0)
    is_long = last_month - start >= timedelta(days=LEAST_SETTLED_DAYS)
    return Clock(
        start, step, steps, settled_steps=(last_month - start) // step if is_long else steps
    )


def _signals(db: Connection, block: Block, exclusions: Sequence[Exclusion]) -> FarmSignals:
    grid = stored_grid(db) or TimeGrid()
    clock = _clock(db, block, grid)
    schema.set_variables(
        db,
        month_start=block.window[0],
        month_end=block.window[1],
        survey_start_us=round(clock.start.timestamp() * 1e6),
        survey_step_us=clock.step // timedelta(microseconds=1),
        **grid.variables(),
    )
    names = db.execute(
        "SELECT DISTINCT turbine FROM clean.records WHERE time >= ? AND time < ? ORDER BY 1",
        block.window,
    ).fetchall()
    arrays = _turbine_by_step_arrays(db, [name for (name,) in names], clock)
    is_excluded = np.zeros(arrays["power_kw"].shape, dtype=bool)
    for exclusion in exclusions:
        rows = [row for row, (name,) in enumerate(names) if name in (exclusion.turbines or [name])]
        first = max((exclusion.start - clock.start) // clock.step, 0)
        stop = max(math.ceil((exclusion.end - clock.start) / clock.step), 0)
        is_excluded[rows, first:stop] = True
    for values in arrays.values():
        if values.dtype != bool:
            values[is_excluded] = np.nan
    lives = _lives(db, [name for (name,) in names], arrays["power_kw"], clock)
    turbines = []
    for row, (name,) in enumerate(names):
        if not lives[row]:
            continue
        rated_kw = np.full(clock.steps, np.nan, np.float32)
        for life in lives[row]:
            rated_kw[life.steps] = life.rated_kw
        is_out_of_service = np.isnan(rated_kw)
        for values in arrays.values():
            values[row, is_out_of_service] = False if values.dtype == bool else np.nan
        load = arrays["power_kw"][row]
        load /= rated_kw
        load[(load < POSSIBLE_LOAD[0]) | (load > POSSIBLE_LOAD[1])] = np.nan
        turbines.append(
            TurbineSignals(
                name=name,
                lives=lives[row],
                settled_steps=clock.settled_steps,
                load=load,
                wind_speed_ms=arrays["wind_speed_ms"][row],
                pitch_deg=arrays["pitch_deg"][row],
                temperature_c=arrays["temperature_c"][row],
                set_point=arrays["power_setpoint_kw"][row] / rated_kw,
                is_logged_stop=arrays["is_logged_stop"][row],
                is_held=arrays["is_held"][row],
                is_excluded=is_excluded[row],
            )
        )
    [(latitude,)] = db.sql("SELECT median(latitude) FROM raw.turbines").fetchall()
    constant_days = db.sql(sql("clean.survey_constant_days")).fetchall()
    return FarmSignals(
        clock,
        turbines,
        _weather_temperature_c(db, clock),
        latitude,
        {(turbine, signal): days for turbine, signal, days in constant_days},
    )


def _lives(db: Connection, names: list[str], power_kw: Floats, clock: Clock) -> list[list[Life]]:
    """Each turbine's lives within the clock's time. One that is not listed is always in service."""
    surveyed = {"names": names, "start": clock.start, "end": clock.moment(clock.steps)}
    listed = frame(db, sql("clean.survey_lives"), surveyed).rows(named=True)

    def between(start: datetime, end: datetime) -> slice:
        return slice(clock.first_step_from(start), clock.first_step_from(end))

    steps = [between(life["service_start"], life["service_end"]) for life in listed]
    powers_kw = [
        power_kw[life["turbine_row"]]
        if its_steps == slice(0, clock.steps)
        else only_during(its_steps, power_kw[life["turbine_row"]])
        for life, its_steps in zip(listed, steps, strict=True)
    ]
    ratings = ratings_kw(powers_kw, [life["rated_power_kw"] for life in listed], clock)
    lives: list[list[Life]] = [[] for _ in names]
    for life, its_steps, rated_kw in zip(listed, steps, ratings, strict=True):
        whole_days = between(life["whole_days_start"], life["whole_days_end"])
        lives[life["turbine_row"]].append(Life(its_steps, whole_days, rated_kw))
    return lives


def _turbine_by_step_arrays(
    db: Connection, names: list[str], clock: Clock
) -> dict[str, np.ndarray]:
    shape = len(names), clock.steps
    measures = ("power_kw", "wind_speed_ms", "pitch_deg", "temperature_c", "power_setpoint_kw")
    arrays: dict[str, np.ndarray] = {name: np.full(shape, np.nan, np.float32) for name in measures}
    arrays |= {name: np.zeros(shape, dtype=bool) for name in ("is_logged_stop", "is_held")}
    for batch in db.sql(sql("clean.survey_signals")).to_arrow_reader(500_000):
        records = pl.DataFrame(batch)
        rows = records["turbine"].cast(pl.Enum(names)).to_physical().to_numpy()
        steps = records["step"].to_numpy()
        for name, values in arrays.items():
            if records[name].count():
                values[rows, steps] = records[name].to_numpy()
    return arrays


def _weather_temperature_c(db: Connection, clock: Clock) -> Floats | None:
    known = db.sql(
        "SELECT epoch(time) / 3600 AS hour, median(temperature_c) AS temperature_c "
        "FROM clean.weather WHERE temperature_c IS NOT NULL GROUP BY 1 ORDER BY 1"
    ).pl()
    if known.is_empty():
        return None
    hours = clock.hours_since_1970()
    known_hours = known["hour"].to_numpy()
    following = np.searchsorted(known_hours, hours).clip(max=len(known_hours) - 1)
    is_near = np.abs(known_hours[following] - hours) <= WEATHER_GAP_H
    return np.where(is_near, np.interp(hours, known_hours, known["temperature_c"]), np.nan)


def _store(
    db: Connection, blocks: list[Block], block: Block | None, episodes: list[Episode]
) -> None:
    """Replace the block's episodes, drop those of blocks that are gone, and mark the months."""
    before = dict(db.sql(sql("meta.episode_digests")).fetchall())
    kept = [one for one in blocks if one is not block]
    db.execute(
        "DELETE FROM clean.episodes WHERE NOT EXISTS (FROM ("
        "SELECT unnest(?::TIMESTAMPTZ[]) AS first, unnest(?::TIMESTAMPTZ[]) AS last) "
        "WHERE start_time >= first AND start_time < last)",
        [[one.start for one in kept], [one.end for one in kept]],
    )
    db.execute(
        "DELETE FROM meta.checkpoints WHERE starts_with(job, 'survey ') "
        "AND job NOT IN ?::VARCHAR[]",
        [[one.checkpoint for one in kept]],
    )
    if block:
        rows = [
            (
                *astuple(one.within(block.start, block.end))[:-1],
                *(astuple(one.schedule) if one.schedule else [None] * 3),
            )
            for one in episodes
            if one.end > block.start and one.start < block.end
        ]
        db.register("found", pl.DataFrame(rows, EPISODE_SCHEMA, orient="row").to_arrow())
        db.execute("INSERT INTO clean.episodes BY NAME FROM found")
        db.execute("INSERT INTO meta.checkpoints VALUES (?, ?)", [block.checkpoint, block.inputs])
    after = dict(db.sql(sql("meta.episode_digests")).fetchall())
    changed = [month for month in before | after if before.get(month) != after.get(month)]
    db.execute(
        "INSERT INTO meta.months (month, is_merged) SELECT unnest(?::DATE[]), true "
        "ON CONFLICT DO UPDATE SET rules = NULL",
        [changed],
    )
