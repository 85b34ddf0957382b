"""How numbers are written: decimal marks, digit groups, missing values, and a trailing + for a censored time."""

import re
from collections.abc import Sequence

import numpy as np

from hazardbook._checks import list_some
from hazardbook._types import Array

MISSING = {"", "na", "n/a", "nan", "null", "none", "#n/a", "-", "--", ".", "?", "–", "—", "missing", "<na>"}
_STYLES = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def is_number(cell: str) -> bool:
    bare = cell.removesuffix("+").rstrip()
    return any(style.fullmatch(bare) for style in _STYLES.values())


def _decimal_mark(cells: set[str], delimiter: str, where: str) -> str:
    point, comma = ({cell for cell in cells if _STYLES[mark].fullmatch(cell)} for mark in ".,")
    if point - comma and comma - point:
        raise ValueError(f"{where} mixes decimal points ({min(point - comma)}) and commas ({min(comma - point)})")
    if point != comma:
        return "." if point - comma else ","
    # Every separator left is followed by exactly three digits, so it may equally mark thousands.
    dotted, with_comma = (sorted(cell for cell in point if mark in cell) for mark in ".,")
    if with_comma and not dotted and delimiter == ";":
        return ","
    hundreds = any(re.fullmatch(r"\d{3}", cell) for cell in point)
    if doubtful := with_comma or (dotted if delimiter == ";" or (hundreds and delimiter != ",") else []):
        raise ValueError(
            f"in {where}, {doubtful[0]} may have three decimals or be in the thousands; "
            "say which is the decimal mark with --decimal . or --decimal ,"
        )
    return "."


def parse_numbers(
    cells: Sequence[str],
    rows: Sequence[int],
    where: str,
    decimal: str | None,
    delimiter: str,
    blank: float | None = None,
) -> tuple[Array, Array]:
    """The values in a column, and which carry a trailing +. A missing one is refused unless ``blank`` stands for it."""
    bare = [cell.removesuffix("+").rstrip() for cell in cells]
    distinct = set(bare)
    mark = decimal or _decimal_mark(distinct, delimiter, where)
    plain = str.maketrans({**dict.fromkeys(".,'’ ", ""), mark: "."})
    values = {cell: float(cell.translate(plain)) for cell in distinct if _STYLES[mark].fullmatch(cell)}
    unread = distinct - values.keys()
    absent = {cell for cell in unread if cell.lower() in MISSING or (blank == np.inf and cell.lower() == "inf")}
    if garbled := unread - absent:
        found = [f"{row} ({cell[:40]!r})" for row, cell in zip(rows, bare, strict=True) if cell in garbled]
        raise ValueError(f"{where} is not a number at row{'s' * (len(found) > 1)} {list_some(found, 5)}")
    if absent and blank is None:
        lines = [row for row, cell in zip(rows, bare, strict=True) if cell in absent]
        raise ValueError(
            f"{where} is missing at row{'s' * (len(lines) > 1)} {list_some(lines)}; fill in or delete each"
        )
    return np.array([values.get(cell, blank) for cell in bare]), np.array([cell.endswith("+") for cell in cells])
