"""One workspace and one real Prefect server for each test process."""

import json
import os
import shutil
import tempfile
import uuid
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from windgauge.environment import configure

for name in ("PREFECT_API_URL", "MLFLOW_TRACKING_URI", "MPLCONFIGDIR", "NUMBA_CACHE_DIR"):
    os.environ.pop(name, None)
HOME = Path(tempfile.mkdtemp(prefix="windgauge-tests-")).resolve()
configure(HOME)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_unconfigure():
    shutil.rmtree(HOME, ignore_errors=True)


@pytest.fixture(scope="session")
def prefect_server():
    from windgauge.deployments.orchestration import orchestrated

    with orchestrated():
        yield


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def run_command(*arguments):
    import contextlib
    import io

    from windgauge.cli import main

    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main([str(argument) for argument in arguments])
    return Outcome(ended.value.code, out.getvalue(), err.getvalue())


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
