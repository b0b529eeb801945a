"""Turbine lists: names, positions, ratings and lives."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from windgauge.data.columns import LIFE, TURBINE_FACTS
from windgauge.data.errors import InputError, listed
from windgauge.readers.headings.naming import matched
from windgauge.readers.kinds import list_values
from windgauge.readers.kinds.life_columns import DATES, LifeDates, former_names, life_dates
from windgauge.readers.kinds.lives import Life, in_order, spelled_as_in_data
from windgauge.readers.options import ReadingOptions
from windgauge.readers.tabular.lists import Listing, read_list

METRES_PER_DEGREE = 111_195.0  # of a great circle, on a sphere of radius 6,371 km
SMALLEST_FARM_M = 5  # positions that span less are degrees
# A rotor above this size with a rating below this one is rated in MW.
LARGE_ROTOR_M = 40
SMALL_RATING_KW = 50
# A row is swapped if it lies this far from the middle of the list, and this near once swapped.
FAR_DEG = 5
NEAR_DEG = 0.5
SAME_POSITION_M = 0.01


def read_turbines(path: Path, options: ReadingOptions, among: Sequence[str] = ()) -> pl.DataFrame:
    """The list alone, for a caller that has nobody to warn."""
    return turbines_and_warnings(path, options, among)[0]


def turbines_and_warnings(
    path: Path, options: ReadingOptions, among: Sequence[str] = ()
) -> tuple[pl.DataFrame, list[str]]:
    """One row per turbine and life, the latest last, with positions in metres if it gives any.

    `turbine` and `former_name` are spelled as `among` the data's names, `listed_as` as in the list.
    The warnings say which dates and former names were left out.
    """
    listing = read_listing(path, options)
    dates = life_dates(listing)
    names, lives, of_order = _named_lives(listing, dates, among, path.name)
    as_listed = listing.facts.with_columns(turbine=names, former_name=former_names(listing))
    turbines = as_listed[[life.row for life in lives], :].select(
        "turbine",
        *TURBINE_FACTS,
        commissioned=pl.Series([life.start for life in lives], dtype=pl.Date),
        decommissioned=pl.Series([life.end for life in lives], dtype=pl.Date),
        former_name="former_name",
        listed_as="turbine",
    )
    turbines, of_names = spelled_as_in_data(turbines, among, path.name)
    _check_order(turbines, path)
    _check(turbines, path)
    placed = turbines if turbines["x_m"].count() else _in_metres(turbines)
    return placed, [*dates.warnings, *of_order, *of_names]


def _named_lives(
    listing: Listing, dates: LifeDates, among: Sequence[str], label: str
) -> tuple[pl.Series, list[Life], list[str]]:
    """The rows' names, their lives in order, and warnings.

    Names that recur give way to a column of unique ones if the dates make no lives of them.
    """
    days = zip(*(dates.days[name] for name in DATES), strict=True)
    rows = [
        Life(row, began, ended, row in dates.incomplete_rows)
        for row, (began, ended) in enumerate(days)
    ]
    refusals = []
    for has_dates in (any(life.start or life.end for life in rows), False):
        names = _names(listing, among, has_dates=has_dates)
        try:
            return names, *in_order(names.to_list(), rows, label)
        except InputError as error:
            refusals.append(str(error))
    raise InputError(" ".join([refusals[0], *dates.warnings]))


def _names(listing: Listing, among: Sequence[str], *, has_dates: bool) -> pl.Series:
    """Of several columns of names, the one that best matches the data's, and then a unique one.

    Where there are dates, a repowered turbine's name recurs while its serial number does not.
    """

    def preference(names: pl.Series) -> tuple[int, bool]:
        distinct = names.drop_nulls().n_unique()
        may_recur = has_dates and distinct > 1 and names.count() <= 2 * distinct
        return len(matched(names.drop_nulls(), among)), may_recur or distinct == len(names)

    return max(listing.names, key=preference)


def read_listing(path: Path, options: ReadingOptions) -> Listing:
    """The list as the file has it."""
    if not path.is_file():
        raise InputError(f"The turbine list {path} does not exist. Check the path.")
    return read_list(
        path,
        options,
        section="turbines",
        facts=TURBINE_FACTS,
        fits=list_values.fits,
        lack=list_values.lack,
        texts=LIFE,
    )


def middle_of(turbines: pl.DataFrame) -> tuple[float, float] | None:
    """The list's median latitude and longitude, or None if it has no degrees."""
    placed = turbines.select("latitude", "longitude").drop_nulls()
    if placed.is_empty():
        return None
    latitude, longitude = placed.median().row(0)
    return latitude, longitude


def with_degrees_swapped(turbines: pl.DataFrame) -> pl.DataFrame:
    """The list with latitude and longitude exchanged. Metres that came from them follow."""
    swapped = turbines.with_columns(latitude="longitude", longitude="latitude")
    derived = _in_metres(turbines)
    for axis in ("x_m", "y_m"):
        # The origin depends on the order of the rows, so a constant difference is none.
        difference_m = (turbines[axis] - derived[axis]).drop_nulls().to_numpy()
        if not len(difference_m) or difference_m.max() - difference_m.min() > SAME_POSITION_M:
            return swapped
    return _in_metres(swapped)


def _check_order(turbines: pl.DataFrame, path: Path) -> None:
    """Refuse latitudes and longitudes whose numbers alone show that they are swapped."""
    latitude = pl.col("latitude")
    longitude = pl.col("longitude")

    def from_middle_deg(north: pl.Expr, east: pl.Expr) -> pl.Expr:
        return pl.max_horizontal(
            (north - latitude.median()).abs(), (east - longitude.median()).abs()
        )

    fits_as_listed = (latitude.abs() <= 90) & (longitude.abs() <= 360)
    fits_swapped = (longitude.abs() <= 90) & (latitude.abs() <= 360)
    are_degrees = (fits_as_listed | fits_swapped).all()
    signs = {
        "a latitude cannot be past 90°": (latitude.abs() > 90) & are_degrees,
        "only the other order puts it among the others": (
            (from_middle_deg(latitude, longitude) > FAR_DEG)
            & (from_middle_deg(longitude, latitude) < NEAR_DEG)
        ),
    }
    for sign, is_swapped in signs.items():
        swapped = turbines.filter(is_swapped).drop_nulls(["latitude", "longitude"])
        if len(swapped):
            name, north, east = swapped.select("turbine", "latitude", "longitude").row(0)
            raise InputError(
                f"{path.name}: latitude and longitude look swapped for "
                f"{listed(swapped['turbine'], most=4)}. {name} has latitude {north:g} and "
                f"longitude {east:g}, and {sign}. Exchange them in the list; if they are metres, "
                "use the headings x_m and y_m."
            )


def _check(turbines: pl.DataFrame, path: Path) -> None:
    """Refuse a list whose names, positions or ratings cannot be right."""
    span = pl.max_horizontal(pl.col(name).max() - pl.col(name).min() for name in ("x_m", "y_m"))
    faults = {
        "stands within metres of the others; for degrees use the headings latitude and longitude": (
            span.is_between(0, SMALLEST_FARM_M, closed="right") & pl.col("x_m").is_not_null()
        ),
        f"has a rating below {SMALL_RATING_KW} kW on a rotor above {LARGE_ROTOR_M} m; "
        "give its unit, as in Rated power (MW)": (
            (pl.col("rated_power_kw") < SMALL_RATING_KW)
            & (pl.col("rotor_diameter_m") > LARGE_ROTOR_M)
        ),
        "has an impossible latitude or longitude; for metres use the headings x_m and y_m": (
            (pl.col("latitude").abs() > 90) | (pl.col("longitude").abs() > 360)
        ),
        "has a rating or rotor diameter that is not positive": (
            (pl.col("rated_power_kw") <= 0) | (pl.col("rotor_diameter_m") <= 0)
        ),
    }
    for fault, is_faulty in faults.items():
        names = turbines.filter(is_faulty)["turbine"].unique().sort().to_list()
        if names:
            raise InputError(f"{path.name}: {listed(names)} {fault}. Correct the list.")


def _in_metres(turbines: pl.DataFrame) -> pl.DataFrame:
    """East and north of the first turbine. A flat earth is exact enough across one farm."""
    latitude = pl.col("latitude")
    longitude = pl.col("longitude")
    east_deg = (longitude - longitude.drop_nulls().first() + 180) % 360 - 180
    return turbines.with_columns(
        x_m=east_deg * latitude.mean().radians().cos() * METRES_PER_DEGREE,
        y_m=(latitude - latitude.drop_nulls().first()) * METRES_PER_DEGREE,
    )
