"""The searches that the paper may have run. It states no start, no bounds and no stopping rule."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.estimation.problem import ITERATIONS, Problem
from hazardbook.estimation.quantities import laws_in_rows
from hazardbook.estimation.solving import solve
from hazardbook.laws.family import Family, x
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.laws.law import Law
from hazardbook.papers.kmofwe.settings import PARAMETERS
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.simulation.design import Trial, survival_error

METHODS = ("mle", "mps", "ls", "wls", "percentile")


@cache
def with_printed_denominator() -> Family:
    """The family whose log density has the paper's 1 - p(1 - ω) in place of 1 - pω. Only its likelihood is used."""
    a, _, p, alpha, beta = kmofwe.symbols
    omega = sp.exp(-sp.exp(alpha * x - beta / x))
    change = (a + 1) * (sp.log(1 - p * omega) - sp.log(1 - p * (1 - omega)))
    return replace(kmofwe, name="kmofwe_as_printed", log_slope=kmofwe.log_slope + change)


def with_repeated_censoring(sample: Lifetimes) -> Lifetimes:
    """The printed likelihood sums its censoring term over the k failures, which counts each survivor k times."""
    return replace(sample, count=np.where(sample.failed, 1.0, sample.failed.sum(axis=1, keepdims=True)))


@dataclass(frozen=True)
class Search:
    """One reading of the paper's estimator. The defaults are the reference reading."""

    method: str = "mle"
    start: Literal["truth", "ones", "data"] = "truth"
    tries: int = 1  # how many of the data-driven starts are searched from
    reach: float | None = 20  # each estimate stays within this factor of its true value
    steps: int | None = None  # stop after so many trial steps and keep the point reached, converged or not
    printed_denominator: bool = False
    repeated_censoring: bool = False

    def __call__(self, trial: Trial) -> dict[str, Any]:
        truth = {name: trial.law.params[name] for name in PARAMETERS}
        bounds = {name: (v / self.reach, v * self.reach) for name, v in truth.items()} if self.reach else {}
        ones = {name: float(np.clip(1, *bounds.get(name, (1, 1)))) for name in PARAMETERS}
        problem = Problem.of(
            with_printed_denominator() if self.printed_denominator else kmofwe,
            with_repeated_censoring(trial.sample) if self.repeated_censoring else trial.sample,
            self.method,
            {"p": trial.law.params["p"]},
            bounds,
        )
        start = {"truth": truth, "ones": ones, "data": None}[self.start]
        found = solve(problem, start, self.tries, self.steps or ITERATIONS)
        # A search that is cut short has the status "failed", yet its end point is what such a rule would report.
        params = problem.space.params(found.searches.points) if self.steps else found.params
        return {
            **{name: params[name] for name in PARAMETERS},
            **survival_error(trial, laws_in_rows(kmofwe, params)),
            "objective": found.searches.values,
            "status": found.status,
        }


def b10_error(trial: Trial, fitted: Law) -> dict[str, Array]:
    """The absolute logarithm of the fitted over the true B10 life, by which a tenth of the units have failed."""
    return {"b10": np.abs(np.log(fitted.ppf([0.1])[:, 0] / trial.law.ppf(0.1)))}
