"""How a table's times and units were read, so that it can be corrected without the file."""

from typing import Self

import polars as pl
from pydantic import BaseModel

from windgauge.data.errors import InputError
from windgauge.readers.options import ReadingOptions
from windgauge.readers.time import clock
from windgauge.readers.values import units

TIME = pl.col("time")
STORED_AS = {"u_ms": "wind_speed_ms"}  # a wind's components are stored as its speed
SIGNIFICANT_DIGITS = 14  # rounds off the error of undoing a conversion


# Warehouses store these two models, so their names and fields must not change.
class AppliedUnit(BaseModel, frozen=True):
    """The unit in which one signal was read."""

    signal: str
    turbine: str | None = None  # None where it holds for all of the table's turbines
    applied: str
    untold: str  # what the table itself gives, where no setting says otherwise


class Interpretation(BaseModel, frozen=True):
    """Every decision about a table that a setting can change afterwards."""

    headings: str  # the fingerprint by which `[[reading.formats]]` knows the table
    zone: str | None  # None where each time carries its own offset
    stated_zone: str | None = None
    stamps: str = "start"
    stated_stamps: str = "start"
    step_s: float | None = None
    units: tuple[AppliedUnit, ...] = ()

    def under(self, options: ReadingOptions) -> Self:
        """How the same table would be read with these settings."""
        told = options.over(options.format_for(self.headings))
        new_units = []
        for unit in self.units:
            named = units.unit_of(unit.signal, told.units.get(unit.signal, unit.untold))
            new_units.append(unit.model_copy(update={"applied": named.name}) if named else unit)
        changes: dict[str, object] = {"units": tuple(new_units)}
        if self.zone:
            changes["zone"] = told.timezone or self.stated_zone or "UTC"
        if self.step_s:
            changes["stamps"] = told.stamps or self.stated_stamps
        return self.model_copy(update=changes)


def reread_records(
    records: pl.DataFrame, was: Interpretation, now: Interpretation, *, turbine: str
) -> pl.DataFrame:
    """One turbine's records from one file, in the file's order, as `now` would have read them."""
    lengths = _lengths(records["time"], was.step_s)
    for old, new in zip(was.units, now.units, strict=True):
        column = STORED_AS.get(old.signal, old.signal)
        if old != new and column in records and old.turbine in (None, turbine):
            records = records.with_columns(_converted(records[column], old, new, lengths))
    if was.stamps == "end":
        records = records.with_columns(TIME + lengths)
    records = records.with_row_index("position")
    if was.zone and now.zone and was.zone != now.zone:
        records = _in_other_zone(records, was.zone, now.zone).sort("position")
    if now.stamps == "end":
        records = records.with_columns(TIME - lengths)
    return records.drop("position")


def reread_events(events: pl.DataFrame, was: Interpretation, now: Interpretation) -> pl.DataFrame:
    """A status log's entries as `now` would have read them."""
    if not (was.zone and now.zone):
        return events
    start = _placed(events["start_time"], was.zone, now.zone)["time"]
    end = _placed(events["end_time"], was.zone, now.zone)["later"]
    return events.with_columns(start_time=start, end_time=end)


def _lengths(times: pl.Series, step_s: float | None) -> pl.Series:
    records = times.to_frame().with_columns(turbine=pl.lit(""))
    return clock.record_lengths(records, usual_s=step_s or 0, stamps_end=False)


def _converted(
    values: pl.Series, old: AppliedUnit, new: AppliedUnit, lengths: pl.Series
) -> pl.Series:
    """Undo the old unit and apply the new. `lengths` are the records' durations, for energies."""
    old_unit = units.unit_of(old.signal, old.applied)
    new_unit = units.unit_of(new.signal, new.applied)
    assert old_unit and new_unit, "both were checked when they were applied"
    hours = lengths.dt.total_microseconds() / clock.HOUR_US
    if new_unit.per_interval and not hours.min():
        raise InputError(f"their step is unknown, so {new.applied} cannot be turned into a rate")
    if old_unit.per_interval:
        values = values * hours
    as_written = (values - old_unit.offset) / old_unit.factor
    converted = new_unit.convert(as_written.round_sig_figs(SIGNIFICANT_DIGITS))
    return converted / hours if new_unit.per_interval else converted


def _placed(times: pl.Series, old_zone: str, new_zone: str) -> pl.DataFrame:
    """`time` and `later`, as `clock.in_utc` gives them, for the wall clock behind these times."""
    written = clock.wall_clock(times, old_zone).to_frame("clock").with_columns(is_utc=False)
    placed = clock.in_utc(written, new_zone)
    # The hour that the clocks skip holds empty records at most. They go to the hour after it.
    hour_later = clock.in_utc(
        written.with_columns(pl.col("clock") + pl.duration(hours=1)), new_zone
    )
    return placed.with_columns(
        is_skipped=TIME.is_null(),
        time=TIME.fill_null(hour_later["time"]),
        later=pl.col("later").fill_null(hour_later["time"]),
    )


def _in_other_zone(records: pl.DataFrame, old_zone: str, new_zone: str) -> pl.DataFrame:
    """The records with their wall clock read in the new zone. Their order is not kept."""
    placed = _placed(records["time"], old_zone, new_zone)
    has_value = records.select(pl.any_horizontal(pl.col(pl.Float64).fill_null(0) != 0)).to_series()
    impossible = placed.filter(placed["is_skipped"] & has_value)
    if len(impossible):
        raise InputError(
            f"there was no {impossible['clock'][0]:%Y-%m-%d %H:%M} in {new_zone}, whose clocks "
            "went forward. If the logger keeps one time all year, set that as the zone, such as "
            "UTC+1"
        )
    # The reader leaves out the skipped hour's empty records, so their zeros must not count.
    blanked = pl.when(~placed["is_skipped"]).then(pl.col(pl.Float64)).name.keep()
    is_newest_first = bool((records["time"].diff().dt.total_seconds().median() or 0) < 0)  # type: ignore[operator]
    records = records.with_columns(blanked, placed["time"], placed["later"])
    is_repeated_hour = pl.col("later") != TIME
    repeated = records.filter(is_repeated_hour).with_columns(turbine=pl.lit(""))
    settled, _ = clock.settle_repeated_hour(repeated, newest_first=is_newest_first)
    return pl.concat([records.filter(~is_repeated_hour), settled.drop("turbine")]).drop("later")
