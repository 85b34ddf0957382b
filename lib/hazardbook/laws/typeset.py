"""A formula in LaTeX, arranged as a textbook would print it."""

from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        """1 - u and u - 1: what is added comes first."""
        return sorted(expr.as_ordered_terms(), key=lambda term: (term.could_extract_minus_sign(), not term.is_number))

    def _print_ExpBase(self, expr: sp.Expr, exp: str | None = None) -> str:
        """A tower of exponents is unreadable, so only the innermost is raised."""
        argument = expr.args[0]
        if exp is None and (argument.has(sp.exp) or sp.count_ops(argument) > 3):
            return rf"\exp\left({self._print(argument)}\right)"
        return str(super()._print_ExpBase(expr, exp))


def latex(expression: sp.Expr) -> str:
    greek = {symbol: r"\lambda" for symbol in expression.free_symbols if symbol.name == "lam"}
    return str(_Printer({"symbol_names": greek, "ln_notation": True}).doprint(expression))
