"""Estimating P(stress < strength) from two samples."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.estimation.fitting import estimate, warn_at_boundary
from hazardbook.estimation.intervals.quantities import expit, strength_exceeds_stress
from hazardbook.estimation.model.space import Bounds, two_parts
from hazardbook.estimation.result import Result
from hazardbook.estimation.stress_strength import stress_strength
from hazardbook.laws.catalogue import as_family
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.sample import Sample

if TYPE_CHECKING:
    import pandas as pd


class MannWhitney(NamedTuple):
    """The nonparametric ``estimate`` of R, with its ``lower`` and ``upper`` limit."""

    estimate: float
    lower: float
    upper: float


def _is_complete(sample: Sample) -> bool:
    return isinstance(sample, Lifetimes) and sample.is_right_censored and bool(sample.failed.all())


def mann_whitney(strength: Any, stress: Any, level: float = 0.95) -> MannWhitney:
    """The share of pairs in which strength exceeds stress, ties counting half, for two complete samples.

    The interval uses the variance of the placements, on the log odds. It is NaN if the samples do not overlap.
    """
    z, samples = NormalDist().inv_cdf((1 + number_between("level", level, 0, 1)) / 2), []
    for given in (strength, stress):
        sample = as_sample(given)
        if not (isinstance(sample, Lifetimes) and _is_complete(sample)):
            raise ValueError("the Mann-Whitney estimate needs complete samples, not censored ones or records")
        samples.append(np.sort(sample.one_per_unit().times[0]))
    above, below = (
        (np.searchsorted(other, own, "left") + np.searchsorted(other, own, "right")) / (2 * len(other))
        for own, other in (samples, samples[::-1])
    )
    r = float(above.mean())
    if not 0 < r < 1 or min(map(len, samples)) < 2:
        return MannWhitney(r, np.nan, np.nan)
    error = np.sqrt(above.var(ddof=1) / len(above) + below.var(ddof=1) / len(below)) / (r * (1 - r))
    return MannWhitney(r, *expit(np.log(r / (1 - r)) + np.array([-z, z]) * error).tolist())


class StressStrengthFit(Result):
    """Two fitted laws, ``strength`` and ``stress``, and ``R``, the probability that strength exceeds stress."""

    @property
    def strength(self) -> Law:
        return self._law(0)

    @property
    def stress(self) -> Law:
        return self._law(1)

    def _law(self, index: int) -> Law:
        part = self.solution.problem.parts[index]
        return Law(part.family, part.own(self.law_params))

    @cached_property
    def R(self) -> float:
        """R at the estimates; for a Bayesian fit its own estimate, which by default is its posterior mean."""
        if "R" in self.solution.given:  # an estimator's own, which need not be R at its parameters
            return float(self.solution.given["R"][0])
        if self.posterior:
            return self.estimate(*self.loss)["R"]
        return float(stress_strength(self.strength, self.stress))

    @cached_property
    def _estimands(self) -> dict[str, Array]:
        quantity = strength_exceeds_stress(self.solution.problem.parts, 1e-7)
        return super()._draws() | {"R": self.posterior.of(quantity.at)[0, 0]} if self.posterior else super()._draws()

    def reliability(self, level: float = 0.95, method: str | None = None, **options: Any) -> pd.DataFrame:
        """R with its interval; the options are those of :meth:`Fit.intervals`."""
        quantity = strength_exceeds_stress(self.solution.problem.parts)
        if "R" in self.solution.given:
            quantity = quantity._replace(unbounded=lambda found: np.log(found["R"] / (1 - found["R"]))[:, None])
        return self._table(quantity, level=level, method=method, **options)

    @property
    def mann_whitney(self) -> MannWhitney | None:
        """The nonparametric estimate, if both samples are complete."""
        strength, stress = (part.sample for part in self.solution.problem.parts)
        return mann_whitney(strength, stress) if _is_complete(strength) and _is_complete(stress) else None

    def _summary(self) -> list[tuple[str, str]]:
        check = [("Mann-Whitney", f"{self.mann_whitney.estimate:.4f}")] if self.mann_whitney else []
        return [("R", f"{self.R:.4f}"), *check, *super()._summary()]


def fit_stress_strength(
    family: Family | str,
    strength: Any,
    stress: Any,
    shared: Sequence[str] = (),
    method: Any = "mle",
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    *,
    strength_event: Any = None,
    stress_event: Any = None,
    priors: Mapping[str, Any] | None = None,
    random_state: Any = 0,
) -> StressStrengthFit:
    """Fit one family to a sample of strengths and a sample of stresses, and estimate R = P(stress < strength).

    The parameters in ``shared`` are common to both laws and keep their names; the others are called
    ``name_strength`` and ``name_stress``. In ``fixed``, ``start``, ``bounds`` and ``priors`` a plain name stands for
    both. Each sample may be anything that :func:`fit` takes, and the other arguments are as there.
    """
    parts = two_parts(as_family(family), as_sample(strength, strength_event), as_sample(stress, stress_event), shared)
    return warn_at_boundary(estimate(StressStrengthFit, parts, method, fixed, start, bounds, priors, random_state))
