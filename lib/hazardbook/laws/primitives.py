"""Stable functions from which the laws are built.

Most of them move between two scales on which neither tail rounds to 0 or 1: the log cumulative hazard
h = log(-log S), and the log odds log(F/S). Their derivatives are bounded, and exact far out in the tails.
"""

import sympy as sp

from hazardbook.kernel.functions import Expm1, Log1p, Magnitude, Primitive, Select

_NEGLIGIBLE = 37  # exp(-37) is below the rounding error of 1


def _hazard_per_probability(h: sp.Expr) -> sp.Expr:
    return -sp.exp(h) / Expm1(-sp.exp(h))


class Softplus(Primitive):
    meaning = staticmethod(lambda u: sp.log(1 + sp.exp(u)))
    recipe = staticmethod(lambda u: Select(u, u, 0) + Log1p(sp.exp(-Magnitude(u))))
    slopes = staticmethod(lambda u: (Sigmoid(u),))


class Sigmoid(Primitive):
    meaning = staticmethod(lambda u: 1 / (1 + sp.exp(-u)))
    recipe = staticmethod(lambda u: Select(u, 1, sp.exp(-Magnitude(u))) / (1 + sp.exp(-Magnitude(u))))
    slopes = staticmethod(lambda u: (Sigmoid(u) * Sigmoid(-u),))


class LogAddExp(Primitive):
    meaning = staticmethod(lambda a, b: sp.log(sp.exp(a) + sp.exp(b)))
    recipe = staticmethod(lambda a, b: Select(a - b, a, b) + Log1p(sp.exp(-Magnitude(a - b))))
    slopes = staticmethod(lambda a, b: (Sigmoid(a - b), Sigmoid(b - a)))


class ToOdds(Primitive):
    """The log odds, from the log cumulative hazard."""

    meaning = staticmethod(lambda h: sp.log(sp.exp(sp.exp(h)) - 1))
    recipe = staticmethod(lambda h: Select(h - 5, sp.exp(h), h + sp.exp(h) - LogOddsSlope(h)))
    slopes = staticmethod(lambda h: (sp.exp(h) + _HazardPerOdds(h),))

    @classmethod
    def eval(cls, h: sp.Expr) -> sp.Expr | None:
        return h.args[0] if isinstance(h, FromOdds) else None


class FromOdds(Primitive):
    """The log cumulative hazard, from the log odds."""

    meaning = staticmethod(lambda odds: sp.log(sp.log(1 + sp.exp(odds))))
    recipe = staticmethod(lambda odds: Select(odds + _NEGLIGIBLE, sp.log(Softplus(odds)), odds))
    slopes = staticmethod(lambda odds: (_FromOddsSlope(odds),))

    @classmethod
    def eval(cls, odds: sp.Expr) -> sp.Expr | None:
        return odds.args[0] if isinstance(odds, ToOdds) else None


class LogOddsSlope(Primitive):
    """The logarithm of the derivative of ``ToOdds``."""

    meaning = staticmethod(lambda h: h - sp.log(1 - sp.exp(-sp.exp(h))))
    recipe = staticmethod(
        lambda h: Select(_NEGLIGIBLE - Magnitude(h), sp.log(_hazard_per_probability(h)), Select(h, h, 0))
    )
    slopes = staticmethod(lambda h: (1 - _HazardPerOdds(h),))


class _HazardPerOdds(Primitive):
    meaning = staticmethod(lambda h: sp.exp(h) / (sp.exp(sp.exp(h)) - 1))
    recipe = staticmethod(lambda h: Select(h + _NEGLIGIBLE, _hazard_per_probability(h) - sp.exp(h), 1))
    slopes = staticmethod(lambda h: (_HazardPerOdds(h) * (1 - _HazardPerOdds(h) - sp.exp(h)),))


class _FromOddsSlope(Primitive):
    meaning = staticmethod(lambda odds: 1 / ((1 + sp.exp(-odds)) * sp.log(1 + sp.exp(odds))))
    recipe = staticmethod(lambda odds: Select(odds + _NEGLIGIBLE, Sigmoid(odds) / Softplus(odds), 1))
    slopes = staticmethod(lambda odds: (_FromOddsSlope(odds) * (Sigmoid(-odds) - _FromOddsSlope(odds)),))


def _near_zero(u: sp.Symbol, order: int, elsewhere: sp.Expr) -> sp.Expr:
    """A derivative of ``LogExprel``: its power series where the closed form would cancel."""
    series = u / 2 + sum(sp.bernoulli(n) * u**n / (n * sp.factorial(n)) for n in range(2, 12, 2))
    return Select(sp.Rational(1, 8) - Magnitude(u), sp.horner(series.diff(u, order)), elsewhere)


class LogExprel(Primitive):
    """log((exp(u) - 1)/u), smooth through u = 0."""

    meaning = staticmethod(lambda u: sp.log((sp.exp(u) - 1) / u))
    recipe = staticmethod(lambda u: _near_zero(u, 0, Select(u, u, 0) + sp.log(-Expm1(-Magnitude(u)) / Magnitude(u))))
    slopes = staticmethod(lambda u: (_LogExprelSlope(u),))


class _LogExprelSlope(Primitive):
    meaning = staticmethod(lambda u: 1 / (1 - sp.exp(-u)) - 1 / u)
    recipe = staticmethod(lambda u: _near_zero(u, 1, -1 / Expm1(-u) - 1 / u))
    slopes = staticmethod(lambda u: (_LogExprelCurvature(u),))


class _LogExprelCurvature(Primitive):
    meaning = staticmethod(lambda u: 1 / u**2 - sp.exp(u) / (sp.exp(u) - 1) ** 2)
    recipe = staticmethod(lambda u: _near_zero(u, 2, 1 / u**2 - sp.exp(-Magnitude(u)) / Expm1(-Magnitude(u)) ** 2))


def _gained(h: sp.Expr, rise: sp.Expr) -> sp.Expr:
    """The cumulative hazard that is gained while its logarithm rises to h."""
    return -sp.exp(h) * Expm1(-rise)


def _risk_per_hazard(gained: sp.Expr) -> sp.Expr:
    return Select(gained - sp.Float(1e-300), -Expm1(-gained) / gained, 1)


class LogRisk(Primitive):
    """The log probability of failing while the log cumulative hazard rises to h, for a unit that works at first."""

    meaning = staticmethod(lambda h, rise: sp.log(1 - sp.exp(sp.exp(h - rise) - sp.exp(h))))
    recipe = staticmethod(lambda h, rise: h + sp.log(-Expm1(-rise) * _risk_per_hazard(_gained(h, rise))))
    slopes = staticmethod(lambda h, rise: (_LogRiskSlope(h, rise), _LogRiskSlope(h, rise) * _PerExpm1(rise)))


def _log_risk_curvature(h: sp.Expr, rise: sp.Expr) -> sp.Expr:
    return _LogRiskSlope(h, rise) * (1 - _LogRiskSlope(h, rise) - _gained(h, rise))


class _LogRiskSlope(Primitive):
    meaning = staticmethod(lambda h, rise: _gained(h, rise) / (sp.exp(_gained(h, rise)) - 1))
    recipe = staticmethod(lambda h, rise: (1 + Expm1(-_gained(h, rise))) / _risk_per_hazard(_gained(h, rise)))
    slopes = staticmethod(
        lambda h, rise: (_log_risk_curvature(h, rise), _log_risk_curvature(h, rise) * _PerExpm1(rise))
    )


class _PerExpm1(Primitive):
    meaning = staticmethod(lambda u: 1 / (sp.exp(u) - 1))
    recipe = staticmethod(lambda u: -1 / Expm1(-u) - 1)
    slopes = staticmethod(lambda u: (-_PerExpm1(u) * (1 + _PerExpm1(u)),))


def mirror(h: sp.Expr) -> sp.Expr:
    """log(-log F) from log(-log S), and back."""
    return FromOdds(-ToOdds(h))


def log1mexp(u: sp.Expr) -> sp.Expr:
    """log(1 - exp(u)) for u < 0."""
    return sp.log(-Expm1(u))
