"""The manual's commands and examples run, and its links lead somewhere."""

import re
import shlex
from datetime import UTC, datetime
from pathlib import Path

import polars as pl
import pytest
import typer.main

from windgauge.cli import app
from windgauge.runtime.workspace import Site
from windgauge.simulation.farm import simulate_farm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("windgauge ")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_options_exist(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
    known = typer.main.get_command(app).commands
    for name, *words in commands(page):
        options = {option for parameter in known[name].params for option in parameter.opts}
        assert set(re.findall(r"--[a-z-]+", " ".join(words))) <= options, name


def test_the_readmes_commands_run_and_fill_the_front_page(windgauge, tmp_path, monkeypatch):
    start = datetime(2023, 12, 1, tzinfo=UTC)
    farm = simulate_farm(seed=51, turbines=5, days=135, step_minutes=120, start=start)
    (tmp_path / "exports").mkdir()
    farm.scada.write_csv(tmp_path / "exports" / "scada.csv")
    farm.turbines.write_csv(tmp_path / "turbines.csv")
    monkeypatch.chdir(tmp_path)
    ran = [words for words in commands(PAGES[0]) if words[0] != "up"]  # `up` has its own tests
    for words in ran:
        is_analysis = words[0] not in ("inspect", "init", "sql")
        outcome = windgauge(*words, *["--effort", "quick"] * is_analysis)
        assert outcome.status == 0, outcome.err
    site = Site.named("myfarm")
    page = site.front_page.read_text("utf-8")
    links = set(re.findall(r'href="(reports/[^"]+)"', page))
    assert {link.split("/")[1].split("-")[0] for link in links} >= {"controls", "plan", "uplift"}
    assert all((site.folder / link).is_file() for link in links)
    assert all(said in page for said in ("stale", "T01, T02 · from 2024-03-01"))
    site.settings_file.unlink()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_the_python_examples_run():
    names = {}
    for block in blocks(ROOT / "docs" / "python.md", "python"):
        exec(block, names)
    assert isinstance(names["scada"], pl.DataFrame)
