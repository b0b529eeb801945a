"""Closing the runs of a process that was killed.

A run holds a lock on a file named after it. The system frees that lock when the process dies, so
a file that can be locked belongs to a run that nobody will finish.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from uuid import UUID

from filelock import FileLock, Timeout
from prefect import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runtime import flow_run
from prefect.states import Crashed

from windgauge.runtime.workspace import Site, home


@contextmanager
def watched(site: Site | None = None) -> Iterator[None]:
    """Around the body of a flow. Meanwhile its site, or else any, cannot be renamed or removed."""
    close_abandoned_runs()
    mark = home() / "running" / f"{flow_run.id}.run"
    mark.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(mark.with_suffix(".lock")):
        mark.write_text(site.name if site else "", encoding="utf-8")
        try:
            if site:
                Site.existing(site.name)  # it may have gone since the flow looked it up
            yield
        finally:
            mark.unlink()
    mark.with_suffix(".lock").unlink(missing_ok=True)


def close_abandoned_runs() -> None:
    """Mark as killed, in Prefect and MLflow, each run whose process has died."""
    for mark in home().glob("running/*.run"):
        with suppress(Timeout):
            with FileLock(mark.with_suffix(".lock"), timeout=0):
                if mark.exists():
                    _close(UUID(mark.stem))
                    mark.unlink()
            mark.with_suffix(".lock").unlink(missing_ok=True)


def _close(flow_run_id: UUID) -> None:
    from windgauge.tracking.runs import mark_killed

    mark_killed(str(flow_run_id))
    with get_client(sync_client=True) as prefect, suppress(ObjectNotFound):
        state = prefect.read_flow_run(flow_run_id).state
        if state and not state.is_final():
            prefect.set_flow_run_state(flow_run_id, Crashed(message="It was killed."), force=True)
