"""The values of a quantity at which its signed root takes given values.

The signed root at a value is ±√(2d), where d is how much worse the best fit with that value is than the best of all.
It is positive for a value below the estimate.
"""

from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.holding import Held, Holder, variances
from hazardbook.estimation.model.problem import Searches
from hazardbook.estimation.model.procedures import CONVERGED
from hazardbook.estimation.search.plan import Search, first_points
from hazardbook.estimation.search.starts import starting_points
from hazardbook.estimation.status.solution import Solution

_FURTHEST = 30.0  # a likelihood that has not fallen this far out on the unbounded scale gives an open interval
_STIFF = 1000  # a search then ends within about a thousandth of the way to its target
_CLOSE, _MOST_STEPS = 0.003, 40
_MOST_OPTIMA, _MOST_TO_EXPLORE = 4, 5000
_ONLY = np.zeros(1, dtype=np.int64)


def _nearest_finite(solution: Solution, holder: Holder, centre: float) -> Held | None:
    """Where the estimate is infinite, as is the scale of a reliability of 1: a good fit with a large finite value."""
    problem, point = solution.problem, solution.searches.points[0]
    moves = np.multiply.outer(
        [-16, -4, -1, -0.25, -0.05, 0.05, 0.25, 1, 4], np.eye(len(point))[: len(problem.space.free)]
    )
    tried = problem.into_box(np.concatenate([(point + moves).reshape(-1, 1, len(point)), starting_points(problem)]))[
        :, 0
    ]
    values, heights = holder.measure(tried, _ONLY.repeat(len(tried)))[0], problem.values(tried)
    if not len(usable := np.flatnonzero(np.isfinite(values + heights))):
        return None
    usable = usable[np.argsort(heights[usable], kind="stable")[:4]]
    target = values[usable[0]] + 8 * np.sign(centre)
    if holder.quantity.bounded:  # a chance so small that no sample of this size could tell it from none
        target = np.sign(centre) * np.log(1e4 * sum(part.sample.counts()[0] for part in problem.parts))
    return holder.hold(tried[usable, None], _ONLY, np.array([target]), np.ones(1))


def values_at_roots(
    solution: Solution, holder: Holder, optima: Searches, roots: Array, centre: float
) -> tuple[Array, Array]:
    """The values, which are infinite where the data never object so strongly, and the last fit tried for each."""
    best, point = solution.searches.values[0], solution.searches.points
    origin, gradient = holder.measure(point, _ONLY)
    error = np.sqrt(variances(gradient, solution.searches.jets[:, 1:, 1:]))[0]
    start, wanted = Held(point, origin, np.array([best]), np.zeros(1)), roots != 0
    values, points = np.full(len(roots), centre), point.repeat(len(roots), axis=0)
    if not np.isfinite(origin[0]):
        if (nearest := _nearest_finite(solution, holder, centre)) is None:
            return values, points
        start, error = nearest, 1.0
        wanted &= (np.sign(roots) == np.sign(centre)) & (roots**2 > 2 * (start.heights[0] - best))
    if not wanted.any():
        return values, points
    unit = 1.0
    if holder.index in holder.quantity.linear:
        unit = 4 * error if solution.codes[0] == CONVERGED and error > 0 else max(abs(centre), 1.0)
    # An estimate that ran off, or a probability near 0 or 1, has first to come back.
    furthest = (
        _FURTHEST * unit * (1 + (solution.codes[0] != CONVERGED)) + abs(start.values[0]) * holder.quantity.bounded
    )
    walk = _Walk(holder, start, optima, roots[wanted], furthest)
    values[wanted], points[wanted] = walk.run(min(np.nan_to_num(error, nan=unit / 4), unit))
    if holder.quantity.by_quadrature and (found := wanted & np.isfinite(values)).any():
        samples = _ONLY.repeat(found.sum())
        values[found] += holder.exactly(points[found], samples) - holder.measure(points[found], samples)[0]
    return values, points


def other_optima(solution: Solution) -> Searches:
    """The fit, and where the likelihood has ridges its lesser optima, from which other branches of a profile run."""
    problem, best = solution.problem, solution.searches
    if problem.is_plain or sum(part.sample.counts()[1] for part in problem.parts) > _MOST_TO_EXPLORE:
        return best
    found = problem.search(first_points(problem, Search("wide"))[:, 0])
    found = found.take(np.isfinite(found.values) & (found.values > best.values - 1e-6))
    distinct = np.unique(found.values.round(3), return_index=True)[1][:_MOST_OPTIMA]
    return Searches(*(np.concatenate(pair) for pair in zip(best, found.take(distinct), strict=True)))


class _Walk:
    """Newton's method on each root, outward from a start, with bisection wherever that leaves the bracket.

    ``inside``, ``outside`` and the aims are distances from the start.
    """

    def __init__(self, holder: Holder, start: Held, optima: Searches, roots: Array, furthest: float) -> None:
        self.holder, self.origin, self.best, self.furthest = holder, start.values[0], optima.values[0], furthest
        self.sides, self.cuts = -np.sign(roots), np.abs(roots)
        self.inside, self.outside = np.zeros(len(roots)), np.full(len(roots), np.inf)
        # For each root: the furthest fit inside, the nearest outside, and the optima.
        self.starts = np.concatenate([start.points, start.points, optima.points])[:, None].repeat(len(roots), axis=1)
        self.points, self.slopes = self.starts[0].copy(), np.zeros(len(roots))
        if len(optima.points) > 1:  # the values that the data allow may lie in pieces, and the interval spans them all
            reached = np.outer(self.sides, holder.measure(optima.points, optima.samples)[0] - self.origin)
            allowed = np.isfinite(reached) & (2 * (optima.values - self.best) < self.cuts[:, None] ** 2)
            reached = np.where(allowed, reached, 0)
            self.inside = np.maximum(reached.max(axis=1), 0)
            self.starts[0, self.inside > 0] = optima.points[reached.argmax(axis=1)[self.inside > 0]]

    def _step(self, rows: Array, aim: Array) -> tuple[Array, Array]:
        """Fit at the aims, and return the distances reached with the sizes of their roots."""
        sides, stiffness = self.sides[rows], _STIFF * self.cuts[rows] ** 2 / (2 * aim**2)
        shortfall = np.minimum(self.slopes[rows] / (2 * stiffness), 0.1 * aim)
        targets = self.origin + sides * (aim + shortfall)
        held = self.holder.hold(self.starts[:, rows], _ONLY.repeat(len(rows)), targets, stiffness)
        self.points[rows], self.slopes[rows] = held.points, np.maximum(sides * held.slopes, 0)
        return sides * (held.values - self.origin), np.sqrt(2 * np.maximum(held.heights - self.best, 0))

    def _narrow(self, rows: Array, reached: Array, within: Array) -> None:
        inner, outer = rows[within], rows[~within]
        self.starts[0, inner], self.inside[inner] = self.points[inner], np.maximum(self.inside[inner], reached[within])
        self.starts[1, outer], self.outside[outer] = self.points[outer], reached[~within]
        self.outside[self.outside < self.inside * (1 + 1e-3)] = np.inf  # a better branch of the profile has passed it

    def run(self, error: float) -> tuple[Array, Array]:
        rows, aim, distances = (
            np.arange(len(self.cuts)),
            self.inside + self.cuts * error,
            np.full(len(self.cuts), np.nan),
        )
        for _ in range(_MOST_STEPS):
            (reached, root), cuts, before = self._step(rows, aim), self.cuts[rows], self.inside[rows]
            newton, within = reached + (cuts - root) * root / self.slopes[rows], root < cuts
            self._narrow(rows, reached, within)
            inside, outside = self.inside[rows], self.outside[rows]
            endings: list[tuple[Array, Any]] = [
                (within & (reached > self.furthest), np.inf),
                (np.abs(root - cuts) < _CLOSE * cuts, np.where(np.abs(newton / reached - 1) < 0.1, newton, reached)),
                # It is stuck at a bound, or at the most that the family allows.
                (within & (reached < before + 0.01 * (aim - before)) & (aim - before > 1e-2 * aim), inside),
            ]
            distances[rows] = np.select([when for when, _ in endings], [end for _, end in endings], np.nan)
            limit = np.minimum(outside, 3 * np.maximum(aim, inside))
            bisection = np.where(np.isinf(outside), limit, (inside + outside) / 2)
            going = np.isnan(distances[rows])
            rows, aim = rows[going], np.where((newton > inside) & (newton < limit), newton, bisection)[going]
            if not len(rows):
                break
        distances[rows] = np.where(np.isinf(self.outside), self.inside, self.outside)[rows]
        return self.origin + self.sides * distances, self.points
