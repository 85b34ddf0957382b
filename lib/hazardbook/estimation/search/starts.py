"""Starting points, indexed by candidate, sample and coordinate."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem

Guess = Mapping[str, Any]


def guesses(problem: Problem) -> list[Guess]:
    """The families' own starting values, from a rough summary of the data. The plainest comes first."""
    space = problem.space
    by_part = [
        [
            dict(zip(part.names, map(guess.__getitem__, part.family.names), strict=True))
            for guess in part.family.starts(rough)
        ]
        for part, rough in zip(problem.parts, space.rough, strict=True)
    ]
    slopes = space.rough[0].slopes or {}
    return [
        {**slopes, **{name: value for own in by_part for name, value in own[i % len(own)].items()}}
        for i in range(max(map(len, by_part)))
    ]


def starting_points(problem: Problem, start: Guess | None = None, hints: Sequence[Guess] = ()) -> Array:
    """The hints and then the guesses, each with whatever ``start`` gives; or ``start`` alone, if that gives all."""
    space = problem.space
    given = space.checked(start, "start")
    for names in space.products:  # a held factor hands its starting value to the one that carries the product
        if names[-1] in space.fixed and given.keys() & set(names):
            given[names[0]] = np.asarray(math.prod(given.get(name, 1.0) for name in names))
    if given.keys() >= set(space.free):
        return problem.into_box(space.points(given)[None])
    own = guesses(problem)
    return problem.into_box(np.array([space.points({**own[0], **guess, **given}) for guess in (*hints, *own)]))


def most_promising(problem: Problem, candidates: Array, tries: int, keep: int) -> Array:
    """The first ``keep`` candidates, then those with the best objective, leaving out repeats."""
    if len(candidates) <= min(tries, keep + 1):
        return candidates
    values = problem.values(candidates.reshape(-1, candidates.shape[-1])).reshape(candidates.shape[:2])
    values = values.astype(np.float32).astype(float)  # so that rounding, which varies with the unit, breaks no tie
    values[:keep] = np.where(np.isfinite(values[:keep]), -1e300 / np.arange(1, keep + 1)[:, None], np.inf)
    order = np.argsort(values, axis=0, kind="stable")
    ranked = np.take_along_axis(values, order, axis=0)
    ranked[1:][ranked[1:] == ranked[:-1]] = np.inf
    order = np.take_along_axis(order, np.argsort(ranked, axis=0, kind="stable"), axis=0)[:tries]
    return np.take_along_axis(candidates, order[..., None], axis=0)


def usual_points(problem: Problem, start: Guess | None = None) -> Array:
    """Each sample's most promising start."""
    with np.errstate(all="ignore"):
        return most_promising(problem, starting_points(problem, start), 1, 0)[0]


def usual_starts(problem: Problem, start: Guess | None = None) -> dict[str, Any]:
    """The free parameters of each sample's most promising start, for a procedure that needs one."""
    free = problem.space.free
    found = start if start and start.keys() >= set(free) else problem.space.params(usual_points(problem, start))
    return {name: found[name] for name in free}
