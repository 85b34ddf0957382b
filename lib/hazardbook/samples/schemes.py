"""Sampling schemes: how a life test turns random numbers into what is observed."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazardbook._checks import number_between, whole_number
from hazardbook._types import Array
from hazardbook.laws.law import Law
from hazardbook.samples.arrays import withdrawals
from hazardbook.samples.covariates import design_of
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.records import Records
from hazardbook.samples.sample import Sample


@dataclass(frozen=True)
class Scheme(ABC):
    n: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number("n", self.n))

    @property
    def draws(self) -> int:
        """How many uniform numbers one sample uses."""
        return self.n

    @abstractmethod
    def observe(self, law: Law, uniforms: Array) -> Sample: ...

    def check(self, law: Law) -> None:
        endless = not isinstance(self, TypeI | RandomCensoring) and getattr(self, "stop", "") != "first"
        if law.family.defective and endless:
            raise ValueError(
                f"some units of {law.family.name} never fail, so {type(self).__name__} might never end; "
                "use TypeI, Hybrid or RandomCensoring"
            )

    def draw(self, law: Law, replications: int = 1, random_state: Any = None) -> Any:
        """Samples to pass to ``fit_many``, or to ``fit`` if there is only one."""
        self.check(law)
        size = (whole_number("replications", replications), self.draws)
        return self.observe(law, 1 - np.random.default_rng(random_state).random(size))


@dataclass(frozen=True)
class Complete(Scheme):
    """All ``n`` units run until they fail."""

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        return Lifetimes.observed(np.sort(law.isf(uniforms), axis=1))


@dataclass(frozen=True)
class TypeI(Scheme):
    """A test of ``n`` units that stops at ``time``."""

    time: float

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "time", number_between("time", self.time))

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        lives = np.sort(law.isf(uniforms), axis=1)
        return Lifetimes.observed(np.minimum(lives, self.time), lives <= self.time)


@dataclass(frozen=True)
class TypeII(Scheme):
    """A test of ``n`` units that stops after ``failures`` of them have failed."""

    failures: int

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "failures", whole_number("failures", self.failures))
        if self.failures > self.n:
            raise ValueError(f"a test of {self.n} units cannot run to {self.failures} failures")

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        lives = np.sort(law.isf(uniforms), axis=1)
        return Lifetimes.observed(np.minimum(lives, lives[:, [self.failures - 1]]), np.arange(self.n) < self.failures)


@dataclass(frozen=True)
class ProgressiveTypeII(Scheme):
    """A test of ``n`` units from which ``removed[i]`` working ones are withdrawn at the i-th failure."""

    removed: Sequence[int]

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "removed", tuple(withdrawals(self.removed).tolist()))
        if (total := len(self.removed) + sum(self.removed)) != self.n:
            raise ValueError(f"{len(self.removed)} failures and those removed make {total} units, but n is {self.n}")

    @property
    def draws(self) -> int:
        return len(self.removed)

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        return Lifetimes.progressive(law, uniforms, np.array(self.removed))


@dataclass(frozen=True)
class Hybrid(TypeII):
    """A test that stops at ``failures`` failures or at ``time``, whichever comes "first", or else "last"."""

    time: float
    stop: str = "first"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "time", number_between("time", self.time))
        if self.stop not in ("first", "last"):
            raise ValueError(f"stop must be 'first' or 'last', not {self.stop!r}")

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        lives = np.sort(law.isf(uniforms), axis=1)
        ends = (np.minimum if self.stop == "first" else np.maximum)(lives[:, [self.failures - 1]], self.time)
        return Lifetimes.observed(np.minimum(lives, ends), lives <= ends)


@dataclass(frozen=True)
class RightTruncated(TypeI):
    """``n`` units that failed by ``time``, with no word of how many others did not."""

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        lives = np.minimum(np.sort(law.ppf(uniforms * law.cdf(self.time)), axis=1), self.time)
        return replace(Lifetimes.observed(lives), cutoff=np.full(lives.shape, self.time))


@dataclass(frozen=True)
class Accelerated(TypeI):
    """A test of ``n`` units with ``covariates`` and ``terms`` as for ``fit``, which stops at ``time``.

    ``coefficients`` are the true ones, by name. The law holds at the reference setting, as a fit's own parameters do.
    """

    covariates: Any
    coefficients: Any
    terms: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        design, columns = design_of(self.covariates, self.terms, np.ones(self.n))
        if sorted(given := dict(self.coefficients)) != sorted(design.labels):
            raise ValueError(f"coefficients must give {', '.join(design.labels)}")
        # Plain values, so that the scheme's text, which keys its random stream, is the same in every process.
        object.__setattr__(self, "coefficients", {k: number_between(k, given[k], -np.inf) for k in design.labels})
        object.__setattr__(self, "covariates", columns.tolist())
        object.__setattr__(self, "terms", design)

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        columns = np.array(self.covariates)
        lives = law.isf(uniforms) * np.exp(columns @ list(self.coefficients.values()))
        sample = Lifetimes.observed(np.minimum(lives, self.time), lives <= self.time)
        return replace(sample, covariates=np.broadcast_to(columns, (len(lives), *columns.shape)), design=self.terms)


@dataclass(frozen=True)
class RandomCensoring(Scheme):
    """Each of ``n`` units is withdrawn at an independent time drawn from the law ``censoring``."""

    censoring: Law

    @property
    def draws(self) -> int:
        return 2 * self.n

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        lives, ends = law.isf(uniforms[:, : self.n]), self.censoring.isf(uniforms[:, self.n :])
        return Lifetimes.observed(np.minimum(lives, ends), lives <= ends)


@dataclass(frozen=True)
class KRecords(Scheme):
    """The first ``n`` upper k-records of an endless series, or its ``lower`` ones."""

    k: int = 1
    lower: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "k", whole_number("k", self.k))

    def observe(self, law: Law, uniforms: Array) -> Records:
        return Records.draw(law, uniforms, self.k, self.lower)
