"""Errors from the curvature of the likelihood, by the delta method."""

from collections.abc import Callable

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.quantities import Params, Quantity
from hazardbook.estimation.model.procedures import CONVERGED
from hazardbook.estimation.status.solution import Solution


def regular(solution: Solution) -> Array:
    """Which fits are interior maxima of the likelihood, so that its curvature measures their precision."""
    return solution.has_curvature & (solution.codes == CONVERGED)


def sensitivities(solution: Solution, function: Callable[[Params], Array], step: float = 1e-3) -> Array:
    """How far each value of a function moves with one standard error along each principal axis.

    The result has a matrix for each sample that has curvature. Such differences are well conditioned even on a ridge.
    """
    space, usable = solution.problem.space, solution.has_curvature
    curvatures, axes = np.linalg.eigh(solution.searches.jets[usable, 1:, 1:])
    spreads = 1 / np.sqrt(np.maximum(curvatures, 1e-300))
    lengths = step * np.minimum(spreads, 1)
    steps = np.pad(axes.swapaxes(1, 2) * lengths[..., None], ((0, 0), (0, 0), (0, len(space.fixed))))
    points = solution.searches.points[usable, None] + np.array([steps, -steps])
    params = space.params(points, np.flatnonzero(usable)[:, None])
    ahead, behind = function({name: value.ravel() for name, value in params.items()}).reshape(*points.shape[:3], -1)
    return np.where(ahead == behind, 0, (ahead - behind) / (2 * lengths[..., None]) * spreads[..., None])


def standard_errors(solution: Solution, quantity: Quantity) -> Array:
    """On the quantity's unbounded scale, for each sample; NaN where the fit has no curvature."""
    errors = np.full((len(solution.codes), len(quantity.labels)), np.nan)
    if (usable := solution.has_curvature).any():
        errors[usable] = np.sqrt((sensitivities(solution, quantity.unbounded) ** 2).sum(axis=1))
    return errors
