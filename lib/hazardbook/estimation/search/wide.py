"""The search that a single fit gets when no start is given."""

from collections.abc import Mapping

import numpy as np

from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.solving import BOUNDARY, CONVERGED, FAILED, Estimates, classify, solve
from hazardbook.estimation.status.components import reordered, vague_fractions
from hazardbook.samples.lifetimes import Lifetimes

_LARGE, _THINNED = 10_000, 2_000  # rows: a large sample is explored through a thinned copy
_TRIES_FOR_EACH_PARAMETER = 5  # more than in a batch, since one sample's searches take milliseconds
_HOPS = (-8, -4, -2, 2, 4, 8)  # distances in the coordinates, which are mostly logarithms


def _found(estimates: Estimates) -> dict[str, float]:
    failed = estimates.codes[0] == FAILED
    return {} if failed else {name: float(value[0]) for name, value in estimates.params.items()}


def _hints(problem: Problem) -> list[Mapping[str, float]]:
    """Optima of simpler problems. Starting from a nested family's best keeps a fit from ending worse than it."""
    if len(problem.parts) > 1:
        alone = [(part, _found(search_widely(Problem.of(part.family, part.sample)))) for part in problem.parts]
        if not all(found for _, found in alone):
            return []
        return [
            {known_as: found[name] for part, found in alone for name, known_as in zip(found, part.names, strict=True)}
        ]
    family, sample, _ = problem.parts[0]
    if len(family.starts(problem.space.rough[0])) == 1:  # a family with one start has one maximum
        return []
    hints: list[Mapping[str, float]] = []
    for nested in family.nested:
        if found := _found(solve(Problem.of(nested.family, sample))):
            slopes = {name: found.pop(name) for name in problem.space.coefficients}
            hints.append({**slopes, **nested.embed(found)})
    return hints


def _hop(estimates: Estimates) -> Estimates:
    """Look for a better interior maximum from points along the principal axes of this one, and again from that."""
    problem, free = estimates.problem, len(estimates.problem.space.free)
    if free - len(problem.space.coefficients) < 3 or estimates.codes[0] != CONVERGED:
        return estimates
    axes = np.linalg.eigh(estimates.searches.jets[0, 1:, 1:]).eigenvectors.T
    points = np.repeat(estimates.searches.points, len(_HOPS) * free, axis=0)
    points[:, :free] += np.multiply.outer(_HOPS, axes).reshape(-1, free)
    searches = problem.search(problem.into_box(points))
    values = np.where(classify(problem, searches)[0] == CONVERGED, searches.values, np.inf)
    if not values.min() < estimates.searches.values[0] - 1e-6:
        return estimates
    passed_over = np.array([searches.values.min() < values.min() - 1e-6])
    better = reordered(problem, searches.take([values.argmin()]))
    if any(vague[0] for vague in vague_fractions(problem, better).values()):
        return Estimates(problem, better, np.array([BOUNDARY]), passed_over)
    return _hop(Estimates(problem, better, estimates.codes, passed_over))


def search_widely(problem: Problem) -> Estimates:
    if problem.method != "mle":
        return solve(problem)
    thinned = [
        part._replace(sample=part.sample.thinned(_THINNED))
        if isinstance(part.sample, Lifetimes) and part.sample.lower.size > _LARGE
        else part
        for part in problem.parts
    ]
    if any(new is not old for new, old in zip(thinned, problem.parts, strict=True)):
        sketch = search_widely(Problem(thinned, "mle", problem.space.given_fixed, problem.space.given_bounds))
        if (start := _found(sketch)) and (estimates := solve(problem, start)).codes[0] != FAILED:
            return estimates
    hints = _hints(problem)
    return _hop(solve(problem, tries=len(hints) + _TRIES_FOR_EACH_PARAMETER * len(problem.space.free), hints=hints))
