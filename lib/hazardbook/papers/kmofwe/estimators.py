"""The paper's five estimators as they are inferred to have been run, and Newton searches to set beside them."""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from hazardbook.estimation.fitter import Fitter
from hazardbook.estimation.model.objectives import ordered
from hazardbook.estimation.model.problem import ITERATIONS, Problem
from hazardbook.estimation.model.procedures import Batch
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.search.simplex import Summand, first, nelder_mead, second
from hazardbook.estimation.search.starts import usual_starts
from hazardbook.estimation.solving import solve
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.laws.law import machine_log

METHODS = ("mle", "mps", "ls", "wls", "percentile")

# Real, not positive: the simplex may take a parameter below zero wherever the formula stays finite.
a, b, p, alpha, beta = sp.symbols("a b p alpha beta", real=True)


def _layers(t: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """ω, ln H and ln(1 - H^a)."""
    omega = sp.exp(-sp.exp(alpha * t - beta / t))
    log_h = sp.log((1 - omega) / (1 - p * omega))
    return omega, log_h, sp.log(1 - sp.exp(a * log_h))


def _survival(t: sp.Expr) -> sp.Expr:
    return sp.exp(b * _layers(t)[2])


def _log_density(t: sp.Expr, misprints: bool) -> sp.Expr:
    (omega, log_h, log_rest), z = _layers(t), alpha * t - beta / t
    front = a * b * (1 - p) * (alpha + beta / t**2) / ((1 - omega) * (1 - p * omega))
    slip = (a + 1) * sp.log((1 - p * omega) / (1 - p * (1 - omega))) if misprints else 0
    return sp.log(front) + z - sp.exp(z) + a * log_h + (b - 1) * log_rest + slip


def _quantile(log_survival: sp.Expr) -> sp.Expr:
    h = sp.exp(sp.log(1 - sp.exp(log_survival / b)) / a)
    level = sp.log(sp.log((1 - p * h) / (1 - h)))
    return (level + sp.sqrt(level**2 + 4 * alpha * beta)) / (2 * alpha)


def _summands(method: str, sample: Any, ends: bool, misprints: bool) -> list[Summand]:
    times, failed, u = ordered(sample, method)[:3]
    seen, last = 1.0 * failed, times[:, -1:]
    survivors = (~failed).sum(axis=1, keepdims=True)
    tail = -b * _layers(first)[2]
    match method:
        case "mle":  # the printed likelihood counts each survivor once for every failure
            repeats = seen.sum(axis=1, keepdims=True) if misprints else 1
            stops_there = (survivors * repeats) * (np.diff(seen, append=0.0) < 0) * (times == last)
            later = survivors * repeats - stops_there.sum(
                axis=1, keepdims=True
            )  # Type I: they outlive the last failure
            return [(second * tail - _log_density(first, misprints), seen, times, stops_there), (tail, later, last, 0)]
        case "mps":
            before, after = times[:, :-1], times[:, 1:]
            inner = (-sp.log(_survival(first) - _survival(second)), seen[:, 1:] * (before < after), before, after)
            ties = (-_log_density(first, False), seen[:, 1:] * (before == after), after, 0)  # for their empty spacings
            opening = (-sp.log(1 - _survival(first)), ends * seen[:, :1], times[:, :1], 0)
            return [inner, ties, opening, (tail, survivors + ends, last, 0)]
        case "ls" | "wls":
            weights = 1 if method == "ls" else (times.shape[1] + 2) / (u * (1 - u))
            return [((1 - _survival(first) - second) ** 2, seen * weights, times, u)]
    return [((second - _quantile(first)) ** 2, seen, machine_log(1 - u), times)]


def _simplex(method: str, ends: bool, misprints: bool, budget: int, batch: Batch) -> dict[str, Any]:
    start = usual_starts(Problem.of(kmofwe, batch.sample, "mle", batch.fixed), batch.start)
    return nelder_mead(_summands(method, batch.sample, ends, misprints), start, batch.fixed, budget)


def simplex(
    method: str, ends: bool = False, misprints: bool = False, start: Any = "truth", budget: int = 500
) -> Fitter:
    """One of the paper's ``METHODS`` by R's default simplex, with p known and at most ``budget`` evaluations.

    ``ends`` gives MPS its first and last spacings, and ``misprints`` gives MLE the likelihood as printed.
    """
    if method not in METHODS:
        raise ValueError(f"the paper's methods are {', '.join(METHODS)}, not {method!r}")
    search = partial(_simplex, method, ends, misprints, budget)
    return Fitter(
        search, kmofwe, ["p"], start, scores=(), batch=True, name=f"{method} by the simplex", as_reported=True
    )


def _newton(method: str, reach: float, steps: int | None, batch: Batch) -> dict[str, Any]:
    start = usual_starts(Problem.of(kmofwe, batch.sample, "mle", batch.fixed), batch.start)
    box = {name: (np.min(value) / reach, np.max(value) * reach) for name, value in start.items()}
    problem = Problem.of(kmofwe, batch.sample, method, batch.fixed, box)
    found = solve(problem, Search(start=start, tries=1, iterations=steps or ITERATIONS))
    status = np.where(found.status == "failed", "boundary" if steps else "failed", found.status)
    return {**problem.space.params(found.searches.points), "status": status}


def newton(method: str, reach: float = 20, steps: int | None = None) -> Fitter:
    """The library's search within a factor ``reach`` of its start. Cut short at ``steps``, it counts as it is."""
    search = partial(_newton, method, reach, steps)
    return Fitter(search, kmofwe, ["p"], "truth", batch=True, name=f"{method} by Newton's method")
