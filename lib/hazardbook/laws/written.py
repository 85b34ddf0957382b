"""Formulas as a user writes them: Python functions of the time and named parameters, built from SymPy."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from hazardbook.laws.family import x
from hazardbook.laws.integrating import survival_from
from hazardbook.laws.parameter import Parameter, trial_points

Written = Callable[..., Any]
Domains = Mapping[str, tuple[float | None, float | None]]


def parameters_of(formula: Written, domains: Domains | None) -> tuple[Parameter, ...]:
    """The arguments after the first. Each is positive unless ``domains`` says otherwise."""
    if not callable(formula) or isinstance(formula, sp.Basic):
        raise ValueError(
            f"write the formula as a function, such as lambda x, rate: exp(-rate * x), not {formula!r}; "
            "hazardbook.formula makes one from text"
        )
    names, domains = list(inspect.signature(formula).parameters)[1:], domains or {}
    if not names:
        raise ValueError("the formula must take the time and then at least one parameter")
    if unknown := [name for name in domains if name not in names]:
        raise ValueError(f"domains names {unknown[0]!r}, but the parameters are {', '.join(names)}")
    ends = [domains.get(name, (0, None)) for name in names]
    if any(not isinstance(pair, tuple | list) or len(pair) != 2 for pair in ends):
        raise ValueError("each domain must be a pair (low, high), with None for an open end")
    return tuple(
        Parameter(name, -math.inf if low is None else float(low), math.inf if high is None else float(high))
        for name, (low, high) in zip(names, ends, strict=True)
    )


def expression_of(formula: Written, first: sp.Symbol | None, parameters: Sequence[Parameter]) -> sp.Expr:
    """Call a formula on symbols: ``first``, if given, and then whichever parameters it names."""
    symbols = {parameter.name: parameter.symbol for parameter in parameters}
    leading = [] if first is None else [first]
    names = list(inspect.signature(formula).parameters)[len(leading) :]
    if unknown := [name for name in names if name not in symbols]:
        raise ValueError(f"a formula takes {unknown[0]!r}, but the parameters are {', '.join(symbols)}")
    try:
        expression = sp.sympify(formula(*leading, **{name: symbols[name] for name in names}), strict=True)
    except (TypeError, AttributeError, sp.SympifyError) as error:
        raise ValueError(
            "the formula must be built from SymPy's functions (from sympy import exp, log), not NumPy's or math's, "
            f"with Piecewise in place of if ({error})"
        ) from None
    if stray := expression.free_symbols - {*leading, *symbols.values()}:
        raise ValueError(
            f"the formula uses {min(map(str, stray))}, which is neither its first argument nor a parameter"
        )
    return expression.xreplace({number: sp.Rational(str(float(number))) for number in expression.atoms(sp.Float)})


class WrittenLaw(NamedTuple):
    parameters: tuple[Parameter, ...]
    survival: sp.Expr
    lower: sp.Expr
    upper: sp.Expr


def _without_flat_ends(law: WrittenLaw) -> WrittenLaw:
    """A Piecewise that is 1 before some time, or 0 after one, says where the support is."""
    pieces = sp.piecewise_fold(law.survival)
    if not pieces.is_Piecewise or pieces.args[-1].cond != sp.true:
        return law
    *bounded, (last, _) = pieces.args
    ends: list[Any] = [
        (c.lts, c.gts) if isinstance(c, sp.Rel) and c.rel_op[0] in "<>" else (None, None) for _, c in bounded
    ]
    values = [*(value for value, _ in bounded), last]
    if len(ends) == 1 and ends[0][1] == x:  # written from the top down
        ends, values = [ends[0][::-1]], values[::-1]
    if any(small != x or large.has(x) for small, large in ends):
        return law
    if values[0] == 1:
        law, values = law._replace(lower=ends[0][1]), values[1:]
    if values[-1] == 0:
        law, values = law._replace(upper=ends[-1][1]), values[:-1]
    return law._replace(survival=values[0]) if len(values) == 1 else law


def _end(end: Written | float, parameters: Sequence[Parameter]) -> sp.Expr:
    return expression_of(end if callable(end) else lambda: end, None, parameters)


def _trial_point(parameters: Sequence[Parameter]) -> dict[sp.Symbol, float]:
    point = trial_points(parameters)[0]
    return {parameter.symbol: float(point[parameter.name]) for parameter in parameters}


def written_law(
    survival: Any, cdf: Any, domains: Domains | None, lower: Any, upper: Any, pdf: Any = None, hazard: Any = None
) -> WrittenLaw:
    """From the first form that is given."""
    forms = {"survival": survival, "cdf": cdf, "pdf": pdf, "hazard": hazard}
    kind = next((kind for kind, form in forms.items() if form is not None), "")
    if not kind or (survival is not None and cdf is not None):
        raise ValueError("give a survival function, or else cdf=, pdf= or hazard=")
    given = forms[kind]
    parameters = parameters_of(given, domains)
    written = expression_of(given, x, parameters)
    low, high = _end(lower, parameters), _end(sp.oo if upper is None else upper, parameters)
    if (high - low).is_nonpositive:
        raise ValueError(f"the support from {low} to {high} is empty")
    if kind in ("pdf", "hazard"):
        return WrittenLaw(parameters, survival_from(written, kind, (low, high), _trial_point(parameters)), low, high)
    law = _without_flat_ends(WrittenLaw(parameters, written if cdf is None else 1 - written, low, high))
    if law.upper == sp.oo:  # a formula that reaches 0 at 1, or at a parameter, ends there
        zeros = [end for end in (sp.S.One, *(p.symbol for p in parameters)) if law.survival.xreplace({x: end}) == 0]
        return law._replace(upper=zeros[0]) if zeros and zeros[0] != law.lower else law
    return law
