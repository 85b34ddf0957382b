"""What the units that are still working will do, and what a test without failures shows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.estimation.bayes.posterior import Posterior
from hazardbook.estimation.intervals.bootstrap import refits
from hazardbook.estimation.intervals.quantities import laws_in_rows
from hazardbook.estimation.intervals.table import regular
from hazardbook.estimation.model.procedures import FAILED
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.classical import weibull
from hazardbook.laws.law import Law
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.lifetimes import Lifetimes

_DRAWS, _FUTURES = 999, 10  # sets of parameters, and simulated futures for each
_MOST_ROWS, _MOST_TO_RESAMPLE = 1000, 10_000


class Forecast(NamedTuple):
    survivors: float
    expected: float
    lower: int
    upper: int


def _plausible(solution: Solution, posterior: Posterior | None, random: np.random.Generator) -> Mapping[str, Array]:
    """Sets of parameters that the data allow: from the posterior, the bootstrap or, for many units, the curvature."""
    space = solution.problem.space
    if posterior:
        return {name: draws[0, :: draws.shape[1] // _DRAWS] for name, draws in posterior.draws.items()}
    if not space.free:
        return {name: np.repeat(value, _DRAWS) for name, value in solution.params.items()}
    if regular(solution)[0] and solution.problem.parts[0].sample.counts()[0] > _MOST_TO_RESAMPLE:
        root = np.linalg.cholesky(np.linalg.inv(solution.searches.jets[0, 1:, 1:]))
        moves = random.standard_normal((_DRAWS, len(root))) @ root.T
        return space.params(solution.searches.points + np.pad(moves, ((0, 0), (0, len(space.fixed)))))
    batches = list(refits(solution, _DRAWS, random))
    found = {name: np.concatenate([b.params[name][b.codes != FAILED] for b in batches]) for name in space.parameters}
    if len(found[space.free[0]]) < _DRAWS / 2:
        raise ValueError("most bootstrap samples could not be fitted, so there is no prediction interval")
    return found


def forecast(
    solution: Solution,
    posterior: Posterior | None,
    params: Mapping[str, float],
    period: float,
    level: float,
    seed: Any,
) -> Forecast:
    family, sample, _ = solution.problem.parts[0]
    period, tail = number_between("period", period), (1 - number_between("level", level, 0, 1)) / 2
    if not isinstance(sample, Lifetimes) or sample.failed.all():
        raise ValueError("no unit in the sample is still working, so there is nothing to forecast")
    alive, random = sample.units(~sample.failed[0]), np.random.default_rng(seed)
    if (alive.count % 1).any():
        raise ValueError("a forecast counts units, so it takes whole counts and not fractional weights")

    def chances(units: Lifetimes, values: Mapping[str, Any]) -> Array:
        laws, stretch = laws_in_rows(family, values), units.stretch(values)
        with np.errstate(invalid="ignore"):
            risk = -np.expm1(laws.logsf((units.times + period) / stretch) - laws.logsf(units.times / stretch))
        return np.clip(np.nan_to_num(risk, nan=1.0), 0, 1)

    few = alive.thinned(_MOST_ROWS, params) if alive.times.size > _MOST_ROWS else alive
    risks = chances(few, _plausible(solution, posterior, random))
    expected = float(chances(alive, solution.params)[0] @ alive.count[0])
    if posterior:
        expected = float(risks.mean(axis=0) @ few.count[0])
    futures = [random.binomial(few.count.astype(int), risks).sum(axis=1) for _ in range(_FUTURES)]
    lower, upper = np.quantile(futures, [tail, 1 - tail], method="inverted_cdf")
    return Forecast(alive.counts()[0], expected, int(lower), int(upper))


def life_bound(times: Any, shape: float, confidence: float = 0.95, *, event: Any = None, counts: Any = None) -> Law:
    """The shortest-lived Weibull law of a known ``shape`` that a test allows, with some ``confidence``.

    Its scale, quantiles and reliabilities are all lower bounds. By default no unit failed; if some did, by ``event``,
    the bound is the usual conservative one for a test that stops at a fixed time.
    """
    from scipy.special import gammaincinv

    sample = as_sample(times, 0 if event is None and not isinstance(times, Lifetimes) else event, counts=counts)
    shape, confidence = number_between("shape", shape), number_between("confidence", confidence, 0, 1)
    if not isinstance(sample, Lifetimes) or sample.has_intervals or sample.cutoff is not None or sample.design:
        raise ValueError("a bound on life takes exact or right-censored times, without covariates")
    unit = sample.times.max()
    exposure = sample.count[0] @ ((sample.times[0] / unit) ** shape - (sample.entry[0] / unit) ** shape)
    return weibull(shape, unit * (exposure / gammaincinv(sample.counts()[1] + 1, confidence)) ** (1 / shape))
