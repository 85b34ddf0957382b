"""Clocks, memory and tables for the benchmarks."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import psutil

HAZARDBOOK = Path(sys.executable).with_name("hazardbook")


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result


def _memory(root: psutil.Process) -> float:
    try:
        return sum(process.memory_info().rss for process in (root, *root.children(recursive=True))) / 1e6
    except psutil.Error:  # a process ended between the two calls
        return 0.0


def cost_of(command: Sequence[Any], cache: Path, status: int = 0) -> Cost:
    """A command's wall time, and the peak of the resident memory of all its processes together."""
    began, peak = time.perf_counter(), 0.0
    with tempfile.TemporaryFile("w+") as log:
        variables = {**os.environ, "HAZARDBOOK_CACHE": str(cache)}
        process = psutil.Popen(list(map(str, command)), env=variables, stdout=log, stderr=log)
        while process.poll() is None:
            peak = max(peak, _memory(process))
            time.sleep(min(0.25, 0.005 + (time.perf_counter() - began) / 100))
        if process.returncode != status:
            log.seek(0)
            raise subprocess.SubprocessError(f"{command} ended with {process.returncode}:\n{log.read()[-2000:]}")
    return Cost(time.perf_counter() - began, peak)


def markdown(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def spread(shares: Any) -> str:
    return f"{100 * min(shares):.0f} to {100 * max(shares):.0f}%"


def on_two_cores(tasks: Sequence[Callable[[], Any]]) -> list[Any]:
    from joblib import Parallel, delayed

    return list(Parallel(2)(delayed(task)() for task in tasks))
