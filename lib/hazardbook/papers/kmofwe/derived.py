"""The correct forms. Those that the printed ones are checked against come from the library's one definition."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp
from scipy.integrate import quad

from hazardbook.audit.equations import gap
from hazardbook.laws.family import x as time
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.laws.law import Law
from hazardbook.papers.kmofwe.printed import LifeTest, Phi, base_density, binomial_series, omega, ratio

Form = Callable[[Any, Phi], Any]
POINTS = (Phi(0.75, 1.5, 0.3, 0.5, 0.5), Phi(0.75, 1.5, 0.7, 1.5, 1.5), Phi(1.25, 2.5, 0.3, 2.5, 2.5))


@cache
def _form(order: int) -> Callable[..., Any]:
    """The survival function or one of its derivatives by time."""
    return sp.lambdify((time, *kmofwe.symbols), kmofwe.survival.diff(time, order), "mpmath", cse=True)


def survival(x: Any, q: Phi) -> Any:
    return _form(0)(x, *q)


def density(x: Any, q: Phi) -> Any:
    return -_form(1)(x, *q)


def cdf(x: Any, q: Phi) -> Any:
    return 1 - survival(x, q)


def hazard(x: Any, q: Phi) -> Any:
    return density(x, q) / survival(x, q)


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


def difference(left: Form, right: Form, where: Sequence[Any] = (0.6, 0.9)) -> float:
    """The largest relative gap between two forms, over three of the paper's settings and some arguments."""

    def by_keywords(form: Form) -> Callable[..., Any]:
        return lambda at, **values: form(at, Phi(**values))

    return gap(by_keywords(left), by_keywords(right), [{"at": at, **q._asdict()} for q in POINTS for at in where])


def law_at(q: Phi) -> Law:
    return kmofwe(*map(float, q))


def density_factor(x: float, q: Phi) -> float:
    """Section 2's density over the right one. Unlike either, the ratio keeps its precision far into the tail."""
    w = omega(x, q)
    return float(((1 - q.p * w) / (1 - q.p * (1 - w))) ** (q.a + 1))


@cache
def printed_mass(q: Phi) -> float:
    """The integral of Section 2's density."""
    return expectation(lambda x: density_factor(x, q), law_at(q))


def complex_share(q: Phi) -> float:
    """The share of u in (0, 1) at which the printed N(u) has no real value: where H < p / (1 + p)."""
    return float(1 - (1 - (q.p / (1 + q.p)) ** q.a) ** q.b) if q.p > 0 else 0.0


def escaping_parameters(test: LifeTest, p: float, epsilon: Any) -> Phi:
    """a = ε, α = c/ε and β = αT², with b at half of the largest value for which the likelihood diverges."""
    last = mp.mpf(test.times[-1])
    c = len(test.times) / mp.fsum(last**2 / t - t for t in test.times)  # any c > 0 will do; this one fits the rest
    b = 1 / mp.mpf(2 * (test.n - len(test.times) + 1))
    return Phi(epsilon, b, mp.mpf(p), c / epsilon, c / epsilon * last**2)


def _log_likelihood(test: LifeTest, q: Phi) -> Any:
    """Written with expm1, since 1 - ω is far below any working precision on the path."""
    total = mp.mpf(0)
    for t in map(mp.mpf, test.times):
        z = q.alpha * t - q.beta / t
        log_g, log_below = mp.log(-mp.expm1(-mp.exp(z))), mp.log(1 - q.p * mp.exp(-mp.exp(z)))
        log_rest = mp.log(-mp.expm1(q.a * (log_g - log_below)))
        total += mp.log(q.a * q.b * (1 - q.p) * (q.alpha + q.beta / t**2)) + z - mp.exp(z)
        total += (q.a - 1) * log_g - (q.a + 1) * log_below + (q.b - 1) * log_rest
    return total + (test.n - len(test.times)) * q.b * log_rest


def on_path(test: LifeTest, p: float, decades: int) -> float:
    with mp.workdps(decades + 30):  # αT - β/T must cancel although each is of size 1/ε
        return float(_log_likelihood(test, escaping_parameters(test, p, mp.mpf(10) ** -decades)))
