"""A parameter's name and domain, and the unconstrained coordinate in which searches move."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from hazardbook._checks import numbers
from hazardbook._types import Array
from hazardbook.kernel.formula import Formula
from hazardbook.laws.primitives import Sigmoid

_TAKEN = ("x", "self", "loglik", "status", "cell", "method", "replicate", "ise")  # the time, and result columns


@dataclass(frozen=True)
class Parameter:
    """A parameter that lies strictly between ``low`` and ``high``.

    If every time is multiplied by c, the parameter is multiplied by c^``power``: 1 for a scale, -1 for a rate, and -k
    for the a in a x^k. A family that is not closed under that change has no powers.
    """

    name: str
    low: float = 0.0
    high: float = math.inf
    power: sp.Expr | int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.isidentifier() or self.name[0] == "_" or self.name in _TAKEN:
            raise ValueError(f"{self.name!r} cannot name a parameter; use a Python name other than {', '.join(_TAKEN)}")
        if not self.low < self.high:
            raise ValueError(f"the domain of {self.name}, from {self.low:g} to {self.high:g}, is empty")

    @cached_property
    def symbol(self) -> sp.Symbol:
        return sp.Symbol(self.name, positive=True) if self.low >= 0 else sp.Symbol(self.name, real=True)

    @cached_property
    def power_depends_on(self) -> tuple[sp.Symbol, ...]:
        return tuple(sorted(sp.sympify(self.power).free_symbols, key=str))

    def power_at(self, params: Mapping[str, Any]) -> Any:
        if not self.power_depends_on:
            return float(self.power)
        return _power(self)(*(params[symbol.name] for symbol in self.power_depends_on))

    def rescaled(self, value: Any, factor: Any, power: Any) -> Any:
        """The value for times that are ``factor`` times as long."""
        if np.ndim(power) == 0 and abs(power) == 1:  # unlike a power, these round alike on every processor
            return value * factor if power > 0 else value / factor
        with np.errstate(over="ignore", invalid="ignore"):
            return value * factor**power

    def rescaled_by_log(self, log_factor: sp.Expr) -> sp.Expr:
        """``rescaled`` as a formula."""
        return self.symbol * sp.exp(self.power * log_factor)

    def unbounded(self, value: sp.Expr) -> sp.Expr:
        """``to_coordinate`` as a formula, except that a parameter that may be any number stays as it is."""
        if (self.low, self.high) == (0, math.inf):
            return sp.expand_log(sp.log(value), force=True)
        ends = [(sign, sp.nsimplify(end)) for sign, end in ((1, self.low), (-1, self.high)) if math.isfinite(end)]
        return sp.Add(*(sign * sp.log(sign * (value - end)) for sign, end in ends)) if ends else value

    @property
    def domain(self) -> str:
        if self.low == -math.inf:
            return "any real number" if self.high == math.inf else f"below {self.high:g}"
        return f"above {self.low:g}" if self.high == math.inf else f"between {self.low:g} and {self.high:g}"

    def check(self, value: ArrayLike, role: str = "") -> Array:
        try:
            values = numbers(self.name, value)
        except ValueError:
            raise ValueError(f"{role}{self.name} must be a number, not {value!r}") from None
        inside = (values > self.low) & (values < self.high)
        if not inside.all():
            domain = f"strictly between {self.low:g} and {self.high:g}"
            raise ValueError(f"{role}{self.name} must lie {domain}, not {values[~inside].flat[0]:g}")
        return values

    def text(self, value: float, digits: int = 6) -> str:
        """The value with so many digits of its distance from the nearer end of the domain, so never as that end."""
        room = min(abs(value - self.low), abs(self.high - value))
        extra = math.floor(math.log10(abs(value) / room)) if 0 < 10 * room < abs(value) < math.inf else 0
        return f"{value:.{digits + extra}g}" if digits + extra < 17 else repr(float(value))

    def to_coordinate(self, value: ArrayLike) -> Array:
        """An increasing map of the domain onto the real line; the logarithm for a positive parameter."""
        value = np.asarray(value, dtype=float)
        if self.low == -math.inf and self.high == math.inf:
            return np.arcsinh(value)  # logarithmic for large values, so the size of a location does not matter
        with np.errstate(divide="ignore", invalid="ignore"):
            above = np.log(value - self.low) if self.low > -math.inf else 0.0
            return np.asarray(above - np.log(self.high - value) if self.high < math.inf else above)

    def from_coordinate(self, coordinate: sp.Expr) -> sp.Expr:
        low, high = sp.nsimplify(self.low), sp.nsimplify(self.high)
        if low.is_finite and high.is_finite:
            return low + (high - low) * Sigmoid(coordinate)
        if low.is_finite:
            return low + sp.exp(coordinate)
        return high - sp.exp(-coordinate) if high.is_finite else sp.sinh(coordinate)

    def at(self, coordinate: Array) -> Array:
        """``from_coordinate`` for numbers."""
        if self.low == 0 and self.high == math.inf:
            return np.exp(coordinate)
        return _from_coordinate(self)(coordinate)

    def log_jacobian(self, value: Array) -> Array:
        """The logarithm of the derivative of the value by its coordinate."""
        distances = [np.abs(value - end) for end in (self.low, self.high) if math.isfinite(end)]
        if len(distances) == 2:
            return np.log(distances[0] * distances[1] / (self.high - self.low))
        return np.log(distances[0] if distances else np.hypot(1, value))


@dataclass(frozen=True)
class LogScale(Parameter):
    """A location of log time. A change of unit adds ``power`` × ln c to it, and it is its own coordinate."""

    low: float = -math.inf

    def rescaled(self, value: Any, factor: Any, power: Any) -> Any:
        return value + power * np.log(factor)

    def rescaled_by_log(self, log_factor: sp.Expr) -> sp.Expr:
        return self.symbol + self.power * log_factor

    def to_coordinate(self, value: ArrayLike) -> Array:
        return np.asarray(value, dtype=float)

    def from_coordinate(self, coordinate: sp.Expr) -> sp.Expr:
        return coordinate

    def at(self, coordinate: Array) -> Array:
        return coordinate

    def log_jacobian(self, value: Array) -> Array:
        return np.zeros(np.shape(value))


@dataclass(frozen=True)
class Coefficient(Parameter):
    """A covariate's effect on log time. Its coordinate is the effect of one ``spread``, which has no unit."""

    low: float = -math.inf
    spread: float = 1.0

    def __post_init__(self) -> None:
        if self.name in _TAKEN[2:]:
            raise ValueError(f"a covariate cannot be called {self.name!r}, which names a column of the results")

    def to_coordinate(self, value: ArrayLike) -> Array:
        return np.asarray(value, dtype=float) * self.spread

    def at(self, coordinate: Array) -> Array:
        return coordinate / self.spread

    def log_jacobian(self, value: Array) -> Array:
        return np.full(np.shape(value), -math.log(self.spread))


def trial_points(parameters: Sequence[Parameter]) -> list[dict[str, float]]:
    """Four unremarkable sets of values, which put each parameter on both sides of the middle of its domain."""
    random = np.random.default_rng(0)
    coordinates = random.uniform(0.2, 0.9, (2, len(parameters))) * random.choice([-1, 1], (2, len(parameters)))
    return [
        {
            parameter.name: float(f"{parameter.at(np.array(t)):.3g}")
            for parameter, t in zip(parameters, row, strict=True)
        }
        for row in (*coordinates, *-coordinates)
    ]


@cache
def _power(parameter: Parameter) -> Formula:
    return Formula(parameter.power_depends_on, sp.sympify(parameter.power))


@cache
def _from_coordinate(parameter: Parameter) -> Formula:
    coordinate = sp.Symbol("coordinate", real=True)
    return Formula([coordinate], parameter.from_coordinate(coordinate))
