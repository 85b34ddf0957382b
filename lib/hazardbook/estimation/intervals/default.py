"""Which interval a fit gets when none is named: the cheapest that holds its level."""

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.wald import regular
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.status.solution import Solution
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.resampling import can_be_resampled

FEW = 30  # failures for each free parameter, below which a likelihood ratio's distribution is simulated
_PLENTY = 150  # and from which Wald's interval serves a plain law; any other needs five times as many
_MOST_TO_SIMULATE = 2000  # failures in all
ON_THE_CDF = ("mle", "mps", "ls", "wls", "log_survival", "cvm", "ad", "ad_left", "ad_right")


def _fewest_in_a_group(problem: Problem) -> float:
    """A part, or a level of a category, has little but its own failures to go on."""
    fewest = [part.sample.counts()[1] for part in problem.parts]
    sample = problem.parts[0].sample
    if isinstance(sample, Lifetimes) and sample.covariates is not None:
        failures = (sample.count * sample.failed)[0]
        for column in sample.covariates[0].T:
            low, high = column == column.min(), column == column.max()
            fewest += [failures @ low, failures @ high] if (low | high).all() else []
    return min(fewest)


def can_be_simulated(problem: Problem) -> bool:
    """At a cost that nobody would mind."""
    failures = sum(part.sample.counts()[1] for part in problem.parts)
    return failures <= _MOST_TO_SIMULATE and all(can_be_resampled(part.sample) for part in problem.parts)


def has_few_failures(problem: Problem) -> bool:
    """Whether simulation is both needed and possible."""
    failures = sum(part.sample.counts()[1] for part in problem.parts)
    few = failures < FEW * len(problem.space.free) or _fewest_in_a_group(problem) < FEW / 2
    return few and can_be_simulated(problem)


def can_be_calibrated(problem: Problem) -> bool:
    """These objectives see the law only through F at the data, which keeps the root's distribution steady."""
    return problem.method in ON_THE_CDF


def default_method(solution: Solution, centre: Array) -> str:
    problem = solution.problem
    if can_be_calibrated(problem) and has_few_failures(problem):
        return "calibrated"
    if problem.method != "mle":
        return "bootstrap"
    failures, plenty = sum(part.sample.counts()[1] for part in problem.parts), _PLENTY * (1 if problem.is_plain else 5)
    enough = failures >= plenty * len(problem.space.free) and _fewest_in_a_group(problem) >= plenty / 2
    certain = any(part.family.has_ends or part.family.defective for part in problem.parts) and np.isinf(centre).any()
    return "wald" if enough and regular(solution)[0] and not certain else "profile"


def usual_resamples(problem: Problem) -> int:
    """The fewer the failures, the more a limit moves with the cut, and the less a resample costs."""
    if not problem.is_plain:
        return 199
    return 999 if sum(part.sample.counts()[1] for part in problem.parts) <= 15 else 399
