"""What every kind of sample offers to the estimators."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

from hazardbook._types import Array
from hazardbook.kernel.objective import ADDED
from hazardbook.laws.family import Rough
from hazardbook.laws.law import Law


class Term(NamedTuple):
    """Rows that each add weight * kind(first, second) to an objective. The arrays have one row for each sample."""

    kind: str
    weight: Array
    first: Array
    second: Array | float = 0.0
    link: int = ADDED  # how the term's sum enters the objective
    covariates: Array | None = None  # along a last axis, where they are not the sample's own
    part: int = 0  # of a problem with several, for a term that is added to it


class Sample(ABC):
    """A batch of samples of one design, one to a row; a single sample is a batch of one."""

    design: Any = None  # what its covariates mean, if it has any

    @abstractmethod
    def __len__(self) -> int:
        """The number of samples in the batch."""

    @abstractmethod
    def __getitem__(self, rows: slice | Array) -> Self: ...

    @property
    def in_order(self) -> Self:
        """The one form that the samples have, however their rows were given."""
        return self

    @abstractmethod
    def typical_time(self) -> Array:
        """One of each sample's own times, from the middle of its failures."""

    @abstractmethod
    def in_unit(self, unit: Array) -> Self:
        """The samples in order, with each one's times divided by its unit."""

    @abstractmethod
    def densities(self) -> Array:
        """How many factors of each sample's likelihood are densities, and so change with the unit of time."""

    @abstractmethod
    def describe(self) -> str:
        """The first sample in words."""

    @abstractmethod
    def likelihood_terms(self) -> list[Term]:
        """Terms that add up to minus the log-likelihood."""

    @abstractmethod
    def rough(self) -> Rough: ...

    @abstractmethod
    def obstacles(self, free: int) -> dict[str, Array]:
        """Reasons why no estimate of ``free`` parameters exists, each with the samples to which it applies."""

    @abstractmethod
    def counts(self) -> tuple[int, int]:
        """The number of observations in the first sample, and how many of them are failures."""

    @abstractmethod
    def residuals(self, law: Law) -> tuple[Array, Array]:
        """Values that are independent unit exponentials if the law is right, and which of them are not censored."""
