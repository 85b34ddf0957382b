"""The distribution of a signed root, found by simulating from the fit, in place of the normal law that it tends to."""

from collections.abc import Iterable
from statistics import NormalDist
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.bootstrap import simulated
from hazardbook.estimation.intervals.holding import Holder, variances
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.model.procedures import FAILED
from hazardbook.estimation.status.solution import Solution

_STIFF, _ITERATIONS = 30, 60  # a first-order correction then leaves a thousandth of the error
_FEWEST = 19
_MOST_ROWS_TO_KEEP = 200_000
_kept: WeakKeyDictionary[Solution, tuple[Any, list[Solution]]] = WeakKeyDictionary()


class Draws(NamedTuple):
    """How many samples to simulate, and from which seed or generator."""

    resamples: int
    seed: Any


def _refits(solution: Solution, point: Array, draws: Draws) -> Iterable[Solution]:
    """A fit keeps its last small set of refits, since a user mostly asks it for several quantities."""
    params = solution.problem.space.params(point[None])
    batches = simulated(solution, params, draws.resamples, draws.seed, coarsely=True)
    failures = sum(part.sample.counts()[1] for part in solution.problem.parts)
    if not isinstance(draws.seed, int) or draws.resamples * failures > _MOST_ROWS_TO_KEEP:
        return batches
    if _kept.get(solution, (None,))[0] != (key := (point.tobytes(), *draws)):
        _kept[solution] = key, list(batches)
    return _kept[solution][1]


def _roots(refit: Solution, rows: Array, holder: Holder, truth: dict[str, Array]) -> Array:
    """The signed roots of some samples at the true value."""
    true_points, fits = refit.problem.into_box(refit.problem.space.points(truth))[rows], refit.searches.take(rows)
    targets = holder.measure(refit.problem.space.points(truth)[rows], rows)[0]
    estimates, gradients = holder.measure(fits.points, rows)
    if (lost := ~np.isfinite(estimates)).any():
        estimates[lost] = holder.exactly(fits.points[lost], rows[lost])
    errors = estimates - targets
    # The truth satisfies the constraint, so the profile is no higher than the objective is there.
    most = np.clip(refit.problem.values(true_points, rows) - fits.values, 1e-6, 10)
    curvatures = most / np.clip(np.abs(errors), 1e-9, 3) ** 2
    curvatures = np.fmin(curvatures, np.maximum(0.5 / variances(gradients, fits.jets[:, 1:, 1:]), 0.01 * curvatures))
    starts = np.array([true_points, fits.points][: 1 if len(refit.problem.space.free) <= 2 else 2])
    held = holder.hold(starts, rows, targets, _STIFF * curvatures, _ITERATIONS)
    rises = held.heights + held.slopes * (targets - held.values) - fits.values
    roots = np.sign(errors) * np.sqrt(2 * np.maximum(rises, 0))
    return roots[np.isfinite(roots)]


def simulated_roots(solution: Solution, quantity: Quantity, index: int, point: Array, draws: Draws) -> Array:
    """For samples from the law at ``point`` that are like the real one in having an estimate.

    Unless the real one's likelihood is infinite at a threshold, those whose likelihood is are left out as well.
    """
    truth, found = solution.problem.space.params(point[None]), [np.empty(0)]
    for refit in _refits(solution, point, draws):
        alike = (refit.codes != FAILED) & (solution.searches.at_pole | ~refit.searches.at_pole)
        if alike.any():
            found.append(_roots(refit, np.flatnonzero(alike), Holder(refit.problem, quantity, index), truth))
    return np.concatenate(found)


def smoothed_quantiles(roots: Array, scores: Array) -> Array:
    """The roots' quantiles at some normal scores, from local lines through their normal plot; the scores, if too few.

    That plot is nearly straight, so this has far less noise than one order statistic, and reaches any level.
    """
    if len(roots) < _FEWEST:
        return scores
    normal = np.array([NormalDist().inv_cdf((rank + 0.5) / len(roots)) for rank in range(len(roots))])
    weights = np.exp(-0.5 * ((normal - np.clip(scores, -2.5, 2.5)[:, None]) / 0.5) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    middles, ordered = weights @ normal, np.sort(roots)
    offsets = normal - middles[:, None]
    slopes = (weights * offsets) @ ordered / (weights * offsets**2).sum(axis=1)
    return weights @ ordered + slopes * (scores - middles)
