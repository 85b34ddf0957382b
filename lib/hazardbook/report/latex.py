"""Text and tables for plain pdflatex."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from hazardbook.laws.typeset import GREEK, symbol_tex
from hazardbook.report.style import METHOD_NAMES
from hazardbook.report.tables import Format, figures

_ESCAPES = {c: "\\" + c for c in "&%$#_{}"} | {"[": "{[}", "*": "{*}", "\n": " ", "–": "--", "—": "---", "’": "'"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}", "−": "$-$", "∞": r"$\infty$", "×": r"$\times$"}
_ESCAPES |= {letter: f"${symbol_tex(letter)}$" for letter in GREEK.values()}
_ACCENTS = {"", *"\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"}  # those that the default fonts have
_NUMBER = re.compile(r"([-−+]?[\d,]+)(\.\d*)?(?:e([-−+]?)0*(\d+))?")
_SYMBOL = re.compile(rf"(?:[a-zA-Z]|lam|{'|'.join([*GREEK, *GREEK.values()])})_?\d*")
_WIDEST, _LONGEST = 110, 56  # the characters and rows that fit on a page of the manuscript


def _character(character: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", character))
    is_known = base.isascii() and base.isprintable() and "".join(marks) in _ACCENTS or character in "ßøØæÆłŁ"
    return _ESCAPES.get(character, character if is_known else "?")


def escaped(text: str) -> str:
    return "".join(map(_character, text))


def _words(text: str, column: str) -> str:
    """A parameter is set in mathematics, and a method by its usual name. ``column`` is empty for a heading."""
    if column in ("", "method") and text in METHOD_NAMES:
        return METHOD_NAMES[text]
    if column == "parameter" or (column in ("", "estimand") and _SYMBOL.fullmatch(text)):
        return f"${symbol_tex(text)}$"
    return "ISE" if text == "ise" else escaped(text.strip())


def _number(text: str) -> tuple[str, str]:
    """What stands before the decimal point, and the rest."""
    if not (found := _NUMBER.fullmatch(text)):
        return escaped(text), ""
    whole, fraction, sign, power = found.groups("")
    exponent = rf"${{}}\times10^{{{'-' * (sign in ('-', '−'))}{power}}}$" if power else ""
    return escaped(whole.replace("-", "−")), fraction + exponent


class _Column(NamedTuple):
    specification: str
    heading: str
    cells: list[str]
    width: int


def _text(value: Any, form: Format | None, digits: int = 3) -> str:
    if value is None or value is pd.NA or (isinstance(value, Real) and value != value):
        return "–"
    if form is not None:
        return form(value) if callable(form) else format(value, form)
    return figures(value, digits) if isinstance(value, float) else str(value)


def _width(texts: Sequence[str]) -> int:
    return max((len(text) + 2 * ("e" in text) for text in texts), default=0)


def _column(table: pd.DataFrame, name: Any, form: Format | None) -> _Column:
    texts, heading = [_text(value, form) for value in table[name]], _words(str(name), "")
    if table[name].dtype.kind not in "iuf":
        return _Column("l", heading, [_words(text, name) for text in texts], 2 + max(_width(texts), len(str(name))))
    # Each number is two cells that meet at its decimal point, which needs no package.
    cells = [" & ".join(_number(text)) for text in texts]
    width = sum(_width([text.partition(".")[side] for text in texts]) for side in (0, 2)) + 1
    specification, span = "r@{}l", 2
    if f"{name}_se" in table:
        errors = [_text(error, None, 2) for error in table[f"{name}_se"]]
        cells = [f"{cell} & ({''.join(_number(error))})" for cell, error in zip(cells, errors, strict=True)]
        specification, span, width = r"r@{}l@{\ }l", 3, width + _width(errors) + 2
    return _Column(specification, rf"\multicolumn{{{span}}}{{c}}{{{heading}}}", cells, 2 + max(width, len(str(name))))


def _columns(table: pd.DataFrame, formats: Mapping[str, Format] | None) -> list[_Column]:
    errors = {f"{name}_se" for name in table if table[name].dtype.kind in "iuf"}
    return [_column(table, name, (formats or {}).get(name)) for name in table if name not in errors]


def _tabular(columns: Sequence[_Column], rows: slice = slice(None)) -> str:
    lines = [[column.heading for column in columns], *zip(*(column.cells[rows] for column in columns), strict=True)]
    heading, *body = (" & ".join(cells) + r" \\" for cells in lines)
    opening = rf"\begin{{tabular}}{{{''.join(column.specification for column in columns)}}}"
    return "\n".join([opening, r"\hline", heading, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def tabular(table: pd.DataFrame, formats: Mapping[str, Format] | None = None) -> str:
    return _tabular(_columns(table, formats))


def pieces(table: pd.DataFrame, formats: Mapping[str, Format] | None = None) -> list[str]:
    """The table cut into pieces that each fit on a page, and that each repeat its labels and headings."""
    columns = _columns(table, formats)
    labels = next((place for place, name in enumerate(table) if table[name].dtype.kind == "f"), 1)
    groups = [columns[:labels]]
    for column in columns[labels:]:
        if len(groups[-1]) > labels and sum(one.width for one in groups[-1]) + column.width > _WIDEST:
            groups.append(columns[:labels])
        groups[-1].append(column)
    step = math.ceil(len(table) / math.ceil(len(table) / _LONGEST)) if len(table) else 1
    return [_tabular(group, slice(first, first + step)) for group in groups for first in range(0, len(table), step)]
