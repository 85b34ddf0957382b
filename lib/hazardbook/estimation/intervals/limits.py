"""Confidence limits at any normal scores, on a quantity's unbounded scale."""

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.calibration import Draws, simulated_roots, smoothed_quantiles
from hazardbook.estimation.intervals.holding import Holder
from hazardbook.estimation.intervals.profile import other_optima, values_at_roots
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.intervals.wald import standard_errors
from hazardbook.estimation.model.problem import Problem, Searches
from hazardbook.estimation.model.procedures import CONVERGED, FAILED
from hazardbook.estimation.solving import WIDE, solve
from hazardbook.estimation.status.solution import Solution
from hazardbook.samples.resampling import has_set_failures


def _calibrated(
    solution: Solution, holder: Holder, optima: Searches, scores: Array, centre: float, draws: Draws
) -> Array:
    problem, point = solution.problem, solution.searches.points[0]
    if not np.isfinite(holder.measure(point[None], np.zeros(1, dtype=np.int64))[0][0]):
        # An infinite estimate has no spread to simulate, so the samples come from the law at its limit.
        limit, points = values_at_roots(solution, holder, optima, np.sign([centre]) * 2.0, centre)
        if not np.isfinite(limit[0]):
            return scores
        point = points[0]
    cuts = smoothed_quantiles(simulated_roots(solution, holder.quantity, holder.index, point, draws), scores)
    if problem.method not in ("mle", "mps"):
        return cuts
    no_nearer = np.where(scores > 0, np.maximum(cuts, scores), np.minimum(cuts, scores))
    if not problem.is_plain or solution.codes[0] != CONVERGED:
        return no_nearer  # at or near an edge the root varies less than it does for the true laws further in
    if all(has_set_failures(part.sample) for part in problem.parts):
        return cuts
    # A fit to a chance few failures simulates fewer still, so a cut that is nearer than usual is trusted by half.
    return (cuts + no_nearer) / 2


def _by_spacings(solution: Solution) -> Solution | None:
    """A likelihood that is infinite at a threshold rules out any other. The product of spacings does not."""
    problem, space = solution.problem, solution.problem.space
    if problem.method != "mle" or not solution.searches.at_pole[0]:
        return None
    try:
        spaced = solve(Problem.over(problem.parts, "mps", space.given_fixed, space.given_bounds), WIDE)
    except ValueError:  # the sample has no spacings
        return None
    return None if spaced.codes[0] == FAILED else spaced


def limits_at(solution: Solution, quantity: Quantity, centre: Array, scores: Array, method: str, draws: Draws) -> Array:
    """A row for each score and a column for each label. A positive score gives a lower limit."""
    if method == "wald":
        return centre - scores[:, None] * standard_errors(solution, quantity)
    limits, optima = np.tile(centre, (len(scores), 1)), other_optima(solution)
    for index, middle in enumerate(centre):
        if not np.isnan(middle) and quantity.terms(solution.problem.space, index):  # or no fit could change it
            holder = Holder(solution.problem, quantity, index)
            roots = _calibrated(solution, holder, optima, scores, middle, draws) if method == "calibrated" else scores
            limits[:, index] = values_at_roots(solution, holder, optima, roots, middle)[0]
    if method == "calibrated" and (spaced := _by_spacings(solution)):
        other = limits_at(spaced, quantity, quantity.unbounded(spaced.params)[0], scores, method, draws)
        return np.where(scores[:, None] > 0, np.fmin(limits, other), np.fmax(limits, other))
    return limits
