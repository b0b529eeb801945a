"""Running a release, for the two scripts that record it."""

import json
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import windgauge.flows
from tests.release.releases import RELEASES

REPOSITORY = Path(__file__).resolve().parents[2]


def named_release():
    """The release that the command line names. A record of today's code would pin nothing."""
    for package in (windgauge, windgauge.flows):
        if Path(package.__file__).resolve().is_relative_to(REPOSITORY):
            sys.exit(f"{package.__name__} is today's, not the release's. See CONTRIBUTING.md.")
    by_commit = {release.commit: release for release in RELEASES}
    if len(sys.argv) != 2 or sys.argv[1] not in by_commit:
        sys.exit(f"Name the release: {' or '.join(by_commit)}.")
    return by_commit[sys.argv[1]]


def released_module(*names):
    """The first of these that the release has, since modules move between releases."""
    for name in names[:-1]:
        with suppress(ModuleNotFoundError):
            return import_module(name)
    return import_module(names[-1])


def runner(home):
    def run(*arguments):
        command = [sys.executable, "-m", "windgauge", *arguments, "--home", home, "--json"]
        return json.loads(subprocess.check_output([str(part) for part in command]))

    return run


def write_json(file, document):
    file.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
