"""Profile-likelihood limits."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.search.starts import starting_points
from hazardbook.estimation.status.solution import Solution
from hazardbook.samples.sample import Term

_FURTHEST = 30.0  # a likelihood that has not fallen this far out on the unbounded scale gives an open interval


def _constrained(solution: Solution, constraint: Any, guesses: list[Mapping[str, Any]]) -> tuple[float, dict[str, Any]]:
    """The greatest log-likelihood found under a constraint, and where."""
    parts, space = solution.problem.parts, solution.problem.space
    if isinstance(constraint, Mapping):
        if any(not low <= constraint[name] <= high for name, (low, high) in space.bounds.items() if name in constraint):
            return -np.inf, {}
        stages = [Problem.over(parts, "mle", {**space.fixed, **constraint}, space.given_bounds)]
    else:
        # A penalty holds the curve at the point; tightening it by stages keeps the search out of a narrow valley.
        time, level = (np.full((1, 1), value) for value in constraint[:2])
        setting = np.array([[list(constraint[2].values())]])
        weights = (np.full((1, 1), factor * parts[0].sample.counts()[1]) for factor in (10.0, 1e3, 1e5))
        stages = [
            solution.problem.plus([Term("curve_gap", w, time / space.unit, level, covariates=setting)])
            for w in weights
        ]
    points = starting_points(stages[0], None, guesses)[: len(guesses) + 1, 0]
    for problem in stages:
        searches = problem.search(points)
        points = searches.points
    best = searches.values.argmin()
    return float(problem.loglik_from(searches.values[best])[0]), dict(problem.space.params(points[[best]]))


def _limit(solution: Solution, quantity: Quantity, column: int, centre: float, step: float, drop: float) -> float:
    from scipy.optimize import brentq

    assert quantity.constraint is not None
    constraint, floor = quantity.constraint, float(solution.loglik[0]) - drop
    guesses: list[Mapping[str, Any]] = [solution.params, solution.params]

    @cache  # warm starts could otherwise give one distance two answers
    def excess(distance: float) -> float:
        if distance == 0:
            return drop
        height, params = _constrained(solution, constraint(column, centre + distance), guesses)
        if height > floor:
            guesses[1] = params
        return max(height - floor, -1e3)

    inside = 0.0
    while abs(inside) < _FURTHEST:
        if excess(inside + step) < 0:
            return centre + brentq(excess, inside, inside + step, xtol=1e-6 * abs(step))
        inside, step = inside + step, 1.5 * step
    return float(np.copysign(np.inf, step))


def profile_limits(solution: Solution, quantity: Quantity, centre: Array, errors: Array, z: float) -> Array:
    """Where the profile log-likelihood first falls z^2/2 below the fit, on either side of each estimate."""
    if quantity.constraint is None:
        raise ValueError("a profile interval is available for parameters, reliability and quantiles; use 'bootstrap'")
    steps = np.where(errors > 0, np.minimum(z * errors, 1.0), 0.25)
    return np.array(
        [
            [
                _limit(solution, quantity, j, middle, side * step, z * z / 2)
                if np.isfinite(middle)
                else middle
                if quantity.labels[j] == 0
                else np.nan
                for j, (middle, step) in enumerate(zip(centre, steps, strict=True))
            ]
            for side in (-1, 1)
        ]
    )
