"""A log's entries and a list's lives, through all that can happen to their files."""

import shutil
from datetime import date

import pytest

from tests.farms import table
from tests.readers.samples import SCADA, written
from windgauge.api.loading import load
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.turbines import read_turbines
from windgauge.readers.options import ReadingOptions
from windgauge.warehouse import checkpoints, corrections, forgetting, loading, raw
from windgauge.warehouse.connection import writing
from windgauge.warehouse.sql_files import sql

HEADINGS = ["Turbine", "Start", "End", "Status", "Code", "Message", "IEC category"]
FAULT = ["1", "2022-03-14 02:00", "2022-03-14 03:00", "Stop", 31, "Gearbox", "Forced outage"]
CALM = ["1", "2022-03-14 05:00", "2022-03-14 06:00", "Stop", 10, "Low wind", "IAONGEN"]
WARNING = ["2", "2022-03-14 07:00", "", "Warning", 47, "Fan", ""]
OPEN = ["2", "2022-03-15 08:00", "", "Stop", 20, "Service", "IANOSM"]
CLOSED = [*OPEN[:2], "2022-03-16 09:00", *OPEN[3:]]
LOG = "SELECT turbine, code, category, is_stop, hour(end_time) FROM clean.log ORDER BY start_time"
AS_LOGGED = [
    ("T01", "31", "forced_outage", True, 3),
    ("T01", "10", "out_of_environmental_specification", False, 6),
    ("T02", "47", None, False, None),
    ("T02", "20", "scheduled_maintenance", True, None),
]


@pytest.fixture(scope="module")
def with_records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    SCADA.head(200).vstack(SCADA.tail(200)).write_parquet(folder / "scada.parquet")
    return load(folder / "w.duckdb", [ScadaFile(folder / "scada.parquet", ReadingOptions())])


@pytest.fixture
def warehouse(tmp_path, with_records):
    return shutil.copy(with_records, tmp_path / "w.duckdb")


def load_log(warehouse, *entries, name="log.csv"):
    file = warehouse.with_name(name)
    if entries:
        written(file, [HEADINGS, *entries])
    outcome = loading.load_file(warehouse, ScadaFile(file, ReadingOptions()))
    assert raw.match_logged_names(warehouse) == []
    return outcome


def stored(warehouse):
    return tuple(len(table(warehouse, f"FROM raw.{name}")) for name in ("events", "log_entries"))


def store_list(warehouse, *rows):
    file = warehouse.with_name("list.csv")
    file.write_text("\n".join(["turbine,commissioned,former_name,rated_power_kw,lat,lon", *rows]))
    turbines = read_turbines(file, ReadingOptions(), raw.turbine_names(warehouse))
    raw.replace_turbines(warehouse, turbines)


def test_a_growing_log_stores_each_entry_once_and_closes_what_was_open(warehouse):
    load_log(warehouse, FAULT, CALM, WARNING)
    load_log(warehouse, FAULT, CALM, WARNING, OPEN)
    assert (table(warehouse, LOG).rows(), stored(warehouse)) == (AS_LOGGED, (1, 3))
    load_log(warehouse, FAULT, CALM, WARNING, CLOSED)
    assert table(warehouse, LOG).rows() == [*AS_LOGGED[:3], (*AS_LOGGED[3][:4], 9)]
    assert stored(warehouse) == (2, 3)

    forgetting.forget(
        warehouse, ["log.csv"], all_versions=False, dry_run=False, save_in=warehouse.parent
    )
    assert (table(warehouse, LOG).rows(), stored(warehouse)) == (AS_LOGGED, (1, 3))


def test_a_log_with_no_stop_loads_moves_and_takes_a_corrected_zone(warehouse):
    before = checkpoints.clean_version(warehouse, None, None)
    load_log(warehouse, CALM, WARNING)
    assert checkpoints.clean_version(warehouse, None, None) != before
    warehouse.with_name("log.csv").rename(warehouse.with_name("moved.csv"))
    assert "has moved" in load_log(warehouse, name="moved.csv").note
    corrections.correct(warehouse, ReadingOptions(timezone="UTC+2"), ReadingOptions())
    query = "SELECT parse_filename(source_file), hour(start_time), hour(end_time)"
    rows = table(warehouse, f"{query} FROM raw.log_entries ORDER BY start_time").rows()
    assert rows == [("moved.csv", 3, 4), ("moved.csv", 5, None)]


@pytest.mark.parametrize("has_grown", [False, True])
def test_a_log_from_before_format_6_is_read_again_once_and_in_its_place(warehouse, has_grown):
    load_log(warehouse, FAULT, CALM)
    load_log(warehouse, FAULT, CALM, WARNING)
    with writing(warehouse) as db:
        db.execute(
            "INSERT INTO raw.events BY NAME SELECT * EXCLUDE is_stop FROM raw.log_entries "
            "WHERE end_time IS NOT NULL; DELETE FROM raw.log_entries; "
            "UPDATE raw.events SET code = NULL, category = NULL"
        )
    with writing(warehouse) as db:
        db.execute(sql("meta.to_format_6"))
    assert [state.reading for state in loading.seen_files(warehouse).values()].count("") == 1
    standing = "SELECT source_file, modified_ns FROM raw.versions ORDER BY ALL"
    before = table(warehouse, standing)

    load_log(warehouse, *([FAULT, CALM, WARNING, OPEN] if has_grown else []))
    assert table(warehouse, LOG).rows() == AS_LOGGED[: 3 + has_grown]
    assert stored(warehouse) == (1, 2 + has_grown)
    assert has_grown or table(warehouse, standing).equals(before)
    assert load_log(warehouse).changes is None


def test_a_repowered_turbine_has_two_lives_and_is_listed_as_its_latest(warehouse):
    store_list(warehouse, "1,2022-03-15,,3000,,", "2,,,2050,48.46,5.6", "1,2005,,2050,48.45,5.58")
    lives = "SELECT turbine, life, commissioned, rated_power_kw FROM clean.lives ORDER BY ALL"
    assert table(warehouse, lives).rows() == [
        ("T01", 1, date(2005, 1, 1), 2050),
        ("T01", 2, date(2022, 3, 15), 3000),
        ("T02", 1, None, 2050),
    ]
    turbines = table(warehouse, "SELECT turbine, rated_power_kw, latitude FROM raw.turbines")
    assert turbines.rows() == [("T01", 3000, 48.45), ("T02", 2050, 48.46)]


@pytest.mark.parametrize(
    ("row", "is_stale", "is_merged"),
    [("T01,,,,48,5", False, True), ("T01,2005,,,48,5", True, True), ("A,,T01,,48,5", True, False)],
)
def test_a_changed_list_undoes_only_the_work_that_rests_on_it(warehouse, row, is_stale, is_merged):
    store_list(warehouse, row)
    months = table(warehouse, "SELECT DISTINCT rules IS NULL, is_merged FROM meta.months")
    assert months.rows() == [(is_stale, is_merged)]


def test_entries_under_a_former_name_count_for_the_turbine(warehouse):
    store_list(warehouse, "North,,t1,2050,48,5")
    load_log(warehouse, FAULT, ["north", *CALM[1:]])
    assert table(warehouse, "SELECT turbine FROM clean.log").rows() == [("North",)] * 2
