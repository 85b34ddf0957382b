"""What a search is asked to do, and the further starts that need no judging of their results."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import ITERATIONS, Problem, Searches
from hazardbook.estimation.search.starts import Guess, most_promising, starting_points

WIDTHS = ("wide", "quick")
_TRIES_FOR_EACH_PARAMETER = {"quick": 2, "wide": 5}
_HOPS = (-8, -4, -2, 2, 4, 8)  # distances in the coordinates, which are mostly logarithms
_STRETCHES = 8


class Search(NamedTuple):
    """A quick search from a ``start`` is local. A wide one takes the start for one more hint."""

    width: str = "quick"
    start: Guess | None = None
    tries: int | None = None
    iterations: int = ITERATIONS
    hints: Sequence[Guess] = ()


def first_points(problem: Problem, search: Search) -> Array:
    """The points to search from. A wide search has all those of a quick one."""
    free, hints, start = len(problem.space.free), list(search.hints), search.start
    usual = _TRIES_FOR_EACH_PARAMETER[search.width] * free
    if search.width == "wide" and start:
        hints, start = [problem.space.params(starting_points(problem, start)[0]), *hints], None
    if not start:
        hints += _followed_from_own_unit(problem)
    tries = len(hints) + max(usual, search.tries or 0) if search.width == "wide" else search.tries
    tries = tries or (1 if start else len(hints) + usual) or 1
    return most_promising(problem, starting_points(problem, start, hints), tries, (len(hints) + 1) * (tries > 1))


def _followed_from_own_unit(problem: Problem) -> list[Guess]:
    """For a formula whose parameters do not follow the unit: its optimum for times near 1, stretched back by steps."""
    space, family = problem.space, problem.parts[0].family
    if family.closed or not family.as_written or family.upper.is_finite or not space.free:
        return []
    unit = problem.parts[0].sample.typical_time()
    if not len(rows := np.flatnonzero(np.abs(np.log(unit)) > 1)):
        return []
    points = np.full((space.size, len(space.order)), np.nan)
    for step in range(_STRETCHES):
        samples = [part.sample[rows].in_unit(unit[rows] ** (1 - (step / _STRETCHES) ** 2)) for part in problem.parts]
        stage = problem.on(samples, rows)
        starts = points[rows] if step else most_promising(stage, starting_points(stage), 2, 0)
        found = stage.search(stage.into_box(starts).reshape(-1, points.shape[1]), iterations=20)
        best = found.values.reshape(-1, len(rows)).argmin(axis=0) * len(rows) + np.arange(len(rows))
        points[rows] = found.points[best]
    return [space.params(points)]


def hops(problem: Problem, optima: Searches) -> Array:
    """Points along the principal axes of each optimum, from which a better one may be in reach."""
    free = len(problem.space.free)
    axes = np.linalg.eigh(optima.jets[:, 1:, 1:]).eigenvectors.transpose(2, 0, 1)
    axes = axes * np.sign(axes @ np.sqrt(np.arange(2, free + 2)))[..., None]  # rounding must not decide their order
    points = np.repeat(optima.points[None], len(_HOPS) * free, axis=0)
    points[..., :free] += np.multiply.outer(_HOPS, axes).reshape(len(points), -1, free)
    return problem.into_box(points, optima.samples)
