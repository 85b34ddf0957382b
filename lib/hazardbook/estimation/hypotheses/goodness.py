"""Goodness of fit, with p-values that allow for the parameters having been estimated."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.bootstrap import simulated
from hazardbook.estimation.intervals.quantities import laws_in_rows
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.procedures import FAILED, STATUSES
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.solution import Solution
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.recording import ROUNDINGS, as_intervals, is_coarse, rounding_step

if TYPE_CHECKING:
    import pandas as pd

TESTS = ("Kolmogorov-Smirnov", "Anderson-Darling", "Cramér-von Mises")
_POINTS = 200


def distances(residuals: Array, failed: Array) -> Array:
    """The three statistics for each row of unit-exponential residuals.

    Each compares the Kaplan-Meier estimate with the fitted cdf u as far as the data reach. The integrals over u are
    exact on each step, and for a complete sample they equal the textbook formulas.
    """
    order = np.lexsort((~failed, residuals))
    hazard, failed = (np.take_along_axis(part, order, axis=1) for part in (residuals, failed))
    size = hazard.shape[1]
    after = 1 - np.cumprod(1 - failed / np.arange(size, 0, -1), axis=1)
    u = -np.expm1(-hazard)
    step, start = (np.pad(part[:, :-1], ((0, 0), (1, 0))) for part in (after, u))
    reaches_one = failed[:, -1]
    with np.errstate(divide="ignore", invalid="ignore"):
        log_rise = np.where(step > 0, np.log(u) - np.log(start), 0)
        rise = np.diff(hazard, prepend=0.0)
        darling = (step**2 * log_rise + (1 - step) ** 2 * rise - (u - start)).sum(axis=1)
        darling += reaches_one * (u[:, -1] - 1 - np.log(u[:, -1]))
    cramer = ((u - step) ** 3 - (start - step) ** 3).sum(axis=1) / 3 + reaches_one * (1 - u[:, -1]) ** 3 / 3
    kolmogorov = np.maximum(np.abs(after - u), np.abs(step - u)).max(axis=1)
    return np.stack([kolmogorov, size * np.where(np.isnan(darling), np.inf, darling), size * cramer], axis=1)


def _residuals(solution: Solution) -> tuple[Array, Array]:
    family, sample, _ = solution.problem.parts[0]
    plain = sample.at_reference(solution.params) if isinstance(sample, Lifetimes) else sample
    return plain.residuals(laws_in_rows(family, solution.params))


def chen_balakrishnan(solution: Solution) -> dict[str, float]:
    from scipy.special import log_ndtr, ndtri_exp

    hazards, failed = _residuals(solution)
    if not failed.all() or (n := failed.size) < 3:
        raise ValueError("W* and A* need a complete sample of at least 3; goodness_of_fit allows for censoring")
    with np.errstate(invalid="ignore"):
        scores = ndtri_exp(-hazards)
        standard = (scores - scores.mean()) / scores.std(ddof=1)
    _, darling, cramer = distances(-log_ndtr(standard), failed)[0]
    return {"W*": float(cramer * (1 + 0.5 / n)), "A*": float(darling * (1 + 0.75 / n + 2.25 / n**2))}


def spread_distances(starts: Array, ends: Array, count: Array) -> Array:
    """The three statistics where each unit's value of the fitted cdf is only known to lie between two numbers.

    Each unit is spread evenly over its range. If the law is right, the units together are then spread evenly too.
    """
    ends = np.maximum(ends, starts + 1e-9)
    reach = np.where(ends < 1, ends, starts).max(axis=1, keepdims=True)  # the data say nothing beyond it
    points, rows = reach * (np.arange(_POINTS) + 0.5) / _POINTS, np.arange(len(starts))[:, None] * (_POINTS + 1)

    def ramps(corners: Array) -> Array:
        first = rows + np.clip(np.nan_to_num(np.ceil(corners / reach * _POINTS - 0.5)), 0, _POINTS).astype(int)
        slopes, offsets = (
            np.bincount(first.ravel(), own.ravel(), rows.size * (_POINTS + 1)).reshape(len(rows), -1).cumsum(axis=1)
            for own in (count / (ends - starts), count * corners / (ends - starts))
        )
        return slopes[:, :-1] * points - offsets[:, :-1]

    size = count.sum(axis=1, keepdims=True)
    gaps = (ramps(starts) - ramps(ends)) / size - points
    squares = size * reach * gaps**2
    return np.stack(
        [np.abs(gaps).max(axis=1), (squares / (points * (1 - points))).mean(axis=1), squares.mean(axis=1)], 1
    )


def _shares(solution: Solution) -> tuple[Array, Array, Array]:
    """The range of each unit's fitted cdf, given its truncation, and the counts."""
    family, sample, _ = solution.problem.parts[0]
    plain, law = sample.at_reference(solution.params), laws_in_rows(family, solution.params)  # type: ignore[attr-defined]
    spent = law.logsf(plain.entry)
    whole = 1.0 if plain.cutoff is None else -np.expm1(law.logsf(plain.cutoff) - spent)
    starts, ends = (-np.expm1(law.logsf(ages) - spent) / whole for ages in (plain.lower, plain.upper))
    return starts, np.where(plain.failed, ends, 1.0), plain.count


@np.errstate(all="ignore")
def _statistics(solution: Solution, inspected: bool) -> Array:
    statistics = spread_distances(*_shares(solution)) if inspected else distances(*_residuals(solution))
    return statistics[solution.codes != FAILED]


def _allowing_for_rounding(solution: Solution) -> tuple[Solution, float]:
    """Coarsely rounded times are refitted as intervals, by whichever way of rounding suits the family best."""
    sample = solution.problem.parts[0].sample
    if not isinstance(sample, Lifetimes) or not (step := rounding_step(sample)) or not is_coarse(sample):
        return solution, 0.0
    likelihood, search = Problem(solution.problem.space), Search("wide", hints=[solution.params])
    fits = [solve(likelihood.on([as_intervals(sample, step, below)]), search) for below in ROUNDINGS]
    fits = [fit for fit in fits if fit.codes[0] != FAILED]
    return (max(fits, key=lambda fit: fit.loglik[0]), step) if fits else (solution, 0.0)


def goodness_of_fit(solution: Solution, resamples: int, random_state: Any) -> pd.DataFrame:
    import pandas as pd

    if solution.problem.method == "bayes":
        raise ValueError("goodness-of-fit tests refit many samples, so they need a method other than 'bayes'")
    solution, step = _allowing_for_rounding(solution)
    inspected = getattr(solution.problem.parts[0].sample, "has_intervals", False)
    observed = _statistics(solution, inspected)[0]
    refitted = simulated(solution, solution.params, resamples, random_state, by_unit=not inspected)
    batches = [(_statistics(batch, inspected), batch.codes) for batch in refitted]
    statistics, codes = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    p_values = ((statistics >= observed * (1 - 1e-6)).sum(axis=0) + 1) / (len(statistics) + 1)
    table = pd.DataFrame({"statistic": observed, "p_value": p_values}, pd.Index(TESTS, name="test"))
    table.attrs = dict(zip(STATUSES, np.bincount(codes, minlength=3).tolist(), strict=True))
    table.attrs |= {"rounding": step} if step else {}
    return table
