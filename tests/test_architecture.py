import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["library", "api", "tasks", "flows", "deployments", "cli"]
SOURCES = [
    file
    for folder in ("windgauge", "tasks", "flows", "deployments", "sql")
    for file in sorted((ROOT / folder).rglob("*.py"))
]
STORES = {"duckdb": "warehouse", "mlflow": "tracking"}


def package(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return parts[1] if parts[0] == "windgauge" else parts[0]


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def layer(name):
    return LAYERS.index(name) if name in LAYERS else 5 * (name == "__main__")


def test_imports_run_one_way():
    for file in SOURCES:
        own = package(file)
        for top, *rest in imports(file):
            if top == "windgauge":
                assert layer(rest[0]) <= layer(own), file
                if rest[0] in STORES.values():
                    assert own == rest[0] or layer(own) > 0, file
            assert top not in STORES or STORES[top] == own, file
            assert not top.startswith("prefect") or layer(own) > 1, file
            assert top != "matplotlib" or own == "report", file


def test_every_package_ships_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {package(file) for file in SOURCES if file.name == "__init__.py"} - {"__init__"}
    assert {"windgauge", *(f"windgauge.{name}" for name in found)} == set(listed)


def test_every_sql_file_opens_with_its_grain():
    files = list((ROOT / "sql").rglob("*.sql"))
    assert files
    assert [f.name for f in files if not f.read_text("utf-8").startswith("-- One row")] == []


@pytest.mark.parametrize("arguments", [["--help"], ["controls", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "windgauge", *arguments]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"prefect", "mlflow", "numba", "sklearn", "polars", "duckdb"}
