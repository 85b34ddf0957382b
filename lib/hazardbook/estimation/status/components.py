"""The components of mixtures and competing causes: their order, and when one has vanished."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem, Searches
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law


def _swapped(family: Family, params: dict[str, Any], where: Any) -> dict[str, Any]:
    (_, ones), (_, twos) = family.components
    swapped = {a: params[b] for a, b in zip((*ones, *twos), (*twos, *ones), strict=True)}
    swapped |= {family.weight: 1 - params[family.weight]} if family.weight else {}
    return params | {name: np.where(where, value, params[name]) for name, value in swapped.items()}


def _out_of_order(family: Family, params: Mapping[str, Any], held: Collection[str]) -> Any:
    """Twin components go by their medians, unless one has a parameter that is held."""
    if len(family.components) != 2 or family.components[0].family is not family.components[1].family:
        return np.False_
    if {family.weight, *family.components[0].names, *family.components[1].names} & set(held):
        return np.False_
    first, second = (one.law(params).in_doubles.median() for one in family.components)
    return first > second


def in_order(family: Family, params: dict[str, Any], held: Collection[str] = ()) -> dict[str, Any]:
    return _swapped(family, params, where) if (where := _out_of_order(family, params, held)).any() else params


def reordered(problem: Problem, searches: Searches) -> Searches:
    """For one search of each sample."""
    family, space = problem.parts[0].family, problem.space
    if not family.components or len(problem.parts) > 1:
        return searches
    where = _out_of_order(family, space.working_params(searches.points), {*space.fixed, *space.bounds})
    if not where.any():
        return searches
    starts, points = (
        np.where(where[:, None], space.points(_swapped(family, space.params(one), where)), one)
        for one in (searches.starts, searches.points)
    )
    jets = searches.jets.copy()
    jets[where] = problem.search(points[where], np.flatnonzero(where), iterations=0).jets
    return searches._replace(starts=starts, points=points, jets=jets)


def collapsed(problem: Problem, searches: Searches) -> Array:
    """Whether a component of a mixture accounts for no more failures than it has parameters."""
    found, space = np.full(len(searches.points), False), problem.space
    for number, part in enumerate(problem.parts):
        if part.family.weight:
            params = part.own(space.working_params(searches.points))
            largest = (space.rough[number].largest / space.unit)[searches.samples]
            shares = params[part.family.weight], 1 - params[part.family.weight]
            for share, component in zip(shares, part.family.components, strict=True):
                law: Law = component.law(params).in_doubles
                found |= part.sample.counts()[0] * share * law.cdf(largest) < len(component.names) + 0.5
    return found
