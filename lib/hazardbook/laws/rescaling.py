"""How a family's parameters follow a change of the unit of time, and the law of a constant times a lifetime."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, permutations
from typing import Any

import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law
from hazardbook.laws.parameter import LogScale, Parameter

_MEMBERS, _LEVELS, _STEP = 24, np.linspace(-4, 1, 16), 1e-5


def _members(family: Family) -> tuple[dict[str, Array], Array]:
    """Some ordinary members, one to a row, and their quantiles."""
    random = np.random.default_rng(0)
    params = {own.name: own.at(random.uniform(-0.8, 0.8, (_MEMBERS, 1))) for own in family.parameters}
    times = family.time_at(_LEVELS, params)
    sound = (np.abs(family.evaluate("curve", times, params) - _LEVELS) < 1e-9).all(axis=1)
    return {name: values[sound] for name, values in params.items()}, times[sound]


def _velocities(family: Family, params: Mapping[str, Array], times: Array) -> Array:
    """The derivative of each parameter by ln c that best keeps the curve at c x where it was."""

    def slope(name: str) -> Array:
        def curve(factor: float) -> Array:
            moved = {**params, name: params[name] * factor} if name else params
            return family.evaluate("curve", times if name else times * factor, moved)

        return (curve(1 + _STEP) - curve(1 - _STEP)) / (2 * _STEP)

    by_parameter = np.nan_to_num(np.stack([slope(name) for name in family.names], axis=-1))
    relative = -np.linalg.pinv(by_parameter, 1e-8) @ np.nan_to_num(slope(""))[..., None]
    return np.array([relative[:, i, 0] * params[name][:, 0] for i, name in enumerate(family.names)])


def _monomials(shapes: Sequence[sp.Symbol]) -> Iterator[sp.Expr]:
    yield from (sp.S.Zero, *shapes, *(1 / shape for shape in shapes))
    yield from (a * b for a, b in combinations(shapes, 2))
    yield from (a / b for a, b in permutations(shapes, 2))


def _recognised(values: Array, shapes: Sequence[sp.Symbol], params: Mapping[str, Array]) -> sp.Expr | None:
    """The values as a + b m, with simple fractions a and b, and m a product or ratio of at most two shapes."""
    for monomial in _monomials(shapes):
        column = sp.lambdify(shapes, monomial)(*(params[shape.name][:, 0] for shape in shapes))
        basis = np.column_stack([np.ones(len(values)), np.broadcast_to(column, len(values))])
        a, b = (sp.Rational(one).limit_denominator(12) for one in np.linalg.lstsq(basis, values)[0])
        if np.median(np.abs(basis @ [float(a), float(b)] - values)) < 1e-4:
            return a + b * monomial
    return None


def with_powers(family: Family) -> Family:
    """The family with its parameters' powers, if a numerical search finds some that pass an exact check."""
    with np.errstate(all="ignore"):
        params, times = _members(family)
        if len(times) < _MEMBERS / 3:
            return family
        velocities = dict(zip(family.parameters, _velocities(family, params, times), strict=True))
        shapes = [own.symbol for own, velocity in velocities.items() if np.median(np.abs(velocity)) < 1e-4]
        found: list[Parameter] = []
        for own, velocity in velocities.items():
            scalable = {own.low, own.high} <= {-np.inf, 0, np.inf}
            if own.symbol in shapes:
                found.append(own)
            elif scalable and (power := _recognised(velocity / params[own.name][:, 0], shapes, params)):
                found.append(replace(own, power=power))
            elif (own.low, own.high) == (-np.inf, np.inf) and (power := _recognised(velocity, shapes, params)):
                found.append(LogScale(own.name, power=power))
            else:
                return family
        closed = replace(family, parameters=tuple(found))
        again = family.evaluate("curve", 1.7 * times, closed.rescaled(params, 1.7))
        return closed if (np.abs(again - _LEVELS) < 1e-7).all() else family


def _with_stretch(base: Family) -> Family:
    own = (parameter := Parameter("stretch" + "_" * ("stretch" in base.names), power=1)).symbol
    return replace(base.retimed(factor=own), name=f"stretched_{base.name}", parameters=(parameter, *base.parameters))


def stretched(family: Family, params: Mapping[str, Any], factor: Any) -> Law:
    """A law of the same family where its parameters can absorb the factor, and else one with a ``stretch``."""
    own = {name: params[name] for name in family.names}
    if family.closed:
        return Law(family, family.rescaled(own, factor))
    wider = family.memo("stretched", lambda: _with_stretch(family))
    return Law(wider, {wider.names[0]: factor, **own})
