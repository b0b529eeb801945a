"""A status log's codes, its IEC 61400-26 categories, and which of its entries are calms."""

import random
from datetime import timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.readers.samples import START, written
from windgauge import api
from windgauge.data.categories import CATEGORIES
from windgauge.readers.headings.vocabulary import vocabulary
from windgauge.readers.inspection import inspect_file
from windgauge.readers.options import ReadingOptions
from windgauge.readers.values.iec_categories import category_of
from windgauge.readers.values.states import says_calm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STANDARDS_CODES = (
    *("IAOGFP", "IAOGPP", "IAONGTS", "IAONGEN", "IAONGRS", "IAONGEL"),
    *("IANOSM", "IANOPCA", "IANOFO", "IANOS", "IAFM", "IU"),
)
CODE_OF = dict(zip(CATEGORIES, STANDARDS_CODES, strict=True))
SHORT = {"environmental": "env.", "electrical": "elec.", "specification": "spec."}
SHORT |= {"performance": "perf.", "maintenance": "maint.", "technical": "tech."}


def spelled(category, rng):
    words = [SHORT.get(word, word) if rng.random() < 0.4 else word for word in category.split("_")]
    name = rng.choice(" _-").join(map(rng.choice([str.upper, str.title, str]), words))
    code = CODE_OF[category]
    return rng.choice([name, code, f"{name}  (12)", f"{name} ({code})", f"{code}: {name}"])


def stamp(hours):
    return f"{START + timedelta(hours=hours):%F %T}"


def log(folder, headings, *entries):
    rows = [["T01", stamp(n), stamp(n + 0.5), *entry] for n, entry in enumerate(entries)]
    return written(folder / "log.csv", [["Turbine", "Start", "End", *headings], *rows])


@pytest.mark.parametrize("seed", range(10))
def test_the_categories_are_found_by_their_values_in_any_spelling(tmp_path, seed):
    rng = random.Random(seed)
    categories = rng.sample(CATEGORIES * 2, 20)
    columns = {
        "Status": ["Stop"] * 20,
        "Contract category": rng.choices(["Repair (3)", "Grid (4)", "Scheduled maintenance"], k=20),
        rng.choice(["IEC category", "Category", "Class", "Zuordnung"]): [
            spelled(category, rng) for category in categories
        ],
        rng.choice(["Code", "Alarm no", "StatusCode", "Fehlercode"]): rng.choices(
            ["07", "0"], k=20
        ),
        "Message": rng.choices(["Gearbox", "Pitch"], k=20),
    }
    headings = rng.sample(list(columns), len(columns))
    entries = zip(*(columns[heading] for heading in headings), strict=True)
    frame = api.read(log(tmp_path, headings, *entries), kind="log")
    assert frame["category"].to_list() == categories
    assert frame["code"].to_list() == list(columns.values())[3]
    frame.write_parquet(tmp_path / "back.parquet")
    assert_frame_equal(api.read(tmp_path / "back.parquet", kind="log"), frame)


@pytest.mark.parametrize(
    "label",
    ["", "-", "7", "IAONG", "No forced outage", "Maintenance", "Forced outage / IAFM", "EN"],
)
def test_a_label_that_names_no_one_category_has_none(label):
    assert category_of(label) is None


def test_an_unknown_category_stays_null_and_is_named(tmp_path):
    file = log(tmp_path, ["Status", "IEC"], ["Stop", "FO"], ["Stop", "Owner's wish"])
    with pytest.warns(UserWarning, match="Owner's wish"):
        assert api.read(file, kind="log")["category"].to_list() == ["forced_outage", None]


def test_categories_that_begin_far_down_are_found(tmp_path):
    entries = [["Info", ""]] * 6000 + [["Stop", "Forced outage"]]
    frame = api.read(log(tmp_path, ["Status", "Category"], *entries), kind="log")
    assert frame["category"].to_list() == ["forced_outage"]


@pytest.mark.parametrize("heading", ["IEC category", "Class"])
def test_the_categories_tell_the_stops_where_nothing_else_does(tmp_path, heading):
    entries = [["IAOGFP", "Fan"], ["IANOFO", "Fan"], ["IAONGTS", "Untwist"], ["IU", "Link"]]
    entries += [["IAONGEN", "Low wind"], ["IAONGENC", "7"], ["IAONGEN", "Storm"]]
    frame = api.read(log(tmp_path, [heading, "Message"], *entries), kind="log")
    assert frame["stop_reason"].to_list() == ["Fan", "Untwist", "Storm"]


def test_a_status_outranks_the_category(tmp_path):
    entries = [["Forced outage", "Warning"], ["Full performance", "Stop"]]
    frame = api.read(log(tmp_path, ["Category", "Status"], *entries), kind="log")
    assert frame["category"].to_list() == ["full_performance"]


def test_a_log_may_be_of_categories_that_each_last_until_the_next(tmp_path):
    rows = [[stamp(n), code] for n, code in enumerate(["IAOGFP", "IANOFO", "IANOFO", "IAOGFP"])]
    frame = api.read(written(tmp_path / "T01.csv", [["Time", "Class"], *rows]), kind="log")
    assert (frame["end_time"] - frame["start_time"]).to_list() == [timedelta(hours=2)]


@pytest.mark.parametrize(
    ("label", "is_calm"),
    {
        "Wind < start wind": True,
        "External stop (low wind speed)  (5)": True,
        "Absence of wind during run-up": True,
        "LackOfWind": True,
        "Wind speed below cut-in": True,
        "Windmangel": True,
        "Wind > start wind": False,
        "No wind speed signal": False,
        "Low wind sensor fault": False,
        "Low winding temperature": False,
        "Low power in high wind": False,
        "Stop": False,
    }.items(),
)
def test_a_calm_says_only_that_the_wind_is_too_light(label, is_calm):
    assert says_calm(label, vocabulary("events")) is is_calm


def test_a_calm_is_no_stop_unless_the_category_or_the_user_says_so(tmp_path):
    entries = [["Stop", "Low wind", ""], ["Stop", "No wind", "Forced outage"]]
    file = log(tmp_path, ["Status", "Message", "IEC category"], *entries)
    assert api.read(file, kind="log")["stop_reason"].to_list() == ["No wind"]
    assert api.read(file, kind="log", stops="Low wind")["stop_reason"].to_list() == ["Low wind"]


@pytest.mark.parametrize(
    ("headings", "cells", "code"),
    [
        (["Code"], ["31"], "31"),
        (["Status"], ["E31"], "E31"),
        (["Sub code", "Main code", "Message"], ["2", "31", "Fan"], "31"),
        (["Site code", "Severity", "Message"], ["X1", "2", "Fan"], None),
    ],
)
def test_the_code_stands_beside_a_message_or_for_one(tmp_path, headings, cells, code):
    frame = api.read(log(tmp_path, headings, cells, cells), kind="log")
    assert frame["code"].to_list() == [code, code]
    frame.write_csv(tmp_path / "back.csv")
    assert_frame_equal(api.read(tmp_path / "back.csv", kind="log"), frame)


def test_a_number_for_each_row_is_no_code(tmp_path):
    file = log(tmp_path, ["Event ID", "Status"], *([n, "Stop"] for n in range(30)))
    assert api.read(file, kind="log").select(pl.col("code").count()).item() == 0


def test_inspect_describes_a_log_that_has_no_stop(tmp_path):
    found = inspect_file(log(tmp_path, ["Status"], ["Warning"], ["Info"]), ReadingOptions())
    assert (found.kind, found.events, found.other_entries, found.turbines) == ("log", 0, 2, 1)
