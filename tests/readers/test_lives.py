"""A turbine list's dates and former names."""

import random
import warnings
from datetime import date, timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.readers.samples import SCADA, rows_of, written
from windgauge import api
from windgauge.api.loading import loaded
from windgauge.data.errors import InputError
from windgauge.readers.inspection import inspect_file
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.turbines import read_turbines, turbines_and_warnings
from windgauge.readers.options import ReadingOptions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DATES = ("commissioned", "decommissioned")
BEGAN = ["commissioned", "COD", "Commercial Operations Date", "Inbetriebnahmedatum"]
BEGAN += ["Date of commissioning (dd/mm/yyyy)", "CommissioningDate", "Start of operation"]
ENDED = ["decommissioned", "De-commissioning date", "Stilllegung", "End of operation"]
FORMER = ["former_name", "Previous name", "Old turbine ID", "Alter Name"]
FORMS = ["%F", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d", "%FT00:00:00+02:00"]
OTHERS = {"Rated power (kW)": 2050, "Status": "Operating", "Type": "V90", "Remark": "Leased"}


@pytest.fixture
def listing(tmp_path):
    def listing(*rows, headings="turbine,commissioned,decommissioned"):
        (tmp_path / "list.csv").write_text("\n".join([headings, *rows]), "utf-8")
        return tmp_path / "list.csv"

    return listing


def dates(file, **options):
    frame = api.read(file, kind="turbines", **options)
    return frame.select(pl.col(DATES).cast(pl.String)).rows()


@pytest.mark.parametrize("seed", range(25))
def test_a_dated_list_is_a_list_under_any_headings_and_reads_back(tmp_path, seed):
    rng = random.Random(seed)
    form, blank = rng.choice(FORMS), rng.choice(["", "-", "n/a"])
    lives = []
    for number in range(1, rng.randint(2, 8)):
        began = date(rng.randint(1995, 2010), rng.randint(1, 12), rng.randint(13, 28))
        ended = began + timedelta(days=3000)
        former = rng.choice([None, f"OLD-{number}"])
        if rng.random() < 0.3:
            lives += [(f"T0{number}", began, ended, former), (f"T0{number}", ended, None, None)]
        else:
            lives.append((f"T0{number}", rng.choice([began, None]), None, former))
    others = rng.sample(list(OTHERS), rng.randint(0, 4))
    headings = [rng.choice(names) for names in (["Turbine", "Name"], BEGAN, ENDED, FORMER)]
    rows = [
        [f"{cell:{form}}" if isinstance(cell, date) else cell or blank for cell in life]
        + [OTHERS[heading] for heading in others]
        for life in rng.sample(lives, len(lives))
    ]
    order = rng.sample(range(4 + len(others)), 4 + len(others))
    table = [[row[index] for index in order] for row in [headings + others, *rows]]
    file = written(tmp_path / "list.csv", table)

    assert inspect_file(file, ReadingOptions()).kind == "turbines"
    with pytest.raises(InputError, match="is a turbine list"):
        api.read(file)
    frame = api.read(file, kind="turbines")
    read = frame.sort("turbine", maintain_order=True).select("turbine", *DATES, "former_name")
    assert read.rows() == lives
    frame.write_parquet(tmp_path / "back.parquet")
    assert_frame_equal(api.read(tmp_path / "back.parquet", kind="turbines"), frame)


@pytest.mark.parametrize(
    ("cell", "first", "after"),
    [
        ("2016", "2016-01-01", "2017-01-01"),
        ("2016.0", "2016-01-01", "2017-01-01"),
        ("2016-12", "2016-12-01", "2017-01-01"),
        ("4/2016", "2016-04-01", "2016-05-01"),
        ("März 2016", "2016-03-01", "2016-04-01"),
        ("Apr-16", "2016-04-01", "2016-05-01"),
        ("42475", "2016-04-15", "2016-04-15"),
        ("9999-12-31", None, None),
    ],
)
def test_a_bare_year_or_month_is_in_service_throughout(listing, cell, first, after):
    assert dates(listing(f"T1,{cell},", f"T2,,{cell}")) == [(first, None), (None, after)]


def test_a_date_that_could_be_either_is_left_out_until_its_order_is_given(listing):
    with pytest.warns(UserWarning, match="day and month.*date_order"):
        assert dates(listing("T1,04/05/2016,")) == [(None, None)]
    assert dates(listing("T1,04/05/2016,"), date_order="mdy") == [("2016-04-05", None)]
    assert dates(listing("T1,15/04/2016,"), date_order="mdy") == [("2016-04-15", None)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["T1,2020-06-15,", "T1,,"], [(None, None), ("2020-06-15", None)]),
        (["T1,,", "T1,,2020-06-15"], [(None, "2020-06-15"), ("2020-06-15", None)]),
        (["T1,,2020", "T1,2020-06-15,"], [(None, "2020-06-15"), ("2020-06-15", None)]),
        (["T1,2020,", "T1,,2020-06-15"], [(None, "2020-06-15"), ("2020-06-15", None)]),
        (["T1,2005,2019", "T1,2021,"], [("2005-01-01", "2020-01-01"), ("2021-01-01", None)]),
    ],
)
def test_a_repowered_turbines_lives_are_put_in_order(listing, rows, expected):
    assert dates(listing(*rows)) == expected


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["T1,,,", "T1,,,"], "listed twice, and no date"),
        (["T1,2005,,", "T1,,2020,"], "listed twice, and no date"),
        (["T1,2005,,", "T1,2005,,"], "overlap"),
        (["T1,2005,2021-03-01,", "T1,2020-06-15,,"], "overlap"),
        (["T1,2005,,", "T1,2020-06-15,2019-06-15,"], "before it is commissioned"),
        (["T1,2005,,", "T1,04/05/2020,,"], "listed twice.*day and month"),
        (["T1,2005,,", "T1,soon,,"], "listed twice.*'soon'"),
    ],
)
def test_lives_that_cannot_be_are_refused(listing, rows, cause):
    with pytest.raises(InputError, match=cause):
        dates(listing(*rows, headings="turbine,commissioned,decommissioned,former_name"))


@pytest.mark.parametrize(
    ("row", "among", "expected"),
    [
        ("wtg 7,old 07", ["WTG07", "OLD-7"], ("WTG07", "OLD-7")),
        ("7,OLD-7", ["OLD-7"], ("7", "OLD-7")),
        ("WTG 7,T7", ["T07"], ("WTG 7", "T07")),
        ("T7,7", ["T07"], ("T07", "7")),
        ("7,old 7", ["Kelmarsh 7", "OLD-7"], ("Kelmarsh 7", "OLD-7")),
        ("T07,T7", ["T07"], ("T07", None)),
    ],
)
def test_each_name_finds_its_own_spelling_and_not_the_others(listing, row, among, expected):
    frame = read_turbines(listing(row, headings="turbine,former_name"), ReadingOptions(), among)
    assert frame.select("turbine", "former_name").rows() == [expected]


@pytest.mark.parametrize(
    ("rows", "kept", "cause"),
    [
        (["T1,2016,,", "T2,Q2 2016,2020,"], ["2016-01-01", "2021-01-01"], "'Q2 2016' (line 3)"),
        (["T1,04/05/2016,,", "T2,05/05/2016,,"], ["2016-05-05"], "--date-order"),
        (
            ["T1,15/04/2016,16/04/2020,", "T2,04/17/2016,04/05/2020,"],
            ["2016-04-15", "2020-04-16", "2016-04-17"],
            "mixes dates",
        ),
        (["T1,2020-06-15,2019-06-15,A"], ["A"], "both dates of T1"),
        (["T1,,,t02", "T2,,,T9"], ["T9"], "t02 of T1"),
        (["T1,,,A7", "T2,,,a-07", "T3,,,B"], ["B"], "several turbines claim"),
        (["T1,,,A;B"], [], "share a cell"),
        (["T1,,,WTG 5", "T5,,,"], [], "could be T5"),
        (["T1,2005,2019,", "T1,2021,tbd,"], ["2005-01-01", "2020-01-01", "2021-01-01"], "'tbd'"),
        (["T1,2016,Decommissioned,"], ["2016-01-01"], "no date"),
    ],
)
def test_what_cannot_be_trusted_is_left_out_with_a_warning(listing, rows, kept, cause):
    file = listing(*rows, headings="turbine,Commissioned,Decommissioned,Old name")
    frame, [warning] = turbines_and_warnings(file, ReadingOptions(), ["WT5"])
    cells = frame.select(pl.col(*DATES, "former_name").cast(pl.String)).rows()
    assert len(cells) == len(rows)
    assert [cell for row in cells for cell in row if cell] == kept
    assert cause in warning


def test_many_plain_dates_settle_no_order_for_another(listing):
    rows = [f"T{number},2016-04-15," for number in range(120)]
    assert dates(listing(*rows, "T120,04/05/2016,"))[-1] == (None, None)


@pytest.mark.parametrize("word", ["In operation", "ACTIVE", "operating", "in-service", "0", "no"])
def test_a_word_for_still_running_is_a_blank(listing, word):
    found = inspect_file(listing(f"T1,yes,{word}", "T2,2016,2020"), ReadingOptions())
    assert (found.warnings, [life.turbine for life in found.lives]) == ([], ["T2"])


@pytest.mark.parametrize(("heading", "cell"), [("COD", "Q2 2016"), ("Decommissioned", "yes")])
def test_a_column_without_a_date_is_warned_of(listing, heading, cell):
    file = listing(f"T1,2050,{cell}", headings=f"turbine,rated power,{heading}")
    [warning] = inspect_file(file, ReadingOptions()).warnings
    assert f"{heading!r} is ignored" in warning


def test_dates_do_not_make_a_name_that_recurs_win_over_a_unique_one(listing):
    rows = ["A,T1,2016", "A,T2,2016", "B,T3,2016"]
    file = listing(*rows, headings="Turbine,Name,Commissioned")
    assert api.read(file, kind="turbines")["turbine"].to_list() == ["T1", "T2", "T3"]


def test_an_analysis_warns_once_of_its_list(tmp_path, listing):
    scada = written(tmp_path / "scada.csv", rows_of(SCADA.head(300)))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with loaded({ScadaFile: scada}, listing("1,04/05/2016,")):
            pass
    assert sum("day and month" in str(warning.message) for warning in caught) == 1


def test_turbines_with_no_dates_above_the_first_that_has_one_are_kept(listing):
    rows = [f"T{number}," for number in range(60)]
    assert len(dates(listing(*rows, "T60,2020-06-15", headings="turbine,decommissioned"))) == 61


@pytest.mark.parametrize(
    "dtype", [pl.Null, pl.String, pl.Float64, pl.Date, pl.Datetime, pl.Boolean]
)
def test_a_frames_empty_columns_may_be_of_any_type(tmp_path, dtype):
    empty = dict.fromkeys([*DATES, "former_name"], pl.lit(None, dtype))
    frame = pl.DataFrame({"turbine": ["T1", "T2"], "rated_power_kw": 2050.0}).with_columns(**empty)
    frame.write_parquet(tmp_path / "list.parquet")
    assert dates(tmp_path / "list.parquet") == [(None, None)] * 2


def test_a_planned_date_or_a_yes_is_no_life(listing):
    headings = "turbine,rated power,Commissioned,Planned decommissioning date"
    file = listing("T1,2050,yes,2020-06-15", headings=headings)
    assert inspect_file(file, ReadingOptions()).kind == "turbines"
    assert dates(file) == [(None, None)]
    assert dates(file, columns={"decommissioned": "Planned decommissioning date"}) == [
        (None, "2020-06-15")
    ]


@pytest.mark.parametrize(
    ("headings", "row", "kind"),
    [
        ("Start,End,Message", "2022-03-14 10:00,2022-03-14 11:00,Gearbox", "log"),
        ("Start,End,Message", "2022-03-14,2022-03-16,Gearbox", "log"),
        ("Time,Power", "2022-03-14 10:00,800", "scada"),
        ("Date,Power", "2022-03-14,800", "scada"),
        ("Warranty start date,Warranty end date", "2016-04-15,2021-04-15", "turbines"),
    ],
)
def test_a_commissioning_date_makes_no_list_of_a_log_or_an_export(listing, headings, row, kind):
    rows = [f"T{number},{row},2016-04-15,2050" for number in (1, 2)]
    file = listing(*rows, headings=f"Turbine,{headings},Commissioning date,Rated power")
    assert inspect_file(file, ReadingOptions()).kind == kind


def test_init_takes_a_dated_list_from_the_exports_folder(windgauge, site_name, tmp_path, listing):
    written(tmp_path / "scada.csv", rows_of(SCADA.head(300)))
    listing("1,04/05/2016,Operating", "2,,Operating", headings="Turbine,COD,Status")
    for command in (["init", site_name, tmp_path], ["ingest", site_name]):
        notes = windgauge(*command, "--json").json["warnings"]
        assert sum("--date-order" in note and "left out" in note for note in notes) == 1
    windgauge("ingest", site_name, "--date-order", "dmy")
    query = "SELECT commissioned::TEXT AS day FROM raw.lives WHERE turbine = 'T01'"
    assert windgauge("sql", site_name, query, "--json").json == [{"day": "2016-05-04"}]
