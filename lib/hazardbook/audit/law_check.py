"""Checking that a proposed formula is a lifetime distribution, at high precision and on the formula as written."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import mpmath as mp
import numpy as np
import pandas as pd
import sympy as sp

from hazardbook.estimation.diagnosis import describe_direction
from hazardbook.laws.family import Family, x
from hazardbook.laws.parameter import Parameter, trial_points
from hazardbook.laws.written import Domains, Written, expression_of, lower_end, parameters_of

_TOLERANCE = 1e-6
_DIGITS = 200  # a small power of 1 - exp(-u) still matters when u is 1e-100
_DIGITS_IF_SPECIAL = 60  # mpmath's special functions take seconds at 200
_STEP = 1e-25  # relative, for derivatives
_FAR = (50, 100, 200, 400, 800, 1600)  # logarithms of the times at which limits are read
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
Curve = Callable[[Any], Any]


@dataclass(frozen=True, repr=False)
class LawCheck:
    """``table`` has a row for each check; ``failed`` names those that failed. It is true if none did."""

    table: pd.DataFrame

    @property
    def failed(self) -> list[str]:
        return list(self.table.index[~self.table["passed"]])

    def __bool__(self) -> bool:
        return not self.failed

    def __repr__(self) -> str:
        rows = self.table.itertuples()
        return "\n".join(f"ok    {row.Index}" if row.passed else f"FAIL  {row.Index}: {row.detail}" for row in rows)


def _bounded_exp(u: Any) -> Any:
    """mpmath would spend hours on the exponential of an exponential of a large number."""
    return mp.exp(u) if abs(u) < 5000 else mp.inf if mp.re(u) > 0 else mp.mpf(0) if mp.re(u) < 0 else mp.nan


def _numeric(expression: sp.Expr, parameters: Sequence[Parameter]) -> Callable[[Mapping[str, float]], Curve]:
    symbols = [x, *(parameter.symbol for parameter in parameters)]
    function = sp.lambdify(symbols, expression, [{"exp": _bounded_exp}, "mpmath"], cse=True, docstring_limit=0)

    def evaluate(time: Any, point: Mapping[str, float]) -> Any:
        try:
            value = mp.mpmathify(function(time, *(mp.mpf(point[parameter.name]) for parameter in parameters)))
        except (ArithmeticError, ValueError, TypeError, mp.libmp.NoConvergence):
            return mp.nan
        return mp.re(value) if abs(mp.im(value)) <= 1e-40 * abs(value) else mp.nan

    return lambda point: lambda time: evaluate(time, point)


def _falling_slope(survival: Curve, lower: Any, time: Any) -> Any:
    step = _STEP * (time - lower)
    return (survival(time - step) - survival(time + step)) / (2 * step)


def _scan(survival: Curve, lower: Any) -> dict[float, Any]:
    """S on a grid of log(x - lower), refined until no step changes it by much."""
    levels = [*(-far for far in _FAR if far <= 100 or not lower), *range(-30, 31, 2), *_FAR]
    values = {float(level): survival(lower + mp.exp(level)) for level in levels}
    for _ in range(30):
        finite = [(level, value) for level, value in sorted(values.items()) if mp.isfinite(value)]
        steep = [
            (a + b) / 2
            for (a, high), (b, low) in pairwise(finite)
            if abs(high - low) > min(0.03, 1e-9 + 3 * min(abs(finite[0][1] - high), abs(low - finite[-1][1])))
        ]
        if not steep or len(values) > 400:
            break
        values |= {level: survival(lower + mp.exp(level)) for level in steep}
    return {level: value for level, value in sorted(values.items()) if mp.isfinite(value)}


def _mass(density: Curve, lower: Any, scan: dict[float, Any]) -> float:
    total = mp.mpf(0)
    for (a, high), (b, low) in pairwise(scan.items()):
        if abs(high - low) > 1e-8:
            excesses = [mp.exp((a + b) / 2 + (b - a) / 2 * node) for node in _NODES]
            total += (b - a) / 2 * sum(w * e * density(lower + e) for w, e in zip(_WEIGHTS, excesses, strict=True))
    return float(total)


def _faults_at(curves: Mapping[str, Curve], scan: dict[float, Any]) -> Iterator[tuple[str, str]]:
    """The name of each check, with what is wrong, or with nothing if it passes."""
    lower, values = curves["lower"](1), [float(value) for value in scan.values()] or [math.nan]
    yield "starts at 1", "" if abs(values[0] - 1) < _TOLERANCE else f"S is {values[0]:.4g} at the start of the support"
    yield "ends at 0", "" if abs(values[-1]) < _TOLERANCE else f"S tends to {values[-1]:.4g}"
    times = [lower + mp.exp(level) for level in scan]
    rises = [time for time, (a, b) in zip(times, pairwise(values), strict=False) if b > a + 1e-12]
    yield "never rises", f"S rises between x = {float(rises[0]):.4g} and {float(rises[-1]):.4g}" if rises else ""
    density = curves.get("density", curves["slope"])
    negative = [time for time in times if density(time) * (time - lower) < -1e-12]
    yield "density is not negative", f"it is negative at x = {float(negative[-1]):.4g}" if negative else ""
    mass = _mass(density, lower, scan)
    yield "density has mass 1", "" if abs(mass - 1) < 100 * _TOLERANCE else f"it integrates to {mass:.4g}"
    if "density" in curves:
        wrong = [
            time
            for time in _body(scan, lower)
            if not abs(density(time) - curves["slope"](time)) <= _TOLERANCE * abs(density(time))
        ]
        time = wrong[len(wrong) // 2] if wrong else 1
        pair = f"{float(density(time)):.4g} at x = {float(time):.4g}, but -S' is {float(curves['slope'](time)):.4g}"
        yield "density matches S", f"the claimed density is {pair}" if wrong else ""
    if "quantile" in curves:
        reached = {p: float(1 - curves["survival"](curves["quantile"](mp.mpf(p)))) for p in (0.1, 0.01, 0.5, 0.9, 0.99)}
        misses = [f"F(Q({p})) is {value:.4g}" for p, value in reached.items() if not abs(value - p) < _TOLERANCE]
        yield "quantile matches S", misses[0] if misses else ""


def _body(scan: dict[float, Any], lower: Any) -> list[Any]:
    """The times around which S is changing."""
    return [lower + mp.exp(b) for (_, high), (b, low) in pairwise(scan.items()) if abs(high - low) > 1e-5]


def _redundancy(survival: Callable[..., Curve], parameters: Sequence[Parameter], point: Any, times: list[Any]) -> str:
    """A direction in which the parameters move and S does not."""
    jacobian, base = np.empty((len(times), len(parameters))), list(map(survival(point), times))
    for column, parameter in enumerate(parameters):
        step = _STEP * mp.exp(float(parameter.log_jacobian(np.array(point[parameter.name]))))
        moved = survival({**point, parameter.name: point[parameter.name] + step})
        jacobian[:, column] = [float((moved(time) - value) / _STEP) for time, value in zip(times, base, strict=True)]
    jacobian = jacobian[np.isfinite(jacobian).all(axis=1)]
    if len(jacobian) < len(parameters):
        return "S hardly changes with time, so nothing can be identified"
    _, sizes, directions = np.linalg.svd(jacobian, full_matrices=False)
    names = [parameter.name for parameter in parameters]
    return f"no data can determine {describe_direction(names, directions[-1])}" if sizes[-1] <= 1e-12 * sizes[0] else ""


def _survival_form(law: Any, cdf: Any, domains: Any, lower: Any) -> tuple[tuple[Parameter, ...], sp.Expr, sp.Expr]:
    if (law is None) == (cdf is None):
        raise ValueError("give a family or a survival function, or else cdf=")
    if isinstance(law, Family):
        return law.parameters, law.survival, law.lower
    parameters = parameters_of(law or cdf, domains)
    written = expression_of(law or cdf, x, parameters)
    return parameters, written if law else 1 - written, lower_end(lower, parameters)


def check_law(
    law: Family | Written | None = None,
    *,
    cdf: Written | None = None,
    density: Written | None = None,
    quantile: Written | None = None,
    domains: Domains | None = None,
    lower: Written | float = 0,
    at: Sequence[Mapping[str, float]] | Mapping[str, float] | None = None,
) -> LawCheck:
    """Check a proposed law: its limits, that it is monotone, its density, and whether its parameters are identifiable.

    Args:
        law: A family, or a survival function written as for :func:`define_family`.
        cdf: The distribution function, in place of ``law``.
        density: A claimed density, to check against the law.
        quantile: A claimed quantile function, whose first argument is the probability.
        domains: As for :func:`define_family`.
        lower: As for :func:`define_family`.
        at: The parameter values to check at. By default, four sets spread over the domains.
    """
    parameters, survival, begins = _survival_form(law, cdf, domains, lower)
    forms = {"survival": survival, "lower": begins}
    forms |= {name: expression_of(f, x, parameters) for name, f in (("density", density), ("quantile", quantile)) if f}
    numeric = {name: _numeric(form, parameters) for name, form in forms.items()}
    points = [at] if isinstance(at, Mapping) else at or trial_points(parameters)
    details: dict[str, str] = {}
    redundant = []
    elementary = all(isinstance(call, sp.exp | sp.log | sp.Piecewise) for call in survival.atoms(sp.Function))
    with mp.workdps(_DIGITS if elementary else _DIGITS_IF_SPECIAL):
        for point in points:
            if set(point) != {parameter.name for parameter in parameters}:
                raise ValueError(
                    f"each point in `at` must give {', '.join(parameter.name for parameter in parameters)}"
                )
            point = {parameter.name: float(parameter.check(point[parameter.name])) for parameter in parameters}
            curves = {name: bind(point) for name, bind in numeric.items()}
            curves["slope"] = partial(_falling_slope, curves["survival"], curves["lower"](1))
            scan = _scan(curves["survival"], curves["lower"](1))
            where = ", ".join(f"{name} = {value:g}" for name, value in point.items())
            for check, fault in _faults_at(curves, scan):
                details[check] = details.get(check) or (fault and f"{fault} (with {where})")
            times = _body(scan, curves["lower"](1))
            redundant.append(_redundancy(numeric["survival"], parameters, point, times))
    details["identifiable"] = redundant[0] if all(redundant) else ""  # one special point may be degenerate by itself
    table = pd.DataFrame(
        {"passed": [not text for text in details.values()], "detail": list(details.values())}, list(details)
    )
    return LawCheck(table.rename_axis("check"))
