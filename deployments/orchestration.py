"""A Prefect server for one command: a team's, that of `windgauge up`, or a temporary one."""

import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from windgauge.data.errors import MachineError
from windgauge.deployments.prefect_server import answers, prefect_server
from windgauge.deployments.processes import free_port
from windgauge.runtime import addresses
from windgauge.runtime.progress import console

RECORDS_WAIT_S = 30


@contextmanager
def orchestrated(meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """`meanwhile` is slow work, such as importing Prefect, to do while a server starts."""
    if api := os.environ.get("PREFECT_API_URL"):
        if not answers(api):
            raise MachineError(f"No Prefect server answers at {api}. Check PREFECT_API_URL.")
        meanwhile()
        yield
    elif (up := addresses.running()) and answers(up.prefect_api):
        meanwhile()
        with _pointed_at(up.prefect_api, up.prefect_auth):
            yield
    else:
        console.print("Starting Prefect", style="dim")
        port, auth = free_port(), f"windgauge:{secrets.token_urlsafe()}"
        api = f"http://127.0.0.1:{port}/api"
        with (
            prefect_server("127.0.0.1", port, api=api, auth=auth, full=False, meanwhile=meanwhile),
            _pointed_at(api, auth),
        ):
            yield


def client_environment(api: str, auth: str | None, *, ui: str) -> dict[str, str]:
    own = {"PREFECT_API_URL": api, "WINDGAUGE_PREFECT_UI": ui}
    return own | ({"PREFECT_API_AUTH_STRING": auth} if auth else {})


@contextmanager
def _pointed_at(api: str, auth: str | None) -> Iterator[None]:
    """Prefect has read its settings by now, so they are changed in place too."""
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    from windgauge.tasks.records import await_records

    own = client_environment(api, auth, ui=addresses.prefect_ui())
    os.environ.update(own)
    with temporary_settings({PREFECT_API_URL: api, PREFECT_API_AUTH_STRING: auth}):
        try:
            yield
        finally:
            if answers(api):
                await_records(RECORDS_WAIT_S)
            for name in own:
                del os.environ[name]
