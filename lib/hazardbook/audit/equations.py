"""Comparing a printed equation with a derived one, at high precision."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import mpmath
import sympy as sp

from hazardbook.kernel.functions import spelled_out

Form: TypeAlias = sp.Expr | Callable[..., Any]
DIGITS = 50


def _as_function(form: Form) -> Callable[..., Any]:
    if not isinstance(form, sp.Basic):
        return form
    symbols = sorted(form.free_symbols, key=str)
    function = sp.lambdify(symbols, spelled_out(form), "mpmath", cse=True, docstring_limit=0)
    return lambda **point: function(*(point[symbol.name] for symbol in symbols))


def gap(printed: Form, derived: Form, points: Sequence[Mapping[str, Any]]) -> float:
    """The largest relative difference of two forms over some points; infinite if the printed one has no real value.

    A form is a SymPy expression, whose symbols are looked up by name, or a function that takes a point as keywords.
    Floats in a point arrive as 50-digit mpmath numbers.
    """
    if not points:
        raise ValueError("an equation must be checked at one point at least")
    left, right, largest = _as_function(printed), _as_function(derived), 0.0
    with mpmath.workdps(DIGITS):
        for point in points:
            exact = {name: mpmath.mpf(value) if isinstance(value, float) else value for name, value in point.items()}
            reference = mpmath.mpmathify(right(**exact))
            if not mpmath.isfinite(reference):
                raise ValueError(f"the derived form is not finite at {dict(point)}, so nothing can be checked there")
            try:
                value = mpmath.mpmathify(left(**exact))
            except (ZeroDivisionError, OverflowError):
                return math.inf
            if not mpmath.isfinite(value) or abs(mpmath.im(value)) > 1e-30 * abs(value):
                return math.inf
            largest = max(largest, float(abs(value - reference) / (abs(reference) or 1)))
    return largest
