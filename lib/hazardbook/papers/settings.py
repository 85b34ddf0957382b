"""A notebook's parameters, checked before any work starts."""

import ast
import contextlib
import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from hazardbook._checks import number_between, whole_number

Check = Callable[[str, Any], Any]  # takes a name and a value; returns the value in its proper type, or raises


def setting(default: Any, check: Check) -> Any:
    """A field whose default is the paper's own, full-size value."""
    return field(default=default, metadata={"check": check})


def whole(least: int = 1) -> Check:
    return lambda name, value: whole_number(name, value, least)


def between(low: float = 0.0, high: float = float("inf")) -> Check:
    return lambda name, value: number_between(name, value, low, high)


def list_of(check: Check) -> Check:
    """One or more different values. A single value counts as a list of one."""

    def checked(name: str, value: Any) -> tuple[Any, ...]:
        items = value if isinstance(value, list | tuple) else [value]
        values = tuple(check(f"each of {name}", _parsed(item)) for item in items)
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
            check(f"{key} in {name}", _parsed(item)) for (key, check), item in zip(checks.items(), value, strict=True)
        )

    def checked(name: str, value: Any) -> Any:
        alone = isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple)
        return list_of(row)(name, [value] if alone else value)

    return checked


def _parsed(value: Any) -> Any:
    """papermill passes lists, and numbers such as 1e-3, as text."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError, SyntaxError):
            return ast.literal_eval(value.strip())
    return value


def assignments(source: str) -> dict[str, Any]:
    """The values that a parameters cell sets."""
    return {
        target.id: ast.literal_eval(node.value)
        for node in ast.parse(source).body
        if isinstance(node, ast.Assign)
        for target in node.targets
        if isinstance(target, ast.Name)
    }


@dataclass(frozen=True)
class NotebookSettings:
    """Subclasses declare their fields with ``setting``."""

    def __post_init__(self) -> None:
        for item in fields(self):
            value = getattr(self, item.name)
            as_text = isinstance(item.default, str)
            object.__setattr__(self, item.name, item.metadata["check"](item.name, value if as_text else _parsed(value)))

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        names = [item.name for item in fields(cls)]
        for name in values:
            if name not in names:
                guess = "".join(f" Did you mean {match!r}?" for match in difflib.get_close_matches(name, names, 1))
                raise ValueError(f"unknown parameter {name!r}.{guess} The parameters are {', '.join(names)}")
        return cls(**values)

    @classmethod
    def from_notebook(cls, namespace: Mapping[str, Any]) -> Self:
        """Read ``globals()``. papermill only warns of a misspelt name, so the cell that it injected is read too."""
        injected = [cell for cell in namespace.get("In", ()) if cell.startswith("# Parameters\n")]
        names = [
            line.partition(" = ")[0]
            for cell in injected
            for line in cell.splitlines()
            if " = " in line and line[0].isalpha()
        ]
        return cls.from_values({name: namespace.get(name) for name in (*(item.name for item in fields(cls)), *names)})

    def as_parameters(self) -> dict[str, Any]:
        """Plain lists and numbers, as papermill and JSON want them."""

        def plain(value: Any) -> Any:
            return [plain(item) for item in value] if isinstance(value, tuple) else value

        return {item.name: plain(getattr(self, item.name)) for item in fields(self)}

    def _changed(self) -> dict[str, Any]:
        usual = type(self)().as_parameters()
        return {name: value for name, value in self.as_parameters().items() if value != usual[name] and name != "seed"}

    def is_full_size(self) -> bool:
        return not self._changed()

    def departures(self) -> str:
        changes = ", ".join(f"{name} = {value}" for name, value in self._changed().items())
        return (
            f"This is not the full study ({changes}). Fewer replications widen the tolerances, so more numbers agree."
        )
