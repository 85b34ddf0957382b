"""Checks of one parameter of a notebook. Each takes a name and a value, and returns the value in its proper type."""

import ast
import contextlib
import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from hazardbook._checks import number_between, whole_number

Check = Callable[[str, Any], Any]


def plain(value: Any) -> Any:
    """Lists, numbers and text for whatever ordinary Python gives: a range, an array or a path."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple | range) else value


def parsed(value: Any) -> Any:
    """papermill passes lists, and numbers such as 1e-3, as text. It may be written as Python or as JSON."""
    for read in (ast.literal_eval, json.loads) if isinstance(value, str) else ():
        with contextlib.suppress(ValueError, SyntaxError):
            return read(value.strip())
    return value


def is_size(name: str) -> bool:
    return name.endswith(("replications", "resamples"))


def whole(least: int = 1) -> Check:
    return lambda name, value: whole_number(name, value, least)


def between(low: float = 0.0, high: float = float("inf")) -> Check:
    return lambda name, value: number_between(name, value, low, high)


def list_of(check: Check) -> Check:
    """One or more different values. A single value counts as a list of one."""

    def checked(name: str, value: Any) -> tuple[Any, ...]:
        items = value if isinstance(value, list | tuple) else [value]
        values = tuple(check(f"each of {name}", parsed(item)) for item in items)
        if not values or len(set(values)) < len(values):
            raise ValueError(f"{name} must be a list of one or more different values, not {value!r}")
        return values

    return checked


def rows_of(**checks: Check) -> Check:
    """A list of parameter settings, each a list with one value for each keyword. One setting may stand alone."""

    def row(name: str, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or len(value) != len(checks):
            raise ValueError(f"{name} must be a list [{', '.join(checks)}], not {value!r}")
        return tuple(
            check(f"{key} in {name}", parsed(item)) for (key, check), item in zip(checks.items(), value, strict=True)
        )

    def checked(name: str, value: Any) -> Any:
        alone = isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple)
        return list_of(row)(name, [value] if alone else value)

    return checked


def yes_or_no(name: str, value: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return str(value).lower() == "true"


def text(name: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(f"{name} must be text, not {value!r}")
    return str(value)


def existing_file(name: str, value: Any) -> str:
    if text(name, value) and not Path(str(value)).is_file():
        raise ValueError(f"there is no file {value!r}")
    return str(value)


def _options(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{name} must be a dict, such as {{'event': 'failed'}}, not {value!r}")
    return dict(value)


def check_for(name: str, example: Any, limit: Any) -> Check:
    """From the paper's value, which shows the type, and any limit."""
    if callable(limit):
        return limit
    if isinstance(example, bool):
        return yes_or_no
    if isinstance(limit, Mapping):
        return rows_of(**{key: between(*ends) for key, ends in limit.items()})
    if isinstance(example, list | tuple):
        return list_of(check_for(name, example[0], limit))
    if isinstance(example, str | Mapping):
        return existing_file if name == "data" else text if isinstance(example, str) else _options
    if isinstance(limit, tuple) or isinstance(example, float):
        return between(*limit or ())
    return whole(limit if limit is not None else 0 if name == "seed" else 2 if is_size(name) else 1)
