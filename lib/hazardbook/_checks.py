"""Checks of arguments, each with an error that names the cause."""

import math
from numbers import Real
from typing import Any

import numpy as np

from hazardbook._types import Array


def whole_number(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value) or value % 1 or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)  # type: ignore[call-overload]


def number_between(name: str, value: Any, low: float = 0.0, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        raise ValueError(f"{name} must be a number strictly between {low:g} and {high:g}, not {value!r}")
    return float(value)


def list_some(items: Any, most: int = 8) -> str:
    shown = ", ".join(str(item) for item in items[:most])
    return shown + (f" and {len(items) - most:,} more" if len(items) > most else "")


def refuse(bad: Array, problem: str, rows: Any = None) -> None:
    """Raise if any entry is bad, naming it by its label in ``rows``, or else by its position."""
    if bad.any():
        places = np.flatnonzero(bad) if bad.ndim == 1 else [tuple(place) for place in np.argwhere(bad).tolist()]
        named = places if rows is None or bad.ndim > 1 else np.asarray(rows)[places]
        noun = ("position" if named is places else "row") + ("s" if len(places) > 1 else "")
        raise ValueError(f"{problem} at {noun} {list_some(named)}")


def numbers(name: str, values: Any) -> Array:
    """An array of floats, with NaN for whatever is missing."""
    if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M", "c"):
        raise ValueError(f"{name} must be real numbers, not {values.dtype}; divide durations by a unit of time")
    try:
        if hasattr(values, "to_numpy"):
            return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers, in rows of equal length ({error})") from None
