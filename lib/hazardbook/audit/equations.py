"""A printed equation beside the derived one, compared at high precision."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from types import ModuleType
from typing import Any, TypeAlias

import mpmath
import numpy as np
import sympy as sp

from hazardbook.kernel.functions import spelled_out

Evaluator: TypeAlias = sp.Expr | Callable[..., Any] | float
Form: TypeAlias = tuple[str, Evaluator | None]  # TeX, and what evaluates it
Points: TypeAlias = Sequence[Mapping[str, Any]]
DIGITS = 50


def _as_function(form: Evaluator) -> Callable[..., Any]:
    if not isinstance(form, sp.Basic):
        return form if callable(form) else lambda **_: form
    symbols = sorted(form.free_symbols, key=str)
    function = sp.lambdify(symbols, spelled_out(form), "mpmath", cse=True, docstring_limit=0)
    return lambda **point: function(*(point[symbol.name] for symbol in symbols))


def _numbers(value: Any) -> list[Any]:
    return [mpmath.mpmathify(item) for item in np.ravel(np.array(value, dtype=object))]


def _is_real(value: Any) -> bool:
    return bool(mpmath.isfinite(value) and abs(mpmath.im(value)) <= 1e-30 * abs(value))


def gap(printed: Evaluator, derived: Evaluator, points: Points) -> float:
    """The largest relative difference of two forms over some points; infinite if the printed one has no real value.

    A form is a SymPy expression, whose symbols are looked up by name, a number, or a function that takes a point as
    keywords and returns one number or several. Floats in a point arrive as 50-digit mpmath numbers.
    """
    if not points:
        raise ValueError("an equation must be checked at one point at least")
    left, right, largest = _as_function(printed), _as_function(derived), 0.0
    with mpmath.workdps(DIGITS):
        for point in points:
            exact = {name: mpmath.mpf(value) if isinstance(value, float) else value for name, value in point.items()}
            references = _numbers(right(**exact))
            if not all(map(mpmath.isfinite, references)):
                raise ValueError(f"the derived form is not finite at {dict(point)}, so nothing can be checked there")
            try:
                values = _numbers(left(**exact))
            except (ZeroDivisionError, OverflowError):
                return math.inf
            if not all(map(_is_real, values)):
                return math.inf
            for value, reference in zip(values, references, strict=True):
                largest = max(largest, float(abs(value - reference) / (abs(reference) or 1)))
    return largest


@dataclass(frozen=True, eq=False)
class Equation:
    """One printed equation, with the form that it should have. :meth:`Ledger.equations` enters it.

    Each form is a pair: its TeX, and what evaluates it. That is a SymPy expression, a number, or a function that takes
    a point's values as keywords.

    Args:
        item: Where the paper prints it, such as "Eq. (4)".
        about: What it is, such as "the density".
        printed: The paper's form. Its second part is None if nothing can be evaluated.
        derived: The right form, found without the printed one.
        points: Where the two are compared: a dict of values by name for each point.
        amendment: A change that makes the printed form right, in words.
        amended: The printed form with that change.
        note: What a reader should know; or a function that returns it, if it quotes a computed number.
        omitted: What the paper leaves out, if that is why the form cannot be evaluated.
    """

    item: str
    about: str
    printed: Form
    derived: Form
    points: Points = ({},)
    _: KW_ONLY
    amendment: str = ""
    amended: Form | None = None
    note: str | Callable[[], str] = ""
    omitted: str = ""

    def __post_init__(self) -> None:
        for role, form in {"printed": self.printed, "derived": self.derived, "amended": self.amended}.items():
            is_pair = isinstance(form, tuple) and len(form) == 2 and isinstance(form[0], str)
            if not is_pair and (role, form) != ("amended", None):
                raise ValueError(f"the {role} form of {self.item} must be a pair: its TeX, and what evaluates it")
        if bool(self.amendment) != (self.amended is not None):
            raise ValueError(f"{self.item} needs both its amendment in words and the amended form, or neither")

    def _gap_of(self, form: Form) -> float:
        if form[1] is None or self.derived[1] is None:
            return math.nan
        return gap(form[1], self.derived[1], self.points)

    def gap(self) -> float:
        """The largest relative difference of the printed form from the derived one; NaN if it cannot be evaluated."""
        return self._gap_of(self.printed)

    def amended_gap(self) -> float:
        """The same for the amended form."""
        return self._gap_of(self.amended) if self.amended else math.nan


def equations_in(module: ModuleType) -> Iterator[tuple[str, Equation]]:
    """Those that a module names, in its order."""
    return ((name, thing) for name, thing in vars(module).items() if isinstance(thing, Equation))
