"""A Prefect server for one command: the one that is configured, or else a temporary one."""

import os
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import httpx

from windgauge.errors import MachineError
from windgauge.files import creating_once
from windgauge.progress import console
from windgauge.workspace import home

START_WAIT_S = 300  # the first start builds Prefect's database, on a machine of any speed
RECORDS_WAIT_S = 30


@contextmanager
def orchestrated(meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Enter before importing Prefect. `meanwhile` is slow work to do while the server starts."""
    if api := os.environ.get("PREFECT_API_URL"):
        if not _answers(api):
            raise MachineError(f"No Prefect server answers at {api}. Check PREFECT_API_URL.")
        meanwhile()
        yield
        return
    port = free_port()
    api = f"http://127.0.0.1:{port}/api"
    password = f"windgauge:{secrets.token_urlsafe()}"
    own = {"PREFECT_API_URL": api, "PREFECT_API_AUTH_STRING": password}
    os.environ.update(own)
    console.print("Starting Prefect", style="dim")
    server = None
    try:
        with creating_once(home() / "prefect" / "prefect.db"):
            server = _spawn(port, password)
            meanwhile()
            _wait_for(api, server)
        with _pointed_at(own):
            yield
    finally:
        if server:
            _stop(server)
        for name in own:
            del os.environ[name]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _spawn(port: int, password: str) -> subprocess.Popen[bytes]:
    settings = {
        "PREFECT_SERVER_API_AUTH_STRING": password,
        "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
        "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    }
    with (home() / "prefect" / "server.log").open("w") as log:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "windgauge.deployments.prefect_server", str(port)],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env=os.environ | settings,
            start_new_session=True,  # Ctrl-C must leave it up to record the cancelled run
        )


def _answers(api: str) -> bool:
    try:
        return httpx.get(f"{api.rstrip('/')}/health", timeout=10).status_code < 500
    except httpx.HTTPError:
        return False


def _wait_for(api: str, server: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + START_WAIT_S
    while not _answers(api):
        if server.poll() is not None or time.monotonic() > deadline:
            raise MachineError(f"Prefect did not start. See {home() / 'prefect' / 'server.log'}.")
        time.sleep(0.1)


@contextmanager
def _pointed_at(own: dict[str, str]) -> Iterator[None]:
    """Prefect may have read its settings before this server had an address."""
    import prefect.settings

    from windgauge.tasks.records import await_records

    updates = {getattr(prefect.settings, name): value for name, value in own.items()}
    with prefect.settings.temporary_settings(updates):
        try:
            yield
        finally:
            if _answers(own["PREFECT_API_URL"]):
                await_records(RECORDS_WAIT_S)


def _stop(server: subprocess.Popen[bytes]) -> None:
    try:
        server.communicate(timeout=15)
    except subprocess.TimeoutExpired:
        server.kill()
