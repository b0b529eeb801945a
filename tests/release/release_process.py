"""Running the release, for the two scripts that record it."""

import json
import subprocess
import sys
from pathlib import Path

import windgauge.flows

REPOSITORY = Path(__file__).resolve().parents[2]


def require_release():
    """A record of today's code would pin nothing."""
    for package in (windgauge, windgauge.flows):
        if Path(package.__file__).resolve().is_relative_to(REPOSITORY):
            sys.exit(f"{package.__name__} is today's, not the release's. See CONTRIBUTING.md.")


def runner(home):
    def run(*arguments):
        command = [sys.executable, "-m", "windgauge", *arguments, "--home", home, "--json"]
        return json.loads(subprocess.check_output([str(part) for part in command]))

    return run


def write_json(file, document):
    file.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
