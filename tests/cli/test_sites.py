import io
import json
import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock

from tests.commands import run_command, switch_off_nightly_check
from tests.farms import table
from windgauge.data.errors import InputError
from windgauge.runtime import site_folder
from windgauge.runtime.site_use import in_use
from windgauge.runtime.workspace import Site, home
from windgauge.simulation.farm import simulate_farm
from windgauge.tasks import sites
from windgauge.tracking import whole_site
from windgauge.tracking.runs import tracked_run
from windgauge.tracking.store import client
from windgauge.warehouse import whole_site as warehouse

SCADA = simulate_farm(seed=5, turbines=3, days=28, step_minutes=60).scada


@pytest.fixture(scope="module")
def loaded(windgauge, tmp_path_factory):
    """A site with records and no results, to be copied."""
    export = tmp_path_factory.mktemp("exports") / "scada.csv"
    SCADA.write_csv(export)
    assert windgauge("init", "to-be-copied", export).status == 0
    yield Site.named("to-be-copied")
    run_command("remove", "to-be-copied", "--yes")


@pytest.fixture
def site(loaded, site_name):
    site = Site.named(site_name)
    shutil.copytree(loaded.folder, site.folder)
    yield site
    for settings in home().glob(f"sites/{site_name}*/site.toml"):
        settings.unlink()


def track(name, analysis="controls"):
    """A run with an artifact and a registered model. Returns the run's id."""
    with tracked_run(name, analysis, name="run", settings={}, tags={}) as run:
        run.log_text("kept", "note.txt")
    client().create_registered_model(f"{name}-{analysis}")
    return run.run_id


def files(site):
    found = (file for file in site.folder.rglob("*") if file.suffix != ".lock")
    return {file: file.read_bytes() for file in found if file.is_file()}


def models(name):
    return list(whole_site.tracked(name).models.values())


def test_a_renamed_site_works_and_outlives_a_site_that_takes_its_old_name(windgauge, site):
    new = Site.named(f"{site.name}-new")
    export = site.settings().data.paths[0]
    switch_off_nightly_check(site.name)
    run = windgauge("controls", site.name, "--k", 1, "--effort", "quick", "--json").json
    predicted = windgauge("predict", site.name, "controls", export).out

    assert run_command("rename", site.name, new.name, "--json").json["site"] == new.name
    assert not site.folder.exists()
    [stored] = windgauge("status", new.name, "--json").json["sites"][0]["results"]
    report = Path(stored["report"])
    assert report.parent == new.reports
    result = json.loads(table(new.warehouse_file, "SELECT result FROM results.runs").item())
    assert result == run | {"site": new.name, "report": str(report)}
    for page in (report, new.front_page):
        assert f"<title>{new.name}: " in page.read_text("utf-8")
    assert client().get_run(run["mlflow_run_id"]).data.tags["site"] == new.name
    assert windgauge("nightly", new.name).status == 0

    assert windgauge("init", site.name, export).status == 0
    assert "no registered" in windgauge("predict", site.name, "controls", export).err
    track(site.name)
    assert run_command("remove", site.name, "--yes").status == 0
    assert windgauge("predict", new.name, "controls", export).out == predicted

    gone = run_command("remove", new.name, "--yes", "--json").json
    assert gone["rows_removed"] == len(SCADA)
    assert (gone["results_removed"], gone["models_removed"]) == (1, 1)
    assert not new.folder.exists()
    assert not (home() / "mlflow" / "artifacts" / site.name).exists()


def test_sites_whose_names_start_alike_are_left_alone(site):
    track(site.name, "weather-power")
    neighbours = [f"{site.name}-weather", site.name.upper(), site.name.replace("-", "_")]
    runs = [track(name) for name in neighbours]
    assert run_command("rename", site.name, f"{site.name}-b").status == 0
    assert models(f"{site.name}-b") == [f"{site.name}-b-weather-power"]
    assert run_command("remove", f"{site.name}-b", "--yes").status == 0
    for name, run in zip(neighbours, runs, strict=True):
        assert models(name) == [f"{name}-controls"]
        assert client().list_artifacts(run)


@pytest.mark.parametrize("command", ["rename", "remove"])
def test_runs_deleted_in_mlflow_do_not_come_back_with_a_new_site(site, command):
    experiment = client().get_run(track(site.name)).info.experiment_id
    client().delete_experiment(experiment)
    last = f"{site.name}-new" if command == "rename" else "--yes"
    assert run_command(command, site.name, last).status == 0
    assert client().get_experiment(experiment).lifecycle_stage == "deleted"
    assert client().get_run(track(site.name)).info.experiment_id != experiment


def test_a_taken_or_invalid_name_is_refused(site, loaded):
    track(f"{site.name}-tracked")
    before = files(site)
    for name in (loaded.name, site.name, f"{site.name}-tracked", "../out", "two words"):
        assert run_command("rename", site.name, name).status == 2
    assert files(Site.existing(site.name)) == before
    assert run_command("rename", "absent", "other").status == 2
    assert run_command("remove", "absent", "--yes").status == 2


@pytest.mark.parametrize(
    ("owner", "step"),
    [
        (whole_site, "_rename_experiment"),
        (sites, "_move_folder"),
        (warehouse, "rename_in_results"),
        (sites, "write_front_page"),
    ],
)
def test_an_interrupted_rename_is_finished_by_running_it_again(site, monkeypatch, owner, step):
    new = f"{site.name}-new"
    track(site.name)
    with monkeypatch.context() as patch:
        patch.setattr(owner, step, interrupt)
        assert run_command("rename", site.name, new).status != 0
    for name in (site.name, new):
        assert f"windgauge rename {site.name} {new}" in run_command("status", name).err
        assert run_command("remove", name, "--yes").status == 2
    assert run_command("rename", site.name, new).status == 0
    assert run_command("status", new, "--json").json["sites"][0]["rows"] == len(SCADA)
    assert (models(site.name), models(new)) == ([], [f"{new}-controls"])


def interrupt(*arguments, **options):
    raise KeyboardInterrupt


def test_an_interrupted_removal_is_finished_by_running_it_again(site, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(site_folder, "delete_own_files", interrupt)
        assert run_command("remove", site.name, "--yes").status != 0
    assert "windgauge remove" in run_command("status", site.name).err
    assert run_command("remove", site.name, "--yes").status == 0
    assert not site.folder.exists()


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_remove_needs_a_yes(site, monkeypatch):
    track(site.name)
    before = files(site)
    for stdin in (io.StringIO(), Terminal(""), Terminal("\n"), Terminal("n\n")):
        monkeypatch.setattr("sys.stdin", stdin)
        refused = run_command("remove", site.name)
        assert (refused.status, refused.out) == (2, "")
        assert f"{len(SCADA):,} records" in refused.err
    planned = run_command("remove", site.name, "--dry-run", "--yes", "--json").json
    assert (planned["removed"], planned["models_removed"]) == (False, 1)
    assert files(site) == before
    monkeypatch.setattr("sys.stdin", Terminal("y\n"))
    assert run_command("remove", site.name, "--json").json == planned | {"removed": True}


def test_exports_in_the_sites_folder_follow_a_rename_and_survive_a_removal(windgauge, site_name):
    old = Site.named(site_name)
    new = Site.named(f"{site_name}-new")
    old.reports.mkdir(parents=True)
    SCADA.write_csv(old.reports / "scada.csv")
    assert windgauge("init", old.name, old.reports).status == 0
    assert run_command("rename", old.name, new.name).status == 0
    assert new.settings().data.paths == [str(new.reports)]
    assert windgauge("ingest", new.name, "--json").json["rows_added"] == 0

    new.settings_file.write_text("[broken")
    new.warehouse_file.write_text("broken")
    assert run_command("rename", new.name, old.name).status == 2
    gone = run_command("remove", new.name, "--yes", "--json").json
    assert gone["rows_removed"] is None
    assert gone["files_kept"] == [str(new.reports / "scada.csv")]
    assert list(files(new)) == [new.reports / "scada.csv"]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
@pytest.mark.parametrize("linked", ["folder", "reports"])
def test_remove_follows_no_link(site, tmp_path, linked):
    site.reports.mkdir(exist_ok=True)
    report = "controls-20240101-000000-abcdef.html"
    (site.reports / report).touch()
    link = getattr(site, linked)
    shutil.move(link, tmp_path / "elsewhere")
    link.symlink_to(tmp_path / "elsewhere")
    assert "is a link" in run_command("remove", site.name, "--yes").out
    assert not site.folder.exists()
    assert list(tmp_path.rglob(report))


def test_a_site_in_use_stays_and_others_can_go(site, loaded, monkeypatch):
    monkeypatch.setattr(warehouse, "LOCK_WAIT_S", 0)
    for use in (in_use(site), FileLock(site.warehouse_file.with_suffix(".lock"))):
        with use:
            assert run_command("rename", site.name, f"{site.name}-new").status == 1
            assert run_command("remove", site.name, "--yes").status == 1
        assert run_command("status", site.name).status == 0
    with in_use(loaded):
        assert run_command("remove", site.name, "--yes").status == 0
    with pytest.raises(InputError), in_use(site):
        pass


def test_a_flow_keeps_its_site_between_two_visits_to_the_warehouse(site):
    from prefect import flow

    from windgauge.tasks.abandoned import watched

    @flow
    def analysis():
        with watched(site):
            return run_command("remove", site.name, "--yes").status

    assert analysis() == 1
    assert run_command("remove", site.name, "--yes").status == 0


def test_in_a_teams_store_other_peoples_experiments_stay(site, monkeypatch, tmp_path):
    client()
    shutil.copy(home() / "mlflow" / "mlflow.db", tmp_path / "team.db")  # quicker than a new one
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path / 'team.db'}")
    monkeypatch.chdir(tmp_path)
    run = track(site.name)
    theirs = client().create_experiment(f"{site.name}/blade-study")
    assert run_command("rename", site.name, f"{site.name}-new").status == 0
    assert "mlflow gc" in run_command("remove", f"{site.name}-new", "--yes").out
    assert client().get_run(run).info.lifecycle_stage == "deleted"
    assert client().get_experiment(theirs).name == f"{site.name}/blade-study"
