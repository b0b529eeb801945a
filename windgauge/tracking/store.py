"""The MLflow store: the workspace's own, or a team's server."""

import os
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from mlflow import MlflowClient
from mlflow.entities import RunInfo
from mlflow.exceptions import MlflowException
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from windgauge.runtime.files import creating_once
from windgauge.runtime.workspace import home


def client() -> MlflowClient:
    """A client of the server in MLFLOW_TRACKING_URI, or else of the workspace's store."""
    return _client(os.environ.get("MLFLOW_TRACKING_URI"), home())


def own_store_uri() -> str:
    """The workspace's SQLite store."""
    return f"sqlite:///{home() / 'mlflow' / 'mlflow.db'}"


@cache
def _client(team_uri: str | None, root: Path) -> MlflowClient:
    if team_uri:
        return MlflowClient(team_uri)
    with creating_once(root / "mlflow" / "mlflow.db"):
        return MlflowClient(own_store_uri(), own_store_uri())


def log_file(run: RunInfo, name: str, content: bytes) -> None:
    """Add a file to a run's artifacts, without fetching the run again as the client would."""
    artifacts = get_artifact_repository(run.artifact_uri, client().tracking_uri)
    with TemporaryDirectory() as scratch:
        Path(scratch, name).write_bytes(content)
        artifacts.log_artifact(str(Path(scratch, name)))  # type: ignore[no-untyped-call]


def experiment_id(site: str, analysis: str) -> str:
    """The ID of the experiment `SITE/ANALYSIS`, which is created or restored if need be."""
    store = client()
    name = f"{site}/{analysis}"
    if not store.get_experiment_by_name(name):
        local = not os.environ.get("MLFLOW_TRACKING_URI")
        artifacts = (home() / "mlflow" / "artifacts" / name).as_uri() if local else None
        # The tag opens the experiment on its runs, not on MLflow's pages for language models.
        tags = {"mlflow.experimentKind": "custom_model_development"}
        try:
            return store.create_experiment(name, artifacts, tags)
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise
    experiment = store.get_experiment_by_name(name)
    assert experiment is not None
    if experiment.lifecycle_stage == "deleted":
        store.restore_experiment(experiment.experiment_id)
    return str(experiment.experiment_id)
