"""A turbine list's columns, where their values must say what its headings do not."""

import numpy as np

from windgauge.data import columns
from windgauge.data.errors import InputError, listed
from windgauge.readers.cures import Choice, Setting
from windgauge.readers.headings.column import TOLD
from windgauge.readers.kinds.life_columns import has_life, with_life_columns
from windgauge.readers.tabular import suggestions
from windgauge.readers.tabular.table import Table
from windgauge.readers.time.time_columns import has_time_of_day, time_columns

# In UTM, an easting has six digits, and a northing seven wherever it is over 9° from the equator.
EASTINGS_M = (100_000, 900_000)
NORTHINGS_M = (1_000_000, 10_000_000)
WIDEST_FARM_M = 200_000
POSITIONS = set(columns.POSITIONS)
MOST_LIVES = 3  # rows for each name, on average; a table with more is of events or records


class TurbineListError(InputError):
    """The file is a list of turbines, which is no fault in a folder of exports."""


def list_refusal(table: Table) -> TurbineListError:
    """For a list that was given as an export."""
    return TurbineListError(f"{table.label} is a turbine list. {table.cures.place_for('turbines')}")


def fits(table: Table) -> bool:
    """Whether it has names and no times. Unheaded names and UTM positions are found on the way."""
    table.recognised = with_life_columns(table)
    if "time" in table.names_found:
        return False
    if not table.names_found & POSITIONS:
        _find_utm(table)
    has_positions = bool(table.names_found & POSITIONS)
    if "turbine" not in table.names_found and has_positions:
        _find_names(table)
    return "turbine" in table.names_found and (has_positions or not table.header.is_numbered)


def is_turbine_list(table: Table) -> bool:
    """Whether a table among the exports is a list, although it may have dates.

    A log or an export may also carry a rating, a position or a commissioning date in each row.
    """
    as_export = table.recognised
    table.recognised = with_life_columns(table)
    try:
        return _has_a_row_per_life(table) and not _has_times_of_its_own(table)
    finally:
        table.recognised = as_export


def _has_a_row_per_life(table: Table) -> bool:
    is_of_lives = has_life(table.recognised)
    if not (is_of_lives or table.names_found & {*columns.TURBINE_FACTS}):
        return False
    most_rows = MOST_LIVES if is_of_lives else 1
    names = (
        table.probe.text(column.index).drop_nulls()
        for column in table.recognised
        if column.name == "turbine"
    )
    return any(0 < len(cells) <= most_rows * cells.n_unique() for cells in names)


def _has_times_of_its_own(table: Table) -> bool:
    """Whether its other dates are those of records or of events, and not a warranty's or so."""
    found = table.names_found
    edges = [column for column in table.recognised if column.name in ("start", "end")]
    times = [*time_columns(table), *edges]
    if "time" in found or any(column.rank == TOLD for column in times):
        return True
    if not times:
        return False
    if found & {"power_kw", "wind_speed_ms"} or any(
        has_time_of_day(table, column.index) for column in times
    ):
        return True
    if found & {"end", "duration"}:
        has_plain_edges = any(not column.unknown for column in edges)
        if has_plain_edges and "message" in found:
            return True
        return not (has_life(table.recognised) or found & POSITIONS)
    return "message" in found and not (has_life(table.recognised) or found & POSITIONS)


def _find_utm(table: Table) -> None:
    eastings = [index for index in table.unused() if _lies_within(table, index, EASTINGS_M)]
    northings = [index for index in table.unused() if _lies_within(table, index, NORTHINGS_M)]
    if len(eastings) == len(northings) == 1 and abs(eastings[0] - northings[0]) == 1:
        table.adopt_by_values(eastings[0], "x_m", "has six digits, as a UTM easting has")
        table.adopt_by_values(northings[0], "y_m", "has seven digits, as a UTM northing has")


def _lies_within(table: Table, index: int, bounds: tuple[float, float]) -> bool:
    values = table.probe.numbers(index)
    is_inside = (bounds[0] <= values) & (values < bounds[1])
    return bool(len(values) and is_inside.all() and np.ptp(values) < WIDEST_FARM_M)


def _find_names(table: Table) -> None:
    """The one column of different texts, or else a first column of different whole numbers."""
    probe = table.probe
    distinct = [
        index
        for index in table.unused()
        if probe.text(index).drop_nulls().n_unique() == len(probe.cells)
    ]
    texts = [index for index in distinct if probe.is_text(index)]
    if not texts and distinct[:1] == [0] and not (probe.numbers(0) % 1).any():
        texts = [0]
    if len(texts) == 1:
        table.adopt_by_values(texts[0], "turbine", "has another name in each row")


def lack(table: Table) -> InputError:
    """The refusal of a table that does not fit, with its likely columns."""
    headings = listed(filter(None, table.header.headings)) or "no headings"
    if "time" in table.names_found:
        return InputError(
            f"{table.label} has times, so it is no turbine list. Give a table with a row for each "
            "turbine."
        )
    names = [index for index in table.unused() if table.probe.is_text(index)] or list(
        table.unused()
    )[:1]
    choices = [suggestions.choice_of(table, "turbine", index) for index in names]
    if "turbine" in table.names_found:
        choices = [Choice(settings=[])]
    if not table.names_found & POSITIONS and choices:
        choices = _with_positions(table, choices[0], names[:1]) or choices
    example = table.cures.give(Setting("column", "turbine=HEADING"))
    return table.cures.ask(
        f"{table.label} needs a column of turbines and their positions, but has {headings}.",
        f"Give {example}, and the same for x_m and y_m, or latitude and longitude.",
        [choice for choice in choices if choice.settings],
    )


def _with_positions(table: Table, names: Choice, taken: list[int]) -> list[Choice]:
    """Two neighbouring columns of differing numbers as a position, both ways round."""
    probe = table.probe
    varying = [
        index
        for index in table.unused()
        if index not in taken and probe.is_numeric(index) and probe.text(index).n_unique() > 1
    ]
    pairs = [[index, index + 1] for index in varying if index + 1 in varying]
    if not pairs:
        return []
    pair = max(pairs, key=lambda both: sum(bool((probe.numbers(one) % 1).any()) for one in both))
    are_degrees = all(np.nanmax(np.abs(table.probe.numbers(index))) <= 360 for index in pair)
    axes = ("latitude", "longitude") if are_degrees else ("x_m", "y_m")
    choices = []
    for indices in (pair, pair[::-1]):
        parts = [suggestions.choice_of(table, *both) for both in zip(axes, indices, strict=True)]
        settings = [*names.settings, *(part.settings[0] for part in parts)]
        choices.append(Choice(settings=settings, evidence=f"{axes[0]} {parts[0].evidence}"))
    return choices
