"""From a problem to estimates: starting values, the choice among searches, and an honest status."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import ITERATIONS, REACH, Problem, Searches, loglik
from hazardbook.estimation.model.procedures import BOUNDARY, CONVERGED, FAILED, STATUSES, Procedure
from hazardbook.estimation.status.components import collapsed, reordered, vague_fractions
from hazardbook.kernel.newton import Stop

FAR = math.log(100)  # a search that moved this far and was still improving has run off, not merely failed
MOMENTS_SOLVED = 1e-13  # the moment objective below which its equations count as solved


class FitError(RuntimeError):
    """No estimate was found."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """The chosen search for each sample of a problem."""

    problem: Problem
    searches: Searches
    codes: Array  # indexes STATUSES
    passed_over: Array  # whether a search that ran off had a better objective than the chosen one
    given: Mapping[str, Array] = field(default_factory=dict)  # a procedure's own columns, even where it failed

    @property
    def status(self) -> Array:
        return np.array(STATUSES)[self.codes]

    @cached_property
    def params(self) -> dict[str, Array]:
        """NaN where the fit failed: a starting value is never passed off as an estimate."""
        space, failed = self.problem.space, self.codes == FAILED
        params = {name: self.given.get(name, value) for name, value in space.params(self.searches.points).items()}
        for name in space.free:
            if name in space.bounds and not self.given:  # exp(log(bound)) may miss the bound by a last bit
                params[name] = np.clip(params[name], *space.bounds[name])
        return {
            name: value if name in space.given_fixed else np.where(failed, np.nan, value)
            for name, value in params.items()
        }

    @cached_property
    def loglik(self) -> Array:
        if self.problem.method == "mle":
            return np.where(self.codes == FAILED, np.nan, -self.searches.values)
        return loglik(self.problem.parts, self.params)

    @property
    def values(self) -> dict[str, Array]:
        return {**self.given, **self.params}

    def row(self, index: int) -> "Estimates":
        """One sample's fit, as if it had been made alone."""
        rows, space = slice(index, index + 1), self.problem.space
        parts = [part._replace(sample=part.sample[rows]) for part in self.problem.parts]
        fixed = {
            name: space.fixed[name][rows] if np.ndim(value) else value for name, value in space.given_fixed.items()
        }
        problem = Problem(parts, self.problem.method, fixed, space.given_bounds)
        given = {name: column[rows] for name, column in self.given.items()}
        return Estimates(problem, self.searches.take(rows), self.codes[rows], self.passed_over[rows], given)

    def columns(self) -> dict[str, Array]:
        return {**self.params, "loglik": self.loglik, **self.given, "status": self.status}


def obstacles(problem: Problem) -> dict[str, Array]:
    """A part is only asked to identify the parameters that it does not share."""
    found: dict[str, Array] = {}
    for part in problem.parts:
        others = {name for other in problem.parts if other is not part for name in other.names}
        if own := sum(name in problem.space.free and name not in others for name in part.names):
            for reason, applies in part.sample.obstacles(own).items():
                found[reason] = found.get(reason, False) | applies
    return found


def classify(problem: Problem, searches: Searches) -> tuple[Array, Array]:
    """Each search's status, and whether it was still improving when it left the range of sensible values."""
    free = len(problem.space.free)
    coordinates, stops = searches.points[:, :free], searches.stops
    distance = np.abs(coordinates - searches.starts[:, :free]).max(axis=1, initial=0.0)
    at_edge = (coordinates[:, None] == searches.boxes).any(axis=(1, 2))
    interior = (stops == Stop.STATIONARY.value) & ~at_edge & (not problem.space.products)
    if problem.method == "moments":
        interior &= searches.values < MOMENTS_SOLVED
    degenerate = collapsed(problem, searches) if any(part.family.weight for part in problem.parts) else np.False_
    interior &= ~degenerate
    if interior.all():  # the usual case, and for one sample the rest would cost more than the search
        return np.full(len(stops), CONVERGED), distance > REACH - 1e-6
    ran_off = ((stops == Stop.STALLED) | (stops == Stop.EXHAUSTED)) & (distance > FAR)
    settled = (stops == Stop.STATIONARY) | ((stops == Stop.FLAT) & (distance > 0))
    codes = np.where(interior, CONVERGED, np.where(settled | ran_off, BOUNDARY, FAILED))
    # At a threshold a density may be infinite, and then the objective is as steep as the gap to the data is small.
    spike = at_edge & (np.abs(searches.jets[:, 0, 1:]).max(axis=1, initial=0.0) > 1e8)
    return codes, ran_off | degenerate | spike | (distance > REACH - 1e-6)


def starting_points(
    problem: Problem, start: Mapping[str, Any] | None, hints: Sequence[Mapping[str, Any]] = ()
) -> Array:
    """Candidate points, indexed by candidate, sample and coordinate. Hints come first."""
    space = problem.space
    given = space.checked(start, "start")
    for names in space.products:  # a held factor hands its starting value to the one that carries the product
        if names[-1] in space.fixed and given.keys() & set(names):
            given[names[0]] = np.asarray(math.prod(given.get(name, 1.0) for name in names))
    if given.keys() >= set(space.free):
        return problem.into_box(space.points(given)[None])
    by_part = [
        [
            dict(zip(part.names, map(guess.__getitem__, part.family.names), strict=True))
            for guess in part.family.starts(rough)
        ]
        for part, rough in zip(problem.parts, space.rough, strict=True)
    ]
    guesses = [
        {name: value for guesses in by_part for name, value in guesses[i % len(guesses)].items()}
        for i in range(max(map(len, by_part)))
    ]
    slopes = space.rough[0].slopes or {}
    return problem.into_box(np.array([space.points({**slopes, **guess, **given}) for guess in (*hints, *guesses)]))


def most_promising(problem: Problem, candidates: Array, tries: int, keep: int) -> Array:
    """The first ``keep`` candidates, then those with the best objective, leaving out repeats."""
    if len(candidates) <= min(tries, keep + 1):
        return candidates
    values = problem.values(candidates.reshape(-1, candidates.shape[-1])).reshape(candidates.shape[:2])
    values[:keep] = np.where(np.isfinite(values[:keep]), -1e300 / np.arange(1, keep + 1)[:, None], np.inf)
    order = np.argsort(values, axis=0, kind="stable")
    ranked = np.take_along_axis(values, order, axis=0)
    ranked[1:][ranked[1:] == ranked[:-1]] = np.inf
    order = np.take_along_axis(order, np.argsort(ranked, axis=0, kind="stable"), axis=0)[:tries]
    return np.take_along_axis(candidates, order[..., None], axis=0)


def usual_start(problem: Problem) -> Array:
    """The first sample's most promising data-driven start."""
    return most_promising(problem, starting_points(problem, None), 1, 0)[0, 0]


def usual_starts(problem: Problem, start: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The free parameters of each sample's most promising start, for a procedure that needs one."""
    free = problem.space.free
    if start and start.keys() >= set(free):
        return {name: start[name] for name in free}
    found = problem.space.params(most_promising(problem, starting_points(problem, start), 1, 0)[0])
    return {name: found[name] for name in free}


def _apply(problem: Problem, procedure: Procedure) -> Estimates:
    space, samples = problem.space, [part.sample for part in problem.parts]
    space.checked(procedure.start, "start")
    given, codes = procedure(problem.parts[0].family, samples, space.free, space.given_fixed, space.given_bounds)
    with np.errstate(all="ignore"):
        points = space.points({name: given.get(name, np.nan) for name in space.free})
    jets, stops = np.full((space.size, 1, 1), np.nan), np.full(space.size, Stop.NO_START.value)
    searches = Searches(points, points, problem.box, jets, stops, np.zeros(space.size))
    return Estimates(problem, searches, codes, np.zeros(space.size, dtype=bool), given)


def solve(
    problem: Problem,
    start: Mapping[str, Any] | None = None,
    tries: int | None = None,
    iterations: int = ITERATIONS,
    hints: Sequence[Mapping[str, Any]] = (),
) -> Estimates:
    """With ``start``, one local search for each sample; without, the best of ``tries`` from data-driven starts."""
    if isinstance(problem.method, Procedure):
        return _apply(problem, problem.method)
    size = problem.space.size
    tries = tries or (1 if start else len(hints) + 2 * len(problem.space.free) or 1)
    candidates = most_promising(problem, starting_points(problem, start, hints), tries, (len(hints) + 1) * (tries > 1))
    searches = problem.search(candidates.reshape(-1, candidates.shape[-1]), iterations=iterations)
    codes, diverged = classify(problem, searches)
    passed_over = np.zeros(size, dtype=bool)
    if len(candidates) > 1:
        # An unbounded likelihood always favours the search that ran off, so such a search yields to a true optimum.
        values = np.where(codes == FAILED, np.inf, searches.values + 1e-7 * (codes != CONVERGED)).reshape(-1, size)
        diverged, converged = diverged.reshape(-1, size), (codes == CONVERGED).reshape(-1, size)
        stationary = (searches.stops == Stop.STATIONARY).reshape(-1, size) & ~diverged
        optimum = (stationary if problem.space.products else converged).any(axis=0)
        yields = diverged & optimum & (problem.method in ("mle", "mps", "bayes"))
        rows = np.where(yields, np.inf, values).argmin(axis=0) * size + np.arange(size)
        passed_over = values.min(axis=0) < values.ravel()[rows] - 1e-6
        searches, codes = searches.take(rows), codes[rows]
    searches = reordered(problem, searches)
    for vague in vague_fractions(problem, searches).values():
        codes[vague & (codes == CONVERGED)] = BOUNDARY
    for applies in obstacles(problem).values():
        codes[applies] = FAILED
    return Estimates(problem, searches, codes, passed_over)
