"""Generators: functions from a family to a larger one.

Each is a shift on one of three scales (log(-log S), the log odds, or -log(-log F)) or a smooth map of the log odds.
These cannot cancel or overflow, so any composition of generators is as stable as the family that it starts from.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp

from hazardbook.kernel.functions import Log1p
from hazardbook.laws.family import Family, Nested, Rough, level, x
from hazardbook.laws.parameter import Parameter
from hazardbook.laws.primitives import FromOdds, LogExprel, LogOddsSlope, Sigmoid, ToOdds, mirror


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
    log_reversed_hazard = base.log_slope + LogOddsSlope(base.curve) - sp.exp(base.curve)
    logpdf = sp.log(factor) + log_reversed_hazard + factor * base.expressions["logcdf"]
    return replace(
        base,
        shortcut=(curve, logpdf) if scale is _CDF_POWER else None,
        survival=scale.survival(base.survival, factor),
        curve=curve,
        log_slope=base.log_slope + scale.log_jacobian(base.curve) - scale.log_jacobian(curve),
        inverse=None if base.inverse is None else base.inverse.xreplace({level: base_level}),
        nested=(),
    )


def check_base(base: Family, *names: str) -> None:
    if not isinstance(base, Family):
        raise ValueError(f"a generator takes a family such as hazardbook.weibull, not {base!r}")
    for index, name in enumerate(names):
        if name in (*base.names, *names[:index]):
            raise ValueError(f"{name!r} cannot name a new parameter of {base.name}({', '.join(base.names)})")


def _extend(
    base: Family, scale: _Scale, parameter: Parameter, factor: sp.Expr, trials: tuple[float, ...], label: str
) -> Family:
    check_base(base, parameter.name)
    return _with(base, _shift(base, scale, factor), [parameter], [(trial,) for trial in trials], label)


def _with(base: Family, changed: Family, new: list[Parameter], trials: list[Any], label: str) -> Family:
    """Give the changed family its new parameters. Their first trial values must leave the base family as it is."""
    values = [{parameter.name: value for parameter, value in zip(new, row, strict=True)} for row in trials]
    base_starts, neutral = base.starts, values[0]

    def starts(rough: Rough) -> list[Mapping[str, Any]]:
        return [{**trial, **start} for trial in values for start in base_starts(rough)]

    def also_neutral(inner: Nested) -> Nested:
        return Nested(inner.family, lambda params: {**neutral, **inner.embed(params)})

    return replace(
        changed,
        name=f"{label}_{base.name}",
        parameters=(*new, *base.parameters),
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


def transmuted(base: Family, lam: str = "lam") -> Family:
    """The family with cdf (1 + lam) G - lam G^2, for lam between -1 and 1."""
    check_base(base, lam)
    own = (parameter := Parameter(lam, -1.0, 1.0)).symbol

    def blend(odds: sp.Expr, power: int) -> sp.Expr:
        return (1 + own) ** power * Sigmoid(-odds) + (1 - own) ** power * Sigmoid(odds)

    changed = base.through_odds(
        lambda survival: survival * (1 - own + own * survival),
        lambda odds: odds + Log1p(own * Sigmoid(-odds)) - Log1p(-own * Sigmoid(odds)),
        lambda odds: sp.log(blend(odds, 1)) - Log1p(own * Sigmoid(-odds)) - Log1p(-own * Sigmoid(odds)),
        lambda odds: odds + sp.log((1 - own + sp.sqrt(blend(odds, 2))) / (1 + own + sp.sqrt(blend(odds, 2)))),
    )
    return _with(base, changed, [parameter], [(0.0,), (0.7,), (-0.7,)], "transmuted")


def alpha_power(base: Family, alpha: str = "alpha") -> Family:
    """The family with cdf (alpha^G - 1) / (alpha - 1), which is G at alpha = 1."""
    check_base(base, alpha)
    own = (parameter := Parameter(alpha)).symbol
    t = sp.log(own)
    changed = base.through_odds(
        lambda survival: sp.Piecewise((survival, sp.Eq(own, 1)), ((own - own ** (1 - survival)) / (own - 1), True)),
        lambda odds: odds + LogExprel(-t * Sigmoid(odds)) - LogExprel(t * Sigmoid(-odds)),
        lambda odds: LogExprel(t) - LogExprel(t * Sigmoid(odds)) - LogExprel(t * Sigmoid(-odds)),
    )
    return _with(base, changed, [parameter], [(1.0,), (0.05,), (20.0,)], "alpha_power")


def odd_loglogistic(base: Family, power: str = "power") -> Family:
    """The family with cdf G^power / (G^power + (1 - G)^power)."""
    check_base(base, power)
    own = (parameter := Parameter(power)).symbol
    changed = base.through_odds(
        lambda survival: survival**own / (survival**own + (1 - survival) ** own),
        lambda odds: own * odds,
        lambda odds: sp.log(own),
        lambda odds: odds / own,
    )
    return _with(base, changed, [parameter], [(1.0,), (0.4,), (2.5,)], "odd_loglogistic")


def beta_generated(base: Family, a: str = "a", b: str = "b") -> Family:
    """The family with cdf I(G; a, b), the regularised incomplete beta function of G."""
    check_base(base, a, b)
    new = [Parameter(a), Parameter(b)]
    trials = [(1.0, 1.0), (0.3, 0.3), (3.0, 3.0), (3.0, 0.5), (0.5, 3.0)]
    return _with(base, base.through_beta(new[0].symbol, new[1].symbol), new, trials, "beta")


def inverted(base: Family) -> Family:
    """The family of 1/X, with the parameters of X's."""
    check_base(base)
    if base.defective:
        raise ValueError(f"{base.name} has infinite lifetimes, whose inverses would be 0")
    base_starts, flip = base.starts, {x: 1 / x}
    curve = mirror(base.curve).xreplace(flip)

    def starts(rough: Rough) -> Any:
        return base_starts(
            Rough(rough.shape, 2 ** (1 / rough.shape) / rough.scale, 1 / rough.largest, 1 / rough.smallest)
        )

    return replace(
        base,
        name=f"inverted_{base.name}",
        parameters=tuple(replace(own, power=-own.power) for own in base.parameters),
        survival=1 - base.survival.xreplace(flip),
        curve=curve,
        log_slope=(base.log_slope + LogOddsSlope(base.curve)).xreplace(flip) - 2 * sp.log(x) - LogOddsSlope(curve),
        inverse=None if base.inverse is None else 1 / base.inverse.xreplace({level: mirror(level)}),
        lower=1 / base.upper,
        upper=sp.oo if base.lower == 0 else 1 / base.lower,
        starts=starts,
        nested=(),
        weight=None,
        components=(),
    )
