"""Which sites are in use, so that none is renamed or removed from under a run.

A run leaves a mark in `running/` and holds a lock beside it. The mark holds the site's name, or
nothing if the run may touch any site. The system frees the lock however the process ends.

A run first leaves its mark and then looks for a change of its site. A change first leaves its
note and then looks for marks. So if both start at once, at least one of them sees the other.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from windgauge.runtime.workspace import Site, home


@contextmanager
def in_use(site: Site) -> Iterator[None]:
    """Keep the site in its place during work that opens its warehouse more than once."""
    mark = home() / "running" / f"{uuid.uuid4()}.use"
    mark.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(mark.with_suffix(".lock")):
            mark.write_text(site.name, encoding="utf-8")
            Site.existing(site.name)
            yield
    finally:
        mark.unlink(missing_ok=True)
        mark.with_suffix(".lock").unlink(missing_ok=True)


def is_in_use(site: Site) -> bool:
    """Whether a live run may be working on the site. The mark of a killed run does not count."""
    marks = [*home().glob("running/*.run"), *home().glob("running/*.use")]
    return any(_concerns(mark, site) and _is_held(mark) for mark in marks)


def _concerns(mark: Path, site: Site) -> bool:
    try:
        return mark.read_text(encoding="utf-8") in ("", site.name)
    except FileNotFoundError:  # the run has just ended
        return False


def _is_held(mark: Path) -> bool:
    try:
        with FileLock(mark.with_suffix(".lock"), timeout=0):
            return False
    except Timeout:
        return True
