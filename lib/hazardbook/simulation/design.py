"""The cells of a study, which generate its data."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import product
from typing import Any

import numpy as np

from hazardbook.laws.law import Law
from hazardbook.samples.schemes import Scheme


def _identity(thing: Any) -> Any:
    if isinstance(thing, Law):
        return thing.family.name, sorted(thing.params.items())
    if isinstance(thing, Scheme):
        values = [getattr(thing, item.name) for item in fields(thing)]
        return type(thing).__name__, [_identity(value) for value in values if value is not False]  # a flag that is off
    return [_identity(item) for item in thing] if isinstance(thing, tuple) else thing


@dataclass(frozen=True, eq=False)
class Cell:
    """One setting of a study: a true law and a sampling scheme, or a tuple of each for several samples.

    ``labels`` become columns of the results; by default there is one, ``n``.
    """

    law: Any
    scheme: Any
    labels: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        laws, schemes = (part if isinstance(part, tuple) else (part,) for part in (self.law, self.scheme))
        if not all(isinstance(law, Law) and not any(map(np.ndim, law.params.values())) for law in laws):
            raise ValueError(
                f"a cell needs a law with one value for each parameter, such as weibull(2, 1), not {self.law!r}"
            )
        if len(schemes) != len(laws) or not all(isinstance(scheme, Scheme) for scheme in schemes):
            raise ValueError(f"a cell needs a scheme such as Complete(50) for each law, not {self.scheme!r}")
        for law, scheme in zip(laws, schemes, strict=True):
            scheme.check(law)
        object.__setattr__(self, "labels", dict(self.labels) or {"n": schemes[0].n})

    def draw(self, seed: int, replicates: range) -> Trial:
        """The samples of some replicates.

        The random stream belongs to the seed, law and scheme, and each replicate owns a fixed stretch of it. So a
        sample does not depend on the other cells, the estimator, the chunk or the worker.
        """
        several = isinstance(self.law, tuple)
        laws, schemes = (self.law, self.scheme) if several else ((self.law,), (self.scheme,))
        key = int.from_bytes(hashlib.sha256(repr((seed, _identity(laws), _identity(schemes))).encode()).digest()[:16])
        ends = np.cumsum([scheme.draws for scheme in schemes]).tolist()
        stream = np.random.PCG64(key).advance(replicates.start * ends[-1])
        uniforms = np.split(1 - np.random.Generator(stream).random((len(replicates), ends[-1])), ends[:-1], axis=1)
        samples = tuple(scheme.observe(law, part) for law, scheme, part in zip(laws, schemes, uniforms, strict=True))
        return Trial(self.law, self.scheme, samples if several else samples[0], replicates, key)


def _labelled(name: str, values: Any) -> list[tuple[Any, Any]]:
    if isinstance(values, Mapping):
        return list(values.items())
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"{name} must be a list of values, or a dict of them by label, not {values!r}")
    return [(_label(value), value) for value in values]


def _label(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return f"({', '.join(f'{item:g}' if isinstance(item, int | float) else str(item) for item in value)})"
    return str(value) if isinstance(value, Law) else value


def grid(setting: Callable[..., tuple[Any, Any]], /, **axes: Any) -> list[Cell]:
    """A cell for every combination of some values, with the last axis changing fastest.

    Args:
        setting: Takes one value from each axis, by name, and returns a law and a scheme.
        axes: Each is a list of values, or a dict of them by label. Its name becomes a column of the results. In a
            list, a row of numbers is labelled as "(0.5, 2)".
    """
    cells = []
    for choice in product(*(_labelled(name, values) for name, values in axes.items())):
        labels, values = ({name: pair[side] for name, pair in zip(axes, choice, strict=True)} for side in (0, 1))
        if not isinstance(made := setting(**values), tuple) or len(made) != 2:
            raise ValueError(f"the setting of a grid must return a law and a scheme, not {made!r}")
        cells.append(Cell(*made, labels))
    return cells


@dataclass(frozen=True, eq=False)
class Trial:
    """What an estimator is given: the truth, and a batch of samples (a tuple of batches for several laws)."""

    law: Any
    scheme: Any
    sample: Any
    replicates: range
    _key: int

    def generator(self, replicate: int) -> np.random.Generator:
        """Random numbers for an estimator's own use on one replicate."""
        return np.random.default_rng([self._key, replicate])


# Returns numeric columns with one entry for each replicate, and "status".
Estimator = Callable[[Trial], Mapping[str, Any]]
