"""Estimates and intervals from posterior draws, which lie along the last axis."""

import math
from typing import Any, NamedTuple

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array

_WORDS = {
    "squared": "posterior means",
    "absolute": "posterior medians",
    "linex": "estimates under LINEX loss",
    "entropy": "estimates under general entropy loss",
}


class Loss(NamedTuple):
    name: str = "squared"
    c: float = 1.0

    @classmethod
    def checked(cls, name: Any, c: Any) -> "Loss":
        if name not in _WORDS:
            raise ValueError(f"loss must be one of {', '.join(_WORDS)}, not {name!r}")
        if number_between("c", c, -math.inf) == 0:
            raise ValueError("c must not be 0; as it nears 0, LINEX loss becomes squared loss")
        return cls(name, float(c))

    def __str__(self) -> str:
        return _WORDS[self.name]

    def _tilt(self, draws: Array) -> Array:
        return -self.c * (draws if self.name == "linex" else np.log(draws))

    def estimate(self, draws: Array, label: str = "") -> Array:
        if self.name == "squared":
            found = draws.mean(axis=-1)
        elif self.name == "absolute":
            found = np.median(draws, axis=-1)
        else:
            if self.name == "entropy" and (draws < 0).any():
                raise ValueError(f"entropy loss is for positive quantities, but {label} takes negative values")
            tilt = self._tilt(draws)
            top = tilt.max(axis=-1)
            found = -(top + np.log1p(np.expm1(tilt - top[..., None]).mean(axis=-1))) / self.c
            found = found if self.name == "linex" else np.exp(found)
        return np.where(np.ptp(draws, axis=-1) == 0, draws[..., 0], found)

    def reported(self, draws: Array, exists: bool, label: str = "") -> tuple[Array, Array]:
        """The estimate, and whether it is the median because the expectation may not exist."""
        estimate = self.estimate(draws, label)
        if exists or self.name == "absolute":
            return estimate, np.full(estimate.shape, False)
        lower, upper = credible_limits(draws, 0.95, "credible")
        frail = self.rests_on_few(draws) | (estimate < lower) | (estimate > upper) | np.isinf(estimate)
        return np.where(frail, np.median(draws, axis=-1), estimate), frail

    def rests_on_few(self, draws: Array) -> Array:
        """Whether a few extreme draws decide the expectation, which then may not exist."""
        if self.name == "absolute":
            return np.full(draws.shape[:-1], False)
        if self.name == "squared":  # Hill's estimate of the tail's index, which is 1 or more where there is no mean
            count = round(3 * math.sqrt(draws.shape[-1]))
            tail = np.log(np.partition(np.abs(draws), -count - 1, axis=-1)[..., -count - 1 :])
            return (tail[..., 1:] - tail[..., :1]).mean(axis=-1) > 0.7
        weights = np.exp((tilt := self._tilt(draws)) - tilt.max(axis=-1, keepdims=True))
        return weights.sum(axis=-1) ** 2 < 0.01 * draws.shape[-1] * (weights**2).sum(axis=-1)


def credible_limits(draws: Array, level: float, method: str) -> Array:
    """The equal-tailed interval, or for "hpd" the shortest; the two limits lie along the first axis."""
    ordered, count = np.sort(draws, axis=-1), draws.shape[-1]
    span = min(round(level * (count + 1)), count - 1)
    first = np.full((*draws.shape[:-1], 1), (count - 1 - span) // 2)
    if method == "hpd":
        first = np.nan_to_num(ordered[..., span:] - ordered[..., : count - span], nan=np.inf).argmin(-1, keepdims=True)
    return np.array([np.take_along_axis(ordered, first + end, axis=-1)[..., 0] for end in (0, span)])


def limits_around(estimate: Array, draws: Array, level: float, method: str) -> Array:
    """Credible limits, stretched if need be to hold the estimate, as for a mean probability far out in a tail."""
    lower, upper = credible_limits(draws, level, method)
    return np.array([np.minimum(lower, estimate), np.maximum(upper, estimate)])
