"""The nebulizer data, fitted under each reading of the paper's n and r."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hazardbook.estimation.fitting import conclude
from hazardbook.estimation.problem import Problem
from hazardbook.estimation.result import Fit
from hazardbook.laws.classical import exponentiated_weibull, lognormal, weibull
from hazardbook.laws.family import Family
from hazardbook.laws.generators import kumaraswamy, marshall_olkin
from hazardbook.laws.tlew import tlew
from hazardbook.papers.inputs import data_set
from hazardbook.papers.tlew.procedure import nearest_match, sample_moments, solve_as_printed
from hazardbook.papers.tlew.table_one import ESTIMATES, STATED_FAILURES, WIDEST
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.lifetimes import Lifetimes

FAILURES = data_set("nebulizer").query("event == 1")["time"].to_numpy()
LAST = float(FAILURES[-1])
SIMPLE = {"Weibull": weibull, "lognormal": lognormal}
GENERATED = {  # the same Weibull baseline under other generators
    "exponentiated": exponentiated_weibull,
    "Marshall-Olkin": marshall_olkin(weibull),
    "Kumaraswamy": kumaraswamy(weibull),
}


class Reading(NamedTuple):
    """A test of n units with r failures. Those that Table 1 does not list fall between ``low`` and ``high``."""

    n: int
    r: int
    low: float = float(FAILURES[0])
    high: float = LAST

    @property
    def label(self) -> str:
        return f"{self.r} of {self.n} failed"

    @property
    def surviving(self) -> float:
        return 1 - self.r / self.n

    def observed(self) -> Any:
        """For the likelihood, an unlisted failure is censored to its interval."""
        lower, upper = np.append(FAILURES, [self.low, LAST]), np.append(FAILURES, [self.high, np.inf])
        counts = np.append(np.ones(len(FAILURES)), [self.r - len(FAILURES), self.n - self.r])
        return as_sample(lower[counts > 0], upper=upper[counts > 0], counts=counts[counts > 0])

    def filled(self) -> Lifetimes:
        """Moments need every failure time, so the unlisted ones are spread evenly over their interval."""
        unlisted = np.linspace(self.low, self.high, self.r - len(FAILURES) + 2)[1:-1]
        times = np.sort(np.concatenate([FAILURES, unlisted, np.full(self.n - self.r, LAST)]))
        return Lifetimes.observed(times, np.arange(self.n) < self.r)


READINGS = (
    Reading(100, 30),
    Reading(100, STATED_FAILURES, float(FAILURES[WIDEST]), float(FAILURES[WIDEST + 1])),
    Reading(100, 70),
    Reading(30, 30),
)


@dataclass(frozen=True)
class Analysis:
    reading: Reading
    by_likelihood: dict[str, Fit]
    by_moments: Fit
    as_printed: dict[str, Any]  # where the paper's solver ends, from the printed estimates
    nearest_match: float  # the largest relative error that a patient search still leaves in the equations

    def lead_over(self, rivals: Any) -> float:
        """How far the TLEW law's AIC is below the best of some rivals'."""
        return min(self.by_likelihood[name].aic for name in rivals) - self.by_likelihood["TLEW"].aic


def _fit(family: Family, sample: Lifetimes, method: str = "mle") -> Fit:
    """As ``fit``, but without its warning: the page tabulates every status."""
    return conclude(Fit, Problem.of(family, sample, method, {"eta": 1.0} if family is tlew else None))


def analyse() -> list[Analysis]:
    targets = np.concatenate([sample_moments(reading.filled()) for reading in READINGS])
    ends = solve_as_printed(targets, ESTIMATES)
    return [
        Analysis(
            reading,
            {name: _fit(family, reading.observed()) for name, family in {"TLEW": tlew, **SIMPLE, **GENERATED}.items()},
            _fit(tlew, reading.filled(), "moments"),
            {name: column[i] for name, column in ends.items()},
            nearest_match(targets[i], ESTIMATES),
        )
        for i, reading in enumerate(READINGS)
    ]
