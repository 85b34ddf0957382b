"""Estimators that bring their own arithmetic, in place of an objective for the library's solver."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.laws.family import Family
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.sample import Sample

STATUSES = ("converged", "boundary", "failed")
CONVERGED, BOUNDARY, FAILED = range(3)


@dataclass(frozen=True, eq=False)
class Batch:
    """What a batch procedure is given. It never sees the truth, unless that was asked for as its start."""

    family: Family
    sample: Any  # one row for each sample; a pair of such for stress and strength
    fixed: Mapping[str, Any]
    start: Mapping[str, Any] | None
    bounds: Mapping[str, Any]
    generator: Callable[[int], np.random.Generator]  # a row's own random numbers


@dataclass(frozen=True, eq=False)
class Procedure:
    """A function, with all that is needed to apply it again in the same way, as a bootstrap does."""

    function: Callable[..., Any]
    batch: bool
    name: str
    start: Mapping[str, Any] | None
    generator: Callable[[int], np.random.Generator]
    as_reported: bool = False  # whether its own status is final

    def __str__(self) -> str:
        return self.name

    def __call__(self, family: Family, samples: list[Sample], free: list[str], fixed: Any, bounds: Any) -> Any:
        """Columns with a row for each sample, and the codes of their statuses."""
        size = len(samples[0])
        if self.batch:
            sample = samples[0] if len(samples) == 1 else tuple(samples)
            given = dict(self.function(Batch(family, sample, fixed, self.start, bounds, self.generator)))
        else:
            rows = [self._one([sample[row : row + 1] for sample in samples], free) for row in range(size)]
            names = dict.fromkeys(name for row in rows for name in row)
            given = {name: [row.get(name, np.nan) for row in rows] for name in names}
        codes = status_codes(given.pop("status", "converged"), size)
        if not given and (codes == FAILED).all():
            given = dict.fromkeys(free, np.nan)
        if "R" not in given and (missing := [name for name in free if name not in given]):
            raise ValueError(
                f"the estimator {self.name} returned {', '.join(given)}, but {family.name} needs {', '.join(missing)}"
            )
        columns = {name: np.broadcast_to(np.asarray(value, dtype=float), size) for name, value in given.items()}
        if clash := [name for name in fixed if name in columns and not np.allclose(columns[name], fixed[name])]:
            raise ValueError(f"{clash[0]} is fixed, but the estimator {self.name} returned another value for it")
        estimated = [columns[name] for name in (["R"] if "R" in columns else free)]
        return columns, np.where(np.isfinite(estimated).all(axis=0), codes, FAILED)

    def _one(self, samples: list[Sample], free: list[str]) -> dict[str, Any]:
        arguments = [self._values(sample) for sample in samples]
        takes_event = len(samples) == 1 and "event" in inspect.signature(self.function).parameters
        if not takes_event and not all(failed.all() for _, failed in arguments):
            raise ValueError(f"the sample is censored, so the estimator {self.name} needs a second argument, event")
        try:
            result = self.function(
                *(times for times, _ in arguments), **({"event": arguments[0][1]} if takes_event else {})
            )
        except (ArithmeticError, RuntimeError, np.linalg.LinAlgError):  # how numerical routines give up
            result = None
        if result is None:
            return {"status": "failed"}
        if not isinstance(result, Mapping):
            if np.size(result) != len(free):
                raise ValueError(f"the estimator {self.name} must return a dict of {', '.join(free)}, not {result!r}")
            result = dict(zip(free, np.ravel(result), strict=True))
        return {"status": "converged", **result}

    def _values(self, sample: Any) -> tuple[Array, Array]:
        if not isinstance(sample, Lifetimes):
            return sample.values[0].copy(), np.full(sample.values.shape[1], True)
        if not sample.is_right_censored:
            raise ValueError(f"the estimator {self.name} takes exact or right-censored times, with no truncation")
        units = sample.in_order.one_per_unit()
        return units.times[0].copy(), units.failed[0].copy()


def status_codes(status: Any, size: int) -> Array:
    words = np.broadcast_to(status, size)
    codes = np.select([words == name for name in STATUSES], range(len(STATUSES)), -1).astype(np.int8)
    if (codes < 0).any():
        raise ValueError(f"an estimator must return a 'status' of {', '.join(STATUSES)}, not {words[codes < 0][0]}")
    return codes
