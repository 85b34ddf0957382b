"""The definition of a family of lifetime distributions, from which everything else is derived."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from hazardbook._types import Array
from hazardbook.kernel.formula import Formula
from hazardbook.kernel.functions import BetaLogit, beta_logit_log_slope
from hazardbook.laws.law import Law
from hazardbook.laws.parameter import LogScale, Parameter
from hazardbook.laws.precise import Precise
from hazardbook.laws.primitives import FromOdds, LogOddsSlope, Sigmoid, Softplus, ToOdds
from hazardbook.laws.typeset import latex

x = sp.Symbol("x", positive=True)  # the time
level = sp.Symbol("_level", real=True)  # a value of the log cumulative hazard
log_excess = sp.Symbol("_log_excess", real=True)  # log(x - lower), the unknown in a numerical quantile


class Rough(NamedTuple):
    """A quick Weibull summary of each sample, from which families make their starting values."""

    shape: Array
    scale: Array
    smallest: Array  # the earliest time by which a unit is known to have failed, if any is
    largest: Array  # the latest time observed
    failed: Any = 1.0  # the share of the units that failed
    of_failures: Callable[[float, float], Rough] | None = None
    slopes: Mapping[str, Array] | None = None  # of log time on any covariates, whose effect the rest leaves out

    def between(self, low: float, high: float) -> Rough:
        """The summary of the failures between two of their quantiles, as if they were a complete sample."""
        if self.of_failures:
            return self.of_failures(low, high)
        scale = self.scale * (-np.log1p(-(low + high) / 2) / np.log(2)) ** (1 / self.shape)
        return Rough(self.shape / (high - low), scale, self.smallest, self.largest)


Map = Callable[[sp.Expr], sp.Expr]
Starts = Callable[[Rough], Sequence[Mapping[str, Any]]]


class Nested(NamedTuple):
    """A smaller family inside this one, and how its parameters become this one's."""

    family: Family
    embed: Callable[[Mapping[str, Any]], Mapping[str, Any]]


class Component(NamedTuple):
    """A family within a mixture or among competing causes, and what its parameters are called there."""

    family: Family
    names: tuple[str, ...]

    def law(self, params: Mapping[str, Any]) -> Law:
        return Law(self.family, {own: params[name] for own, name in zip(self.family.names, self.names, strict=True)})


class _Help:
    """A docstring that differs by family, and is written only when it is asked for."""

    def __get__(self, family: Family | None, owner: type) -> str:
        if family is None:
            return "A family of lifetime distributions. Call it with its parameters to get one :class:`Law`."
        end = "" if family.upper == sp.oo else f" < {family.upper}"
        return "\n".join(
            [
                f"The {family.name} family. Call {family.name}({', '.join(family.names)}) to get one law.",
                f"\nIts survival function, for {family.lower} < x{end}, is\n\n    S(x) = {family.survival}\n",
                "Its parameters, in order:\n",
                *(f"    {own.name}: {own.domain}{_dimension(own)}" for own in family.parameters),
            ]
        )


def _dimension(parameter: Parameter) -> str:
    if parameter.power == 0:
        return ""
    unit = {1: "time", -1: "1/time"}.get(parameter.power, f"time^({parameter.power})")
    return f", on the scale of ln({unit})" if isinstance(parameter, LogScale) else f", in units of {unit}"


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    __doc__ = _Help()  # type: ignore[assignment]

    name: str
    parameters: tuple[Parameter, ...]
    survival: sp.Expr  # S(x) as a textbook would print it
    curve: sp.Expr  # log(-log S(x)), in a form that is stable in both tails
    log_slope: sp.Expr  # the logarithm of the curve's derivative by x
    starts: Starts
    inverse: sp.Expr | None = None  # the x at which the curve equals ``level``; found numerically if None
    lower: sp.Expr = sp.S.Zero  # where the support begins
    only_product: tuple[str, ...] = ()  # parameters that enter only through their product
    nested: tuple[Nested, ...] = ()
    upper: sp.Expr = sp.oo  # where the support ends
    as_written: bool = False  # whether the curve comes from a user's formula, which may cancel in a tail
    defective: bool = False  # whether some units never fail
    fractions: tuple[str, ...] = ()  # the parameters that say how many do
    components: tuple[Component, ...] = ()
    weight: str | None = None  # the share of a mixture's first component
    shortcut: tuple[sp.Expr, sp.Expr] | None = None  # a curve, and a cheaper log density for as long as it is this one
    _memo: dict[Any, Any] = field(default_factory=dict, init=False, compare=False)

    def __call__(self, *values: ArrayLike, **named: ArrayLike) -> Law:
        given = dict(zip(self.names, values, strict=False))
        self.check_names(named)
        missing = [name for name in self.names if name not in given and name not in named]
        if missing or len(values) + len(named) != len(self.names):
            problem = f"{', '.join(missing)} not given" if missing else "too many given"
            raise ValueError(f"{self.name} takes the parameters {', '.join(self.names)}: {problem}")
        checked = {p.name: p.check((given | named)[p.name]) for p in self.parameters}
        return Law(self, {name: value if value.ndim else float(value) for name, value in checked.items()})

    def __repr__(self) -> str:
        return f"<family {self.name}({', '.join(self.names)})>"

    def _repr_latex_(self) -> str:
        return f"$S(x) = {self.latex}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return bytes(cloudpickle.dumps({name: getattr(self, name) for name in self.__match_args__}))

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(parameter.symbol for parameter in self.parameters)

    @cached_property
    def closed(self) -> bool:
        """Whether the parameters are known to follow a change of the unit of time."""
        return any(own.power != 0 for own in self.parameters)

    @property
    def has_ends(self) -> bool:
        """Whether some positive times are outside the support."""
        return bool(self.lower != 0 or self.upper != sp.oo)

    def rescaled(self, params: Mapping[str, Any], factor: Any) -> dict[str, Any]:
        """The parameters of ``factor`` X, for a closed family."""
        moved = {own.name: own for own in self.parameters if own.power != 0 and own.name in params}
        return {
            **params,
            **{name: own.rescaled(params[name], factor, own.power_at(params)) for name, own in moved.items()},
        }

    @property
    def latex(self) -> str:
        return latex(self.survival)

    @cached_property
    def expressions(self) -> dict[str, sp.Expr]:
        """The stable forms that the machine runs, valid inside the support."""
        logsf, loghazard = -sp.exp(self.curve), self.log_slope + self.curve
        return {
            "logsf": logsf,
            "logcdf": -Softplus(-ToOdds(self.curve)),
            "logodds": ToOdds(self.curve),
            "loghazard": loghazard,
            "logpdf": self.shortcut[1] if self.shortcut and self.shortcut[0] == self.curve else loghazard + logsf,
            "curve": self.curve,
            "lower": self.lower,
            "upper": self.upper,
        }

    @cached_property
    def time_from_excess(self) -> sp.Expr:
        """Maps ``log_excess``, which may be any number, onto the support."""
        return self.lower + (
            sp.exp(log_excess) if self.upper == sp.oo else (self.upper - self.lower) * Sigmoid(log_excess)
        )

    @cached_property
    def quantile_equation(self) -> tuple[sp.Expr, sp.Expr]:
        """The function of ``log_excess`` whose root gives the quantile at ``level``, and its slope."""
        at_root = {x: self.time_from_excess}
        stretch = log_excess if self.upper == sp.oo else sp.log(self.time_from_excess.diff(log_excess))
        return (self.curve - level).xreplace(at_root), sp.exp(self.log_slope.xreplace(at_root) + stretch)

    def memo(self, key: Any, build: Callable[[], Any]) -> Any:
        """Keep something derived from the family, such as a tape, for as long as the family lives."""
        if key not in self._memo:
            self._memo[key] = build()
        return self._memo[key]

    def check_names(self, names: Iterable[str], role: str = "") -> None:
        for name in names:
            if name not in self.names:
                raise ValueError(f"{role}{self.name} has no parameter {name!r}; it has {', '.join(self.names)}")

    def evaluate(self, what: str, times: ArrayLike, params: Mapping[str, Any]) -> Array:
        """One of ``expressions``, with no check of the support or the parameters."""
        formula = self.memo(what, lambda: Formula((x, *self.symbols), self.expressions[what]))
        return formula(times, *(params[name] for name in self.names))

    def time_at(self, levels: ArrayLike, params: Mapping[str, Any]) -> Array:
        """The times at which the log cumulative hazard reaches ``levels``, with no check of the parameters."""
        symbols, values = (level, *self.symbols), [params[name] for name in self.names]
        if self.inverse is not None:
            return self.memo("inverse", lambda: Formula(symbols, self.inverse))(levels, *values)
        equation = self.memo("equation", lambda: Formula((*symbols, log_excess), *self.quantile_equation))
        roots = np.where(np.isnan(levels), np.nan, equation.root(levels, *values))
        roots = np.where(roots > 709.78, np.inf, roots)  # the search ends at the largest double
        return self.memo("time", lambda: Formula((log_excess, *self.symbols), self.time_from_excess))(roots, *values)

    def rounding(self, what: str, times: ArrayLike, params: Mapping[str, Any]) -> Array:
        """A bound on the rounding error of ``evaluate``."""
        formula = self.memo(
            (what, "rounding"), lambda: Formula((x, *self.symbols), self.expressions[what], rounding=True)
        )
        return 2.0**-52 * formula(times, *(params[name] for name in self.names))

    @property
    def precise(self) -> Precise:
        return self.memo("precise", lambda: Precise(self.survival, (x, *self.symbols)))

    def retimed(self, shift: sp.Expr | int = 0, factor: sp.Expr | int = 1) -> Family:
        """The formulas for ``shift`` + ``factor`` X."""
        back = {x: (x - shift) / factor}
        return replace(
            self,
            survival=self.survival.xreplace(back),
            curve=self.curve.xreplace(back),
            log_slope=self.log_slope.xreplace(back) - sp.log(factor),
            inverse=None if self.inverse is None else shift + factor * self.inverse,
            lower=shift + factor * self.lower,
            upper=sp.oo if self.upper == sp.oo else shift + factor * self.upper,
            nested=(),
        )

    def through_odds(self, survival: Map, odds: Map, log_slope: Map, back: Map | None = None) -> Family:
        """The family whose log odds are a function of this one's, with that function's log slope and inverse."""
        own = ToOdds(self.curve)
        curve = FromOdds(odds(own))
        closed = back is not None and self.inverse is not None
        return replace(
            self,
            survival=survival(self.survival),
            curve=curve,
            log_slope=self.log_slope + LogOddsSlope(self.curve) + log_slope(own) - LogOddsSlope(curve),
            inverse=self.inverse.xreplace({level: FromOdds(back(ToOdds(level)))}) if closed else None,  # type: ignore[union-attr,misc]
            nested=(),
        )

    def through_beta(self, a: sp.Expr | int, b: sp.Expr | int) -> Family:
        """The family with cdf I(G; a, b). For whole numbers it is the law of an order statistic."""
        a, b = sp.sympify(a), sp.sympify(b)
        return self.through_odds(
            lambda survival: sp.betainc_regularized(b, a, 0, survival),
            lambda odds: BetaLogit(a, b, odds),
            lambda odds: beta_logit_log_slope(a, b, odds),
        )

    def renamed(self, name: str, order: Sequence[str] | None = None, **changes: Any) -> Family:
        by_name = dict(zip(self.names, self.parameters, strict=True))
        return replace(self, name=name, parameters=tuple(by_name[key] for key in order or self.names), **changes)


@cache
def _unpickle(payload: bytes) -> Family:
    """A worker that is sent the same family again keeps the tapes that it has built."""
    return Family(**cloudpickle.loads(payload))


def from_odds(log_odds: sp.Expr, logpdf: sp.Expr) -> dict[str, Any]:
    """``curve`` and ``log_slope`` for a family whose log odds and log density are the natural things to write."""
    curve = FromOdds(log_odds)
    return {"curve": curve, "log_slope": logpdf - curve + sp.exp(curve)}
