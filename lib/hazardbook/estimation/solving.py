"""``solve``, which decides every estimate and every status, for one sample or a batch."""

from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem, Searches
from hazardbook.estimation.model.procedures import CONVERGED, FAILED, Procedure
from hazardbook.estimation.search.plan import Search, first_points, hops
from hazardbook.estimation.search.starts import Guess
from hazardbook.estimation.status.choosing import Choice, choose
from hazardbook.estimation.status.components import reordered
from hazardbook.estimation.status.rules import SPIKE, judged
from hazardbook.estimation.status.solution import Solution
from hazardbook.kernel.newton import Stop
from hazardbook.samples.lifetimes import Lifetimes

QUICK, WIDE = Search("quick"), Search("wide")
_LARGE, _THINNED = 10_000, 2_000  # rows: a large sample is explored through a thinned copy


class FitError(RuntimeError):
    """No estimate was found."""


@np.errstate(all="ignore")  # what overflows shows in the status
def solve(problem: Problem, search: Search = QUICK) -> Solution:
    """A sample's answer depends on neither its batch nor its caller, and the search only decides what is found."""
    if isinstance(problem.method, Procedure):
        reported = _apply(problem, problem.method)
        return reported if problem.method.as_reported else judged(reported)
    choice = _search_widely(problem, search) if search.width == "wide" else _search(problem, search)
    passed_over = choice.best_value < choice.searches.values - 1e-6
    searches = reordered(problem, choice.searches)
    return judged(Solution(problem, searches, choice.codes, passed_over, doubts={SPIKE: choice.spiked}))


def _apply(problem: Problem, procedure: Procedure) -> Solution:
    space, samples = problem.space, [part.sample for part in problem.parts]
    space.checked(procedure.start, "start")
    given, codes = procedure(problem.parts[0].family, samples, space.free, space.given_fixed, space.given_bounds)
    points = space.points({name: given.get(name, np.nan) for name in space.free})
    jets, stops = np.full((space.size, 1, 1), np.nan), np.full(space.size, Stop.NO_START.value)
    searches = Searches(np.arange(space.size), points, points, problem.box, jets, stops, np.zeros(space.size))
    return Solution(problem, searches, codes, np.full(space.size, False), given)


def _search(problem: Problem, search: Search) -> Choice:
    points = first_points(problem, search)
    found = problem.search(points.reshape(-1, points.shape[-1]), iterations=search.iterations)
    return choose(problem, found, problem.space.size)


def _search_widely(problem: Problem, search: Search) -> Choice:
    """From more starts, from the optima of simpler problems, and then by hopping from the best optimum."""
    if sketch := _sketch(problem, search):
        choice = _search(problem, Search(start=sketch, iterations=search.iterations))
        if (choice.codes != FAILED).all():
            return choice
    choice = _search(problem, search._replace(hints=[*search.hints, *_simpler_optima(problem)]))
    space = problem.space
    rows = np.flatnonzero((choice.codes == CONVERGED) & (len(space.free) - len(space.coefficients) >= 3))
    while len(rows):
        choice, rows = _hop(problem, choice, rows, search.iterations)
    return choice


def _hop(problem: Problem, choice: Choice, rows: Array, iterations: int) -> tuple[Choice, Array]:
    """The choice with any better interior optima near those of some samples, and the samples that had one."""
    points = hops(problem, choice.searches.take(rows))
    found = problem.search(points.reshape(-1, points.shape[-1]), np.tile(rows, len(points)), iterations)
    near = choose(problem, found, len(rows), interior_only=True)
    better = (near.codes == CONVERGED) & (near.searches.values < choice.searches.values[rows] - 1e-6)
    rows, best_value = rows[better], choice.best_value.copy()
    best_value[rows] = np.minimum(best_value[rows], near.best_value[better])
    return choice._replace(
        searches=choice.searches.replaced(rows, near.searches.take(better)), best_value=best_value
    ), rows


def _simpler_optima(problem: Problem) -> list[Guess]:
    """Starting from a nested family's best keeps a fit from ending worse than it."""
    method = problem.method
    if len(problem.parts) > 1:
        alone = [(part, solve(Problem.of(part.family, part.sample, method), WIDE).params) for part in problem.parts]
        return [{known_as: own[name] for part, own in alone for name, known_as in zip(own, part.names, strict=True)}]
    family, sample, _ = problem.parts[0]
    if not family.nested or len(family.starts(problem.space.rough[0])) == 1:  # one start means one maximum
        return []
    hints: list[Guess] = []
    for nested in family.nested:
        found = dict(solve(Problem.of(nested.family, sample, method)).params)
        slopes = {name: found.pop(name) for name in problem.space.coefficients}
        hints.append({**slopes, **nested.embed(found)})
    return hints


def _sketch(problem: Problem, search: Search) -> Guess:
    """For large samples, the maximum likelihood estimates from thinned copies."""
    samples: list[Any] = [part.sample.in_order for part in problem.parts]
    large = [isinstance(sample, Lifetimes) and sample.lower.shape[1] > _LARGE for sample in samples]
    if problem.method != "mle" or not any(large):
        return {}
    found = []
    for rows in np.arange(problem.space.size)[:, None]:
        thinned = [
            sample[rows].thinned(_THINNED) if thin else sample[rows]
            for sample, thin in zip(samples, large, strict=True)
        ]
        start = {
            name: value[rows] if value.ndim else value
            for name, value in problem.space.checked(search.start, "start").items()
        }
        if (sketch := solve(problem.on(thinned, rows), Search("wide", start))).codes[0] == FAILED:
            return {}
        found.append(sketch.params)
    return {name: np.concatenate([one[name] for one in found]) for name in problem.space.free}
