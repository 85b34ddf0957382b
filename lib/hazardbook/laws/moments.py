"""Moments and other summaries of one law, from its quantile function."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hazardbook._types import Array


def _levels(law: Any) -> Array:
    """Log cumulative hazards, as far into the upper tail as doubles can follow the law."""
    levels = np.arange(-1.0, 8.1, 0.25)
    times = law.in_doubles.time_at(levels)
    sound = times < 1e300
    if law.family.as_written:
        sound &= law.family.rounding("curve", times, law.params) < 1e-5
        sound &= np.abs(law.family.evaluate("curve", times, law.params) - levels) < 1e-5
    return levels[np.logical_and.accumulate(sound)]


def _expectation(law: Any, function: Callable[[Array], Array]) -> float:
    from scipy.integrate import tanhsinh

    def integrand(levels: Array) -> Array:
        values = function(law.in_doubles.time_at(levels))
        return np.where(np.isfinite(values), values, 0) * np.exp(levels - np.exp(levels))

    edges = np.concatenate([[-45.0, -12.0, -4.0], _levels(law)])
    with np.errstate(all="ignore"):
        return float(tanhsinh(integrand, edges[:-1], edges[1:], atol=1e-14, rtol=1e-11, maxlevel=6).integral.sum())


def _beyond_doubles(law: Any) -> float:
    """What the times that no double can hold add to the entropy: nothing, an infinity, or NaN if it is unknown."""
    lower, upper = map(float, law.support())
    tails = [(law.logcdf, [1e-150, 1e-300])] * (lower == 0) + [(law.logsf, [1e150, 1e300])] * (upper == np.inf)
    for log_share, times in tails:
        with np.errstate(all="ignore"):
            near, far = -np.exp(log_share(times)) * law.logpdf(times)
        if 1e-6 < abs(far) < np.inf:
            return np.copysign(np.inf, far) if abs(far) >= abs(near) else np.nan
    return 0.0


def entropy(law: Any) -> float:
    if lost := _beyond_doubles(law.in_doubles):
        return lost
    return -_expectation(law, law.in_doubles.logpdf) if len(_levels(law)) and law.isf(1e-9) < np.inf else np.nan


def standardised(law: Any, order: float) -> float:
    """A central moment in units of the standard deviation."""
    raw = [raw_moment(law, power) for power in range(int(order) + 1)]
    if np.isinf(raw[-1]):
        return np.nan if np.isinf(raw[2]) else np.inf
    mean, variance = raw[1], raw[2] - raw[1] ** 2
    if variance < 0.01 * mean**2:  # the raw moments would cancel
        top, bottom = (_expectation(law, lambda t, k=k: ((t - mean) / variance**0.5) ** k) for k in (order, 2))  # type: ignore[misc]
        return float(top / bottom ** (order / 2))
    central = sum(math.comb(int(order), k) * moment * (-mean) ** (order - k) for k, moment in enumerate(raw))
    return float(central / variance ** (order / 2))


def mode(law: Any) -> float:
    """The best of a grid of quantiles, refined by finer grids around it."""
    times = law.time_at(np.concatenate([[-30.0, -20.0], np.linspace(-12, 3, 301)]))
    times = np.unique(times[np.isfinite(times) & (times > law.support()[0]) & (times < law.support()[1])])
    for refinement in range(8):
        heights = law.logpdf(times)
        best = int(np.nanargmax(heights))
        if not refinement and (heights[0] >= heights[best] - 1e-12 or best == len(times) - 1):
            return float(law.support()[int(heights[0] < heights[best] - 1e-12)])
        times = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 21)
    return float(times[10])


def raw_moment(law: Any, order: float) -> float:
    """With H the cumulative hazard, E[X^k] is the integral of x(H)^k exp(-H), whatever the unit of time."""
    if order == 0:
        return 1.0
    return np.inf if law.family.defective else _moment(law.in_doubles.time_at, _levels(law), order)


def mean_residual_life(law: Any, age: float) -> float:
    if (spent := -law.logsf(age)) == np.inf or law.family.defective:
        return np.nan if spent == np.inf else np.inf
    if spent > 1e6:  # the times left would be lost in the digits of the age, and the hazard hardly changes over them
        return float(1 / law.hazard(age))
    reach = _levels(law).max(initial=-np.inf)
    source = law if law.family.as_written and spent > np.exp(reach) - 15 else law.in_doubles

    def left(levels: Array) -> Array:
        return np.maximum(source.time_at(np.log(spent + np.exp(levels))) - age, 1e-300)

    levels = np.arange(-1.0, 3.6 if source is law else 8.1, 0.25)
    sound = (left(levels) < 1e300) & (
        source is law or not law.family.as_written or spent + np.exp(levels) < np.exp(reach)
    )
    return _moment(left, levels[sound], 1, 3 if source is law else 10)


def _moment(time_at: Callable[..., Array], levels: Array, order: float, depth: int = 10) -> float:
    from scipy.integrate import tanhsinh  # slow to import

    median = time_at(np.log(np.log(2)))

    def log_integrand(levels: Array) -> Array:
        with np.errstate(divide="ignore"):
            return order * (np.log(time_at(levels)) - np.log(median)) - np.exp(levels)

    if len(levels) < 2 or median == np.inf:
        return np.inf
    # Past the last level a power tail falls exponentially in H, so its remainder has a closed form.
    heights = log_integrand(levels)
    decay = (heights[-2] - heights[-1]) / (np.exp(levels[-1]) - np.exp(levels[-2]))
    if decay < 1e-10:
        return np.inf
    edges, peak = np.concatenate([[-45.0, -12.0, -4.0], levels]), heights.max()
    body = tanhsinh(
        lambda h: np.exp(log_integrand(h) + h - peak), edges[:-1], edges[1:], atol=1e-15, rtol=1e-13, maxlevel=depth
    )
    with np.errstate(over="ignore"):
        return float((body.integral.sum() + np.exp(heights[-1] - peak) / decay) * np.exp(peak + order * np.log(median)))
