"""The parts of a study: cells that generate data, and estimators that see it."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.fitting import fit_many
from hazardbook.estimation.objectives import check_method
from hazardbook.estimation.problem import ITERATIONS, Problem
from hazardbook.estimation.quantities import laws_in_rows
from hazardbook.estimation.solving import solve
from hazardbook.estimation.space import Bounds
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law
from hazardbook.samples.schemes import Scheme


def _identity(thing: Any) -> Any:
    if isinstance(thing, Law):
        return thing.family.name, sorted(thing.params.items())
    if isinstance(thing, Scheme):
        return type(thing).__name__, [_identity(getattr(thing, item.name)) for item in fields(thing)]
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
Score = Callable[[Trial, Law], Mapping[str, Any]]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def survival_error(trial: Trial, fitted: Law) -> dict[str, Array]:
    """``ise``: the squared error of the fitted survival curve, averaged over the true law's lifetimes."""
    survival = (_NODES + 1) / 2
    return {"ise": ((fitted.sf(trial.law.isf(survival)) - survival) ** 2 * _WEIGHTS / 2).sum(axis=1)}


@dataclass(frozen=True, eq=False)
class Fitter:
    """An estimator for a study, made from one of ``fit``'s methods.

    Args:
        method: As for ``fit``.
        family: The family to fit, if not the true one.
        fixed: Values to hold, or names to hold at their true values.
        start: Values to search from, or "truth". By default the starts come from the data.
        bounds: As for ``fit``.
        scores: Functions of the trial and the fitted laws that return more columns. The default gives ``ise``, the
            squared error of the survival curve averaged over the true law.
        tries: How many starts to search from.
        iterations: The most steps in one search.
    """

    method: str = "mle"
    family: Family | None = None
    fixed: Mapping[str, float] | Sequence[str] = ()
    start: Mapping[str, float] | str | None = None
    bounds: Bounds | None = None
    scores: Sequence[Score] = (survival_error,)
    tries: int | None = None
    iterations: int = ITERATIONS

    def __post_init__(self) -> None:
        check_method(self.method)
        if isinstance(self.start, str) and self.start != "truth":
            raise ValueError(f"start must be 'truth' or a dict of values, not {self.start!r}")

    def __call__(self, trial: Trial) -> dict[str, Any]:
        family, truth = self.family or trial.law.family, trial.law.params
        fixed: Any = self.fixed
        if not isinstance(fixed, Mapping):
            names = [fixed] if isinstance(fixed, str) else fixed
            trial.law.family.check_names(names, "fixed: ")
            fixed = {name: truth[name] for name in names}
        start: Any = truth if self.start == "truth" else self.start
        if self.method == "bayes":
            table = fit_many(family, trial.sample, "bayes", fixed, start, bounds=self.bounds)
            columns = {name: table[name].to_numpy() for name in table}
        else:
            problem = Problem.of(family, trial.sample, self.method, fixed, self.bounds)
            columns = solve(problem, start, self.tries, self.iterations).columns()
        for score in self.scores:
            columns |= score(trial, laws_in_rows(family, columns))
        if (
            family.name != trial.law.family.name
        ):  # parameters of different families are not comparable, whatever their names
            columns |= {f"true_{name}": np.nan for name in truth}
        return columns
