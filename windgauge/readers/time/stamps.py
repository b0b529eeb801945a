"""Dates and clock times as files spell them."""

import re
from contextlib import suppress

import polars as pl

from windgauge.readers.time.zones import offset_minutes

MONTHS = (
    "january jan januar jänner janvier janv enero ene",
    "february feb februar février fevrier févr fevr fév febrero",
    "march mar märz mär mrz mars marzo",
    "april apr avril avr abril abr",
    "may mai mayo",
    "june jun juni juin junio",
    "july jul juli juillet juil julio",
    "august aug août aout agosto ago",
    "september sep sept septembre septiembre",
    "october oct oktober okt octobre octubre",
    "november nov novembre noviembre",
    "december dec dezember dez décembre decembre déc diciembre dic",
)
MONTH_NUMBERS = {name: n for n, names in enumerate(MONTHS, start=1) for name in names.split()}
_MONTH = "|".join(sorted(MONTH_NUMBERS, key=len, reverse=True))
_GAP = r"(?:st|nd|rd|th)?(?:[-/.,_ 年月]+(?:de )?)"
STAMP = (
    rf"^(?:\p{{L}}{{2,10}}\.?,? )??(?<a>\d{{1,4}}|{_MONTH}){_GAP}(?<b>\d\d?|{_MONTH}){_GAP}"
    r"(?<c>\d{4}|\d\d?)日?(?:[t ,_:-]+(?:at )?(?<half>上午|下午)? ?(?<hour>\d\d?)"
    r"(?:[:.h时-](?<minute>\d\d?)分?(?:[:.-]?(?<second>\d\d?)秒?(?:[.,:](?<fraction>\d+))?)?)?"
    r"(?: ?(?<noon>[ap])\.? ?m\.?)?)? ?(?<zone>[a-z]{1,4}|(?:utc|gmt)? ?[-+][\d:]+)?$"
)
COMPACT = (
    r"^((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[t _]?([0-2]\d|\d\b):?(\d\d)?:?(\d\d)?)?(z|[-+][\d:]+)?$"
)
ISO_FORMS = ("%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M")
EXCEL_EPOCH_DAYS, DAY_US = 25_569, 86_400_000_000
YEARS = 1950, 2100
NAIVE = pl.Datetime("us")


def parse_stamps(cells: pl.Series, order: str | None) -> pl.DataFrame:
    """`clock`, null where unreadable; and `is_utc`, where the cell carried its own offset."""
    if isinstance(cells.dtype, pl.Datetime) and cells.dtype.time_zone:
        return _frame(cells.dt.convert_time_zone("UTC").dt.replace_time_zone(None), is_utc=True)
    if cells.dtype in (pl.Datetime, pl.Date):
        return _frame(cells, is_utc=False)
    cells = cells.cast(pl.String)
    distinct = cells.drop_nulls().unique()
    read = _iso(distinct)
    if read is None:
        read = _assembled(parts_of(distinct), order)
    known = read.with_columns(cell=distinct)
    return cells.to_frame("cell").join(known, "cell", "left", maintain_order="left").drop("cell")


def parts_of(cells: pl.Series) -> pl.DataFrame:
    """The pieces of each stamp. `order` is null where the stamp itself leaves it open."""
    cell = pl.col("cell")
    tidy = cell.str.to_lowercase().str.replace_all(r"\s+", " ").str.strip_chars(" '\"=")
    text = cells.cast(pl.String).to_frame("cell").select(tidy)
    text = text.select(
        cell.str.replace(r"^(\d{8,14})\.0$", "${1}")
        .str.replace(COMPACT, "${1}-${2}-${3} ${4}:${5}:${6}${7}")
        .str.replace(r" ::", "")
        .str.replace(r":+($|[z+-])", "${1}")
        .str.replace(rf"^(\d\d?)({_MONTH})(\d{{2,4}})", "${1} ${2} ${3}")
        .str.replace(r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.+)$", "${2} ${1}")
    )
    parts = text.select(cell.str.extract_groups(STAMP).alias("parts"), cell).unnest("parts")
    a, b = pl.col("a"), pl.col("b")
    order = (
        pl.when(a.str.contains(r"^\d{4}$"))
        .then(pl.lit("ymd"))
        .when(a.is_in(list(MONTH_NUMBERS)))
        .then(pl.lit("mdy"))
        .when(b.is_in(list(MONTH_NUMBERS)))
        .then(pl.lit("dmy"))
    )
    numbered = {name: str(number) for name, number in MONTH_NUMBERS.items()}
    return parts.with_columns(pl.col("a", "b", "c").replace(numbered).cast(pl.Int32), order=order)


def dates_in(parts: pl.DataFrame, order: str | None) -> pl.Series:
    """Null where there is no such date."""
    chosen = pl.col("order").fill_null(pl.lit(order, pl.String))

    def piece(letter: str) -> pl.Expr:
        place = chosen.str.find(letter)
        return pl.when(place == 0).then("a").when(place == 1).then("b").when(place == 2).then("c")

    year = piece("y")
    year = pl.when(year < 70).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
    iso = pl.format("{}-{}-{}", year, piece("m"), piece("d"))
    return parts.select(iso.str.to_date("%Y-%m-%d", strict=False)).to_series()


def _assembled(parts: pl.DataFrame, order: str | None) -> pl.DataFrame:
    hour, minute, second = (
        pl.col(n).cast(pl.Int64).fill_null(0) for n in ("hour", "minute", "second")
    )
    half = pl.coalesce("noon", pl.col("half").replace({"上午": "a", "下午": "p"}))
    is_clock = (minute < 60) & (second < 61) & (60 * hour + minute <= 1440)
    is_clock &= half.is_null() | (hour <= 12) | (half == "p")
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    # A spreadsheet's 00:09:59.997 is 00:10.
    second += ("0." + pl.col("fraction")).cast(pl.Float64).fill_null(0).round().cast(pl.Int64)
    zones = {zone: offset_minutes(zone) for zone in parts["zone"].drop_nulls().unique()}
    offset = pl.col("zone").replace_strict(zones, default=0, return_dtype=pl.Int64)
    written = pl.lit(dates_in(parts, order)).cast(NAIVE) + pl.duration(
        hours=hour, minutes=minute - offset, seconds=second
    )
    number = pl.col("cell").str.replace(",", ".").cast(pl.Float64, strict=False)
    is_serial, is_epoch = number.is_between(20_000, 80_000), number.is_between(3e8, 5e18)
    # With five decimals or fewer, a serial is not exact to the second.
    is_coarse = not parts["cell"].str.contains(r"[.,]\d{6}").any()
    grain = 60_000_000 if is_coarse else 1_000_000
    serial = ((number - EXCEL_EPOCH_DAYS) * DAY_US / grain).round() * grain
    epoch = (number / 1000 ** ((number.log10() - 8) // 3)).round() * 1e6
    counted = pl.when(is_serial).then(serial).when(is_epoch).then(epoch)
    clock = pl.coalesce(pl.when(is_clock).then(written), counted.cast(pl.Int64).cast(NAIVE))
    return parts.select(
        clock=pl.when(clock.dt.year().is_between(*YEARS)).then(clock),
        is_utc=pl.col("zone").is_not_null() | is_epoch.fill_null(False),
    )


def _iso(distinct: pl.Series) -> pl.DataFrame | None:
    """The quick way, for cells that all have one of the usual forms."""
    first = distinct[0] if len(distinct) else ""
    if not re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d", first):
        return None
    is_utc = bool(re.search(r"(Z|:\d\d[+-]\d\d:?\d\d)$", first))
    for form in ISO_FORMS:
        with suppress(pl.exceptions.PolarsError):
            read = distinct.str.to_datetime(form + "%#z" * is_utc, time_unit="us", cache=False)
            if read.dt.year().is_between(*YEARS).all():
                return _frame(read.dt.replace_time_zone(None).dt.round("1s"), is_utc=is_utc)
    return None


def _frame(clock: pl.Series, *, is_utc: bool) -> pl.DataFrame:
    clock = clock.cast(NAIVE).rename("clock")
    plausible = pl.when(pl.col("clock").dt.year().is_between(*YEARS)).then("clock")
    return clock.to_frame().select(plausible, is_utc=is_utc)


def joined(dates: pl.Series, clocks: pl.Series) -> pl.Series:
    """A date and a clock time from two columns, each perhaps dressed by Excel as a full stamp."""
    date, clock = pl.col("date"), pl.col("clock")
    both = pl.DataFrame({"date": dates.cast(pl.String), "clock": clocks.cast(pl.String)})
    share = clock.str.replace(",", ".").cast(pl.Float64, strict=False)
    is_share = pl.when(share.is_between(0, 1) & clock.str.contains(r"^(0|0?[.,]\d{3,}|0[.,]\d*5)$"))
    seconds = is_share.then((share * 1440).round() * 60).cast(pl.Int64)
    serial = date.cast(pl.Float64, strict=False)
    serial = pl.when(serial.is_between(20_000, 80_000)).then(serial - EXCEL_EPOCH_DAYS)
    date = pl.coalesce(
        serial.cast(pl.Int32).cast(pl.Date).cast(pl.String),
        date.str.strip_chars().str.replace(r"[ T]0?0:00(:00(\.0+)?)?$", ""),
    )
    clock = pl.coalesce(
        pl.format("{}:{}", seconds // 3600, seconds // 60 % 60),
        clock.str.strip_chars()
        .str.replace(r"^1900-01-01[ T]00:00:00$", "24:00")
        .str.replace(r"^(1899-12-3[01]|1900-01-0[01])[ T]", "")
        .str.replace(r"^(\d\d?)(\d\d)$", "${1}:${2}"),
    )
    return both.select(pl.concat_str(date, clock, separator=" ")).to_series()
