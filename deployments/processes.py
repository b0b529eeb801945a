"""Child processes that end with their parent, however the parent ends.

Each child's standard input is a pipe that only the parent holds, so it closes when the parent is
gone. `python -m windgauge.deployments.processes COMMAND…` does that watching for another program.
"""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from windgauge.data.errors import MachineError

START_WAIT_S = 300  # a first start builds a database, on a machine of any speed
STOP_WAIT_S = 10
KEEPER_MARGIN_S = 5  # a keeper may itself need all of STOP_WAIT_S for its descendants


@dataclass(frozen=True)
class Child:
    """A process that we started, under the name that messages give it."""

    name: str
    log: Path
    process: subprocess.Popen[bytes]

    def require_alive(self) -> None:
        """Raise an error that points to the log, if the process has ended."""
        if self.process.poll() is not None:
            raise MachineError(f"{self.name} has stopped. Its log is {self.log}.")

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        """Poll `is_ready`. Raises an error if the process ends first, or takes too long."""
        deadline = time.monotonic() + START_WAIT_S
        while not is_ready():
            self.require_alive()
            if time.monotonic() > deadline:
                raise MachineError(f"{self.name} did not start. Its log is {self.log}.")
            time.sleep(0.1)


def python(module: str, *arguments: object) -> list[str]:
    """The command that runs a module, without the working folder on its import path."""
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


def kept(command: Sequence[str]) -> list[str]:
    """The command under a keeper, which stops it and its descendants when our process ends."""
    return python("windgauge.deployments.processes", *command)


@contextmanager
def child(
    name: str, command: Sequence[str], *, log: Path, env: Mapping[str, str]
) -> Iterator[Child]:
    """Run the command until the block ends, with `env` added and its output in `log`."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("w") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            cwd=log.parent,
            env={**os.environ, **env},
            start_new_session=True,  # Ctrl-C reaches only the parent, which stops them in order
        )
    try:
        yield Child(name, log, process)
    finally:
        try:
            process.communicate(timeout=STOP_WAIT_S + KEEPER_MARGIN_S)
        except subprocess.TimeoutExpired:
            process.kill()


def when_parent_ends(action: Callable[[], object]) -> None:
    """In a child: call `action`, from another thread, once standard input closes."""

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        action()

    threading.Thread(target=watch, daemon=True).start()


def free_port() -> int:
    """A port on loopback that nothing listens on just now."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _keep(command: Sequence[str]) -> int:
    """Run the command, and finally stop it and its descendants. Returns 1 if it quit unasked."""
    import psutil

    process = psutil.Popen(command, stdin=subprocess.DEVNULL)
    ending = threading.Event()
    when_parent_ends(ending.set)
    signal.signal(signal.SIGTERM, lambda *_: ending.set())
    descendants: set[psutil.Process] = set()
    while True:  # its children are noted as they come, since they cannot be found once it is dead
        with suppress(psutil.Error):
            still_running = {member for member in descendants if member.is_running()}
            descendants = still_running | set(process.children(recursive=True))
        if ending.is_set() or process.poll() is not None:
            break
        ending.wait(1)
    alive = [process, *descendants]
    for stop in (psutil.Process.terminate, psutil.Process.kill):
        for member in alive:
            with suppress(psutil.Error):
                stop(member)
        _, alive = psutil.wait_procs(alive, timeout=STOP_WAIT_S / 2)
    return int(not ending.is_set())


if __name__ == "__main__":
    sys.exit(_keep(sys.argv[1:]))
