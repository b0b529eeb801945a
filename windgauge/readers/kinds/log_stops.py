"""Which of a log's entries stop the turbine: as told, by their words, or by its power."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from windgauge.data.errors import InputError, listed
from windgauge.readers.cures import Choice, Setting
from windgauge.readers.headings.composition import ideas_in
from windgauge.readers.kinds.log_columns import LogColumns, is_switch
from windgauge.readers.tabular.table import Table
from windgauge.readers.values import states
from windgauge.readers.values.iec_categories import names_calm_winds

SPAN = ("turbine", "start_time", "end_time")
# Of the records that lie within an entry: those with power, idle in wind, and idle in a calm.
COUNTS = ("running", "idle", "calm")
NOT_YET_ASKED = pl.DataFrame(
    schema={
        "turbine": pl.String,
        **dict.fromkeys(SPAN[1:], pl.Datetime("us", "UTC")),
        **dict.fromkeys(COUNTS, pl.Int64),
    }
)
FEWEST_RECORDS = 2
FEWEST_CALM_RECORDS = 6
CLEAR_SHARE = 0.8
SHORT_LIST = 10  # fewer entries than this are a list of stops that someone wrote
MOST_UNSETTLED = 0.5  # of the entries that are left to the power
LABELS_SHOWN = 8
EVERYTHING = "all"
# Partial performance counts as a stop, as a derating does: its records are not normal.
NO_STOPS = ("full_performance", "information_unavailable")
# Under any other category, the category outranks a message that speaks of light wind.
MAY_BE_CALM = ("out_of_environmental_specification", "technical_standby", "full_performance")


class PowerNeededError(InputError):
    """The log can be loaded once it has been told what the turbines did during its entries."""


@dataclass(frozen=True)
class Verdicts:
    """`is_stop` for each entry, and how that was settled, in words."""

    is_stop: pl.Series
    how: str


def stops_among(
    entries: pl.DataFrame, table: Table, columns: LogColumns, power: pl.DataFrame | None
) -> Verdicts:
    """`entries` have `SPAN`, `severity`, `message`, `category` and its `category_label`.

    `power` has `SPAN` and `COUNTS` for the entries that the site has been asked about. It is None
    where there is no site to ask.
    """
    told = _as_told(entries, table)
    if told is None and columns.is_own_frame:
        return Verdicts(pl.repeat(True, len(entries), eager=True), "as a list of stops")
    if told is None:
        verdicts = _by_evidence(entries, table, columns, power)
    else:
        verdicts = Verdicts(told, "as told")
    return replace(verdicts, is_stop=verdicts.is_stop & ~_are_calms(entries, table))


def _by_evidence(
    entries: pl.DataFrame, table: Table, columns: LogColumns, power: pl.DataFrame | None
) -> Verdicts:
    """A severity says it, or else an IEC category, or else the message and the power."""
    by_severity = _by_severity(entries, table, columns)
    if by_severity is not None and not (columns.is_of_states and by_severity.null_count()):
        return Verdicts(by_severity.fill_null(True), "by their category")
    by_category = _by_category(entries)
    if not by_category.null_count():
        return Verdicts(by_category, "by their category")
    entries = entries.with_columns(by_category=by_category)
    rest = _by_messages(entries, table, columns, power, by_severity)
    if not by_category.count():
        return rest
    return Verdicts(by_category.fill_null(rest.is_stop), f"by their category, or else {rest.how}")


def _by_messages(
    entries: pl.DataFrame,
    table: Table,
    columns: LogColumns,
    power: pl.DataFrame | None,
    by_severity: pl.Series | None,
) -> Verdicts:
    label = pl.coalesce("message", "severity", pl.lit(""))
    if columns.severity and not _is_text(entries["severity"]) and not _is_text(entries["message"]):
        label = pl.coalesce("severity", "message", pl.lit(""))
    entries = entries.with_columns(label=label)
    by_words = _by_words(entries, table, columns).fill_null(
        by_severity if by_severity is not None else pl.Series([None], dtype=pl.Boolean)
    )
    by_words = entries["by_category"].fill_null(by_words)
    entries = entries.with_columns(by_words=by_words)
    if _is_list_of_stops(entries, table, columns):
        return Verdicts(by_words.fill_null(True), "as a list of stops")
    if not by_words.null_count() and (columns.is_of_states or by_words.all()):
        return _require_running(Verdicts(by_words, "by their words"), entries, table, columns)
    if power is None:
        how = "for now; a site checks them against its power"
        return Verdicts(by_words.fill_null(True), how)
    return _by_power(entries, table, columns, power)


def _is_text(labels: pl.Series) -> bool:
    return bool(labels.str.contains(r"\p{L}{2}").any())


def _as_told(entries: pl.DataFrame, table: Table) -> pl.Series | None:
    stops = [label.casefold() for label in table.options.stops]
    running = [label.casefold() for label in table.options.running]
    if not (stops or running):
        return None

    def is_among(labels: list[str]) -> pl.Expr:
        # The option's labels are apart by commas, so a label's own commas are left out.
        text = pl.col("severity", "message", "category_label", "category")
        text = text.str.to_lowercase().str.replace_all(",", "")
        return pl.any_horizontal(text.is_in(labels).fill_null(False))

    is_stop = is_among(stops) if stops and stops != [EVERYTHING] else pl.lit(True)
    is_named = entries.select(is_among([*stops, *running]).any()).item()
    if not is_named and stops != [EVERYTHING] and len(entries) >= SHORT_LIST:
        table.notes.append(f"{table.label}: it has none of {listed([*stops, *running])}.")
    return entries.with_columns(is_stop=is_stop & ~is_among(running))["is_stop"]


def _are_calms(entries: pl.DataFrame, table: Table) -> pl.Series:
    """The entries that only say that the wind is too light, unless the user calls them stops."""
    named = {label.casefold() for label in table.options.stops}

    def among(name: str, is_calm: Callable[[str], bool]) -> pl.Expr:
        labels = entries[name].drop_nulls().unique()
        calms = [label for label in labels if label.casefold().replace(",", "") not in named]
        return pl.col(name).is_in(list(filter(is_calm, calms))).fill_null(False)

    says_calm = partial(states.says_calm, words=table.words)
    has_words = pl.col("message").str.contains(r"\p{L}{2}").fill_null(False)
    by_words = among("message", says_calm) | (~has_words & among("severity", says_calm))
    is_calm = by_words | among("category_label", names_calm_winds)
    may_be_calm = pl.col("category").is_in(MAY_BE_CALM).fill_null(True)
    return entries.select(is_calm & may_be_calm).to_series()


def _by_category(entries: pl.DataFrame) -> pl.Series:
    """By the IEC category, and null where an entry has none."""
    return ~entries["category"].is_in(NO_STOPS)


def _verdicts(labels: pl.Series, table: Table) -> pl.Series:
    return ~states.are_normal(labels, table.words)


def _by_severity(entries: pl.DataFrame, table: Table, columns: LogColumns) -> pl.Series | None:
    """None unless some severity is understood. An entry of an unknown one is left null."""
    if not columns.severity:
        return None
    severities = entries["severity"]
    if is_switch(table, columns.severity):
        return severities.str.to_lowercase().is_in(["1", *table.words.words["yes"]])
    verdicts = _verdicts(severities, table)
    if columns.category and columns.category.index == columns.severity.index:
        verdicts = _by_category(entries).fill_null(verdicts)
    return verdicts if verdicts.count() else None


def _by_words(entries: pl.DataFrame, table: Table, columns: LogColumns) -> pl.Series:
    """In a log of states, a code that is normal operation in one entry is so in all."""
    verdicts = _verdicts(entries["label"], table)
    if not (columns.is_of_states and columns.severity):
        return verdicts
    is_running_code = (~pl.col("verdict")).any().over("severity") & pl.col("severity").is_not_null()
    extended = pl.col("verdict").fill_null(pl.when(is_running_code).then(False))
    return entries.with_columns(verdict=verdicts).select(extended).to_series()


def _is_list_of_stops(entries: pl.DataFrame, table: Table, columns: LogColumns) -> bool:
    """Whether it has nothing to tell its entries apart by, or calls itself a list of stops."""
    if columns.is_of_states:
        return False
    telling = [column for column in columns.used if column.name not in ("code", "category")]
    titles = [*(column.heading for column in telling), *table.sheet.origin.names[:1]]
    calls_itself = any("stop" in ideas_in(title) for title in titles) and not columns.severity
    return entries["label"].n_unique() <= 1 or calls_itself or len(entries) < SHORT_LIST


def _by_power(
    entries: pl.DataFrame, table: Table, columns: LogColumns, power: pl.DataFrame
) -> Verdicts:
    """Each label is judged on all its entries together. If they are too short, words count."""
    unasked = entries.select(SPAN).drop_nulls().unique().join(power, SPAN, how="anti")
    if len(unasked):
        raise PowerNeededError(
            f"{table.label} needs its turbines' power. Load it beside their records."
        )
    running, idle, calm = (pl.col(name).sum().over("label") for name in COUNTS)
    telling = running + idle
    by_power = (
        pl.when(telling >= FEWEST_RECORDS, idle >= CLEAR_SHARE * telling).then(True)
        .when(telling >= FEWEST_RECORDS, running >= CLEAR_SHARE * telling).then(False)
        .when(telling == 0, calm >= FEWEST_CALM_RECORDS).then(False)
    )  # fmt: skip
    entries = entries.join(power, SPAN, how="left", maintain_order="left")
    entries = entries.with_columns(by_power=by_power)
    # A power that shows no stop at all may be another period's, or too coarse. Then words rule.
    shows_stops = bool(entries["by_power"].any())
    if columns.is_of_states or not shows_stops:
        verdicts = entries["by_words"].fill_null(
            entries["by_power"] if shows_stops else pl.Series([None], dtype=pl.Boolean)
        )
    else:
        verdicts = entries["by_power"].fill_null(entries["by_words"])
    has_running_state = columns.is_of_states and not verdicts.all()
    if verdicts.null_count() > MOST_UNSETTLED * len(entries) and not has_running_state:
        raise _question(entries.with_columns(verdict=verdicts), table, columns)
    unsettled = entries.filter(verdicts.is_null())["label"].unique(maintain_order=True)
    how = "by the turbines' power" if shows_stops else "by their words"
    if len(unsettled):
        how += f", which left open {listed(map(repr, unsettled), most=3)}, taken for stops"
    return _require_running(Verdicts(verdicts.fill_null(True), how), entries, table, columns)


def _require_running(
    verdicts: Verdicts, entries: pl.DataFrame, table: Table, columns: LogColumns
) -> Verdicts:
    """Without a state of normal operation, each alarm would last until the next."""
    if columns.is_of_states and verdicts.is_stop.all() and len(entries) > 1:
        raise _question(entries.with_columns(verdict=None), table, columns)
    return verdicts


def _question(entries: pl.DataFrame, table: Table, columns: LogColumns) -> InputError:
    hours = (pl.col("end_time") - pl.col("start_time")).dt.total_seconds().sum() / 3600
    labels = entries.group_by("label", maintain_order=True).agg(count=pl.len(), hours=hours)
    labels = labels.sort("hours", descending=True, maintain_order=True).head(LABELS_SHOWN)
    described = {
        label.replace(",", ""): f"{count:,} entries, {total:,.1f} hours"
        for label, count, total in labels.rows()
    }
    cures = table.cures
    if columns.is_of_states:
        return cures.ask(
            f"{table.label} has one time in each row, and neither its words nor the turbines' "
            "power show which state is normal operation.",
            f"Give {cures.give(Setting('running', 'LIST'))}. If its rows are alarms and not "
            "states, export it with their end times.",
            [
                Choice(settings=[Setting("running", label)], evidence=text)
                for label, text in described.items()
            ],
        )
    every = Choice(settings=[Setting("stops", EVERYTHING)], evidence="every entry is a stop")
    some = (
        Choice(settings=[Setting("stops", label)], evidence=text)
        for label, text in described.items()
    )
    return cures.ask(
        f"{table.label}: neither its words nor the turbines' power show which entries are stops.",
        f"Give {cures.give(Setting('stops', 'LIST'), Setting('running', 'LIST'))}.",
        [every, *some],
    )
