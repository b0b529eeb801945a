"""A release's workspace, copied to another place, is whole there and spares the original."""

import os
import shutil
from pathlib import Path
from unittest import mock

import duckdb
import mlflow
import pytest

from tests.release import answers, archive
from tests.release.archive import MLFLOW_STORE, SITE, WAREHOUSE
from tests.release.test_workspace import assert_same_numbers
from windgauge.runtime import location


def contents(folder):
    return {file: file.read_bytes() for file in archive.files_under(folder)}


def test_a_copy_and_then_a_move(windgauge, release, tmp_path):
    original = archive.unpack(tmp_path / "first", release)
    before = contents(original)
    home = shutil.copytree(original, tmp_path / "Windpark Süd" / "copy")

    def run(*arguments):
        with mock.patch.dict(os.environ):
            return windgauge(*arguments, "--home", home, "--json").json

    assert run("ingest", SITE)["rows_added"] == 0
    assert run("curves", SITE, "--effort", "quick", "--turbine", "T01")["report"].startswith(
        str(home)
    )
    assert contents(original) == before

    shutil.rmtree(original)
    home = Path(shutil.move(home, tmp_path / "moved"))
    predicted = answers.prediction(run, home, "controls")["predictions"]
    assert_same_numbers(predicted, release.answers["predict"]["controls"]["predictions"])
    [status] = run("status", SITE)["sites"]
    assert all(Path(result["report"]).is_file() for result in status["results"])
    loaded = run("ingest", SITE)
    assert (loaded["files_loaded"], loaded["rows_total"]) == (0, release.answers["status"]["rows"])
    assert not [warning for warning in loaded["warnings"] if "No such file" in warning]
    with duckdb.connect(home / WAREHOUSE, read_only=True) as db:
        sources = db.sql("SELECT DISTINCT source_file FROM raw.scada").fetchall()
    assert all(Path(file).is_relative_to(home) for (file,) in sources)
    store = mlflow.MlflowClient(f"sqlite:///{home / MLFLOW_STORE}")
    for result in status["results"]:
        assert "report.html" in [
            file.path for file in store.list_artifacts(result["mlflow_run_id"])
        ]


@pytest.mark.parametrize(
    ("path", "earlier", "inside"),
    [
        (r"C:\Users\ana\wg\exports\a.csv", r"C:\Users\ana\wg", "exports/a.csv"),
        ("/srv/wg/exports/*.csv", "/srv/wg", "exports/*.csv"),
        ("/srv/wg2/exports/a.csv", "/srv/wg", None),
    ],
)
def test_a_path_follows_from_any_system(path, earlier, inside):
    expected = str(location.home() / inside) if inside else path
    assert location.followed(path, [earlier]) == expected
