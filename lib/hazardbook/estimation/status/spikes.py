"""Spikes: narrow peaks of density, which earn likelihood from a chance cluster of failures without fitting better."""

import math
from itertools import permutations
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem, Searches
from hazardbook.estimation.model.space import Part
from hazardbook.laws.law import Law
from hazardbook.samples.lifetimes import Lifetimes

_SHARP = 10  # a peak pins its place, so a smooth optimum with less curvature than this for each failure has none
_EXTREME = 7
_NARROW, _FEW, _BEYOND_CHANCE = 4, 5, 4
_WINDOW = np.array([[0.05], [0.95]])


def _distinct_failures(sample: Lifetimes) -> tuple[Array, Array, Array]:
    """Each sample's exact failure times in order, one after another: their sample, the time, and how many share it."""
    sample = sample.in_order
    owner, column = np.nonzero((sample.lower == sample.upper) & (sample.count > 0))
    times = sample.lower[owner, column]
    new = (np.diff(owner, prepend=-1) > 0) | (np.diff(times, prepend=0.0) > 0)
    return owner[new], times[new], np.bincount(np.cumsum(new) - 1, sample.count[owner, column], new.sum())


def _peaks(part: Part, sample: Lifetimes, params: dict[str, Array]) -> tuple[Array, Array]:
    """The samples and times at which the density is far above its own mean just around them."""
    owner, times, units = _distinct_failures(sample.at_reference(params))
    gaps = np.where(np.diff(owner, prepend=-1, append=-1) == 0, np.abs(np.diff(times, prepend=0, append=0)), np.inf)
    reach = np.clip(np.minimum(gaps[:-1], gaps[1:]) / 2, 1e-8 * times, 0.1 * times)
    law = Law(part.family, {name: v[owner] if len(v) > 1 else v[0] for name, v in part.own(params).items()}).in_doubles
    before, after = law.logsf(times - reach), law.logsf(times + reach)
    excess = law.logpdf(times) - before - np.log(-np.expm1(after - before) / (2 * reach))
    # A lower peak counts too if it stands on enough ties to earn 2 in log-likelihood.
    spiked = np.isfinite(excess) & ((excess > math.log(3)) | ((excess > 0.5) & (units * excess > 2)))
    return owner[spiked], times[spiked]


def spike_times(problem: Problem, searches: Searches) -> Array:
    """For each search, a time at which the fitted density has a spike; or 0."""
    found, space = np.zeros(len(searches.points)), problem.space
    for part in space.working_parts if problem.method in ("mle", "mps") else ():
        plain = len(part.family.names) <= 2 and part.family.lower == 0  # one peak, which all the data must share
        if plain or not isinstance(part.sample, Lifetimes):
            continue
        curvature = np.einsum("sii->si", searches.jets)[:, 1:].max(axis=1, initial=0)
        sharp = ~(curvature < _SHARP * part.sample.densities()[searches.samples])
        for slot, name in enumerate(space.fixed, len(space.free)):  # an extreme fixed value can pin a peak as well
            sharp |= ~(np.abs(space.parameters[name].to_coordinate(searches.points[:, slot])) < _EXTREME)
        sharp |= not space.free
        if len(rows := np.flatnonzero(sharp | searches.at_edge)):
            params = space.working_params(searches.points[rows])
            owner, times = _peaks(part, part.sample[searches.samples[rows]], params)
            found[rows[owner]] = times * space.unit[searches.samples[rows[owner]]]
    return found


def _is_chance_cluster(narrow: Law, other: Law, weight: Any, failures: Array, largest: Array) -> Array:
    """``weight`` is the narrow component's, or None among competing causes."""
    window, wide = narrow.ppf(_WINDOW), other.ppf(_WINDOW)
    is_narrow = _NARROW * np.diff(np.log(window), axis=0)[0] < np.diff(np.log(wide), axis=0)[0]
    seen = np.minimum(window, largest)
    beside = np.diff(other.cdf(seen), axis=0)[0]
    if weight is None:
        own, whole = narrow.cdf(largest) * other.sf(seen.mean(axis=0)), 1 - narrow.sf(largest) * other.sf(largest)
    else:
        own, beside = weight * narrow.cdf(largest), (1 - weight) * beside
        whole = own + (1 - weight) * other.cdf(largest)
    extra, expected = failures * own / whole, failures * beside / whole + 1e-300
    # The Poisson log-likelihood ratio of the cluster. The best of all places to put one earns about ln(failures).
    evidence = (extra + expected) * np.log1p(extra / expected) - extra
    return is_narrow & ((extra < _FEW) | ((evidence < np.log(failures) + _BEYOND_CHANCE) & (own < whole / 3)))


def spiky_components(problem: Problem, searches: Searches) -> Array:
    """Whether a component is far narrower than another, and rests on a cluster that chance could have made."""
    found, space = np.full(len(searches.points), False), problem.space
    for number, part in enumerate(space.working_parts):
        if not part.family.components or not isinstance(sample := part.sample, Lifetimes):
            continue
        params, rows = part.own(space.working_params(searches.points)), searches.samples
        failures, largest = (sample.count * sample.failed).sum(axis=1), space.rough[number].largest / space.unit
        laws = [component.law(params).in_doubles for component in part.family.components]
        is_free = part.own({name: name in space.free for name in part.names})
        weight = params[part.family.weight] if part.family.weight else None
        for i, j in permutations(range(len(laws)), 2):
            if sum(is_free[name] for name in part.family.components[i].names) > 1:  # to choose a place and a width
                share = weight if weight is None or i == 0 else 1 - weight
                found |= _is_chance_cluster(laws[i], laws[j], share, failures[rows], largest[rows])
    return found
