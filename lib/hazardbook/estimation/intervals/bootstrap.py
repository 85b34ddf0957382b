"""Refitting samples that are simulated from a fit, and the percentile interval that they give."""

import warnings
from collections.abc import Iterator, Mapping
from statistics import NormalDist
from typing import Any

import numpy as np

from hazardbook._checks import whole_number
from hazardbook._types import Array
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.model.procedures import CONVERGED, FAILED, STATUSES
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.law import Law
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.resampling import resample

_ROWS_AT_ONCE = 500_000
_NORMAL = NormalDist()


def batch_sizes(samples: list[Any], resamples: int, by_unit: bool = False) -> Iterator[int]:
    """A split of the resamples that bounds the working memory."""
    rows = sum(
        sample.counts()[1] + sample.lower.shape[1]
        if isinstance(sample, Lifetimes) and not by_unit
        else sample.counts()[0]
        for sample in samples
    )
    step, resamples = max(1, int(_ROWS_AT_ONCE / rows)), whole_number("resamples", resamples, 19)
    return (min(step, resamples - first) for first in range(0, resamples, step))


def coarsened(sample: Any, params: Mapping[str, Any]) -> Any:
    """The survivors gathered into a few cohorts. A signed root's distribution hardly depends on their exact ages."""
    if not isinstance(sample, Lifetimes):
        return sample
    sample = sample.in_order
    rows = 200 if sample.design or sample.entry.any() else 8
    if (survived := ~sample.failed[0]).sum() <= 2 * rows:
        return sample
    return Lifetimes.side_by_side([sample.units(~survived), sample.units(survived).thinned(rows, params, tails=1)])


def search_from(solution: Solution, params: Mapping[str, float]) -> Search:
    """The fitted values alone would be a trap where they lie on a flat edge, so data-driven starts then join them."""
    space = solution.problem.space
    if solution.codes[0] == CONVERGED and solution.problem.is_plain and not space.bounds:
        return Search(start={name: params[name] for name in space.free})
    return Search(tries=3, hints=[params])


def simulated(
    solution: Solution,
    params: Mapping[str, Array],
    resamples: int,
    random_state: Any,
    coarsely: bool = False,
    by_unit: bool = False,
) -> Iterator[Solution]:
    """Fits, by the same method, of samples from the law with these parameters, in batches."""
    problem, random = solution.problem, np.random.default_rng(random_state)
    truth = {name: float(value[0]) for name, value in params.items()}
    slopes = {name: truth[name] for name in problem.space.coefficients}
    designs = [coarsened(part.sample, truth) if coarsely else part.sample.in_order for part in problem.parts]
    laws = [Law(part.family, part.own(truth) | slopes) for part in problem.parts]
    for count in batch_sizes(designs, resamples, by_unit or problem.method != "mle"):
        samples = [resample(design, law, count, random) for design, law in zip(designs, laws, strict=True)]
        yield solve(problem.on(samples), search_from(solution, truth))


def refitted_values(solution: Solution, resamples: int, random_state: Any) -> tuple[dict[str, Array], dict[str, int]]:
    """The estimates, and a count of the fits by status. Fits at an edge count like any other."""
    batches = [(batch.values, batch.codes) for batch in simulated(solution, solution.params, resamples, random_state)]
    codes = np.concatenate([codes for _, codes in batches])
    counts = dict(zip(STATUSES, np.bincount(codes, minlength=3).tolist(), strict=True))
    if (failed := counts["failed"]) > 0.5 * resamples:
        raise ValueError(f"{failed} of {resamples} bootstrap samples could not be fitted; try 'profile'")
    if failed > 0.01 * resamples:
        warnings.warn(f"the interval leaves out {failed} of {resamples} bootstrap fits that failed", stacklevel=6)
    return {name: np.concatenate([own[name] for own, _ in batches])[codes != FAILED] for name in batches[0][0]}, counts


def _percentiles(draws: Array, estimate: float, z: float) -> Array:
    bias = _NORMAL.inv_cdf((np.sum(draws < estimate) + 0.5 * np.sum(draws == estimate) + 0.5) / (len(draws) + 1))
    if abs(bias) <= 1:
        return np.quantile(draws, [_NORMAL.cdf(2 * bias + side * z) for side in (-1, 1)], method="nearest")
    # Nearly all refits fall on one side, as for a threshold. The correction would then pick a few stray ones, so
    # the interval spans both the plain percentiles and their reflections about the estimate.
    ends = np.quantile(draws, [_NORMAL.cdf(-z), _NORMAL.cdf(z)], method="nearest")
    both = np.concatenate([ends, 2 * estimate - ends])
    return np.array([np.nanmin(both), np.nanmax(both)])


def bootstrap_limits(quantity: Quantity, refitted: Mapping[str, Array], centre: Array, z: float) -> Array:
    """The bias-corrected percentile interval."""
    columns = zip(quantity.unbounded(refitted).T, centre, strict=True)
    return np.transpose([_percentiles(column, middle, z) for column, middle in columns])
