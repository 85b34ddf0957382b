"""Where tasks run: in this process, on local worker processes, or on a Dask cluster."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from hazardbook._processes import end_with
from hazardbook._storage import code_version
from hazardbook.simulation.fingerprint import environment

Task = Callable[[], Any]


def _versions() -> dict[str, str]:
    """What can change a result. A worker need not have the client's patch of Python, nor its plotting library."""
    found = {**environment(), "hazardbook": code_version(), "python": "{}.{}".format(*sys.version_info)}
    return {name: version for name, version in found.items() if name not in ("code", "matplotlib")}


def _numbered(number: int, task: Task, versions: dict[str, str]) -> tuple[int, Any]:
    for name, own in _versions().items():
        if own != versions.get(name):
            raise ValueError(
                f"a worker has a different version of {name} installed ({own}, against {versions.get(name)} here), "
                "so its results could differ"
            )
    return number, task()


def connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "a scheduler needs Dask: install hazardbook's extra 'dask', or the package 'distributed'"
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {scheduler} ({error})") from None
    try:
        client.wait_for_workers(1, timeout=60)
    except TimeoutError:
        client.close()
        raise ValueError(f"the Dask scheduler at {scheduler} has had no workers for a minute") from None
    return client


def _on_dask(tasks: Sequence[Task], scheduler: str) -> Iterator[tuple[int, Any]]:
    with connect(scheduler) as client:
        from distributed import as_completed

        futures = (client.submit(_numbered, i, task, _versions(), pure=False) for i, task in enumerate(tasks))
        # A short queue keeps the workers busy without piling up results on the cluster.
        running = as_completed(list(islice(futures, 4 * sum(client.nthreads().values()))), loop=client.loop)
        for future in running:
            yield future.result()
            running.update(list(islice(futures, 1)))


def execute(tasks: Sequence[Task], workers: int, scheduler: str | None) -> Iterator[tuple[int, Any]]:
    """Each task's index and result, as it finishes."""
    if scheduler and tasks:
        yield from _on_dask(tasks, scheduler)
    elif workers > 1 and len(tasks) > 1:
        from joblib import Parallel, delayed

        options: dict[str, Any] = {"initializer": end_with, "initargs": (os.getpid(),)}
        # No array is shared, so joblib writes nothing to its folder. But it fails on a name that is not ASCII.
        options |= {"max_nbytes": None, "temp_folder": os.path.abspath(os.sep)}
        pool = Parallel(workers, "loky", return_as="generator_unordered", batch_size=1, **options)
        yield from pool(delayed(_numbered)(i, task, _versions()) for i, task in enumerate(tasks))
    else:
        yield from enumerate(task() for task in tasks)
