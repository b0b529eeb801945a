"""From files to a verdict with no set-up, and on to a PDF, a workbook and the served pages."""

import csv
import io
import re
from datetime import UTC, datetime
from pathlib import Path

import httpx
import openpyxl
import polars as pl
import pypdf
import pytest

from tests.farms import table
from windgauge.analyses.losses.result import LossesResult
from windgauge.deployments.prefect_server import answers
from windgauge.deployments.processes import free_port
from windgauge.deployments.report_server import report_server
from windgauge.export.report_reading import read_report
from windgauge.runtime.workspace import Site, site_names
from windgauge.simulation.farm import simulate_farm
from windgauge.tasks import exporting

# Each is markup, a formula, a number or a date to one of the formats.
NAMES = {"T01": "=1+1", "T02": "007", "T03": "#emph[<b>x", "T04": "2022-03"}
WHY = "<r>$5 *a* @b\\</r>"
QUICK = ("--effort", "quick", "--json")
FEBRUARY = ("--start", "2022-02-01", "--end", "2022-03-01")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("handing") / "my exports"
    folder.mkdir()
    scada = simulate_farm(seed=22, turbines=4, days=70, step_minutes=60).scada
    scada.with_columns(pl.col("turbine").replace(NAMES)).write_parquet(folder / "scada.parquet")
    return folder


@pytest.fixture(scope="module")
def runs(windgauge, folder):
    """Two of `losses`: from the files, and by the site's name with a week excluded."""
    first = windgauge("losses", folder, *FEBRUARY, *QUICK).json
    site = first["site"]
    week = ("--start", "2022-02-07", "--end", "2022-02-14")
    assert windgauge("exclude", site, "--turbine", "007", *week, "--why", WHY).status == 0
    outdated = windgauge("export", site, "losses", "--output", folder.parent / "old.xlsx", "--json")
    second = windgauge("losses", site, *FEBRUARY, "--price", 50, *QUICK).json
    yield first, second, outdated.json
    Site.named(site).settings_file.unlink()


@pytest.fixture(scope="module")
def site(runs):
    return runs[0]["site"]


@pytest.fixture
def export(windgauge, site, tmp_path):
    def exported(what, name, *options):
        result = windgauge("export", site, what, "--output", tmp_path / name, *options, "--json")
        return Path(result.json["output"])

    return exported


def records_of(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def pdf_text(file):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(file).pages).split())


def test_files_make_a_site_and_the_command_says_so(runs):
    first, second, _ = runs
    assert first["site"] == "my-exports"
    assert "Made the site my-exports" in first["warnings"][0]
    assert not [warning for warning in second["warnings"] if "the site my-exports" in warning]


def test_the_losses_headline_owns_up_to_what_an_exclusion_hides(runs):
    result = LossesResult.model_validate(runs[1])
    hiding = result.model_copy(update={"losses_mwh": result.losses_mwh | {"excluded": 45.0}})
    assert hiding.sentence().endswith("That leaves out 45 MWh lost in excluded periods.")
    assert "excluded" not in LossesResult.model_validate(runs[0]).sentence()


def test_a_sites_name_wins_over_a_folder_and_the_same_files_make_no_second_site(
    windgauge, site, folder, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path(site).mkdir()
    Path(site, "other.csv").write_text("time,turbine,power_kw\n2020-01-01,X,1\n")
    before = site_names()
    for given in (site, folder):
        refused = windgauge("plan", given, "--upgraded", "nobody")
        assert refused.status == 2
        assert "Choose from: #emph" in refused.err
    assert site_names() == before


def test_what_is_neither_or_is_refused_leaves_no_site(windgauge, site, folder, tmp_path):
    days = [f"01/03/2022 0{hour}:00,X,1{hour}0" for hour in range(9)]
    (tmp_path / "open.csv").write_text("\n".join(["time,turbine,power_kw", *days]))
    before = site_names()
    for arguments, said in [
        (["nowhere"], "There is no site 'nowhere'"),
        (["no/such*.csv"], "no data file is at that path"),
        ([""], "no data file is at that path"),
        ([site, folder], "alone"),
        ([site, "--turbines", tmp_path / "open.csv"], "site.toml"),
        ([tmp_path / "open.csv"], "windgauge init open "),
        ([folder / "scada.parquet"], "unknown turbine"),
    ]:
        refused = windgauge("plan", *arguments, "--upgraded", "nobody")
        assert (refused.status, said in refused.err) == (2, True), refused.err
    assert site_names() == before
    assert not Site.named("scada").folder.exists()


def test_the_pdf_says_what_the_report_says_and_keeps_text_as_text(export, runs):
    _, second, _ = runs
    text = pdf_text(export("losses", "losses.pdf"))
    assert f"the farm made {second['produced_mwh']:,.0f} MWh" in text
    for said in (*NAMES.values(), WHY, "What to do.", "scada.parquet", "Underperformance"):
        assert said in text
    method = "How the potential is known"
    assert text.index("Exclusions") < text.index("Appendix") < text.index(method)


def test_an_earlier_run_can_be_exported_and_an_outdated_one_warns(export, runs):
    first, _, outdated = runs
    assert WHY not in pdf_text(export("losses", "first.pdf", "--run", first["mlflow_run_id"]))
    assert "exclusions have changed" in outdated["warnings"][0]


def test_the_workbook_has_numbers_dates_and_text(export, runs):
    _, second, _ = runs
    book = openpyxl.load_workbook(export("losses", "losses.xlsx"))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert dict(book["Figures"].values)["Produced (MWh)"] == pytest.approx(second["produced_mwh"])
    assert dict(book["Summary"].values)["Source files"] == "scada.parquet"
    months = records_of(book["Turbines by month"])
    assert {row["Turbine"] for row in months} == set(NAMES.values())
    for row in months:
        assert row["Month"].replace(tzinfo=UTC) == datetime(2022, 2, 1, tzinfo=UTC)
        losses_mwh = second["turbines"][row["Turbine"]]["losses_mwh"]
        assert row["Losses (MWh): downtime"] == pytest.approx(losses_mwh["downtime"])
    [exclusion] = records_of(book["Exclusions"])
    assert exclusion["Why"] == WHY
    assert exclusion["Start (UTC)"].replace(tzinfo=UTC) == datetime(2022, 2, 7, tzinfo=UTC)


def test_cleaned_records_are_the_same_in_each_format(export, site):
    stored = table(Site.named(site).warehouse_file).sort("time", "turbine")
    whole = pl.read_parquet(export("scada", "all.parquet"))
    assert whole.drop("source_file").equals(stored.select(whole.columns).drop("source_file"))
    day = ("--start", "2022-02-07", "--end", "2022-02-08", "--turbine", "007,=1+1")
    part = pl.read_parquet(export("scada", "day.parquet", *day))
    assert (len(part), part.filter(reason="excluded")["turbine"].unique().item()) == (48, "007")
    cells = records_of(openpyxl.load_workbook(export("scada", "day.xlsx", *day)).active)
    lines = csv.DictReader(io.StringIO(export("scada", "day.csv", *day).read_text("utf-8")))
    for record, row, line in zip(part.to_dicts(), cells, lines, strict=True):
        assert (
            row["time"].replace(tzinfo=UTC)
            == datetime.fromisoformat(line["time"])
            == record["time"]
        )
        assert row["power_kw"] == float(line["power_kw"]) == pytest.approx(record["power_kw"])
        assert (row["turbine"], row["valid"]) == (record["turbine"], record["valid"])
        assert line["turbine"] in ("007", "'=1+1")


def test_refusals_write_nothing(windgauge, site, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(exporting, "MOST_ROWS", 6000)
    source = folder / "scada.parquet"
    content = source.read_bytes()
    for arguments, said in [
        (("uplift", "--output", "a.pdf"), "Run `windgauge uplift"),
        (("lossess", "--output", "a.pdf"), "Choose from"),
        (("losses", "--output", "a.docx"), ".pdf or .xlsx"),
        (("scada", "--output", "a.pdf"), ".csv"),
        (("losses", "--output", "a.pdf", *FEBRUARY), "run `windgauge losses`"),
        (("losses", "--output", "a.pdf", "--run", "abc"), "no run"),
        (("scada", "--output", "a.csv", "--turbine", "T99"), "unknown turbine"),
        (("scada", "--output", "a.csv", "--start", "2030-01-01"), "No record fits"),
        (("scada", "--output", "a.xlsx"), "6,720 records"),
        (("scada", "--output", source), "would be lost"),
    ]:
        refused = windgauge("export", site, *arguments)
        assert (refused.status, said in refused.err) == (2, True), refused.err
    assert not list(tmp_path.iterdir())
    assert source.read_bytes() == content


def test_an_export_among_the_sources_warns(windgauge, site, folder):
    result = windgauge("export", site, "scada", "--output", folder / "clean.csv", "--json").json
    (folder / "clean.csv").unlink()
    assert "the next load" in result["warnings"][0]


@pytest.fixture(scope="module")
def pages(site):
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    with (
        report_server("127.0.0.1", port) as server,
        httpx.Client(base_url=address, follow_redirects=True, timeout=60) as client,
    ):
        server.wait_until(lambda: answers(address))
        yield client


def test_the_site_page_has_the_history_the_month_and_no_all_clear(pages, site, runs):
    first, second, _ = runs
    page = pages.get(f"/sites/{site}/").text
    assert re.findall(r'name="run" value="(\w+)"', page) == [
        second["mlflow_run_id"],
        first["mlflow_run_id"],
    ]
    assert "February 2022: " in page
    assert "The watch has not run" in page
    assert "<b>" not in page


def test_two_runs_are_compared(pages, site, runs):
    ids = [run["mlflow_run_id"] for run in runs[:2]]
    page = pages.get(f"/sites/{site}/compare", params={"run": ids}).text
    compared = {section.title: section for section in read_report(page).sections}
    differences = compared["What differed between the runs"].table.rows
    assert [row[0] for row in differences] == ["Exclusions", "Price"]
    moved = {row[0]: row[1:] for row in compared["How the figures moved"].table.rows}
    excluded_mwh = runs[1]["losses_mwh"]["excluded"]
    assert float(moved["Excluded (MWh)"][2]) == pytest.approx(excluded_mwh, rel=0.01)
    assert pages.get(f"/sites/{site}/compare", params={"run": ids[0]}).status_code == 400


def test_a_runs_id_leads_to_its_report_and_its_files_and_nothing_else_is_served(pages, site, runs):
    report = pages.get(f"/runs/{runs[0]['mlflow_run_id']}")
    assert report.url.path.endswith(Path(runs[0]["report"]).name)
    assert "the farm made" in pdf_text(io.BytesIO(pages.get(report.url.path[:-4] + "pdf").content))
    book = openpyxl.load_workbook(io.BytesIO(pages.get(report.url.path[:-4] + "xlsx").content))
    assert "Summary" in book.sheetnames
    for path in ("site.toml", "warehouse.duckdb", "reports/..%2Fsite.toml", "reports/x.html"):
        assert pages.get(f"/sites/{site}/{path}").status_code == 404
    assert pages.get("/runs/unknown").status_code == 404
