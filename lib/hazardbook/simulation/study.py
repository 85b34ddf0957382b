"""The runner."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hazardbook._checks import whole_number
from hazardbook._storage import cache_root, mathematics_version
from hazardbook._types import Array
from hazardbook.estimation.fitter import Fitter, as_fitter, label_of
from hazardbook.estimation.model.procedures import STATUSES, status_codes
from hazardbook.laws.law import Law
from hazardbook.simulation.design import Cell, Estimator, Trial
from hazardbook.simulation.executors import execute
from hazardbook.simulation.fingerprint import fingerprint
from hazardbook.simulation.progress import progress
from hazardbook.simulation.store import CacheWarning, Store

Columns = dict[str, Array]
_ROWS_IN_CHUNK = 400_000  # observations, so that large samples get short chunks


def _call(estimator: Estimator, trial: Trial) -> Mapping[str, Any]:
    """A bare function may be written for a whole trial or for one sample's times, and only trying it can tell."""
    try:
        return estimator(trial)
    except Exception as error:
        if isinstance(estimator, Fitter):
            raise
        try:
            return Fitter(estimator)(trial)
        except Exception as second:
            error.add_note(f"Given one sample's times, it raised {second!r}. Fitter(function) always gives it those.")
            raise error from None


def _compute(cell: Cell, estimator: Estimator, seed: int, replicates: range) -> Columns:
    with np.errstate(all="ignore"):  # what overflows shows in the status, the same way on every worker
        given = dict(_call(estimator, cell.draw(seed, replicates)))
    codes = status_codes(given.pop("status", "missing"), len(replicates))
    columns = {
        name: np.broadcast_to(np.asarray(values, dtype=float), len(replicates)) for name, values in given.items()
    }
    return {**columns, "status": codes}


class Study:
    """A simulation study: every estimator on the same samples of every cell.

    Args:
        cells: The design.
        estimators: A list of estimators, or a dict of them by label. Each is a method's name, a ``Fitter``, a function
            of one sample's times, or a function of a whole trial that returns numeric columns and ``status``.
        replications: Samples in each cell.
        seed: Together with a cell's law and scheme, it decides that cell's samples.
    """

    def __init__(
        self,
        cells: Sequence[Cell],
        estimators: Sequence[Any] | Mapping[str, Any] = ("mle",),
        replications: int = 1000,
        seed: int = 0,
    ) -> None:
        self.cells = [cells] if isinstance(cells, Cell) else list(cells)
        if not isinstance(estimators, Mapping):
            listed = dict.fromkeys([estimators] if isinstance(estimators, str | Fitter) else estimators)
            fitters = list(map(as_fitter, listed))
            estimators = {label_of(fitter): fitter for fitter in fitters}
            if len(estimators) < len(fitters):
                raise ValueError("two estimators have the same name; give a dict with a label for each")
        self.estimators = {label: Fitter(one) if isinstance(one, str) else one for label, one in estimators.items()}
        self.replications, self.seed = whole_number("replications", replications), whole_number("seed", seed, 0)
        if not self.cells or not all(isinstance(cell, Cell) for cell in self.cells):
            raise ValueError("a study needs a list of one or more cells, such as Cell(weibull(2, 1), Complete(50))")
        if not self.estimators or not all(map(callable, self.estimators.values())):
            raise ValueError("a study needs one or more estimators: method names, or a dict of Fitters or functions")

    def run(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        cache: bool | str | Path = True,
        chunk: int = 1000,
    ) -> pd.DataFrame:
        """One row for each cell, method and replicate. None of the arguments changes the result.

        Args:
            workers: Local processes. By default ``HAZARDBOOK_WORKERS``, or 1.
            scheduler: The address of a Dask scheduler to use instead. By default ``HAZARDBOOK_SCHEDULER``.
            cache: Whether, or in which folder, to keep finished chunks, so that a stopped run resumes.
            chunk: The most replicates in one task.
        """
        workers = whole_number("workers", int(os.environ.get("HAZARDBOOK_WORKERS", 1)) if workers is None else workers)
        jobs = [
            (index, method, replicates)
            for index, cell in enumerate(self.cells)
            for method in self.estimators
            for replicates in self._chunks(cell, whole_number("chunk", chunk))
        ]
        store, keys = self._open(cache, jobs)
        results = [store.load(key) for key in keys] if store else [None] * len(jobs)
        pending = [number for number, found in enumerate(results) if found is None]
        tasks = [
            partial(_compute, self.cells[index], self.estimators[method], self.seed, replicates)
            for index, method, replicates in (jobs[number] for number in pending)
        ]
        with progress(sum(len(jobs[number][2]) for number in pending)) as advance:
            for position, columns in execute(tasks, workers, scheduler or os.environ.get("HAZARDBOOK_SCHEDULER")):
                results[pending[position]] = columns
                if store:
                    store.save(keys[pending[position]], columns)
                advance(len(columns["status"]))
        return self._assemble(jobs, results)

    def replicate(self, cell: int, number: int) -> tuple[Trial, pd.DataFrame]:
        """One replicate alone: its sample, and the rows that ``run`` gives for it."""
        for name, value, count in (("cell", cell, len(self.cells)), ("replicate", number, self.replications)):
            if whole_number(name, value, 0) >= count:
                raise ValueError(f"there is no {name} {value}; they are numbered from 0 to {count - 1}")
        only = range(number, number + 1)
        results = [_compute(self.cells[cell], estimator, self.seed, only) for estimator in self.estimators.values()]
        return self.cells[cell].draw(self.seed, only), self._assemble(
            [(cell, m, only) for m in self.estimators], results
        )

    def _chunks(self, cell: Cell, chunk: int) -> list[range]:
        draws = sum(scheme.draws for scheme in (cell.scheme if isinstance(cell.scheme, tuple) else [cell.scheme]))
        step = max(1, min(chunk, _ROWS_IN_CHUNK // draws))
        return [range(first, min(first + step, self.replications)) for first in range(0, self.replications, step)]

    def _open(self, cache: bool | str | Path, jobs: list[tuple[int, str, range]]) -> tuple[Store | None, list[str]]:
        if cache is False:
            return None, []
        try:
            cells = [fingerprint(cell.law, cell.scheme, self.seed)[:24] for cell in self.cells]
            methods = {name: fingerprint(estimator)[:24] for name, estimator in self.estimators.items()}
        except Exception as error:
            warnings.warn(
                f"this study is not cached, as its code cannot be identified: {error}", CacheWarning, stacklevel=3
            )
            return None, []
        folder = cache_root() / "results" / mathematics_version() if cache is True else Path(cache)
        return Store(folder), [
            f"{cells[index]}-{methods[method]}-{rows.start}-{rows.stop}" for index, method, rows in jobs
        ]

    def _assemble(self, jobs: list[tuple[int, str, range]], results: list[Any]) -> pd.DataFrame:
        sizes, methods = [len(replicates) for *_, replicates in jobs], list(self.estimators)
        cell_of_row = np.repeat(np.array([index for index, *_ in jobs], dtype=np.int32), sizes)
        table: dict[str, Any] = {"cell": cell_of_row}
        labels = pd.DataFrame([cell.labels for cell in self.cells])
        for name, column in labels.items():
            values = (
                column if pd.api.types.is_numeric_dtype(column) else pd.Categorical(column, column.dropna().unique())
            )
            table[str(name)] = pd.Series(values).array.take(cell_of_row)
        table["method"] = pd.Categorical.from_codes(np.repeat([methods.index(job[1]) for job in jobs], sizes), methods)
        table["replicate"] = np.concatenate([np.arange(rows.start, rows.stop, dtype=np.int32) for *_, rows in jobs])
        for (index, *_), columns in zip(jobs, results, strict=True):
            for name, value in self.cells[index].law.params.items() if isinstance(self.cells[index].law, Law) else ():
                columns.setdefault(f"true_{name}", value)
        for name in dict.fromkeys(name for columns in results for name in columns):
            if name in table:
                raise ValueError(f"{name!r} is both a label and an estimator's column; rename the label")
            # Chunks give up each column as it is joined, so memory peaks near the size of the result.
            pieces = [
                np.broadcast_to(columns.pop(name, np.nan), size) for columns, size in zip(results, sizes, strict=True)
            ]
            table[name] = np.concatenate(pieces)
        table["status"] = pd.Categorical.from_codes(table["status"], STATUSES)
        return pd.DataFrame(table, copy=False)
