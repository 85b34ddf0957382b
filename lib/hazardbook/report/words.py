"""Computed values as parts of a sentence."""

import math
from collections.abc import Iterable

from hazardbook.report.tables import figures


def listed(items: Iterable[str], last: str = "and") -> str:
    words = list(items)
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "none"


def _from_to(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def span(values: Iterable[float], digits: int = 2) -> str:
    """The least and the greatest of some values, to so many significant digits."""
    return _from_to(*(figures(value, digits) for value in _ends(values)))


def decimal_span(values: Iterable[float], places: int = 2) -> str:
    return _from_to(*(f"{value:.{places}f}".replace("-", "−") for value in _ends(values)))


def _ends(values: Iterable[float]) -> tuple[float, float]:
    known = [value for value in values if not math.isnan(value)] or [math.nan]
    return min(known), max(known)
