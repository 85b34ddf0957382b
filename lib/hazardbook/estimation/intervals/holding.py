"""Fitting with a quantity held near a target."""

from typing import NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.model.problem import ITERATIONS, Problem


class Held(NamedTuple):
    """Points on the profile. A penalty leaves each a little short of its target, but exactly on the curve."""

    points: Array
    values: Array  # of the quantity
    heights: Array  # of the objective, without the penalty
    slopes: Array  # of the profile


class Holder:
    """One label of a quantity, in a problem's samples. The target and the stiffness ride at the end of a point."""

    def __init__(self, problem: Problem, quantity: Quantity, index: int) -> None:
        self.problem, self.quantity, self.index = problem, quantity, index
        terms = quantity.terms(problem.space, index)
        self._penalised = problem.plus(terms)
        self._alone = Problem(problem.space, problem.method, [[] for _ in problem.parts], terms)

    def exactly(self, points: Array, samples: Array) -> Array:
        """The quantity by the laws' own methods, which know the sign of an infinite value."""
        return self.quantity.unbounded(self.problem.space.params(points, samples))[:, self.index]

    def measure(self, points: Array, samples: Array) -> tuple[Array, Array]:
        """The quantity as the solver sees it, and its gradient. It is infinity wherever it is not finite."""
        jets = self._alone.search(np.column_stack([points, np.zeros((len(points), 2))]), samples, 0).jets
        return jets[:, 0, 0], jets[:, 0, 1:]

    def hold(
        self, starts: Array, samples: Array, targets: Array, stiffness: Array, iterations: int = ITERATIONS
    ) -> Held:
        """For each target, the best of some searches. ``starts`` is indexed by search, target and coordinate."""
        rounds, count = starts.shape[:2]
        tail = np.broadcast_to(np.column_stack([targets, stiffness]), (rounds, count, 2))
        flat = np.concatenate([starts, tail], axis=2).reshape(rounds * count, -1)
        found = self._penalised.search(flat, np.tile(samples, rounds), iterations)
        best = found.values.reshape(rounds, count).argmin(axis=0) * count + np.arange(count)
        points = found.points[best, :-2]
        values = self.measure(points, samples)[0]
        gaps = targets - values
        return Held(points, values, found.values[best] - stiffness * gaps**2, 2 * stiffness * gaps)


def variances(gradients: Array, hessians: Array) -> Array:
    """By the delta method; NaN where the curvature is not positive."""
    curvatures, axes = np.linalg.eigh(np.nan_to_num(hessians, nan=0, posinf=0, neginf=0))
    found = (np.einsum("si,sij->sj", gradients, axes) ** 2 / curvatures).sum(axis=1)
    return np.where((curvatures[:, 0] > 0) & (found > 0) & (found < np.inf), found, np.nan)
