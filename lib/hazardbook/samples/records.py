"""Upper k-records: the successive values of the k-th largest observation so far."""

from __future__ import annotations

import heapq
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hazardbook._checks import numbers, refuse, whole_number
from hazardbook._types import Array
from hazardbook.laws.family import Rough
from hazardbook.laws.law import Law, machine_log
from hazardbook.samples.sample import Sample, Term


def k_records(series: ArrayLike, k: int = 1) -> Array:
    """The upper k-record values of a series, in order. A tie with the standing record does not make a new one."""
    values, k = numbers("the series", series), whole_number("k", k)
    if values.ndim != 1:
        raise ValueError(f"the series must be one list of numbers, not an array of shape {values.shape}")
    refuse(~np.isfinite(values), "the series has a missing or infinite value")
    if k > len(values):
        raise ValueError(f"k = {k} is beyond the length of the series, which has {len(values)} values")
    largest = sorted(values[:k].tolist())
    records = [largest[0]]
    for value in values[k:].tolist():
        heapq.heappushpop(largest, value)
        if largest[0] > records[-1]:
            records.append(largest[0])
    return np.array(records)


class Records(Sample):
    """Upper k-record values, to pass to ``fit`` in place of times; for ``fit_many``, one row for each sample."""

    def __init__(self, values: ArrayLike, k: int = 1) -> None:
        given, self.k = numbers("records", values), whole_number("k", k)
        if given.ndim not in (1, 2) or not given.size:
            raise ValueError("records must be a non-empty list of numbers, or one such row for each sample")
        refuse(~(given > 0) | np.isinf(given), "a record is not a positive number")
        not_rising = np.diff(given, prepend=0.0) <= 0
        refuse(not_rising, "records must increase (k_records extracts them from a series), but do not")
        self.values = np.atleast_2d(given).copy()

    @classmethod
    def draw(cls, law: Law, uniforms: Array, k: int) -> Records:
        """Exact simulation: k times the cumulative hazard at the records is a Poisson process of unit rate."""
        return cls(law.time_at(machine_log(np.cumsum(-machine_log(uniforms), axis=1) / k)), k)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice) -> Records:
        return Records(self.values[rows], self.k)

    def __repr__(self) -> str:
        return f"<{self.describe()}>"

    def describe(self) -> str:
        return f"{self.values.shape[1]} upper {self.k}-records"

    def counts(self) -> tuple[int, int]:
        return self.values.shape[1], self.values.shape[1]

    def likelihood_terms(self) -> list[Term]:
        ones = np.ones((len(self), 1))
        return [
            Term("hazard", np.ones(self.values.shape), self.values, float(self.k)),
            Term("survival", self.k * ones, self.values[:, -1:]),
        ]

    def rough(self) -> Rough:
        count, last = self.values.shape[1], self.values[:, -1]
        spread = np.log(last[:, None] / self.values).sum(axis=1)
        shape = count / spread if count > 1 else np.ones(len(self))
        return Rough(shape, last * (self.k / count) ** (1 / shape), self.values[:, 0], last)

    def obstacles(self, free: int) -> dict[str, Array]:
        count = self.values.shape[1]
        reason = f"too few records to identify the parameters: {count} for {free} free; fix some, or use a smaller k"
        return {reason: np.full(len(self), count < free)}

    def residuals(self, law: Law) -> tuple[Array, Array]:
        return np.diff(-self.k * law.logsf(self.values), prepend=0.0), np.full(self.values.shape, True)

    def resample(self, law: Law, count: int, seed: Any) -> Records:
        return Records.draw(law, 1 - np.random.default_rng(seed).random((count, self.values.shape[1])), self.k)
