"""A workspace that a release made opens today, with every record, result and model."""

from pathlib import Path

import openpyxl
import pypdf
import pytest

from tests.release import answers
from tests.release.archive import PLACEHOLDER, SITE, WAREHOUSE

# A stored model is fitted again as it loads, so its last digits depend on the processor.
RELATIVE_TOLERANCE = 1e-4
# Cleaning may improve, so after a load its verdicts and its northing are free to change.
CLEANING_VERDICTS = ("valid", "reason", "state", "wind_direction_deg", "nacelle_deg")
SURVEYED = "clean.episodes"
FREE_COLUMNS = {
    "clean.scada": CLEANING_VERDICTS,
    # A log is read again for what a release did not keep of it, and so gets a new version number.
    "raw.events": ("first_version", "last_version"),
}
RENUMBERED = "raw.versions"  # its rows are in the order of those numbers, so only their count holds


@pytest.fixture(scope="module", autouse=True)
def released_warehouse(home):
    """The file's bytes, before today's code first opens it."""
    return (home / WAREHOUSE).read_bytes()


@pytest.fixture(scope="module")
def released(release):
    return release.answers


def tables_today(run, home, released):
    return {
        table: answers.fingerprint(run, home, table, list(pinned["checksums"]))
        for table, pinned in released["tables"].items()
    }


def released_part(today, released):
    """Today's document without the keys that were added since."""
    if isinstance(released, dict):
        return {key: released_part(today[key], value) for key, value in released.items()}
    if isinstance(released, list):
        return [released_part(*pair) for pair in zip(today, released, strict=True)]
    return today


def assert_same_numbers(rows, released_rows):
    for row, released_row in zip(released_part(rows, released_rows), released_rows, strict=True):
        for column, released_value in released_row.items():
            if isinstance(released_value, float):
                assert row[column] == pytest.approx(released_value, rel=RELATIVE_TOLERANCE), column
            else:
                assert row[column] == released_value, column


@pytest.fixture(scope="module")
def opened(run, home, released):
    """What today's code finds before it loads anything."""
    return {
        "status": answers.status(run, home),
        "tables": tables_today(run, home, released),
    }


@pytest.fixture(scope="module")
def ingested(run, opened):
    return run("ingest", SITE)


def test_status_says_what_it_said(opened, released):
    assert released_part(opened["status"], released["status"]) == released["status"]


def test_every_report_is_still_there(opened, home):
    for result in opened["status"]["results"]:
        assert Path(result["report"].replace(PLACEHOLDER, str(home))).is_file()


def test_every_record_and_result_is_still_there(opened, released):
    for table, pinned in released["tables"].items():
        assert opened["tables"][table] == pinned, table


def test_an_older_format_is_backed_up_first(run, home, release, released_warehouse):
    [site] = run("status", SITE)["sites"]
    backups = [file.read_bytes() for file in (home / WAREHOUSE).parent.glob("*.backup.duckdb")]
    is_migrated = site["format_version"] > release.format_version
    is_backed_up = released_warehouse in backups
    assert is_backed_up == is_migrated


@pytest.mark.parametrize("analysis", answers.PREDICT_INPUTS)
def test_predict_gives_the_same_numbers(run, home, released, analysis):
    then = released["predict"][analysis]
    today = answers.prediction(run, home, analysis)
    assert today["model_version"] == then["model_version"]
    assert_same_numbers(today["predictions"], then["predictions"])


@pytest.mark.parametrize("analysis", answers.PREDICT_INPUTS)
def test_mlflow_alone_loads_each_model(home, released, analysis):
    assert_same_numbers(answers.mlflow_prediction(home, analysis), released["mlflow"][analysis])


def test_ingest_finds_nothing_to_add(ingested, released):
    assert ingested["rows_added"] == 0
    assert ingested["rows_total"] == released["status"]["rows"]
    assert ingested["rejected"] == []


@pytest.mark.usefixtures("ingested")
def test_ingest_loses_nothing(run, home, released):
    """January's export was deleted, so its records are in the warehouse alone."""
    for table, today in tables_today(run, home, released).items():
        if table == SURVEYED:
            continue
        assert today["rows"] == released["tables"][table]["rows"], table
        for column, checksum in released["tables"][table]["checksums"].items():
            if table != RENUMBERED and column not in FREE_COLUMNS.get(table, ()):
                assert today["checksums"][column] == checksum, f"{table}.{column}"


def test_every_released_result_can_be_exported(run, tmp_path):
    [site] = run("status", SITE)["sites"]
    assert site["results"]
    for result in site["results"]:
        for suffix in ("pdf", "xlsx"):
            run("export", SITE, result["analysis"], "--output", tmp_path / f"result.{suffix}")
        first_page = pypdf.PdfReader(tmp_path / "result.pdf").pages[0].extract_text()
        assert "".join(result["answer"].split()) in "".join(first_page.split())
        figures = dict(openpyxl.load_workbook(tmp_path / "result.xlsx")["Figures"].values)
        assert figures["MLflow run id"] == result["mlflow_run_id"]
