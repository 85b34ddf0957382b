"""Refitting bootstrap samples."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hazardbook._checks import whole_number
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.law import Law

_ROWS_AT_ONCE = 500_000


def refits(solution: Solution, resamples: int, random_state: Any) -> Iterator[Solution]:
    """Fits of bootstrap samples by the same method, in batches of bounded size."""
    problem, random = solution.problem, np.random.default_rng(random_state)
    space, resamples = problem.space, whole_number("resamples", resamples, 19)
    fitted = {name: float(value[0]) for name, value in solution.params.items()}
    slopes = {name: fitted[name] for name in space.coefficients}
    step = max(1, int(_ROWS_AT_ONCE / sum(part.sample.counts()[0] for part in problem.parts)))
    for first in range(0, resamples, step):
        count = min(step, resamples - first)
        samples = [
            part.sample.in_order.resample(Law(part.family, part.own(fitted) | slopes), count, random)
            for part in problem.parts
        ]
        # The fitted values alone would be a trap where they lie on a flat edge, so data-driven starts join them.
        yield solve(problem.on(samples), Search(tries=3, hints=[fitted]))
