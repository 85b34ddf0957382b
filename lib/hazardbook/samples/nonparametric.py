"""Estimates that assume no family."""

import numpy as np

from hazardbook._types import Array


def product_limit(times: Array, failed: Array, count: Array, entry: Array) -> tuple[Array, Array]:
    """The distinct failure times and the Kaplan-Meier estimate just after each, allowing for counts and late entry."""

    def units_from(ages: Array, thresholds: Array) -> Array:
        order = np.argsort(ages)
        return np.append(np.cumsum(count[order][::-1])[::-1], 0)[np.searchsorted(ages[order], thresholds)]

    steps, index = np.unique(times[failed], return_inverse=True)
    at_risk = units_from(times, steps) - units_from(entry, steps)
    return steps, np.cumprod(1 - np.bincount(index, count[failed], len(steps)) / at_risk)


def turnbull(lower: Array, upper: Array, count: Array) -> tuple[Array, Array]:
    """The self-consistent estimate for interval-censored data, with each interval's mass at its upper end."""
    steps = np.unique(upper)
    last = np.searchsorted(steps, upper) + 1
    first = np.minimum(np.searchsorted(steps, lower, side="right"), last - 1)
    mass = np.full(len(steps), 1 / len(steps))
    for _ in range(5000):
        cumulative = np.concatenate([[0.0], np.cumsum(mass)])
        share = count / (cumulative[last] - cumulative[first]) / count.sum()
        size = len(steps) + 1
        previous, mass = mass, mass * np.cumsum(np.bincount(first, share, size) - np.bincount(last, share, size))[:-1]
        if np.abs(mass - previous).max() < 1e-9:
            break
    finite = steps < np.inf
    return steps[finite], np.maximum(1 - np.cumsum(mass), 0)[finite]


def unseen_ends(
    times: Array, censored: Array, count: Array, entry: Array, owners: Array, random: np.random.Generator
) -> Array:
    """When the units that ``owners`` gives would have been censored, had they lived on.

    A censored unit keeps its time. A failed one draws a later time from the product-limit estimate of the censoring.
    """
    times = np.where(censored, times, times - 1e-12 * np.abs(times))  # a failure comes before a tied censoring
    steps, remaining = product_limit(times, censored, count, entry)
    before = np.concatenate([[1.0], remaining])[np.searchsorted(steps, times)]
    drawn = np.append(steps, np.inf)[np.searchsorted(-remaining, -before[owners] * random.random(owners.shape))]
    return np.where(censored[owners], times[owners], np.where(drawn > times[owners], drawn, np.inf))
