"""k-records: the successive values of the k-th largest observation so far, or of the k-th smallest."""

from __future__ import annotations

import copy
import heapq

import numpy as np
from numpy.typing import ArrayLike

from hazardbook._checks import numbers, refuse, whole_number
from hazardbook._types import Array
from hazardbook.kernel.formula import Formula
from hazardbook.laws.family import Rough, level
from hazardbook.laws.law import Law, machine_log
from hazardbook.laws.primitives import mirror
from hazardbook.samples.sample import Sample, Term

_mirrored = Formula([level], mirror(level))


def k_records(series: ArrayLike, k: int = 1, lower: bool = False) -> Array:
    """A series' upper k-record values, or its lower ones, in order. A tie with the standing record makes no new one."""
    sign = -1 if lower else 1
    values, k = sign * numbers("the series", series), whole_number("k", k)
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
    return sign * np.array(records)


class Records(Sample):
    """Upper or ``lower`` k-records, to pass to ``fit`` in place of times; for ``fit_many``, a row for each sample."""

    def __init__(self, values: ArrayLike, k: int = 1, lower: bool = False) -> None:
        self.lower = bool(lower)
        given, self.k = numbers("records", values), whole_number("k", k)
        if given.ndim not in (1, 2) or not given.size:
            raise ValueError("records must be a non-empty list of numbers, or one such row for each sample")
        refuse(~(given > 0) | np.isinf(given), "a record is not a positive number")
        astray = np.diff(given, prepend=np.inf) >= 0 if lower else np.diff(given, prepend=0.0) <= 0
        way = "lower records must decrease" if lower else "records must increase"
        refuse(astray, f"{way} (k_records extracts them from a series), but do not")
        self.values = np.atleast_2d(given).copy()

    @classmethod
    def draw(cls, law: Law, uniforms: Array, k: int, lower: bool = False) -> Records:
        """Exact simulation: -k log S at upper records, or -k log F at lower ones, is a Poisson process of unit rate."""
        levels = machine_log(np.cumsum(-machine_log(uniforms), axis=1) / k)
        return cls(law.time_at(_mirrored(levels) if lower else levels), k, lower)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice | Array) -> Records:
        return Records(self.values[rows], self.k, self.lower)

    def __repr__(self) -> str:
        return f"<{self.describe()}>"

    def typical_time(self) -> Array:
        return self.values[:, self.values.shape[1] // 2]

    def in_unit(self, unit: Array) -> Records:
        scaled = copy.copy(self)  # not checked again, since rounding may bring two close records together
        scaled.values = self.values / unit[:, None]
        return scaled

    def densities(self) -> Array:
        return np.full(len(self), self.values.shape[1])

    def describe(self) -> str:
        return f"{self.values.shape[1]} {'lower' if self.lower else 'upper'} {self.k}-records"

    def counts(self) -> tuple[int, int]:
        return self.values.shape[1], self.values.shape[1]

    def likelihood_terms(self) -> list[Term]:
        ones = np.ones((len(self), 1))
        return [
            Term("reversed_hazard" if self.lower else "hazard", np.ones(self.values.shape), self.values, float(self.k)),
            Term("cdf" if self.lower else "survival", self.k * ones, self.values[:, -1:]),
        ]

    def rough(self) -> Rough:
        count, last = self.values.shape[1], self.values[:, -1]
        spread = np.abs(np.log(last[:, None] / self.values)).sum(axis=1)
        shape = count / spread if count > 1 else np.ones(len(self))
        if self.lower:
            return Rough(shape, last * np.exp(-_mirrored(np.log(count / self.k)) / shape), last, self.values[:, 0])
        return Rough(shape, last * (self.k / count) ** (1 / shape), self.values[:, 0], last)

    def obstacles(self, free: int) -> dict[str, Array]:
        count = self.values.shape[1]
        reason = f"too few records to identify the parameters: {count} for {free} free; fix some, or use a smaller k"
        return {reason: np.full(len(self), count < free)}

    def residuals(self, law: Law) -> tuple[Array, Array]:
        tail = law.logcdf if self.lower else law.logsf
        return np.diff(-self.k * tail(self.values), prepend=0.0), np.full(self.values.shape, True)
