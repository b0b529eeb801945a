"""One workspace and one real Prefect server for each test process."""

import os
import shutil
import tempfile
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

from tests.commands import run_command
from windgauge.config.environment import configure

for name in ("PREFECT_API_URL", "MLFLOW_TRACKING_URI", "MPLCONFIGDIR", "NUMBA_CACHE_DIR"):
    os.environ.pop(name, None)
HOME = Path(tempfile.mkdtemp(prefix="windgauge-tests-")).resolve()
configure(HOME)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if {"prefect_server", "real_data"} & set(item.fixturenames):
            item.add_marker("slow")


def pytest_unconfigure():
    shutil.rmtree(HOME, ignore_errors=True)


@pytest.fixture(scope="session")
def prefect_server():
    from windgauge.deployments.orchestration import orchestrated

    with orchestrated():
        yield


@pytest.fixture(scope="session")
def windgauge(prefect_server):
    """Runs a command in this process."""
    return run_command


@pytest.fixture
def site_name():
    return f"site-{uuid.uuid4().hex[:8]}"


@pytest.fixture(scope="session")
def real_data():
    if not os.environ.get("WINDGAUGE_DATA"):
        pytest.skip("WINDGAUGE_DATA does not name the folder of real data sets")
    return Path(os.environ["WINDGAUGE_DATA"])
