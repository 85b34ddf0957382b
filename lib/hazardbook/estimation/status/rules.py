"""The rules that lower the status of a chosen estimate. Each names the samples to which it applies."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.procedures import BOUNDARY, CONVERGED, FAILED
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.law import Law
from hazardbook.samples.lifetimes import Lifetimes

SPIKE, IMPOSSIBLE, OUTSIDE = "spike", "impossible", "outside"  # the doubts whose words need the estimate's details
TENFOLD = np.log(10) / 1.96  # the standard error of a logarithm that leaves a factor of 10 open either way
_ALL_FAIL = 20.0  # the log odds of a cure fraction that is as good as 1
_ONE_SIDED_GAIN = 1.353  # in log-likelihood, for a one-sided test at 5%


def obstacles(problem: Problem) -> dict[str, Array]:
    """Why no estimate exists. A part is only asked to identify the parameters that it does not share."""
    found: dict[str, Array] = {}
    for part in problem.parts:
        others = {name for other in problem.parts if other is not part for name in other.names}
        if own := sum(name in problem.space.free and name not in others for name in part.names):
            for reason, applies in part.sample.obstacles(own).items():
                found[reason] = found.get(reason, False) | applies
    return found


def _fractions(solution: Solution) -> Iterator[tuple[str, Array]]:
    """Cure fractions that the data leave open, by the curvature or, since that can miss it, by the likelihood ratio."""
    problem, searches, space = solution.problem, solution.searches, solution.problem.space
    names = [part.names[part.family.names.index(name)] for part in problem.parts for name in part.family.fractions]
    for name in [name for name in names if name in space.free] if problem.method == "mle" else ():
        slot = space.free.index(name)
        sizes, axes = np.linalg.eigh(np.nan_to_num(searches.jets[:, 1:, 1:], posinf=0, neginf=0))
        vague = (axes[:, slot] ** 2 / np.maximum(sizes, 1e-30)).sum(axis=1) > TENFOLD**2
        yield f"the data cannot determine {name}: they end before the survival curve is seen to level off", vague
        if name not in space.bounds and len(rows := np.flatnonzero((solution.codes == CONVERGED) & ~vague)):
            starts, needless = searches.points[rows], np.full(space.size, False)
            starts[:, slot] = _ALL_FAIL
            needless[rows] = problem.search(starts, rows, held=[slot]).values - searches.values[rows] < _ONE_SIDED_GAIN
            yield f"the data cannot determine {name}: they fit nearly as well if every unit fails in the end", needless


def _loses_digits(solution: Solution) -> Array:
    """The solver has doubles only, which a user's formula may defeat at the first or the last observation."""
    space, rows = solution.problem.space, np.flatnonzero(solution.codes == CONVERGED)
    found = np.full(space.size, False)
    for part in space.working_parts if len(rows) and not solution.given else ():
        if part.family.as_written and isinstance(part.sample, Lifetimes):
            params = space.working_params(solution.searches.points[rows])
            sample = part.sample[rows].at_reference(params)
            times = np.where(sample.lower > 0, sample.lower, sample.upper)
            ends, law = np.array([times.min(axis=1), times.max(axis=1)]), Law(part.family, part.own(params))
            found[rows] |= (np.abs(law.in_doubles.logpdf(ends) - law.logpdf(ends)) > 1e-6).any(axis=0)
    return found


def _outside_domain(solution: Solution) -> Array:
    """A procedure may know no bounds, and a parameter may be beyond the range of doubles in the user's unit."""
    space, found = solution.problem.space, np.full(len(solution.codes), False)
    for name in space.free:
        own = space.parameters[name]
        if solution.given or own.power_depends_on:
            found |= (solution.ends[name] <= own.low) | (solution.ends[name] >= own.high)
    return found


def judged(solution: Solution) -> Solution:
    """The solution with its final statuses."""
    problem, codes, doubts = solution.problem, solution.codes.copy(), dict(solution.doubts)
    doubts |= _fractions(solution)
    doubts["the formula loses its digits in a tail of the data, so the fit may be inexact"] = _loses_digits(solution)
    if problem.method != "mle" and (solution.given or problem.parts[0].family.has_ends):
        doubts[IMPOSSIBLE] = solution.loglik == -np.inf
    for applies in doubts.values():
        codes[applies & (codes == CONVERGED)] = BOUNDARY
    doubts[OUTSIDE] = _outside_domain(solution)
    for applies in (doubts[OUTSIDE], *(() if solution.given else obstacles(problem).values())):
        codes[applies] = FAILED
    return replace(solution, codes=codes, doubts=doubts)
