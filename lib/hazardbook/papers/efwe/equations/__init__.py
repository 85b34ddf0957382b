"""Each equation that the paper prints, beside the derived form. Throughout, z = alpha x - beta / x and u = exp(z)."""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp

XS, YS = sp.symbols("x1:4", positive=True), sp.symbols("y1:4", positive=True)  # three records of each series
_RECORDS = {"x1": 0.4, "x2": 1.3, "x3": 2.2, "y1": 0.7, "y2": 1.1, "y3": 3.1}
POINTS = (
    {"alpha": 0.2, "beta": 0.3, "lam": 0.1, "x": 0.5, "k": 1.0, **_RECORDS},
    {"alpha": 0.5, "beta": 0.4, "lam": 0.5, "x": 2.0, "k": 3.0, **_RECORDS},
)
CONVERSION = "Conversion to text could explain this, so it is not charged to the authors."


def deferred(derive: Callable[..., sp.Expr], *arguments: Any) -> Callable[..., Any]:
    """Evaluates ``derive(*arguments)`` at a point. The algebra waits until it is first needed."""

    @cache
    def compiled() -> tuple[list[str], Callable[..., Any]]:
        form = derive(*arguments)
        symbols = sorted(form.free_symbols, key=str)
        return list(map(str, symbols)), sp.lambdify(symbols, form, "mpmath", cse=True, docstring_limit=0)

    def evaluate(**point: Any) -> Any:
        names, function = compiled()
        return function(*(point[name] for name in names))

    return evaluate
