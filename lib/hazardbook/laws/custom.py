"""A family from a user's survival function."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from hazardbook.kernel.functions import Expm1, Log1p, LogNormalCdf
from hazardbook.laws.family import Family, Rough, x
from hazardbook.laws.law import Law
from hazardbook.laws.parameter import Parameter, trial_points
from hazardbook.laws.precise import Precise
from hazardbook.laws.primitives import mirror
from hazardbook.laws.rescaling import with_powers
from hazardbook.laws.written import Domains, Written, WrittenLaw, expression_of, written_law

_MOST_STARTS = 500


def _log(expression: sp.Expr) -> sp.Expr:
    """The logarithm, taken apart where that is sure to be valid, so that exponentials cancel before they overflow."""
    factors = []
    rest = sp.S.One
    for factor in sp.Mul.make_args(expression):
        base, exponent = factor.as_base_exp()
        if base == sp.E:
            factors.append(_tidy(exponent))
        elif exponent != 1 and (base.is_positive or not exponent.is_number):
            factors.append(_tidy(exponent) * _log(base))
        else:
            rest *= factor
    one_plus = rest.is_Add and rest.as_coeff_Add()[0] == 1 and not (1 - rest).is_positive
    return sp.Add(*factors, Log1p(_tidy(rest - 1)) if one_plus else sp.log(_tidy(rest)))


def _tidy(expression: sp.Expr) -> sp.Expr:
    """The same value, with 1 - exp(u), log(1 + u) and exp(u) erfc(v) in forms that neither cancel nor overflow."""
    if isinstance(expression, sp.log):
        return _log(expression.args[0])
    if expression.is_Mul and any(isinstance(factor, sp.exp) for factor in expression.args):
        tails, rest = sp.sift(expression.args, lambda factor: isinstance(factor, sp.exp | sp.erfc), binary=True)
        if any(isinstance(factor, sp.erfc) for factor in tails):  # a huge exponential times a tiny normal tail
            logs = (
                one.exp if isinstance(one, sp.exp) else sp.log(2) + LogNormalCdf(-sp.sqrt(2) * one.args[0])
                for one in tails
            )
            return sp.Mul(*map(_tidy, rest), sp.exp(sp.Add(*map(_tidy, logs))))
    if expression.is_Add and len(expression.args) == 2:
        constant, term = expression.as_coeff_Add()
        power = -term / constant if constant else sp.S.Zero
        if isinstance(power, sp.exp) or (power.is_Pow and not power.exp.is_number):
            return -constant * Expm1(_log(power))
    return (
        expression.func(*map(_tidy, expression.args)) if expression.args and not expression.is_Piecewise else expression
    )


def _curve(survival: sp.Expr) -> sp.Expr:
    """log(-log S). Powers and complements, of which most published laws are made, become stable shifts."""
    if survival.is_Pow and survival.exp.is_positive and not survival.exp.has(x) and not survival.exp.is_even:
        return sp.log(survival.exp) + _curve(survival.base)
    if survival.is_Add and len(survival.args) == 2 and survival.as_coeff_Add()[0] == 1:
        return mirror(_curve(1 - survival))
    return _log(-_log(survival))


def _trials(parameter: Parameter, family: Family, rough: Rough) -> list[Any]:
    """Values to try. In a closed family they are for times near 1; in any other, each may be a shape or a scale."""
    positive = (parameter.low, parameter.high) == (0, math.inf)
    if positive and family.lower.has(parameter.symbol):
        return [0.5 * rough.smallest, 1.0]
    if parameter.symbol == family.upper:
        return [1.2 * rough.largest, 3 * rough.largest]
    if positive and family.closed:
        return [1.0, 0.2, 5.0] if parameter.power != 0 else [1.0, rough.shape, 0.3, 3.0]
    if positive:
        return [1.0, 1 / rough.scale, rough.scale, rough.shape, 0.3]
    if (parameter.low, parameter.high) == (-math.inf, math.inf) and not family.closed:
        return [0.1, np.log(rough.scale), -np.log(rough.scale), rough.scale]
    return [parameter.at(np.array(coordinate)) for coordinate in (0.01, -1.5, 1.5)]


def _grid_of_starts(family: Family, rough: Rough) -> list[dict[str, Any]]:
    unit = rough.scale if family.closed else 1.0
    rough = Rough(rough.shape, rough.scale / unit, rough.smallest / unit, rough.largest / unit)
    grid = list(product(*(_trials(parameter, family, rough) for parameter in family.parameters)))
    chosen = np.union1d(0, np.random.default_rng(0).permutation(len(grid))[:_MOST_STARTS])
    return [family.rescaled(dict(zip(family.names, grid[i], strict=True)), unit) for i in chosen]


@np.errstate(over="ignore")
def _refuse_if_never_a_law(family: Family) -> None:
    """Fitting a function that is no survival function would give confident nonsense."""
    excess = np.exp(np.linspace(-700, 700, 701))
    for params in trial_points(family.parameters):
        lower, upper = (family.evaluate(end, 1.0, params) for end in ("lower", "upper"))
        times = lower + (excess if upper == np.inf else (upper - lower) / (1 + 1 / excess))
        survival = np.exp(family.evaluate("logsf", times[(times > lower * (1 + 1e-12)) & (times < upper)], params))
        survival = survival[np.isfinite(survival)]
        if len(survival) and survival[0] > 0.99 and survival[-1] < 0.01 and (np.diff(survival) < 1e-6).all():
            return
    raise ValueError(
        f"the survival function of {family.name} does not fall from 1 to 0 at any parameters tried; "
        "check_law says what is wrong, and `lower`, `upper` or `domains` may be needed"
    )


def define_family(
    name: str,
    survival: Written | None = None,
    domains: Domains | None = None,
    lower: Written | float = 0,
    start: Callable[[Rough], Mapping[str, Any]] | None = None,
    *,
    cdf: Written | None = None,
    upper: Written | float | None = None,
    pdf: Written | None = None,
    hazard: Written | None = None,
) -> Family:
    """Make a family from its survival function, cdf, density or hazard. It then works wherever a built-in one does.

    Args:
        name: What tables call it.
        survival: A function of the time and then the parameters, written with SymPy's ``exp``, ``log`` and so on.
        domains: An open interval (low, high) for any parameter that is not simply positive; ``None`` is no limit.
        lower: Where the support begins: a number, or a function of some parameters.
        start: A function from a rough Weibull summary of the data (with ``shape``, ``scale`` and ``smallest``) to
            starting values. By default a grid of guesses is searched.
        cdf: The distribution function, in place of ``survival``.
        upper: Where the support ends, if not at infinity; given like ``lower``.
        pdf: The density. Alone, it is integrated, if a closed form can be found in 20 s. Beside ``survival`` or
            ``cdf`` it is checked against that, and refused if they differ.
        hazard: The failure rate, which is treated likewise.
    """
    if not isinstance(name, str):
        raise ValueError(f"define_family takes a name first and then the survival function, not {name!r}")
    family = family_from(name, written_law(survival, cdf, domains, lower, upper, pdf, hazard), start)
    for kind, claimed in {"pdf": pdf, "hazard": hazard}.items():
        if claimed is not None:
            _refuse_if_different(family, kind, claimed)
    return family


def _refuse_if_different(family: Family, kind: str, claimed: Written) -> None:
    function = Precise(expression_of(claimed, x, family.parameters), (x, *family.symbols))
    for params in trial_points(family.parameters):
        law = Law(family, params).in_doubles
        times = law.ppf([0.1, 0.5, 0.9])
        for time, right in zip(times, getattr(law, kind)(times), strict=True):
            with mpmath.workdps(40):
                given = float(function(time, *(float(params[name]) for name in family.names)))
            if 0 < right < np.inf and not abs(given / right - 1) < 1e-5:
                where = ", ".join(f"{key} = {value:.3g}" for key, value in {"x": time, **params}.items())
                raise ValueError(
                    f"the {kind} of {family.name} is {given:.4g} at {where}, where its cdf implies {right:.4g}; "
                    "a pdf must be the derivative of the cdf, and integrate to 1 between `lower` and `upper`"
                )


def family_from(name: str, law: WrittenLaw, start: Callable[[Rough], Mapping[str, Any]] | None = None) -> Family:
    parameters, survival, lower, upper = law
    if unused := [symbol.name for symbol in (x, *(p.symbol for p in parameters)) if not survival.has(symbol)]:
        raise ValueError(f"the survival function of {name} does not depend on {unused[0]}")
    curve = _curve(survival)
    slope = sp.log(curve.diff(x))
    family = Family(
        name, parameters, survival, curve, slope, lambda rough: [], lower=lower, upper=upper, as_written=True
    )
    _refuse_if_never_a_law(family)
    family = with_powers(family)
    return replace(family, starts=partial(_grid_of_starts, family) if start is None else lambda rough: [start(rough)])
