"""Formulas as a user writes them: Python functions of the time and named parameters, built from SymPy."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from hazardbook.laws.parameter import Parameter

Written = Callable[..., Any]
Domains = Mapping[str, tuple[float | None, float | None]]


def parameters_of(formula: Written, domains: Domains | None) -> tuple[Parameter, ...]:
    """The arguments after the first. Each is positive unless ``domains`` says otherwise."""
    if not callable(formula) or isinstance(formula, sp.Basic):
        raise ValueError(f"write the formula as a function, such as lambda x, rate: exp(-rate * x), not {formula!r}")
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


def lower_end(lower: Written | float, parameters: Sequence[Parameter]) -> sp.Expr:
    return expression_of(lower if callable(lower) else lambda: lower, None, parameters)
