"""The covariance of the estimates, on the parameters' own scale."""

from dataclasses import replace
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.bayes.posterior import Posterior
from hazardbook.estimation.intervals.bootstrap import refitted_values
from hazardbook.estimation.intervals.quantities import Params
from hazardbook.estimation.intervals.wald import sensitivities
from hazardbook.estimation.status.solution import Solution

_RESAMPLES = 999


@np.errstate(all="ignore")
def covariance(solution: Solution, posterior: Posterior | None, random_state: Any) -> Array:
    """The posterior's; the inverse of the observed information, or NaN without one; or else the bootstrap's."""
    free = solution.problem.space.free
    if not free:
        raise ValueError("every parameter is fixed, so nothing has a standard error")

    def stacked(params: Params) -> Array:
        return np.stack([np.ravel(params[name]) for name in free], axis=-1)

    if posterior or solution.problem.method != "mle":
        draws = posterior.draws if posterior else refitted_values(solution, _RESAMPLES, random_state)[0]
        return np.atleast_2d(np.cov(stacked(draws), rowvar=False))
    if not solution.has_curvature[0]:
        return np.full((len(free), len(free)), np.nan)
    # A search keeps the curvature from before its last, tiny step.
    jets = solution.problem.search(solution.searches.points, iterations=0).jets
    moves = sensitivities(replace(solution, searches=solution.searches._replace(jets=jets)), stacked, step=1e-5)[0]
    return moves.T @ moves
