"""From a table of covariates to the centred columns of a model for the logarithm of the lifetime."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hazardbook._checks import list_some, numbers, refuse
from hazardbook._types import Array

_PER_EV = 11604.518  # kelvins in one electronvolt, so that an Arrhenius coefficient is an activation energy
_MOST_LEVELS = 30


class _Transform(NamedTuple):
    apply: Callable[[Any], Any]
    undo: Callable[[Any], Any]
    above: float = -np.inf


_TRANSFORMS = {
    "linear": _Transform(lambda v: v, lambda z: z),
    "arrhenius": _Transform(lambda v: _PER_EV / (v + 273.15), lambda z: _PER_EV / z - 273.15, -273.15),
    "arrhenius_kelvin": _Transform(lambda v: _PER_EV / v, lambda z: _PER_EV / z, 0),
    "power": _Transform(np.log, np.exp, 0),
}
KINDS = (*_TRANSFORMS, "categorical")


def is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value or value == ""


def label_of(value: Any) -> str:
    """1 and 1.0 are one level."""
    return f"{value:.15g}" if isinstance(value, float | np.floating) else str(value)


def levels_of(name: str, values: Any, rows: Any = None) -> tuple[list[str], Array]:
    """A column's levels, in a pandas categorical's own order or else sorted, and each row's index among them."""
    items = np.asarray(values, dtype=object).ravel().tolist()
    refuse(np.array(list(map(is_missing, items))), f"{name} is missing", rows)
    seen, own = set(items), getattr(getattr(values, "dtype", None), "categories", None)
    order = sorted(seen, key=lambda v: (isinstance(v, str), v)) if own is None else [v for v in own if v in seen]
    places = {value: index for index, value in enumerate(order)}
    return list(map(label_of, order)), np.fromiter(map(places.__getitem__, items), int, len(items))


@dataclass(frozen=True)
class Covariate:
    name: str
    kind: str
    levels: tuple[str, ...] = ()  # the first is the reference
    centre: float = 0.0  # after the transform
    span: tuple[float, float] = (0.0, 0.0)  # of the values given

    @property
    def labels(self) -> list[str]:
        return [f"{self.name}[{level}]" for level in self.levels[1:]] if self.levels else [self.name]

    @property
    def reference(self) -> Any:
        return self.levels[0] if self.levels else float(_TRANSFORMS[self.kind].undo(self.centre))

    def decode(self, columns: Array) -> Any:
        if self.levels:
            return self.levels[1 + int(columns.argmax()) if columns.any() else 0]
        return float(f"{_TRANSFORMS[self.kind].undo(columns[0] + self.centre):.10g}")

    def encode(self, value: Any) -> list[float]:
        if not self.levels:
            if np.ndim(value):
                raise ValueError(f"{self.name} must be one number; ask for one setting at a time")
            return [float(_transformed(self.name, self.kind, [value])[0] - self.centre)]
        if label_of(value) not in self.levels:
            raise ValueError(f"{self.name} has no level {value!r}; it has {list_some(self.levels)}")
        return [float(level == label_of(value)) for level in self.levels[1:]]


@dataclass(frozen=True)
class Design:
    covariates: tuple[Covariate, ...]

    @property
    def labels(self) -> list[str]:
        return [label for covariate in self.covariates for label in covariate.labels]

    def encode(self, setting: Mapping[str, Any]) -> Array:
        if set(setting) != set(names := [covariate.name for covariate in self.covariates]):
            raise ValueError(
                f"a setting must give {list_some(names)}, but gives {list_some(list(setting)) or 'nothing'}"
            )
        return np.concatenate([covariate.encode(setting[covariate.name]) for covariate in self.covariates])

    def decode(self, row: Array) -> dict[str, Any]:
        return {one.name: one.decode(row[list(map(self.labels.index, one.labels))]) for one in self.covariates}

    def outside(self, setting: Mapping[str, Any], columns: Array) -> str:
        """Why a setting lies beyond the data, if it does."""
        for one in self.covariates:
            if not one.levels and not one.span[0] <= float(setting[one.name]) <= one.span[1]:
                low, high = one.span
                return f"{one.name} = {float(setting[one.name]):g} lies outside the data, from {low:g} to {high:g}"
        standard = (np.vstack([columns, self.encode(setting)]) - columns.mean(axis=0)) / columns.std(axis=0)
        distances = (np.linalg.solve(standard[:-1].T @ standard[:-1], standard.T).T * standard).sum(axis=1)
        return "this combination lies outside those in the data" * bool(distances[-1] > 1.001 * distances[:-1].max())

    def groups_without_failures(self, columns: Array, failed: Array) -> list[str]:
        found, labels = [], self.labels
        for one in self.covariates:
            own = columns[:, [labels.index(label) for label in one.labels]]
            if one.levels:
                groups = dict(zip(one.levels, [~own.any(axis=1), *(own.T > 0)], strict=True))
            else:  # all failures at one end of a number's range do the same
                groups = {
                    f"anything but {_TRANSFORMS[one.kind].undo(end + one.centre):g}": own[:, 0] != end
                    for end in (own.min(), own.max())
                }
            found += [f"{one.name} is {level}" for level, members in groups.items() if not failed[members].any()]
        return found


def _transformed(name: str, kind: str, values: Any, rows: Any = None) -> Array:
    given, transform = numbers(f"the covariate {name}", values), _TRANSFORMS[kind]
    refuse(~np.isfinite(given), f"the covariate {name} is missing or infinite", rows)
    refuse(
        given <= transform.above,
        f"{name} must be above {transform.above:g} for a term of kind {kind}, but is not",
        rows,
    )
    return np.asarray(transform.apply(given))


def _is_categorical(name: str, values: Any) -> bool:
    if str(getattr(values, "dtype", "")).lower().startswith(("categor", "enum")):
        return True
    array = np.asarray(values)
    items = [item for item in array.tolist() if not is_missing(item)] if array.dtype.kind in "OUS" else []
    if len(kinds := {isinstance(item, str) for item in items}) > 1:
        raise ValueError(f"the covariate {name} mixes numbers and text")
    return kinds == {True}


def _refuse_collinear(columns: Array, labels: Sequence[str]) -> None:
    standard = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    sizes, directions = np.linalg.eigh(standard.T @ standard)
    if sizes[0] < 1e-11 * sizes[-1]:
        involved = [label for label, part in zip(labels, directions[:, 0], strict=True) if abs(part) > 1e-4]
        raise ValueError(
            f"the covariates {list_some(involved)} are collinear: each follows from the others, so leave one out"
        )


def design_of(table: Any, kinds: Mapping[str, str] | None, counts: Array, rows: Any = None) -> tuple[Design, Array]:
    """``table`` is a DataFrame or a dict of columns. Numbers are centred, so that their origin does not matter."""
    names = list(table) if isinstance(table, Mapping) else list(getattr(table, "columns", ()))
    if not names or len(set(map(str, names))) < len(names):
        raise ValueError("covariates must be a DataFrame or a dict, with one or more columns of different names")
    for name, kind in (kinds := dict(kinds or {})).items():
        if name not in names or kind not in KINDS:
            raise ValueError(
                f"a term is one of {list_some(names)} with one of {', '.join(KINDS)}, not {name} with {kind}"
            )
    covariates, columns, used = [], [], counts > 0
    for key in names:
        name, values = str(key), table[key]
        if np.shape(values) != counts.shape:
            raise ValueError(f"the covariate {name} has shape {np.shape(values)}, but there are {len(counts)} times")
        kind = kinds.get(key) or ("categorical" if _is_categorical(name, values) else "linear")
        if kind == "categorical":
            levels, codes = levels_of(f"the covariate {name}", values, rows)
            if len(present := np.unique(codes[used])) > _MOST_LEVELS:
                raise ValueError(
                    f"the covariate {name} has {len(present):,} levels, such as {levels[0]!r}, which is too many"
                )
            covariates.append(Covariate(name, kind, tuple(levels[i] for i in present)))
            own = 1.0 * (codes[:, None] == present[1:])
        else:
            own, given = _transformed(name, kind, values, rows)[:, None], numbers(name, values)[used]
            centre = float(counts @ own[:, 0] / counts.sum())
            covariates.append(Covariate(name, kind, (), centre, (float(given.min()), float(given.max()))))
            own = own - centre
        if not np.ptp(own[used], axis=0).any():
            raise ValueError(f"the covariate {name} is the same for every unit, so it has no effect to estimate")
        columns.append(own)
    design, matrix = Design(tuple(covariates)), np.hstack(columns)
    _refuse_collinear(matrix[used], design.labels)
    return design, matrix
