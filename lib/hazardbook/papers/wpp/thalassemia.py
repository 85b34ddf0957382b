"""The 60 survival times: corrected fits, and the two goodness-of-fit statistics."""

from functools import cache
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.fitting import conclude
from hazardbook.estimation.problem import Problem
from hazardbook.estimation.result import Fit
from hazardbook.laws.classical import gamma, lognormal, weibull
from hazardbook.laws.law import Law
from hazardbook.laws.wpp import wpp
from hazardbook.papers.inputs import data_set
from hazardbook.papers.wpp.derived import pareto_poisson
from hazardbook.samples.arrays import as_sample
from hazardbook.simulation.design import Trial

YEARS = np.sort(data_set("thalassemia")["time"].to_numpy())
LAWS = {
    "weighted Pareto-Poisson": wpp,
    "Pareto-Poisson": pareto_poisson,
    "Weibull": weibull,
    "gamma": gamma,
    "lognormal": lognormal,
}
WEIGHTED, SIMPLE = next(iter(LAWS)), ("Weibull", "gamma", "lognormal")
CLASSES = 8  # the printed chi-square p-value has 7 degrees of freedom
LEVEL = 0.05


def with_months(times: Array) -> Array:
    """The other reading of the data, in which 27.3 is 27 years and 3 months, and 1.11 is 1 year and 11."""
    parts = (f"{time:.2f}".rstrip("0").split(".") for time in times)
    return np.sort([int(years) + int(months or 0) / 12 for years, months in parts])


@cache
def fits(months: bool = False) -> dict[str, Fit]:
    sample = as_sample(with_months(YEARS) if months else YEARS, None)
    return {name: conclude(Fit, Problem.of(family, sample)) for name, family in LAWS.items()}


def statistics(times: Array, cdf: Array) -> dict[str, Array]:
    """Kolmogorov-Smirnov and chi-square, for each row of sorted times with the fitted cdf at those times.

    The classes end at the sample's octiles, because Table 10 gives its curve at the observed times only.
    """
    n = times.shape[1]
    steps = np.arange(n + 1) / n
    ends = -(-n * np.arange(1, CLASSES) // CLASSES) - 1
    observed = np.diff((times[:, None, :] <= times[:, ends, None]).sum(axis=2), prepend=0, append=n)
    expected = n * np.diff(cdf[:, ends], prepend=0, append=1)
    return {
        "ks": np.maximum(steps[1:] - cdf, cdf - steps[:-1]).max(axis=1),
        "chi2": ((observed - expected) ** 2 / expected).sum(axis=1),
    }


def misfit(trial: Trial, fitted: Law) -> dict[str, Any]:
    return statistics(trial.sample.times, fitted.cdf(trial.sample.times))


def alive(years: float) -> float:
    """The share of the patients who lived longer than this."""
    return float((years < YEARS).mean())
