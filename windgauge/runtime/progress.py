"""Progress on standard error: a bar in a terminal, a plain line in a log."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
log = logging.getLogger("windgauge")
log.setLevel(logging.INFO)
log.addHandler(logging.NullHandler())


def say(message: str) -> None:
    """Tell the terminal and the run's log in Prefect."""
    console.print(message, style="dim")
    log.info("%s", message)


@contextmanager
def bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function to call with the work done and the work in all."""
    if not console.is_terminal:
        console.print(label)
    log.info("%s", label)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        task = progress.add_task(label, total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)
