"""A notebook's parameters, checked before any work starts, and how they stand to the paper's own."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, make_dataclass
from typing import Any, Self

from hazardbook.chapters.parameters import Check, check_for, is_size, parsed, plain, yes_or_no
from hazardbook.report.blocks import restart_lettering

INJECTED = "# Parameters\n"  # how the cell begins that papermill adds


def setting(default: Any, check: Check) -> Any:
    """A field whose default is the paper's own, full-size value."""
    if isinstance(default, Mapping):
        return field(default_factory=dict(default).copy, metadata={"check": check})
    return field(default=default, metadata={"check": check})


def _injected(namespace: Mapping[str, Any]) -> list[str]:
    """The names that papermill set. It only warns of one that is misspelt."""
    lines = (line for cell in namespace.get("In", ()) if cell.startswith(INJECTED) for line in cell.splitlines())
    return [line.partition(" = ")[0] for line in lines if " = " in line and line[0] not in " #"]


def _refuse_unknown(given: Collection[str], known: list[str]) -> None:
    for name in (name for name in given if name not in known):
        guess = "".join(f" Did you mean {match!r}?" for match in difflib.get_close_matches(name, known, 1))
        raise ValueError(f"unknown parameter {name!r}.{guess} The parameters are {', '.join(known)}")


@dataclass(frozen=True)
class NotebookSettings:
    """Subclasses declare their fields with ``setting``."""

    def __post_init__(self) -> None:
        for item in fields(self):
            value = plain(getattr(self, item.name))
            value = value if isinstance(item.default, str) else parsed(value)
            object.__setattr__(self, item.name, item.metadata["check"](item.name, value))

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        _refuse_unknown(values, [item.name for item in fields(cls)])
        return cls(**values)

    @classmethod
    def from_notebook(cls, namespace: Mapping[str, Any]) -> Self:
        """Read ``globals()``. A name that is absent takes its default, unless a slip of the pen removed it."""
        known = [item.name for item in fields(cls)]
        others = [name for name in namespace if name not in known]
        absent = [name for name in known if name not in namespace]
        slips = [slip for name in absent for slip in difflib.get_close_matches(name, others, 1, cutoff=0.9)]
        _refuse_unknown([*_injected(namespace), *slips], known)
        restart_lettering()
        return cls(**{name: namespace[name] for name in known if name in namespace})

    def as_parameters(self) -> dict[str, Any]:
        """Plain lists and numbers, as papermill and JSON want them."""
        return {item.name: plain(getattr(self, item.name)) for item in fields(self)}

    def _compared(self) -> list[tuple[str, Any, Any]]:
        """Each setting that shapes the study, with its value and the paper's."""
        own = (item for item in fields(self) if item.name not in ("seed", "quick") and not item.name.startswith("data"))
        usual = ((item, item.default_factory() if callable(item.default_factory) else item.default) for item in own)
        return [
            (item.name, getattr(self, item.name), item.metadata["check"](item.name, value)) for item, value in usual
        ]

    @property
    def within(self) -> bool:
        """Whether this run is the paper's study or a part of it, of any size."""
        return all(
            is_size(name) or (set(value) <= set(usual) if isinstance(usual, tuple) else value == usual)
            for name, value, usual in self._compared()
        )

    @property
    def full(self) -> bool:
        """Whether this run is the whole of the paper's study, with at least its replications."""
        return self.within and all(
            value >= usual if is_size(name) else not isinstance(usual, tuple) or set(value) == set(usual)
            for name, value, usual in self._compared()
        )

    def _changed(self) -> dict[str, Any]:
        return {name: plain(value) for name, value, usual in self._compared() if value != usual}

    def is_full_size(self) -> bool:
        return not self._changed()

    def departures(self) -> str:
        changes = ", ".join(f"{name} = {value}" for name, value in self._changed().items())
        return f"This is {'a smaller run' if self.within else 'a run at other settings'} ({changes})."


def settings(
    namespace: dict[str, Any],
    paper: Mapping[str, Any],
    limits: Mapping[str, Any] | None = None,
    quick: Mapping[str, Any] | None = None,
) -> Any:
    """Check a notebook's parameters, and put them back into ``namespace``, its ``globals()``, in their proper types.

    The result has each as an attribute. Its ``full`` says whether the run is the paper's whole study, and ``within``
    whether it is at least a part of it. ``seed``, and names that begin with ``data``, count for neither.

    Args:
        namespace: Where the parameters cell left its values.
        paper: Each parameter's value at full size, which also shows its type.
        limits: For any parameter: its least whole value; a pair that it lies strictly between; for a list of rows, a
            dict with a pair for each column; or a function of its name and value that returns the value or raises.
        quick: Values for a small run. The notebook then has a parameter ``quick``, and if that is true these replace
            the paper's values, except for any that the user has changed or passed.
    """
    checks = {name: check_for(name, value, (limits or {}).get(name)) for name, value in paper.items()}
    specs: list[Any] = [(name, Any, setting(check(name, paper[name]), check)) for name, check in checks.items()]
    specs += [("quick", Any, setting(False, yes_or_no))] * (quick is not None)
    kind: Any = make_dataclass("Settings", specs, bases=(NotebookSettings,), frozen=True)
    checked = kind.from_notebook(namespace)
    if quick is not None and checked.quick:
        values, usual, passed = checked.as_parameters(), kind().as_parameters(), _injected(namespace)
        untouched = (name for name in quick if name not in passed and values.get(name) == usual.get(name))
        checked = kind.from_values(values | {name: quick[name] for name in untouched})
    namespace.update(checked.as_parameters())
    return checked
