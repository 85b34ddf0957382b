"""The correct forms. Those that the printed ones are checked against come from the library's one definition."""

from collections.abc import Callable
from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp
from scipy.integrate import quad

from hazardbook.laws.family import x as time
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.laws.law import Law
from hazardbook.papers.kmofwe.printed import LifeTest, Phi, base_density, binomial_series, omega, ratio


@cache
def _form(order: int) -> Callable[..., Any]:
    """The survival function or one of its derivatives by time."""
    return sp.lambdify((time, *kmofwe.symbols), kmofwe.survival.diff(time, order), "mpmath", cse=True)


def survival(x: Any, q: Phi) -> Any:
    return _form(0)(x, *q)


def density(x: Any, q: Phi) -> Any:
    return -_form(1)(x, *q)


def quantile(u: Any, q: Phi) -> Any:
    """Undo the three layers of the law in turn, then take the positive root of αx² - Nx - β."""
    h = (1 - (1 - u) ** (1 / q.b)) ** (1 / q.a)
    level = mp.log(mp.log((1 - q.p * h) / (1 - h)))
    return (level + mp.sqrt(level**2 + 4 * q.alpha * q.beta)) / (2 * q.alpha)


def density_series(x: Any, q: Phi) -> Any:
    """The derivative of the cdf's series, term by term."""
    h, slope = ratio(x, q), (1 - q.p) * base_density(x, q) / (1 - q.p * omega(x, q)) ** 2
    return q.a * q.b * slope * h ** (q.a - 1) * binomial_series(q.b - 1, -(h**q.a))


def expectation(function: Callable[[float], float], law: Law) -> float:
    """The mean of a function of the lifetime, by quadrature of the density."""
    ends = (float(law.ppf(1e-16)), float(law.isf(1e-30)))
    breaks = law.ppf([0.001, 0.1, 0.5, 0.9])
    return float(quad(lambda x: function(x) * law.pdf(x), *ends, points=breaks, epsabs=0, epsrel=1e-10)[0])


def bowley(quantile: Callable[[float], Any]) -> Any:
    upper, lower = quantile(3 / 4) - quantile(1 / 2), quantile(1 / 2) - quantile(1 / 4)
    return (upper - lower) / (upper + lower)


def moors(quantile: Callable[[float], Any]) -> Any:
    """The spread around each quartile, relative to the distance between the quartiles."""
    upper, lower = quantile(7 / 8) - quantile(5 / 8), quantile(3 / 8) - quantile(1 / 8)
    return (upper + lower) / (quantile(6 / 8) - quantile(2 / 8))


def order_density(r: int, n: int, x: Any, q: Phi) -> Any:
    """The derivative of the chance that at least r of n units have failed by x."""

    def at_least_r(t: Any) -> Any:
        s = survival(t, q)
        return mp.fsum(mp.binomial(n, j) * (1 - s) ** j * s ** (n - j) for j in range(r, n + 1))

    return mp.diff(at_least_r, x)


def log_likelihood(test: LifeTest, q: Phi) -> Any:
    failures = mp.fsum(mp.log(density(t, q)) for t in test.times)
    return failures + (test.n - len(test.times)) * mp.log(survival(test.times[-1], q))


def partial(function: Callable[[Any, Phi], Any], name: str) -> Callable[[Any, Phi], Any]:
    """The derivative of a function by one parameter, taken numerically at high precision."""
    return lambda at, q: mp.diff(lambda value: function(at, q._replace(**{name: value})), getattr(q, name))
