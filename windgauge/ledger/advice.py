"""Where the records suggest an event in a turbine's life that the list lacks, and what to add."""

from datetime import timedelta

import numpy as np
import polars as pl

from windgauge.data.answer import amount
from windgauge.data.words import counted, turbine_words
from windgauge.ledger.notes import Note
from windgauge.ledger.service import Life, Service
from windgauge.physics.units import KWH_PER_MWH

MIN_IDLE = timedelta(days=45)  # up to the site's end, before a turbine may be gone for good
MIN_DELAY = timedelta(days=14)  # after the site's first record, for a turbine to be a newcomer
MIN_PRODUCING_LOAD = 0.02  # a day's peak
REPOWERED_RATIO = 1.2  # of the peaks; an upgrade raises a rating by less
MIN_DAYS_AT_PEAK = 5  # on each side of a repowering
AT_PEAK = 0.96
MIN_DAYS_BEFORE = 60
MIN_OUTSIDE_SHARE = 0.5  # of a day at full power


def service_notes(service: Service, days: pl.DataFrame, listed: pl.DataFrame) -> list[Note]:
    """`days` and `listed` are as `service_of` got them."""
    notes = _strays(service.strays)
    days = days.join(service.strays, ["turbine", "day"], how="anti", maintain_order="left")
    successors = {life.successor for life in service.lives}
    dated = set(listed.drop_nulls("commissioned")["turbine"])
    for (turbine,), own in sorted(days.partition_by("turbine", as_dict=True).items()):
        lives = [life for life in service.lives if life.turbine == turbine]
        messages = [_outside_service(str(turbine), lives, own)]
        if lives:
            latest = lives[-1]
            its_days = own.filter(pl.col("start_time") >= latest.start)
            messages += [_renamed(latest), _gone(latest, its_days), _repowered(latest, its_days)]
            if turbine not in dated | successors:
                messages.append(_newcomer(lives[0], own, service))
        notes += [Note("life", str(turbine), None, None, text) for text in messages if text]
    return notes


def _strays(strays: pl.DataFrame) -> list[Note]:
    if strays.is_empty():
        return []
    dates = strays["day"].unique().sort()
    when = (
        f"on {dates[0]}" if len(dates) == 1 else f"on {len(dates)} days, {dates[0]} to {dates[-1]}"
    )
    message = (
        f"The ledger sets aside {counted(int(strays['records'].sum()), 'stray record')} of "
        f"{turbine_words(strays['turbine'].unique().sort(), most=4)} {when}, far in time from all "
        "the others. If a date was mistyped, correct it in the export."
    )
    return [Note("stray", None, None, None, message)]


def _renamed(life: Life) -> str | None:
    if not life.successor:
        return None
    return (
        f"The records of {life.turbine} end on {life.end:%Y-%m-%d}, as those of {life.successor} "
        f"begin, so {life.turbine} is counted only until then. If it was renamed, give "
        f"{life.successor} the former_name {life.turbine} in the turbine list. If it was taken "
        f"down, give it decommissioned = {life.end:%Y-%m-%d}."
    )


def _gone(life: Life, days: pl.DataFrame) -> str | None:
    producing = days.filter(pl.col("top_kw") > MIN_PRODUCING_LOAD * life.rated_power_kw)
    if life.decommissioned or life.successor or producing.is_empty():
        return None
    if life.end - producing["end_time"][-1] < MIN_IDLE:
        return None
    last_day = producing["day"][-1]
    return (
        f"{life.turbine} has made no power since {last_day}, and is still counted as in service. "
        f"If it was taken down, give it decommissioned = {last_day} in the turbine list."
    )


def _newcomer(life: Life, days: pl.DataFrame, service: Service) -> str | None:
    """Its records begin late, or begin with a long standstill."""
    producing = days.filter(pl.col("top_kw") > MIN_PRODUCING_LOAD * life.rated_power_kw)
    if len(producing) and producing["start_time"][0] - life.start >= MIN_IDLE:
        first_day = producing["day"][0]
        return (
            f"{life.turbine} made no power before {first_day}, and that time is counted as lost. "
            f"If it was not yet in service, give it commissioned = {first_day} in the turbine list."
        )
    if life.start - service.start < MIN_DELAY:
        return None
    return (
        f"{life.turbine} is counted from its first record, on {life.start:%Y-%m-%d}. Give that "
        f"day in the turbine list as commissioned = {life.start:%Y-%m-%d}, or the true one if it "
        "ran before."
    )


def _repowered(life: Life, days: pl.DataFrame) -> str | None:
    """Its daily peaks level off at one power up to some day, and at a much higher one after it."""
    peaks_kw = days["top_kw"].fill_null(0).to_numpy()
    if len(peaks_kw) < MIN_DAYS_BEFORE + MIN_DAYS_AT_PEAK:
        return None
    new_kw = float(np.sort(peaks_kw)[-MIN_DAYS_AT_PEAK])
    is_beyond = peaks_kw > new_kw / REPOWERED_RATIO
    first = int(is_beyond.argmax())
    if first < MIN_DAYS_BEFORE:
        return None
    old_kw = float(peaks_kw[:first].max())
    if old_kw <= 0 or (peaks_kw[:first] >= AT_PEAK * old_kw).sum() < MIN_DAYS_AT_PEAK:
        return None  # it was only calm
    first_day = days["day"][first]
    return (
        f"{life.turbine} levelled off at about {old_kw:,.0f} kW until {first_day}, and has since "
        f"reached {new_kw:,.0f} kW. If it was repowered, its figures mix two machines: give it a "
        f"second row in the turbine list, with the new rating and commissioned = {first_day} or "
        "the true day."
    )


def _outside_service(turbine: str, lives: list[Life], days: pl.DataFrame) -> str | None:
    """Energy that the list's dates leave out of the ledger."""
    for life in lives:
        days = days.filter((pl.col("end_time") <= life.start) | (pl.col("start_time") >= life.end))
    days = days.filter(pl.col("made_kwh") > 0)
    made_kwh = float(days["made_kwh"].sum())
    if days.is_empty() or made_kwh < MIN_OUTSIDE_SHARE * 24 * days["top_kw"].to_numpy().max():
        return None
    return (
        f"{turbine} made {amount(made_kwh / KWH_PER_MWH)} MWh between {days['day'][0]} and "
        f"{days['day'][-1]}, when the turbine list says that it was not in service. That is left "
        "out. Correct its commissioned or decommissioned date if it should count."
    )
