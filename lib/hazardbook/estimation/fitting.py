"""``fit`` and ``fit_many``."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from hazardbook._checks import whole_number
from hazardbook._types import Array
from hazardbook.estimation.bayes.posterior import needs_priors, posteriors
from hazardbook.estimation.bayes.sampler import THOROUGH
from hazardbook.estimation.fitter import Task, as_fitter, task_on_data
from hazardbook.estimation.model.problem import loglik
from hazardbook.estimation.model.procedures import FAILED, STATUSES
from hazardbook.estimation.model.space import Bounds, Part, Space
from hazardbook.estimation.result import BoundaryWarning, Fit, Result
from hazardbook.estimation.solving import FitError, solve
from hazardbook.estimation.status.diagnosis import explain
from hazardbook.estimation.status.rules import obstacles
from hazardbook.laws.catalogue import as_family
from hazardbook.laws.family import Family
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 200_000  # observations in one piece of a batch, which bounds the working memory
R = TypeVar("R", bound=Result)


def _by_bayes(kind: type[R], task: Task) -> R:
    problem = task.problem
    with np.errstate(all="ignore"):
        found = next(posteriors(problem, task.priors, task.start, task.generator, THOROUGH))
        params = {name: float(value[0]) for name, value in found.params(task.loss).items()}
    if found.codes[0] == FAILED:
        for reason in (reason for reason, applies in needs_priors(problem, task.priors).items() if applies[0]):
            raise ValueError(f"{reason}. The default priors would decide the answer, so give one for each parameter")
        raise FitError("the posterior is zero at every starting value; the priors may exclude what the data allow")
    height, message = float(loglik(problem.parts, found.nearest)[0]), found.message(str(task.loss))
    status, likeliest = STATUSES[found.codes[0]], solve(problem, task.search("quick"))
    return kind(params, height, status, message, "bayes", solution=likeliest, posterior=found, loss=task.loss)


def estimate(
    kind: type[R],
    parts: Sequence[Part],
    method: Any = "mle",
    fixed: Any = None,
    start: Any = None,
    bounds: Any = None,
    priors: Any = None,
    seed: Any = 0,
) -> R:
    """Fit one sample in each part. Raises if that fails, and leaves any warning to the caller."""
    fitter = as_fitter(method, priors)
    fitter = replace(fitter, as_reported=False) if fitter.as_reported else fitter  # a single fit must be a law
    task = task_on_data(
        fitter,
        parts,
        fixed,
        start,
        bounds,
        lambda row: np.random.default_rng([seed, row] if isinstance(seed, int) else seed),
    )
    if fitter.method == "bayes":
        return _by_bayes(kind, task)
    solution = solve(task.problem, task.search("wide"))
    if solution.codes[0] == FAILED:
        for reason in (reason for reason, applies in obstacles(task.problem).items() if applies[0]):
            raise ValueError(reason)
        raise FitError(f"{parts[0].family.name} could not be fitted: {explain(solution)}")
    params = {name: float(value[0]) for name, value in solution.params.items()}
    status, height = STATUSES[solution.codes[0]], float(solution.loglik[0])
    return kind(params, height, status, explain(solution), str(task.problem.method), solution=solution)


def fit_quietly(family: Family, sample: Sample) -> Fit:
    """By maximum likelihood, with no warning."""
    return estimate(Fit, [Part(family, sample, family.names)])


def warn_at_boundary(result: R) -> R:
    if result.status == "boundary":
        warnings.warn(f"{result.family.name}: {result.message}", BoundaryWarning, stacklevel=3)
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
        priors: For "bayes", a ``scipy.stats`` distribution for any parameter.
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
    each sample. The search is quick, unless the method is a ``Fitter`` with ``search="wide"``. Nothing is raised
    or warned for a single fit: its status says what happened, and a failed fit has NaN for its estimates.
    ``workers`` is the number of threads, which does not change the results.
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
        task = task_on_data(
            fitter, parts, own_fixed, own_start, bounds, lambda row: np.random.default_rng([0, first + row])
        )
        with np.errstate(all="ignore"):
            columns = task.columns(THOROUGH)[0]
        columns.pop("effective_draws", None)
        for name in task.problem.space.free:  # only a study keeps where a failed procedure ended
            columns[name] = np.where(columns["status"] == "failed", np.nan, columns[name])
        return columns

    with ThreadPoolExecutor(workers) as pool:
        pieces = list((pool.map if workers > 1 else map)(fit_piece, range(0, len(batch), step)))
    return pd.DataFrame({name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]})
