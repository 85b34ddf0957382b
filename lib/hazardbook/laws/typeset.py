"""A formula in LaTeX, arranged as a textbook would print it."""

import re
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

_NAMES = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi"
_CAPITALS = "Gamma Delta Theta Lambda Xi Sigma Phi Psi Omega"
GREEK = dict(zip(f"{_NAMES} omega {_CAPITALS}".split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΣΦΨΩ", strict=True))


def symbol_tex(name: str) -> str:
    """A parameter's name in mathematics, however it was typed: alpha1, α_1 and lam are all understood."""
    stem, index = re.fullmatch(r"(.+?)_?(\d*)", name).groups()  # type: ignore[union-attr]
    stem = {"lam": "lambda", **{letter: word for word, letter in GREEK.items()}}.get(stem, stem)
    if stem in GREEK:
        stem = f"\\{stem}"
    elif len(stem) > 1 or not stem.isascii():
        stem = r"\mathrm{" + re.sub(r"[^\w]|[^ -~]", "?", stem).replace("_", r"\_") + "}"
    return stem + f"_{{{index}}}" * bool(index)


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
    names = {symbol: symbol_tex(symbol.name) for symbol in expression.free_symbols}
    return str(_Printer({"symbol_names": names, "ln_notation": True}).doprint(expression))
