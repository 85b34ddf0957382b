"""Generators: functions from a family to a larger one.

Each is a shift on one of three scales: log(-log S), the log odds, or -log(-log F). A shift cannot cancel or
overflow, so any composition of generators is as stable as the family that it starts from.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp

from hazardbook.laws.family import Family, Nested, Rough, level
from hazardbook.laws.parameter import Parameter
from hazardbook.laws.primitives import FromOdds, LogOddsSlope, ToOdds, mirror


class _Scale(NamedTuple):
    enter: Callable[[sp.Expr], sp.Expr]  # from the log cumulative hazard
    leave: Callable[[sp.Expr], sp.Expr]
    log_jacobian: Callable[[sp.Expr], sp.Expr]  # of ``enter``
    survival: Callable[[sp.Expr, sp.Expr], sp.Expr]  # S after the shift, in ordinary form


_SURVIVAL_POWER = _Scale(lambda h: h, lambda h: h, lambda h: sp.S.Zero, lambda s, power: s**power)
_CDF_POWER = _Scale(
    mirror, mirror, lambda h: LogOddsSlope(h) - LogOddsSlope(mirror(h)), lambda s, power: 1 - (1 - s) ** power
)
_ODDS_FACTOR = _Scale(ToOdds, FromOdds, LogOddsSlope, lambda s, factor: 1 - (1 - s) / (1 - (1 - 1 / factor) * s))


def _shift(base: Family, scale: _Scale, factor: sp.Expr) -> Family:
    curve = scale.leave(scale.enter(base.curve) + sp.log(factor))
    base_level = scale.leave(scale.enter(level) - sp.log(factor))
    return replace(
        base,
        survival=scale.survival(base.survival, factor),
        curve=curve,
        log_slope=base.log_slope + scale.log_jacobian(base.curve) - scale.log_jacobian(curve),
        inverse=None if base.inverse is None else base.inverse.xreplace({level: base_level}),
        nested=(),
    )


def _extend(
    base: Family, scale: _Scale, parameter: Parameter, factor: sp.Expr, trials: tuple[float, ...], label: str
) -> Family:
    """Add a parameter. The first of its trial values must leave the base family as it is."""
    if not isinstance(base, Family):
        raise ValueError(f"a generator takes a family such as hazardbook.weibull, not {base!r}")
    if parameter.name in base.names:
        raise ValueError(f"{parameter.name!r} cannot name a new parameter of {base.name}({', '.join(base.names)})")
    base_starts, neutral = base.starts, {parameter.name: trials[0]}

    def starts(rough: Rough) -> list[Mapping[str, Any]]:
        return [{parameter.name: trial, **start} for trial in trials for start in base_starts(rough)]

    def also_neutral(inner: Nested) -> Nested:
        return Nested(inner.family, lambda params: {**neutral, **inner.embed(params)})

    return replace(
        _shift(base, scale, factor),
        name=f"{label}_{base.name}",
        parameters=(parameter, *base.parameters),
        starts=starts,
        nested=tuple(map(also_neutral, (Nested(base, dict), *base.nested))),
    )


def exponentiated(base: Family, power: str = "power") -> Family:
    """The family with cdf G^power, where G is the cdf of ``base``."""
    parameter = Parameter(power)
    return _extend(base, _CDF_POWER, parameter, parameter.symbol, (1.0, 0.3, 4.0), "exponentiated")


def marshall_olkin(base: Family, p: str = "p") -> Family:
    """The family with cdf G / (1 - p (1 - G)), for p < 1."""
    parameter = Parameter(p, -math.inf, 1.0)
    return _extend(base, _ODDS_FACTOR, parameter, 1 / (1 - parameter.symbol), (0.0, 0.8, -4.0), "marshall_olkin")


def kumaraswamy(base: Family, a: str = "a", b: str = "b") -> Family:
    """The family with survival function (1 - G^a)^b."""
    parameter = Parameter(b)
    family = _extend(exponentiated(base, a), _SURVIVAL_POWER, parameter, parameter.symbol, (1.0, 0.3, 3.0), "")
    return family.renamed(f"kumaraswamy_{base.name}", (a, b, *base.names))


def topp_leone(base: Family, alpha: str = "alpha") -> Family:
    """The family with cdf (G (2 - G))^alpha, which is (1 - (1 - G)^2)^alpha."""
    family = exponentiated(_shift(base, _SURVIVAL_POWER, sp.Integer(2)), alpha)
    return family.renamed(f"topp_leone_{base.name}", nested=())
