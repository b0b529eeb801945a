"""Running a command in this process."""

import contextlib
import io
import json
from dataclasses import dataclass

import pytest


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def switch_off_nightly_check(site_name):
    """Its page is most of a small site's night, so only the tests that are about it draw it."""
    from windgauge.runtime.workspace import Site

    file = Site.named(site_name).settings_file
    text = file.read_text("utf-8")
    assert "# check = true" in text
    file.write_text(text.replace("# check = true", "check = false"), "utf-8")


def run_command(*arguments):
    from windgauge.cli import main

    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main([str(argument) for argument in arguments])
    return Outcome(ended.value.code, out.getvalue(), err.getvalue())
