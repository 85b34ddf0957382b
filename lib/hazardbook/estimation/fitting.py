"""``fit`` and ``fit_many``."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from hazardbook._checks import whole_number
from hazardbook._types import Array
from hazardbook.estimation.diagnosis import explain
from hazardbook.estimation.objectives import check_method
from hazardbook.estimation.problem import Problem, loglik
from hazardbook.estimation.result import BoundaryWarning, Fit, FitError, Result
from hazardbook.estimation.solving import FAILED, obstacles, solve
from hazardbook.estimation.space import Bounds, Part, Space
from hazardbook.estimation.wide_search import search_widely
from hazardbook.laws.catalogue import as_family
from hazardbook.laws.family import Family
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 200_000  # observations in one piece of a batch, which bounds the working memory
R = TypeVar("R", bound=Result)


def conclude(kind: type[R], problem: Problem, start: Any = None, priors: Any = None, random_state: Any = 0) -> R:
    """Solve a problem with one sample in each part. Raises if it fails, and leaves any warning to the caller."""
    if problem.method == "bayes":
        from hazardbook.estimation.bayes import sample_posterior

        estimates, posterior = sample_posterior(problem, priors, start, random_state)
        params = {name: float(np.mean(draws) if np.ptp(draws) else draws[0]) for name, draws in posterior.draws.items()}
        status, at_mean = "boundary" if posterior.doubts else "converged", float(loglik(problem.parts, params)[0])
        return kind(params, at_mean, status, posterior.message, "bayes", _estimates=estimates, _posterior=posterior)
    if priors is not None:
        raise ValueError("priors go with method='bayes'")
    estimates = solve(problem, start) if start else search_widely(problem)
    if estimates.codes[0] == FAILED:
        for reason, applies in obstacles(problem).items():
            if applies[0]:
                raise ValueError(reason)
        raise FitError(f"{problem.parts[0].family.name} could not be fitted: {explain(estimates)}")
    params = {name: float(value[0]) for name, value in estimates.params.items()}
    status, message = str(estimates.status[0]), explain(estimates)
    return kind(params, float(estimates.loglik[0]), status, message, problem.method, _estimates=estimates)


def warn_at_boundary(result: R) -> R:
    if result.status == "boundary":
        name = result._estimates.problem.parts[0].family.name
        warnings.warn(f"{name}: {result.message}", BoundaryWarning, stacklevel=3)
    return result


def fit(
    family: Family | str,
    times: Any,
    event: Any = None,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    *,
    upper: Any = None,
    entry: Any = None,
    counts: Any = None,
    priors: Mapping[str, Any] | None = None,
    random_state: Any = 0,
) -> Fit:
    """Fit a family to one sample.

    Args:
        family: A family such as ``hazardbook.weibull``, or its name.
        times: Positive times in any unit: an array, a pandas column, ``scipy.stats.CensoredData`` or ``Records``.
        event: 1 for a failure, 0 for a unit still working at its time. By default all failed.
        method: "mle", "mps", "ls", "wls", "log_survival", "percentile", "moments" or "bayes".
        fixed: Parameters to hold, by name.
        start: Where a local search begins. Without it, several data-driven starts are tried.
        bounds: A pair (low, high) for any parameter; ``None`` leaves an end open.
        upper: In place of ``event``, the time by which each unit had failed: equal to its time if exact, infinity
            if right-censored. A time of 0 then means left censoring.
        entry: The age at which each unit came under observation (left truncation).
        counts: How many units each row stands for.
        priors: For "bayes", a frozen ``scipy.stats`` distribution for any parameter.
        random_state: The seed of the sampler for "bayes".

    Raises:
        ValueError: For bad input, or data for which no estimate exists.
        FitError: If no search succeeds. A fit at an edge only warns, with ``BoundaryWarning``.
    """
    sample = as_sample(times, event, upper=upper, entry=entry, counts=counts)
    problem = Problem.of(as_family(family), sample, method, fixed, bounds)
    return warn_at_boundary(conclude(Fit, problem, start, priors, random_state))


def _posterior_means(
    family: Family, sample: Sample, fixed: Any, start: Any, bounds: Any, priors: Any
) -> dict[str, Array]:
    try:
        result = conclude(Fit, Problem.of(family, sample, "bayes", fixed, bounds), start, priors)
        row = {**result.params, "loglik": result.loglik, "status": result.status}
    except FitError:
        row = {**dict.fromkeys((*family.names, "loglik"), np.nan), "status": "failed"}
    return {name: np.array([value]) for name, value in row.items()}


def fit_many(
    family: Family | str,
    samples: Any,
    method: str = "mle",
    fixed: Mapping[str, Any] | None = None,
    start: Mapping[str, Any] | None = None,
    workers: int = 1,
    *,
    event: Any = None,
    bounds: Bounds | None = None,
    upper: Any = None,
    entry: Any = None,
    priors: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Fit a family to each row of ``samples``, and return a column for each parameter, ``loglik`` and ``status``.

    The arguments are those of :func:`fit`; a value in ``fixed`` or ``start`` may also be an array with one entry for
    each sample. Nothing is raised or warned for a single fit: its status says what happened, and a failed fit has NaN
    for its estimates. ``workers`` is the number of threads, which does not change the results.
    """
    import pandas as pd

    check_method(method)
    if priors is not None and method != "bayes":
        raise ValueError("priors go with method='bayes'")
    chosen, batch = as_family(family), as_sample(samples, event, upper=upper, entry=entry, many=True)
    space = Space([Part(chosen, batch, chosen.names)], fixed, bounds)
    held, begin = space.checked(fixed, "fixed"), space.checked(start, "start")
    workers = whole_number("workers", workers)
    step = 1 if method == "bayes" else max(1, min(_ROWS_AT_ONCE // batch.counts()[0], -(-len(batch) // workers)))

    def fit_piece(first: int) -> dict[str, Array]:
        rows = slice(first, first + step)
        own_fixed, own_start = (
            {name: v[rows] if v.ndim else v for name, v in given.items()} for given in (held, begin)
        )
        if method == "bayes":
            return _posterior_means(chosen, batch[rows], own_fixed, own_start, bounds, priors)
        return solve(Problem.of(chosen, batch[rows], method, own_fixed, bounds), own_start).columns()

    with ThreadPoolExecutor(workers) as pool:
        pieces = list((pool.map if workers > 1 else map)(fit_piece, range(0, len(batch), step)))
    return pd.DataFrame({name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]})
