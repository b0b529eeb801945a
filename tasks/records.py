"""Seeing that Prefect's records of this process's tasks have arrived."""

import time
from typing import Any
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import TaskRunFilter, TaskRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

POLL_EVERY_S = 0.05

_last_ended: list[UUID] = []


def note_end(task: Any, task_run: Any, state: Any) -> None:
    """A Prefect hook that remembers which task run ended last."""
    _last_ended[:] = [task_run.id]


def await_records(timeout_s: float) -> None:
    """Wait until the server has recorded this process's tasks, so that it may be stopped.

    Records travel in the background and in order, so the last task's is the sign.
    """
    APILogWorker.drain_all(timeout_s)
    EventsWorker.drain_all(timeout_s)
    deadline = time.monotonic() + timeout_s
    last = TaskRunFilter(id=TaskRunFilterId(any_=list(_last_ended)))
    with get_client(sync_client=True) as client:
        while _last_ended and time.monotonic() < deadline:
            task_runs = client.read_task_runs(task_run_filter=last)
            if task_runs and task_runs[0].state and task_runs[0].state.is_final():
                return
            time.sleep(POLL_EVERY_S)
