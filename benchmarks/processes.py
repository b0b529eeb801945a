"""The time and memory of a command, with all the processes that it starts."""

import resource
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

import psutil

SAMPLE_S = 0.1


@dataclass(frozen=True)
class Run:
    cpu_s: float
    wall_s: float
    peak_mb: float
    output: str


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def resident_mb(processes: list[psutil.Process]) -> float:
    total = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


def watch(process: psutil.Popen) -> float:
    """The peak memory of its whole tree. `ru_maxrss` would give only the largest member's."""
    peak_mb, seen = 0.0, set()
    while process.poll() is None:
        tree = [process, *process.children(recursive=True)]
        peak_mb = max(peak_mb, resident_mb(tree))
        seen.update(tree[1:])
        time.sleep(SAMPLE_S)
    if left := [child.pid for child in seen if child.is_running()]:
        sys.exit(f"Processes {left} outlived the command, so their CPU time was not counted.")
    return peak_mb


def measure(*command: str | Path) -> Run:
    with TemporaryFile("w+") as output, TemporaryFile("w+") as errors:
        started, started_cpu = time.perf_counter(), children_cpu_s()
        process = psutil.Popen(command, stdout=output, stderr=errors)
        peak_mb = watch(process)
        cpu_s, wall_s = children_cpu_s() - started_cpu, time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()}{output.read()}")
        return Run(cpu_s, wall_s, peak_mb, output.read())
