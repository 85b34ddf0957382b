"""Checking that a proposed formula is a lifetime distribution, at high precision and on the formula as written."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
import pandas as pd
import sympy as sp

from hazardbook.audit.law_notes import notes_on
from hazardbook.estimation.status.diagnosis import describe_direction
from hazardbook.laws.custom import family_from
from hazardbook.laws.family import Family, x
from hazardbook.laws.parameter import Parameter, trial_points
from hazardbook.laws.precise import Precise
from hazardbook.laws.written import Domains, Written, WrittenLaw, expression_of, written_law

_TOLERANCE = 1e-6
_DIGITS = 200  # a small power of 1 - exp(-u) still matters when u is 1e-100
_DIGITS_IF_SPECIAL = 60  # mpmath's special functions take seconds at 200
_STEP = 1e-25  # relative, for derivatives
_FAR = (50, 100, 200, 400, 800, 1600)  # logarithms of the times at which limits are read
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
Curve = Callable[[Any], Any]


@dataclass(frozen=True, repr=False)
class LawCheck:
    """``table`` has a row for each check; ``failed`` names those that failed. It is true if none did.

    ``notes`` say what could not be checked, and what is no fault in a law but matters to its users: a likelihood
    without a maximum, or a known family under other parameters.
    """

    table: pd.DataFrame
    _find_notes: Callable[[], list[str]] = list

    @cached_property
    def notes(self) -> list[str]:
        return self._find_notes()

    @property
    def failed(self) -> list[str]:
        return list(self.table.index[~self.table["passed"]])

    def __bool__(self) -> bool:
        return not self.failed

    def __repr__(self) -> str:
        rows = self.table.itertuples()
        lines = [f"ok    {row.Index}" if row.passed else f"FAIL  {row.Index}: {row.detail}" for row in rows]
        return "\n".join([*lines, *(f"note  {note}" for note in self.notes)])


def _numeric(expression: sp.Expr, parameters: Sequence[Parameter]) -> Callable[[Mapping[str, float]], Curve]:
    function = Precise(expression, [x, *(parameter.symbol for parameter in parameters)])
    return lambda point: lambda time: function(time, *(point[parameter.name] for parameter in parameters))


class _Support(NamedTuple):
    """Maps the whole line onto the support, logarithmically toward each end."""

    lower: Any
    upper: Any

    def time(self, level: Any) -> Any:
        return self.lower + (
            mp.exp(level) if self.upper == mp.inf else (self.upper - self.lower) / (1 + mp.exp(-level))
        )

    def stretch(self, time: Any) -> Any:
        return (time - self.lower) * (1 if self.upper == mp.inf else (self.upper - time) / (self.upper - self.lower))


def _falling_slope(survival: Curve, support: _Support, time: Any) -> Any:
    step = _STEP * support.stretch(time)
    return (survival(time - step) - survival(time + step)) / (2 * step)


def _scan(survival: Curve, support: _Support, elementary: bool) -> dict[float, Any]:
    """S on a grid of levels, refined until no step changes it by much."""
    values = {}
    for side, limit, is_finite in ((-1, 1, support.lower != 0), (1, 0, support.upper != mp.inf)):
        for distance in (*range(0, 31, 2), *(far for far in _FAR if far <= 100 or not is_finite)):
            values[float(side * distance)] = value = survival(support.time(side * distance))
            if not elementary and abs(value - limit) < 1e-30:  # special functions take minutes further out
                break
    for _ in range(30):
        finite = [(level, value) for level, value in sorted(values.items()) if mp.isfinite(value)]
        steep = [
            (a + b) / 2
            for (a, high), (b, low) in pairwise(finite)
            if abs(high - low) > min(0.03, 1e-9 + 3 * min(abs(finite[0][1] - high), abs(low - finite[-1][1])))
        ]
        if not steep or len(values) > 400:
            break
        values |= {level: survival(support.time(level)) for level in steep}
    return {level: value for level, value in sorted(values.items()) if mp.isfinite(value)}


def _mass(density: Curve, support: _Support, scan: dict[float, Any]) -> float:
    total = mp.mpf(0)
    for (a, high), (b, low) in pairwise(scan.items()):
        if abs(high - low) > 1e-8:
            times = [support.time((a + b) / 2 + (b - a) / 2 * node) for node in _NODES]
            total += (
                (b - a) / 2 * sum(w * support.stretch(t) * density(t) for w, t in zip(_WEIGHTS, times, strict=True))
            )
    return float(total)


def _reaches(scan: dict[float, Any], end: float, limit: int) -> bool:
    """Whether S is at its limit, or is still closing in on it where the scan ends, as a very long tail does."""
    gap, halfway = (abs(scan.get(level, mp.nan) - limit) for level in (end, end / 2))
    return bool(gap < _TOLERANCE or (abs(end) >= 100 and gap < 0.9 * halfway))


def _faults_at(curves: Mapping[str, Curve], support: _Support, scan: dict[float, Any]) -> Iterator[tuple[str, str]]:
    """The name of each check, with what is wrong, or with nothing if it passes."""
    levels, values = list(scan) or [0.0], [float(value) for value in scan.values()] or [math.nan]
    starts, ends = _reaches(scan, levels[0], 1), _reaches(scan, levels[-1], 0)
    yield "starts at 1", "" if starts else f"S is {values[0]:.4g} at the start of the support"
    yield "ends at 0", "" if ends else f"S tends to {values[-1]:.4g}"
    times = [support.time(level) for level in scan]
    rises = [time for time, (a, b) in zip(times, pairwise(values), strict=False) if b > a + 1e-12]
    yield "never rises", f"S rises between x = {float(rises[0]):.4g} and {float(rises[-1]):.4g}" if rises else ""
    if density := curves.get("density"):
        negative = [time for time in times if density(time) * support.stretch(time) < -1e-12]
        mass = _mass(density, support, scan)
    else:  # the density is then -S', whose mass is the fall of S less any jumps
        steps = zip(pairwise(levels), pairwise(values), strict=True)
        negative, mass = rises, sum(high - low for (a, b), (high, low) in steps if b - a > 1e-8)
    yield "density is not negative", f"it is negative at x = {float(negative[-1]):.4g}" if negative else ""
    mass += starts * (1 - values[0]) + ends * values[-1]
    yield "density has mass 1", "" if abs(mass - 1) < 100 * _TOLERANCE else f"it integrates to {mass:.4g}"
    if density:
        slope = partial(_falling_slope, curves["survival"], support)
        wrong = [t for t in _body(scan, support) if not abs(density(t) - slope(t)) <= _TOLERANCE * abs(density(t))]
        time = wrong[len(wrong) // 2] if wrong else support.time(0)
        pair = f"{float(density(time)):.4g} at x = {float(time):.4g}, but -S' is {float(slope(time)):.4g}"
        yield "density matches S", f"the claimed density is {pair}" if wrong else ""
    if "hazard" in curves:
        rates = {
            t: _falling_slope(curves["survival"], support, t) / curves["survival"](t)
            for t in _body(scan, support)
            if curves["survival"](t) > 0
        }
        wrong = [t for t, rate in rates.items() if not abs(curves["hazard"](t) - rate) <= _TOLERANCE * abs(rate)]
        yield "hazard matches S", _wrong_hazard(curves["hazard"], rates, wrong[len(wrong) // 2]) if wrong else ""
    if "quantile" in curves:
        reached = {p: float(1 - curves["survival"](curves["quantile"](mp.mpf(p)))) for p in (0.1, 0.01, 0.5, 0.9, 0.99)}
        misses = [f"F(Q({p})) is {value:.4g}" for p, value in reached.items() if not abs(value - p) < _TOLERANCE]
        yield "quantile matches S", misses[0] if misses else ""


def _wrong_hazard(claimed: Curve, rates: Mapping[Any, Any], time: Any) -> str:
    given, right = float(claimed(time)), float(rates[time])
    return f"the claimed hazard is {given:.4g} at x = {float(time):.4g}, but S gives {right:.4g}"


def _body(scan: dict[float, Any], support: _Support) -> list[Any]:
    """The times around which S is changing."""
    return [support.time(b) for (_, high), (b, low) in pairwise(scan.items()) if abs(high - low) > 1e-5]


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


def check_law(
    law: Family | Written | None = None,
    *,
    cdf: Written | None = None,
    density: Written | None = None,
    hazard: Written | None = None,
    quantile: Written | None = None,
    domains: Domains | None = None,
    lower: Written | float = 0,
    upper: Written | float | None = None,
    at: Sequence[Mapping[str, float]] | Mapping[str, float] | None = None,
) -> LawCheck:
    """Check a proposed law: its limits, that it is monotone, its density, and whether its parameters are identifiable.

    Args:
        law: A family, or a survival function written as for :func:`define_family`.
        cdf: The distribution function, in place of ``law``.
        density: A claimed density, to check against the law.
        hazard: A claimed hazard, likewise.
        quantile: A claimed quantile function, whose first argument is the probability.
        domains: As for :func:`define_family`.
        lower: As for :func:`define_family`.
        upper: As for :func:`define_family`.
        at: The parameter values to check at. By default, four sets spread over the domains.
    """
    if (law is None) == (cdf is None):
        raise ValueError("give a family or a survival function, or else cdf=")
    if isinstance(law, Family):
        written = WrittenLaw(law.parameters, law.survival, law.lower, law.upper)
    else:
        written = written_law(law, cdf, domains, lower, upper)
    parameters, survival = written[:2]
    forms = {"survival": survival, "lower": written.lower, "upper": written.upper}
    claims = {"density": density, "hazard": hazard, "quantile": quantile}
    forms |= {name: expression_of(claim, x, parameters) for name, claim in claims.items() if claim}
    numeric = {name: _numeric(form, parameters) for name, form in forms.items()}
    points = [at] if isinstance(at, Mapping) else at or trial_points(parameters)
    details: dict[str, str] = {}
    redundant, unchecked = [], []
    elementary = all(
        isinstance(call, sp.exp | sp.log | sp.Piecewise | sp.sin | sp.cos | sp.tan)
        for call in survival.atoms(sp.Function)
    )
    with mp.workdps(_DIGITS if elementary else _DIGITS_IF_SPECIAL):
        for point in points:
            if set(point) != {parameter.name for parameter in parameters}:
                raise ValueError(
                    f"each point in `at` must give {', '.join(parameter.name for parameter in parameters)}"
                )
            point = {parameter.name: float(parameter.check(point[parameter.name])) for parameter in parameters}
            curves = {name: bind(point) for name, bind in numeric.items()}
            support = _Support(curves["lower"](1), mp.inf if written.upper == sp.oo else curves["upper"](1))
            where = ", ".join(f"{name} = {value:g}" for name, value in point.items())
            if not (scan := _scan(curves["survival"], support, elementary)) and not elementary:
                unchecked.append(f"mpmath cannot evaluate the formula with {where}, so it was not checked there")
                continue
            for check, fault in _faults_at(curves, support, scan):
                details[check] = details.get(check) or (fault and f"{fault} (with {where})")
            times = _body(scan, support)
            redundant.append(_redundancy(numeric["survival"], parameters, point, times[:: 1 + len(times) // 40]))
    if not details:
        raise ValueError(unchecked[0])
    details["identifiable"] = redundant[0] if all(redundant) else ""  # one special point may be degenerate by itself
    table = pd.DataFrame(
        {"passed": [not text for text in details.values()], "detail": list(details.values())}, list(details)
    )

    def find_notes() -> list[str]:
        if not table["passed"].drop("identifiable").all():
            return unchecked
        try:
            family = law if isinstance(law, Family) else family_from("the law", written)
            return [*unchecked, *notes_on(family, points)]
        except ValueError as error:
            return [*unchecked, f"its likelihood was not examined: {error}"]

    return LawCheck(table.rename_axis("check"), find_notes)
