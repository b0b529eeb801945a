"""Today's commands, run in a copy of each released workspace."""

import os
from unittest import mock

import pytest

from tests.release import archive
from tests.release.releases import RELEASES


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.commit)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def home(tmp_path_factory, release):
    return archive.unpack(tmp_path_factory.mktemp("released").resolve(), release)


@pytest.fixture(scope="module")
def run(windgauge, home):
    """Runs a command in that workspace, and returns its JSON."""

    def run_there(*arguments):
        # `--home` stays in the environment, where it would move the other tests' workspace.
        with mock.patch.dict(os.environ):
            return windgauge(*arguments, "--home", home, "--json").json

    return run_there
