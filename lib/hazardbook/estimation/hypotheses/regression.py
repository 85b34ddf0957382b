"""Likelihood-ratio tests for a fit with covariates."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hazardbook.estimation.hypotheses.ratios import (
    RESAMPLES,
    groups_test,
    nested_gains,
    ratio_test,
    seed_for,
    simulated_statistics,
)
from hazardbook.estimation.intervals.default import has_few_failures
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.procedures import FAILED
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import WIDE, solve
from hazardbook.estimation.status.solution import Solution
from hazardbook.samples.covariates import design_of
from hazardbook.samples.lifetimes import Lifetimes

if TYPE_CHECKING:
    import pandas as pd

_MOST_SETTINGS = 12


def _sample(solution: Solution) -> Any:
    if not solution.problem.space.coefficients or solution.problem.method != "mle":
        raise ValueError("this test is for a maximum likelihood fit with covariates")
    return solution.problem.parts[0].sample


def term_tests(solution: Solution) -> pd.DataFrame:
    import pandas as pd

    problem, rows = solution.problem, {}
    for covariate in _sample(solution).design.covariates:
        if dropped := {label: 0.0 for label in covariate.labels if label in problem.space.free}:
            smaller = Problem.over(
                problem.parts, "mle", problem.space.given_fixed | dropped, problem.space.given_bounds
            )
            without = solve(smaller, Search(hints=[solution.params]))
            gain, simulated = solution.loglik[0] - without.loglik[0], None
            if has_few_failures(problem) and without.codes[0] != FAILED:
                gains = nested_gains(without, solution, Search(tries=2, hints=[without.params]))
                simulated = simulated_statistics(gains, [_sample(solution)], RESAMPLES, seed_for(gain))
            rows[covariate.name] = ratio_test(gain, len(dropped), simulated)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("term")


def common_shape(solution: Solution) -> dict[str, Any]:
    sample, family = _sample(solution), solution.problem.parts[0].family
    settings, group = np.unique(sample.covariates[0], axis=0, return_inverse=True)
    if len(settings) > _MOST_SETTINGS:
        stretch = sample.stretch(solution.params)[0]
        group = np.searchsorted(np.quantile(stretch, [1 / 3, 2 / 3]), stretch)
    residuals: Lifetimes = sample.at_reference(solution.params)
    enough = np.bincount(group, residuals.count[0] * residuals.failed[0]) > len(family.names)
    alone = [solve(Problem.of(family, residuals.units(group == index)), WIDE) for index in np.flatnonzero(enough)]
    enough[enough] = [fit.codes[0] != FAILED for fit in alone]
    alone = [fit for fit in alone if fit.codes[0] != FAILED]
    if len(alone) < 2 or len(alone[0].problem.space.free) < 2:
        raise ValueError("a test of the common shape needs a law with a shape, and two settings with enough failures")
    kept = residuals.units(enough[group])
    design, columns = design_of({"group": group[enough[group]]}, {"group": "categorical"}, kept.count[0])
    together = solve(Problem.of(family, replace(kept, covariates=columns[None], design=design)), WIDE)
    by_group = columns[np.unique(group[enough[group]], return_index=True)[1]]
    return {**groups_test(alone, together, by_group), "groups": len(alone)}
