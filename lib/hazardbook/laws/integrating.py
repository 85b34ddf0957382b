"""A survival function from a density or a hazard, where the integral has a closed form that can be found in time."""

import math
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations, permutations
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from hazardbook.laws.family import x
from hazardbook.laws.precise import Precise

SECONDS = 20
_MOST_PIECES = 12


class _OutOfTime(BaseException):
    """Not an Exception, which SymPy would catch and go on."""


def _within(seconds: float, work: Callable[[], sp.Expr]) -> sp.Expr:
    """NaN if it fails or takes longer. Unlike an alarm signal, this works in any thread and on Windows."""
    end, usual = time.thread_time() + seconds, sys.getprofile()

    def watch(frame: Any, event: str, argument: Any) -> None:
        if event == "call" and time.thread_time() > end:
            raise _OutOfTime

    try:
        sys.setprofile(watch)
        return work()
    except (_OutOfTime, ArithmeticError, NotImplementedError, TypeError, ValueError, sp.PolynomialError):
        return sp.nan
    finally:
        sys.setprofile(usual)


def _pieces(integrand: sp.Expr) -> list[sp.Expr]:
    """What an antiderivative could be a product of: each exponential factor, and each power raised by one."""
    pieces = []
    for factor in (factor for factor in sp.Mul.make_args(integrand) if factor.has(x)):
        base, exponent = factor.as_base_exp()
        if exponent.has(x):
            pieces += [base**term for term in sp.Add.make_args(exponent) if (base**term).has(x)]
        else:
            pieces.append(sp.log(base) if exponent == -1 else base ** (exponent + 1))
    return pieces[:_MOST_PIECES]


def _special_forms(density: sp.Expr) -> Iterator[sp.Expr]:
    """The gamma, normal and beta functions that the density's factors suggest for S."""
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(density) if factor.has(x)]
    for exponent in (exponent for base, exponent in factors if base == sp.E):
        scale, core = (-exponent).as_independent(x, as_Add=False)
        if core.is_Pow and core.exp == 2:
            yield from (sp.erfc(side * sp.sqrt(scale) * core.base) / 2 for side in (1, -1))
        powers = (sp.simplify(x * part.diff(x) / part) for part in (x * density / sp.exp(exponent), core))
        if not (shape := sp.simplify(next(powers) / next(powers))).has(x):
            yield from (part(shape, -exponent) / sp.gamma(shape) for part in (sp.uppergamma, sp.lowergamma))
    for (base, first), (other, second) in permutations(factors, 2):
        if base + other == 1:
            yield sp.betainc_regularized(first + 1, second + 1, 0, base)


class _Probe:
    """Evaluates formulas at a few times, to tell an antiderivative without any algebra."""

    def __init__(self, ends: tuple[sp.Expr, sp.Expr], point: Mapping[sp.Symbol, float]) -> None:
        low, high = (float(end.subs(point)) for end in ends)
        self.point, self.times = point, [low + min(high - low, 1) * share for share in (0.21, 0.37, 0.58, 0.83)]

    def __call__(self, expression: sp.Expr) -> Any:
        function = Precise(expression, [x, *self.point])
        return np.array([function(at, *self.point.values()) for at in self.times])


def _is_constant(ratios: Any, value: Any) -> bool:
    return all(abs(ratio - value) < 1e-25 * abs(value) for ratio in ratios)


def _by_recognition(integrand: sp.Expr, probe: _Probe) -> sp.Expr | None:
    """A product of pieces whose derivative is a multiple of the integrand. Most published laws have one."""
    pieces, wanted = _pieces(integrand), probe(integrand)
    values, slopes = (
        {piece: probe(piece) for piece in pieces},
        {piece: probe(piece.diff(x) / piece) for piece in pieces},
    )
    for chosen in (chosen for size in range(len(pieces)) for chosen in combinations(pieces, size + 1)):
        ratios = math.prod(values[one] for one in chosen) * sum(slopes[one] for one in chosen) / wanted
        if _is_constant(ratios, ratios[0]):
            return sp.Mul(*chosen)
    return None


def _by_sympy(integrand: sp.Expr) -> sp.Expr:
    return sp.integrate(sp.powsimp(sp.expand_power_base(integrand)), x, conds="none")


def _at_end(expression: sp.Expr, end: sp.Expr, side: str) -> sp.Expr:
    value = expression.subs(x, end) if end.is_finite else sp.nan
    return sp.limit(expression, x, end, side) if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo) else value


def _from_hazard(hazard: sp.Expr, ends: tuple[sp.Expr, sp.Expr], probe: _Probe) -> sp.Expr:
    cumulative = sp.S.Zero
    for term in sp.Add.make_args(hazard):
        if (found := _by_recognition(term, probe)) is None:
            cumulative += _by_sympy(term)
        else:
            cumulative += found * sp.simplify(term / found.diff(x)).subs(x, sp.Rational(str(probe.times[0])))
    return sp.exp(_at_end(cumulative, ends[0], "+") - cumulative)


def _from_density(density: sp.Expr, ends: tuple[sp.Expr, sp.Expr], probe: _Probe) -> sp.Expr:
    if (integral := _by_recognition(density, probe)) is None:
        for survival in _special_forms(density):
            if _is_constant(probe(-survival.diff(x)) / probe(density), 1):
                return survival
        integral = _by_sympy(density)
    start, end = _at_end(integral, ends[0], "+"), _at_end(integral, ends[1], "-")
    return sp.factor_terms(sp.expand_mul((end - integral) / sp.simplify(end - start), deep=False))


def survival_from(
    integrand: sp.Expr, kind: str, ends: tuple[sp.Expr, sp.Expr], point: Mapping[sp.Symbol, float]
) -> sp.Expr:
    """``kind`` is "pdf" or "hazard". A density is scaled to have mass 1, so the caller must check that it had."""
    integrate = _from_hazard if kind == "hazard" else _from_density
    with mp.workdps(40):
        survival = _within(SECONDS, lambda: integrate(integrand, ends, _Probe(ends, point)))
    if survival.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I, sp.Integral, sp.Limit, sp.hyper, sp.meijerg, sp.exp_polar):
        raise ValueError(
            f"no closed form for the integral of the {kind} was found within {SECONDS} s; give the cdf, with the "
            f"{kind} beside it to have it checked"
        )
    return survival
