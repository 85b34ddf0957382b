"""What the units that are still working will do, and what a test without failures shows."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.estimation.bayes.posterior import Posterior
from hazardbook.estimation.intervals.bootstrap import refitted_values
from hazardbook.estimation.intervals.calibration import Draws
from hazardbook.estimation.intervals.default import default_method, usual_resamples
from hazardbook.estimation.intervals.limits import limits_at
from hazardbook.estimation.intervals.quantities import expit, mean_risk, risks
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.classical import weibull
from hazardbook.laws.law import Law
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.lifetimes import Lifetimes

_DRAWS, _MOST_ROWS = 999, 1000
_SCORES = np.array([3.5, 2.6, 2, 1.4, 0.7, 0, -0.7, -1.4, -2, -2.6, -3.5])


class Forecast(NamedTuple):
    """Of the ``survivors``, how many are ``expected`` to fail, with the ``lower`` and ``upper`` limit of prediction."""

    survivors: float
    expected: float
    lower: int
    upper: int


def _plausible_risks(solution: Solution, units: Lifetimes, period: float, seed: Any) -> Array:
    """Equally likely values of the survivors' mean risk: its confidence limits at evenly spaced levels."""
    quantity = mean_risk(solution.problem.parts[0].family, units, period)
    centre = quantity.unbounded(solution.params)[0]
    if not solution.problem.space.free:
        return expit(centre)
    if (method := default_method(solution, centre)) == "bootstrap":
        return quantity.at(refitted_values(solution, _DRAWS, seed)[0])[:, 0]
    limits = limits_at(solution, quantity, centre, _SCORES, method, Draws(usual_resamples(solution.problem), seed))
    scores = [NormalDist().inv_cdf((rank + 0.5) / _DRAWS) for rank in range(_DRAWS)]
    return expit(np.interp(scores, -_SCORES, np.sort(np.clip(limits[:, 0], -50, 50))))


def _least_count(share: float, units: int, means: Array, evenness: float) -> int:
    """The least count of failures that is not exceeded with this probability.

    Given the mean risk the count is binomial, but with its variance times ``evenness`` where the units' risks differ.
    """
    from scipy.special import betainc

    low, high = -1, units
    while high - low > 1:
        count = (low + high) // 2
        even = np.clip(units * means + (count + 0.5 - units * means) / np.sqrt(evenness) - 0.5, 1e-9 - 1, units - 1e-9)
        low, high = (low, count) if betainc(units - even, even + 1, 1 - means).mean() >= share else (count, high)
    return high


class _Outlook(NamedTuple):
    means: Array  # equally likely values of the survivors' mean risk
    own: Array  # each row's risk, at the estimate
    counts: Array


def _survivors(sample: Any) -> Lifetimes:
    if not isinstance(sample, Lifetimes) or sample.failed.all():
        raise ValueError("no unit in the sample is still working, so there is nothing to forecast")
    alive = sample.in_order.units(~sample.in_order.failed[0])
    if (alive.count % 1).any():
        raise ValueError("a forecast counts units, so it takes whole counts and not fractional weights")
    return alive


@np.errstate(all="ignore")
def _outlook(solution: Solution, posterior: Posterior | None, alive: Lifetimes, period: float, seed: Any) -> _Outlook:
    family, period = solution.problem.parts[0].family, number_between("period", period)
    few = alive.thinned(_MOST_ROWS, solution.params) if alive.times.size > _MOST_ROWS else alive
    if posterior:
        each = posterior.of(lambda params: risks(family, few, period, params), 12_000_000 // (3 * few.times.size))[0]
        return _Outlook(few.count[0] @ each / alive.counts()[0], each.mean(axis=1), few.count[0])
    own = risks(family, alive, period, solution.params)[0]
    return _Outlook(_plausible_risks(solution, few, period, seed), own, alive.count[0])


@np.errstate(all="ignore")
def _prediction(outlook: _Outlook, level: float) -> Forecast:
    (means, own, counts), tail = outlook, (1 - number_between("level", level, 0, 1)) / 2
    units, expected = round(counts.sum()), float(own @ counts)
    variance_ratio = (own * (1 - own)) @ counts / (expected * (1 - expected / units))
    evenness = np.clip(np.nan_to_num(variance_ratio, nan=1.0), 1e-9, 1)
    lower, upper = (_least_count(share, units, np.clip(means, 0, 1), evenness) for share in (tail, 1 - tail))
    return Forecast(units, expected, lower, upper)


def forecast(solution: Solution, posterior: Posterior | None, period: float, level: float, seed: Any) -> Forecast:
    return _prediction(_outlook(solution, posterior, _survivors(solution.problem.parts[0].sample), period, seed), level)


def _independent(outlooks: Sequence[_Outlook]) -> Array:
    """The likelihood factorises over groups and over modes, so their plausible risks are paired at random."""
    generator = np.random.default_rng(0)
    return np.array([generator.permutation(np.resize(outlook.means, _DRAWS)) for outlook in outlooks])


def forecast_by_groups(solutions: Sequence[Solution], period: float, level: float) -> list[Forecast]:
    """For all the groups together, and then for each. Every group must have survivors."""
    outlooks = [_outlook(one, None, _survivors(one.problem.parts[0].sample), period, 0) for one in solutions]
    means = np.average(_independent(outlooks), axis=0, weights=[outlook.counts.sum() for outlook in outlooks])
    own, counts = np.concatenate([one.own for one in outlooks]), np.concatenate([one.counts for one in outlooks])
    return [_prediction(outlook, level) for outlook in (_Outlook(means, own, counts), *outlooks)]


@np.errstate(all="ignore")
def forecast_by_modes(solutions: Sequence[Solution], sample: Lifetimes, period: float, level: float) -> Forecast:
    """For units that fail with the first of the modes."""
    outlooks = [_outlook(one, None, _survivors(sample), period, 0) for one in solutions]
    own, counts = 1 - np.prod([1 - outlook.own for outlook in outlooks], axis=0), outlooks[0].counts

    def hazard(risk: Array) -> Array:
        return -np.log1p(-np.minimum(np.average(risk, weights=counts), 1 - 1e-12))

    # The modes' hazards add for each unit, but not quite for the mean of units of unequal age.
    adjustment = np.nan_to_num(hazard(own) / sum(hazard(outlook.own) for outlook in outlooks), nan=1.0)
    return _prediction(_Outlook(1 - np.prod(1 - _independent(outlooks), axis=0) ** adjustment, own, counts), level)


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
