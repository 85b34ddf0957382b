"""``fit`` and ``fit_many``."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from hazardbook._checks import whole_number
from hazardbook._types import Array
from hazardbook.estimation.bayes.losses import Loss
from hazardbook.estimation.bayes.posterior import needs_priors, posteriors
from hazardbook.estimation.bayes.sampler import THOROUGH
from hazardbook.estimation.fitter import as_fitter
from hazardbook.estimation.model.problem import ITERATIONS, Problem, loglik
from hazardbook.estimation.model.space import Bounds, Part, Space, for_parts
from hazardbook.estimation.result import BoundaryWarning, Fit, FitError, Result
from hazardbook.estimation.search.wide import search_widely
from hazardbook.estimation.solving import FAILED, STATUSES, Estimates, obstacles, solve
from hazardbook.estimation.status.diagnosis import explain, impossible, outside_domain, rounding_trouble
from hazardbook.laws.catalogue import as_family
from hazardbook.laws.family import Family
from hazardbook.samples.arrays import as_sample

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 200_000  # observations in one piece of a batch, which bounds the working memory
R = TypeVar("R", bound=Result)


def _conclude_by_bayes(kind: type[R], problem: Problem, start: Any, priors: Any, seed: Any, loss: Loss) -> R:
    with np.errstate(all="ignore"):
        found = next(posteriors(problem, priors, start, lambda _: np.random.default_rng(seed), THOROUGH))
    if found.codes[0] == FAILED:
        for reason in (reason for reason, applies in needs_priors(problem, priors).items() if applies[0]):
            raise ValueError(f"{reason}. The default priors would decide the answer, so give one for each parameter")
        raise FitError("the posterior is zero at every starting value; the priors may exclude what the data allow")
    params = {name: float(loss.estimate(draws[0], name)) for name, draws in found.draws.items()}
    summary = params, float(loglik(problem.parts, params)[0]), STATUSES[found.codes[0]], found.message(str(loss))
    return kind(*summary, "bayes", _estimates=solve(problem, start), _posterior=found, _loss=loss)


def _needless_fraction(estimates: Estimates) -> str:
    """The likelihood in a cure fraction is far from quadratic, so its curvature alone can miss this."""
    problem, space = estimates.problem, estimates.problem.space
    for name in problem.parts[0].family.fractions if problem.method == "mle" else ():
        if name in space.free and name not in space.bounds:
            all_fail = solve(Problem(problem.parts, "mle", space.given_fixed | {name: 1 - 1e-9}, space.given_bounds))
            if estimates.loglik[0] - all_fail.loglik[0] < 1.353:  # a one-sided test at 5%
                return f"the data cannot determine {name}: they fit nearly as well if every unit fails in the end"
    return ""


def conclude(kind: type[R], problem: Problem, start: Any = None, **search: Any) -> R:
    """Solve a problem with one sample in each part. Raises if it fails, and leaves any warning to the caller."""
    estimates = solve(problem, start, **search) if start or search else search_widely(problem)
    if estimates.codes[0] == FAILED or outside_domain(estimates):
        for reason, applies in obstacles(problem).items():
            if applies[0]:
                raise ValueError(reason)
        raise FitError(f"{problem.parts[0].family.name} could not be fitted: {explain(estimates)}")
    params = {name: float(value[0]) for name, value in estimates.params.items()}
    status, message, height = str(estimates.status[0]), explain(estimates), float(estimates.loglik[0])
    if trouble := rounding_trouble(estimates) or (status == "converged" and _needless_fraction(estimates)):
        status, message = "boundary", f"{trouble}; otherwise {message}"
    if height == -np.inf:
        status, message = "boundary", f"{impossible(estimates)}; otherwise {message}"
    return kind(params, height, status, message, str(problem.method), _estimates=estimates)


def estimate(
    kind: type[R], parts: Sequence[Part], method: Any, fixed: Any, start: Any, bounds: Any, priors: Any, seed: Any
) -> R:
    fitter = as_fitter(method, priors)
    problem, start = fitter._on_data(parts, fixed, start, bounds, seed)
    if fitter.method == "bayes":
        return _conclude_by_bayes(kind, problem, start, for_parts(parts, fitter.priors), seed, fitter._loss)
    search = {"tries": fitter.tries, "iterations": fitter.iterations}
    usual = fitter.tries is None and fitter.iterations == ITERATIONS
    return conclude(kind, problem, start, **({} if usual else search))


def warn_at_boundary(result: R) -> R:
    if result.status == "boundary":
        name = result._estimates.problem.parts[0].family.name
        warnings.warn(f"{name}: {result.message}", BoundaryWarning, stacklevel=3)
    return result


def fit(
    family: Family | str,
    times: Any,
    event: Any = None,
    method: Any = "mle",
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    *,
    upper: Any = None,
    entry: Any = None,
    counts: Any = None,
    removed: Any = None,
    cutoff: Any = None,
    covariates: Any = None,
    terms: Mapping[str, str] | None = None,
    priors: Mapping[str, Any] | None = None,
    random_state: Any = 0,
) -> Fit:
    """Fit a family to one sample.

    Args:
        family: A family such as ``hazardbook.weibull``, or its name.
        times: Positive times in any unit: an array, a pandas column, ``scipy.stats.CensoredData`` or ``Records``.
        event: 1 for a failure, 0 for a unit still working at its time. By default all failed.
        method: "mle", "mps", "ls", "wls", "log_survival", "percentile", "moments", "cvm", "ad", "ad_left",
            "ad_right" or "bayes"; or an estimator, which is a :class:`Fitter` or a function of the times.
        fixed: Parameters to hold, by name.
        start: Where a local search begins. Without it, several data-driven starts are tried.
        bounds: A pair (low, high) for any parameter; ``None`` leaves an end open.
        upper: In place of ``event``, the time by which each unit had failed: equal to its time if exact, infinity
            if right-censored. A time of 0 then means left censoring.
        entry: The age at which each unit came under observation (left truncation).
        counts: How many units each row stands for; or any positive weights.
        removed: How many working units were withdrawn at each failure (progressive Type II censoring).
        cutoff: The age by which each unit had to fail to be in the sample at all (right truncation).
        covariates: A DataFrame or a dict of columns, each of which multiplies the lifetime by exp(coefficient × value).
            A column of text is categorical, with a coefficient ``column[level]`` for each level after the first.
        terms: For any column: "arrhenius" (from °C), "arrhenius_kelvin", "power" or "categorical".
        priors: For "bayes", a frozen ``scipy.stats`` distribution for any parameter.
        random_state: The seed of the sampler for "bayes".

    Raises:
        ValueError: For bad input, or data for which no estimate exists.
        FitError: If no search succeeds. A fit at an edge only warns, with ``BoundaryWarning``.
    """
    sample = as_sample(
        times,
        event,
        upper=upper,
        entry=entry,
        counts=counts,
        removed=removed,
        cutoff=cutoff,
        covariates=covariates,
        terms=terms,
    )
    parts = [Part(chosen := as_family(family), sample, chosen.names)]
    return warn_at_boundary(estimate(Fit, parts, method, fixed, start, bounds, priors, random_state))


def fit_many(
    family: Family | str,
    samples: Any,
    method: Any = "mle",
    fixed: Mapping[str, Any] | None = None,
    start: Mapping[str, Any] | None = None,
    workers: int = 1,
    *,
    event: Any = None,
    bounds: Bounds | None = None,
    upper: Any = None,
    entry: Any = None,
    removed: Any = None,
    cutoff: Any = None,
    covariates: Any = None,
    terms: Mapping[str, str] | None = None,
    priors: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Fit a family to each row of ``samples``, and return a column for each parameter, ``loglik`` and ``status``.

    The arguments are those of :func:`fit`; a value in ``fixed`` or ``start`` may also be an array with one entry for
    each sample. Nothing is raised or warned for a single fit: its status says what happened, and a failed fit has NaN
    for its estimates. ``workers`` is the number of threads, which does not change the results.
    """
    import pandas as pd

    fitter = as_fitter(method, priors)
    chosen = as_family(family)
    batch = as_sample(
        samples,
        event,
        upper=upper,
        entry=entry,
        removed=removed,
        cutoff=cutoff,
        covariates=covariates,
        terms=terms,
        many=True,
    )
    space = Space([Part(chosen, batch, chosen.names)], fixed, bounds)
    held, begin = space.checked(fixed, "fixed"), space.checked(start, "start")
    workers = whole_number("workers", workers)
    step = max(1, min(_ROWS_AT_ONCE // max(int(batch.counts()[0]), 1), -(-len(batch) // workers)))

    def fit_piece(first: int) -> dict[str, Array]:
        rows = slice(first, first + step)
        own_fixed, own_start = (
            {name: v[rows] if v.ndim else v for name, v in given.items()} for given in (held, begin)
        )
        parts = [Part(chosen, batch[rows], chosen.names)]
        problem, own_start = fitter._on_data(parts, own_fixed, own_start, bounds, 0, first)
        with np.errstate(all="ignore"):
            columns = fitter._columns(problem, own_start, lambda row: np.random.default_rng([0, first + row]), False)
        columns.pop("effective_draws", None)
        return columns

    with ThreadPoolExecutor(workers) as pool:
        pieces = list((pool.map if workers > 1 else map)(fit_piece, range(0, len(batch), step)))
    return pd.DataFrame({name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]})
