"""How each search ended, and which of a sample's searches gives its estimate."""

import math
from typing import NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import REACH, Problem, Searches
from hazardbook.estimation.model.procedures import BOUNDARY, CONVERGED, FAILED
from hazardbook.estimation.status.components import collapsed
from hazardbook.estimation.status.spikes import spike_times, spiky_components
from hazardbook.kernel.newton import Stop

FAR = math.log(100)  # a search that moved this far and was still improving has run off, not merely failed
MOMENTS_SOLVED = 1e-13  # the moment objective below which its equations count as solved
_UNBOUNDED = ("mle", "mps", "bayes")  # the objectives that can improve without limit


class Choice(NamedTuple):
    """One search for each sample, and the best objective of any that it was chosen from."""

    searches: Searches
    codes: Array
    spiked: Array
    best_value: Array


def _with_ridges_flat(searches: Searches) -> Searches:
    """Far along a ridge, rounding alone can make the curvature positive and so pass for an optimum."""
    far = np.flatnonzero((searches.stops == Stop.STATIONARY.value) & (searches.distance > FAR) & ~searches.at_edge)
    if not len(far):
        return searches
    curvatures, stops = np.linalg.eigvalsh(searches.jets[far, 1:, 1:]), searches.stops.copy()
    stops[far[curvatures[:, 0] < np.clip(1e-10 * curvatures[:, -1], 1e-8, 1e-6)]] = Stop.FLAT.value
    return searches._replace(stops=stops)


def classify(problem: Problem, searches: Searches) -> tuple[Array, Array]:
    """Each search's status, and whether it was still improving when it left the range of sensible values."""
    stops, distance, at_edge = searches.stops, searches.distance, searches.at_edge
    interior = (stops == Stop.STATIONARY.value) & ~at_edge & (not problem.space.products)
    if problem.method == "moments":
        interior &= searches.values < MOMENTS_SOLVED
    degenerate = collapsed(problem, searches)
    interior &= ~degenerate
    if interior.all():  # the usual case, and for one sample the rest would cost more than the search
        return np.full(len(stops), CONVERGED), distance > REACH - 1e-6
    ran_off = ((stops == Stop.STALLED.value) | (stops == Stop.EXHAUSTED.value)) & (distance > FAR)
    ran_off |= (stops == Stop.BLOCKED.value) & (distance > 0)
    settled = (stops == Stop.STATIONARY.value) | ((stops == Stop.FLAT.value) & (distance > 0))
    codes = np.where(interior, CONVERGED, np.where(settled | ran_off, BOUNDARY, FAILED))
    return codes, ran_off | degenerate | searches.at_pole | (distance > REACH - 1e-6)


def _best(problem: Problem, searches: Searches, codes: Array, diverged: Array, spiked: Array) -> Array:
    """The arrays have a column for each sample. An unbounded objective always favours a search that ran off, so such
    a search yields to a true optimum. A spike yields to anything else."""
    values = np.where(codes == FAILED, np.inf, searches.values.reshape(codes.shape) + 1e-7 * (codes != CONVERGED))
    optimum = codes == CONVERGED
    if problem.space.products:
        optimum = (searches.stops.reshape(codes.shape) == Stop.STATIONARY.value) & ~diverged
    values = np.where(diverged & (optimum & ~spiked).any(axis=0) & (problem.method in _UNBOUNDED), np.inf, values)
    inside = spiked & ~searches.at_edge.reshape(codes.shape)  # at a threshold, a spike may be the right estimate
    values = np.where(inside & (np.isfinite(values) & ~inside).any(axis=0), np.inf, values)
    return values.argmin(axis=0)


def choose(problem: Problem, searches: Searches, count: int, interior_only: bool = False) -> Choice:
    """The searches come in rounds, each with one for each of ``count`` samples."""
    searches = _with_ridges_flat(searches)
    codes, diverged = (part.reshape(-1, count) for part in classify(problem, searches))
    spiked, examined = spiky_components(problem, searches).reshape(-1, count), codes == FAILED
    values, columns = np.where(examined, np.inf, searches.values.reshape(-1, count)), np.arange(count)
    codes = np.where(interior_only & (codes != CONVERGED), FAILED, codes)
    while True:  # looking for a spike of density is costly, so only a search that is about to win is examined
        best = (_best(problem, searches, codes, diverged, spiked) if len(codes) > 1 else 0 * columns), columns
        rows, new = best[0] * count + columns, ~(examined | spiked)[best]
        found = np.full(count, False)
        found[new] = spike_times(problem, searches.take(rows[new])) > 0
        if not found.any():
            status = np.where(spiked[best] & (codes[best] == CONVERGED), BOUNDARY, codes[best])
            return Choice(searches.take(rows), status, spiked[best], values.min(axis=0))
        examined[best] = True
        with np.errstate(invalid="ignore"):
            spiked |= found & (np.abs(values - values[best]) < 1e-7)  # with the others that ended at the same point
