"""Goodness of fit, with p-values that allow for the parameters having been estimated."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.bootstrap import refits
from hazardbook.estimation.intervals.quantities import laws_in_rows
from hazardbook.estimation.model.procedures import FAILED, STATUSES
from hazardbook.estimation.status.solution import Solution
from hazardbook.samples.lifetimes import Lifetimes

if TYPE_CHECKING:
    import pandas as pd

TESTS = ("Kolmogorov-Smirnov", "Anderson-Darling", "Cramér-von Mises")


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


def _statistics(solution: Solution) -> Array:
    statistics = distances(*_residuals(solution))
    return statistics[solution.codes != FAILED]


def goodness_of_fit(solution: Solution, resamples: int, random_state: Any) -> pd.DataFrame:
    import pandas as pd

    if solution.problem.method == "bayes":
        raise ValueError("goodness-of-fit tests refit many samples, so they need a method other than 'bayes'")
    observed = _statistics(solution)[0]
    batches = [(_statistics(batch), batch.codes) for batch in refits(solution, resamples, random_state)]
    simulated, codes = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    p_values = ((simulated >= observed).sum(axis=0) + 1) / (len(simulated) + 1)
    table = pd.DataFrame({"statistic": observed, "p_value": p_values}, pd.Index(TESTS, name="test"))
    table.attrs = dict(zip(STATUSES, np.bincount(codes, minlength=3).tolist(), strict=True))
    return table
