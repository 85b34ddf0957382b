"""Estimators for studies in which the family is chosen from the data."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.fitter import Fitter, survival_error
from hazardbook.estimation.intervals.quantities import laws_in_rows
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.rules import SPIKE
from hazardbook.laws.catalogue import SIMPLE
from hazardbook.laws.family import Family
from hazardbook.papers.across.choosing import aicc
from hazardbook.simulation.design import Trial

FRACTIONS = (0.1, 0.99)


def redundant(family: Family) -> dict[str, float]:
    """Of parameters that enter only as a product, all but one can be held at 1 with no loss."""
    return dict.fromkeys(family.only_product[1:], 1.0)


@dataclass(frozen=True)
class Candidate:
    """Fits one family. A fit that ``compare`` would set aside as a spike has no ``loglik``, so no rule picks it."""

    family: Family
    method: str = "mle"
    tries: int | None = None

    def __call__(self, trial: Trial) -> dict[str, Any]:
        problem = Problem.of(self.family, trial.sample, self.method, redundant(self.family))
        solution = solve(problem, Search(tries=self.tries))
        fitted = laws_in_rows(self.family, solution.params)
        columns = {"loglik": np.where(solution.doubts[SPIKE], np.nan, solution.loglik), "status": solution.status}
        for fraction in FRACTIONS:
            columns[f"quantile({fraction})"] = fitted.in_doubles.ppf(fraction)[:, 0]
            columns[f"true_quantile({fraction})"] = trial.law.ppf(fraction)
        return columns | survival_error(trial, fitted)


def best_simple(trial: Trial) -> dict[str, Array]:
    """The simple law with the lowest AICc on each sample."""
    fits = [Fitter(family=family)(trial) for family in SIMPLE]
    losses = [aicc(fit["loglik"], family, trial.scheme.n) for fit, family in zip(fits, SIMPLE, strict=True)]
    chosen = np.nan_to_num(np.array(losses), nan=np.inf).argmin(axis=0)
    return {name: np.choose(chosen, [fit[name] for fit in fits]) for name in ("ise", "status")}
