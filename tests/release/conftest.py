"""Today's commands, run in a copy of the released workspace."""

import os
from unittest import mock

import pytest

from tests.release import archive


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return archive.unpack(tmp_path_factory.mktemp("released").resolve())


@pytest.fixture(scope="module")
def run(windgauge, home):
    """Runs a command in that workspace, and returns its JSON."""

    def run_there(*arguments):
        # `--home` stays in the environment, where it would move the other tests' workspace.
        with mock.patch.dict(os.environ):
            return windgauge(*arguments, "--home", home, "--json").json

    return run_there
