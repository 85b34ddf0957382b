"""Each estimation method, as the terms whose sum it minimises."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.kernel.objective import CARRIED, RESIDUAL
from hazardbook.laws.law import level_of_cdf, level_of_sf, machine_log
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.sample import Sample, Term

# Tanh-sinh quadrature over probabilities, reaching far into the upper tail. NumPy's exp would differ by processor.
_STEPS = [i / 8 for i in range(-24, 37)]
_DONE, _REST = (np.array([1 / (1 + math.exp(side * math.pi * math.sinh(s))) for s in _STEPS]) for side in (-1, 1))
_WEIGHTS = np.array([math.pi * math.cosh(s) / 8 for s in _STEPS]) * _DONE * _REST


class Ordered(NamedTuple):
    """Lifetimes with the failures first, in order, and the censored units after them at the last time."""

    times: Array
    failed: Array
    positions: Array  # the mean of F at each failure: i / (n + 1), unless units were withdrawn on the way
    variances: Array  # of F there, times n + 2
    middles: Array  # halfway up each step of the product-limit estimate: (2i - 1) / 2n
    withdrawn: Array  # for a unit censored before the last time, when; else 0


def ordered(sample: Sample, method: str) -> Ordered:
    if isinstance(sample, Lifetimes) and sample.is_right_censored:
        units = sample.in_order.one_per_unit()
        times, failed = units.times, units.failed
        size, early = times.shape[1], ~failed & (times < times[:, -1:])
        ranks = np.arange(1, size + 1)
        positions = ranks / (size + 1)
        by_rank = (positions, positions * (1 - positions), (ranks - 0.5) / size)
        positions, variances, middles = (np.broadcast_to(row, times.shape) for row in by_rank)
        data = Ordered(times, failed, positions, variances, middles, early * times)
        if not early.any():
            return data
        if method != "moments" and not (early & (np.diff(times, prepend=0.0) > 0)).any():
            return _progressive(data)
    kinds = "Type I or Type II" if method == "moments" else "Type I, Type II or progressive"
    raise ValueError(
        f"method {method!r} needs a complete sample, or {kinds} censoring (every censored unit at the last time"
        f"{'' if method == 'moments' else ' or at a failure'}); use 'mle' for random or interval censoring, "
        "truncation, covariates and records"
    )


def _progressive(data: Ordered) -> Ordered:
    """With m units at risk, S falls at a failure by a factor that is beta(m, 1), independently of the others."""
    size = data.times.shape[1]
    at_risk = np.arange(size, 0, -1)
    mean, square, steps = (np.cumprod(1 - data.failed * j / (at_risk + k), axis=1) for j, k in ((1, 1), (2, 2), (1, 0)))
    middles = 1 - (np.pad(steps[:, :-1], ((0, 0), (1, 0)), constant_values=1) + steps) / 2
    times = np.where(data.failed, data.times, data.times[:, -1:])
    parts = times, data.failed, 1 - mean, (square - mean**2) * (size + 2), middles, data.withdrawn
    order = np.argsort(~data.failed, axis=1, kind="stable")
    return Ordered(*(np.take_along_axis(part, order, axis=1) for part in parts))


def _spread(data: Ordered) -> Array:
    """The root mean square distance of the failures from their mean, or their size if they are all equal."""
    failures = np.maximum(data.failed.sum(axis=1, keepdims=True), 1)
    relative = data.times / data.times[:, -1:]
    centred = relative - (relative * data.failed).sum(axis=1, keepdims=True) / failures
    spread = np.sqrt((centred**2 * data.failed).sum(axis=1, keepdims=True) / failures)
    return np.where(spread > 0, spread, 1.0) * data.times[:, -1:]


def spacings(data: Ordered, free: int) -> list[Term]:
    """Minus the sum of the log spacings of F. A tie contributes the density in place of its empty spacing."""
    times, failed = data.times, data.failed
    gaps = np.diff(times, prepend=0.0)
    beside = np.concatenate([gaps[:, 1:2], gaps[:, 1:], gaps[:, -1:]], axis=1)
    # A gap far smaller than those beside it is a tie to within rounding: its spacing is the density times a constant.
    tied = np.zeros(times.shape, dtype=bool)
    tied[:, 1:] = gaps[:, 1:] <= np.maximum(1e-4 * np.minimum(beside[:, :-2], beside[:, 2:]), 1e-9 * times[:, 1:])
    ends = ~tied  # under Type I censoring these include the time at which the test stops
    stopped_later = (ends & ~failed).sum(axis=1)
    # A spacing is the survival at its start times a risk. That survival is counted with the end before it.
    survivors = np.ones(times.shape)
    last = times.shape[1] - 1 - ends[:, ::-1].argmax(axis=1)
    survivors[np.arange(len(times)), last] = (~failed & (data.withdrawn == 0)).sum(axis=1) + 1 - stopped_later
    return [
        Term("spacing", 1.0 * ends, times, survivors),
        Term("density", 1.0 * (failed & tied), times),
        Term("survival", 1.0 * (data.withdrawn > 0), data.withdrawn),
    ]


def least_squares(data: Ordered, free: int) -> list[Term]:
    """The squared distance of F at each failure from its plotting position."""
    return [Term("cdf_gap", 1.0 * data.failed, data.times, data.positions)]


def weighted_least_squares(data: Ordered, free: int) -> list[Term]:
    """The same, with each distance weighted by the inverse variance of a uniform order statistic (over n + 2)."""
    return [Term("cdf_gap", data.failed / data.variances, data.times, data.positions)]


def cramer_von_mises(data: Ordered, free: int) -> list[Term]:
    """The squared distance of F at each failure from (2i - 1) / 2n: the statistic W², less a constant."""
    return [Term("cdf_gap", 1.0 * data.failed, data.times, data.middles)]


def anderson_darling(tails: str) -> Callable[[Ordered, int], list[Term]]:
    """The statistic A², less a constant, or its form for one tail.

    Each failure's part is least where F is (2i - 1) / 2n, so the sum over the failures serves under censoring too.
    """
    return lambda data, free: [Term(f"darling {tails}", 2.0 * data.failed, data.times, data.middles)]


def log_survival(data: Ordered, free: int) -> list[Term]:
    """Least squares on the scale of log S, as in a hazard plot. It gives most weight to the longest lives."""
    return [Term("logsf_gap", 1.0 * data.failed, data.times, -machine_log(1 - data.positions))]


def percentiles(data: Ordered, free: int) -> list[Term]:
    """The squared distance of each failure from the quantile at its plotting position, in units of the spread."""
    levels = np.broadcast_to(
        level_of_cdf(data.positions if data.withdrawn.any() else data.positions[0]), data.times.shape
    )
    return [Term("quantile_gap", data.failed / _spread(data) ** 2, levels, data.times)]


def moments(data: Ordered, free: int) -> list[Term]:
    """The mismatch between the law's first moments and the sample's, one for each free parameter.

    With r failures of n, the sum of x^k over the failures, divided by n, estimates the integral of Q(p)^k up to
    p = r/n. Equating those two is consistent under censoring, and is the usual method when r = n. Taking the
    powers about the sample's mean, in units of its spread, keeps the solution and makes it far easier to find.
    """
    share = data.failed.mean(axis=1, keepdims=True)
    levels = np.where(_DONE < 0.5, level_of_cdf(share * _DONE), level_of_sf(1 - share + share * _REST))
    centre = (data.failed * data.times).mean(axis=1, keepdims=True) / np.where(share > 0, share, 1)
    spread, terms = _spread(data), []
    weights, powers = -share * _WEIGHTS, 1.0 * data.failed
    for order in range(1, free + 1):
        weights, powers = weights / spread, powers * (data.times - centre) / spread
        terms += [
            Term("constant", np.ones(share.shape), powers.mean(axis=1, keepdims=True), link=CARRIED),
            Term(f"moment {order}", weights, levels, centre, RESIDUAL),
        ]
    return terms


_ORDER_METHODS: dict[str, Callable[[Ordered, int], list[Term]]] = {
    "mps": spacings,
    "ls": least_squares,
    "wls": weighted_least_squares,
    "log_survival": log_survival,
    "percentile": percentiles,
    "moments": moments,
    "cvm": cramer_von_mises,
    "ad": anderson_darling("both"),
    "ad_left": anderson_darling("left"),
    "ad_right": anderson_darling("right"),
}
METHODS = ("mle", *_ORDER_METHODS, "bayes")


def check_method(method: str) -> None:
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")


def objective_terms(method: str, sample: Sample, free: int) -> list[Term]:
    check_method(method)
    if method in _ORDER_METHODS:
        return _ORDER_METHODS[method](ordered(sample, method), free)
    return sample.likelihood_terms()
