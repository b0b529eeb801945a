"""The pinned releases. Each has a folder here, named after its commit."""

import json
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Release:
    commit: str
    format_version: int

    def file(self, name):
        return Path(__file__).with_name(self.commit) / name

    @property
    def workspace(self):
        return self.file("workspace.tar.xz")

    @property
    def answers(self):
        """What it said of its workspace."""
        return json.loads(self.file("answers.json").read_text(encoding="utf-8"))

    @property
    def surface(self):
        return json.loads(self.file("surface.json").read_text(encoding="utf-8"))


FORMAT_4 = Release("977d3c5", format_version=4)
FORMAT_5 = Release("75ab400", format_version=5)
RELEASES = (FORMAT_4, FORMAT_5)  # the oldest first
