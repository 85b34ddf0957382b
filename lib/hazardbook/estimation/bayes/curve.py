"""The member of a family that lies nearest to the posterior's mean curve.

The law at the posterior means will not do: where the posterior follows a bent ridge, they lie far off it.
"""

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem
from hazardbook.laws.law import Law
from hazardbook.samples.sample import Term

_AGES = 12
_PULL = 0.01  # toward the nearest draw, which keeps the law plausible beyond the data too


def nearest_member(problem: Problem, draws: Array) -> Array:
    """A point for each sample, from its row of draws. With covariates, the curve is that at the reference setting."""
    space, free = problem.space, len(problem.space.free)
    params = {name: values[..., None] for name, values in space.working_params(draws).items()}
    at_reference = np.zeros((1, _AGES, len(space.coefficients)))
    terms, misfit = [], np.zeros(draws.shape[:2])
    for part, rough in zip(space.working_parts, space.rough, strict=True):
        ages = np.geomspace(0.9 * rough.smallest / space.unit, 1.5 * rough.largest / space.unit, _AGES, axis=1)
        failed = np.nan_to_num(-np.expm1(Law(part.family, part.own(params)).in_doubles.logsf(ages[:, None])), nan=1.0)
        mean, precision = (
            failed.mean(axis=1),
            1 / (failed.var(axis=1) + 1e-5 * failed.var(axis=1).max(axis=1)[:, None] + 1e-300),
        )
        misfit += ((failed - mean[:, None]) ** 2 @ precision[..., None])[..., 0]
        terms.append([Term("cdf_gap", precision, ages, mean, covariates=at_reference)])
    start = draws[np.arange(space.size), misfit.argmin(axis=1)]
    slopes = [space.order.index(name) for name in space.coefficients]
    start[:, slopes] = draws[..., slopes].mean(axis=1)
    pulls = _PULL / (draws[..., :free].var(axis=1) + 1e-12)
    for slot in range(free):
        terms[0].append(Term(f"coordinate {slot}", pulls[:, [slot]], np.ones((space.size, 1)), start[:, [slot]]))
    return Problem(space, "bayes", terms).search(start, iterations=20).points
