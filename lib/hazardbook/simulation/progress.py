"""Progress of a study: a bar in a terminal, or lines in a file that the command line follows."""

import contextlib
import os
from collections.abc import Callable, Iterator

from tqdm import tqdm

PROGRESS_FILE = "HAZARDBOOK_PROGRESS"  # a bar inside a notebook's kernel would end up in its stored outputs


@contextlib.contextmanager
def progress(total: int) -> Iterator[Callable[[int], object]]:
    def report(more_work: int, more_done: int) -> None:
        with contextlib.suppress(OSError), open(os.environ[PROGRESS_FILE], "a") as file:
            file.write(f"{more_work} {more_done}\n")

    if PROGRESS_FILE in os.environ:
        report(total, 0)
        yield lambda done: report(0, done)
    else:
        with tqdm(total=total, unit=" fits", unit_scale=True, disable=None, delay=1, leave=False) as bar:
            yield bar.update
