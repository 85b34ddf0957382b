"""One member of a family, with the methods of a frozen scipy.stats distribution."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from hazardbook._checks import numbers, whole_number
from hazardbook._types import Array
from hazardbook.kernel.formula import Formula
from hazardbook.kernel.functions import Log1p
from hazardbook.laws import moments
from hazardbook.laws.precise import mended_times, mended_values

if TYPE_CHECKING:
    from hazardbook.laws.family import Family

# These run on the machine, not in NumPy, so that a simulated sample has the same bits on every processor.
_u = sp.Symbol("u", real=True)
level_of_cdf = Formula([_u], sp.log(-Log1p(-_u)))
level_of_sf = Formula([_u], sp.log(-sp.log(_u)))
machine_log = Formula([_u], sp.log(_u))


@dataclass(frozen=True, eq=False, repr=False)
class Law:
    """A lifetime distribution. Its methods are vectorised, and parameters that are arrays broadcast."""

    family: Family
    params: dict[str, Any]
    _careful: bool = field(default=True, kw_only=True)

    def __repr__(self) -> str:
        shown = (
            f"{own.name}={own.text(value) if np.ndim(value) == 0 else '[...]'}"
            for own in self.family.parameters
            for value in [self.params[own.name]]
        )
        return f"{self.family.name}({', '.join(shown)})"

    @property
    def in_doubles(self) -> Law:
        """The same law with no recourse to high precision, for integrals to which the far tails do not matter."""
        return replace(self, _careful=False)

    def support(self) -> tuple[Any, Any]:
        """The smallest and the largest possible lifetime."""
        lower = 0.0 if self.family.lower == 0 else self.family.evaluate("lower", 1.0, self.params)[()]
        return lower, np.inf if self.family.upper == sp.oo else self.family.evaluate("upper", 1.0, self.params)[()]

    def _within(self, what: str, x: ArrayLike, below: float, beyond: float) -> Array:
        x, (lower, upper) = numbers("times", x), self.support()
        x = np.minimum(x, 1e300) if self.family.defective and what in ("logsf", "logcdf") else x
        values = self.family.evaluate(what, x, self.params)
        if self.family.as_written and self._careful:
            values = mended_values(self, what, x, values)
        return np.where(np.isnan(x), np.nan, np.where(x <= lower, below, np.where(x >= upper, beyond, values)))

    def _log_rate(self, what: str, x: ArrayLike, at_end: float) -> Array:
        """The log density or log hazard, with their limits where the formula is indeterminate."""
        x, lower = numbers("times", x), self.support()[0]
        values = self._within(what, x, -np.inf, at_end)
        if (lost := np.isnan(values) & ~np.isnan(x)).any():
            odds = self.family.evaluate("logodds", x, self.params)
            values = np.where(lost & (odds == -np.inf), -np.inf, np.where(lost & (odds > 1e300), at_end, values))
        if (edge := x == lower).any():
            near, nearer = (self.family.evaluate(what, lower + gap, self.params) for gap in (1e-100, 1e-150))
            with np.errstate(invalid="ignore"):
                limit = np.where(np.abs(nearer - near) < 1e-9, nearer, np.where(nearer > near, np.inf, -np.inf))
            values = np.where(edge, limit, values)
        return values

    def logpdf(self, x: ArrayLike) -> Any:
        return self._log_rate("logpdf", x, -np.inf)[()]

    def logcdf(self, x: ArrayLike) -> Any:
        return self._within("logcdf", x, -np.inf, 0.0)[()]

    def logsf(self, x: ArrayLike) -> Any:
        return self._within("logsf", x, 0.0, -np.inf)[()]

    def pdf(self, x: ArrayLike) -> Any:
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Any:
        return np.exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Any:
        """The survival function, or reliability."""
        return np.exp(self.logsf(x))

    def hazard(self, x: ArrayLike) -> Any:
        """The failure rate pdf/sf."""
        with np.errstate(over="ignore"):
            return np.exp(self._log_rate("loghazard", np.minimum(numbers("times", x), np.finfo(float).max), np.inf))[()]

    def time_at(self, levels: ArrayLike) -> Any:
        """The times at which log(-log sf) reaches ``levels``; this goes further into the tails than ``isf``."""
        levels = numbers("levels", levels)
        if self.family.defective:
            levels = np.where(levels >= self.family.evaluate("curve", 1e300, self.params), np.inf, levels)
        times = self.family.time_at(np.where(np.isinf(levels), 0.0, levels), self.params)
        if self.family.as_written and self._careful:
            times = mended_times(self, levels, times)
        lower, upper = self.support()
        return np.where(levels == -np.inf, lower, np.where(levels == np.inf, upper, times))[()]

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile function; ``ppf(0.1)`` is the B10 life."""
        return self.time_at(level_of_cdf(numbers("q", q)))

    def isf(self, q: ArrayLike) -> Any:
        return self.time_at(level_of_sf(numbers("q", q)))

    def median(self) -> Any:
        return self.ppf(0.5)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random lifetimes. ``random_state`` is a seed or a NumPy generator."""
        shape = np.broadcast_shapes(*map(np.shape, self.params.values())) if size is None else size
        return self.isf(1 - np.random.default_rng(random_state).random(shape))

    def _for_each(self, function: Callable[..., float], *arguments: Any) -> Any:
        """A function of a law with single values for its parameters, for each law here."""

        def one(*values: float) -> float:
            law = Law(self.family, dict(zip(self.params, values, strict=False)))
            return np.nan if np.isnan(values).any() else function(law, *values[len(self.params) :])

        return np.vectorize(one, otypes=[float])(*self.params.values(), *arguments)[()]

    def moment(self, order: float) -> Any:
        """E[X^order] by quadrature over the quantile function, or infinity where it does not exist."""
        if np.any(np.asarray(order) < 0):
            raise ValueError(f"the order of a moment must not be negative, but is {order}")
        return self._for_each(moments.raw_moment, order)

    def mean(self) -> Any:
        return self.moment(1)

    def mean_residual_life(self, age: ArrayLike) -> Any:
        """The mean of the life that is left to a unit that has survived to ``age``; NaN if none can."""
        if not ((ages := numbers("age", age)) >= 0).all():
            raise ValueError(f"an age must be a number from 0, not {age!r}")
        return self._for_each(moments.mean_residual_life, ages)

    def var(self) -> Any:
        second = self.moment(2)
        return second - np.where(np.isinf(second), 0.0, self.mean()) ** 2

    def std(self) -> Any:
        return np.sqrt(self.var())

    def skewness(self) -> Any:
        """Infinite if the third moment is, and NaN if the variance is too."""
        return self._for_each(moments.standardised, 3)

    def kurtosis(self) -> Any:
        """The excess kurtosis, as in SciPy: 0 for a normal law. Add 3 for the figure that many papers print."""
        return self._for_each(moments.standardised, 4) - 3

    def mode(self) -> Any:
        """Where the density is highest, which may be an end of the support."""
        return self._for_each(moments.mode)

    def entropy(self) -> Any:
        """Shannon's differential entropy, -E ln f(X)."""
        return self._for_each(moments.entropy)

    def order_statistic(self, rank: int, n: int) -> Law:
        """The law of the ``rank``-th smallest of ``n`` independent lifetimes."""
        rank, n, family = whole_number("rank", rank), whole_number("n", n), self.family
        if rank > n:
            raise ValueError(f"there is no rank {rank} among {n} lifetimes")
        name = f"{family.name}_{rank}_of_{n}"
        return Law(family.memo(name, lambda: family.through_beta(rank, n - rank + 1).renamed(name)), self.params)
