"""The law from its construction, by routes that share nothing with the library's formula."""

from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.laws.custom import define_family

pareto_poisson = define_family(
    "pareto_poisson",
    lambda x, alpha, theta, lam: (sp.exp(theta * (lam / x) ** alpha) - 1) / (sp.exp(theta) - 1),
    lower=lambda lam: lam,
    start=lambda rough: {"alpha": 0.5, "theta": 1.0, "lam": 0.7 * rough.smallest},
)


def parent_cdf(x: Any, alpha: Any, theta: Any, lam: Any) -> Any:
    """The first failure among a zero-truncated Poisson number of Pareto lifetimes."""
    return 1 - mp.expm1(theta * (lam / x) ** alpha) / mp.expm1(theta) if x > lam else mp.mpf(0)


def parent_density(x: Any, alpha: Any, theta: Any, lam: Any) -> Any:
    u = (lam / x) ** alpha
    return alpha * theta * u * mp.exp(theta * u) / (x * mp.expm1(theta)) if x > lam else mp.mpf(0)


def kept_beyond(x: Any, alpha: Any, theta: Any, lam: Any, gamma: Any) -> Any:
    """P(X1 > x and X2 < gamma X1): the integral of f(t) F(gamma t) from x on, taken in u = (lam/t)^alpha."""

    def integrand(u: Any) -> Any:
        t = lam * u ** (-1 / alpha)
        return parent_density(t, alpha, theta, lam) * parent_cdf(gamma * t, alpha, theta, lam) * t / (alpha * u)

    return mp.quad(integrand, [0, (lam / max(x, lam, lam / gamma)) ** alpha], method="gauss-legendre")


def survival(x: Any, **law: Any) -> Any:
    return kept_beyond(x, **law) / kept_beyond(0, **law)


def density(x: Any, gamma: Any, **parent: Any) -> Any:
    return parent_density(x, **parent) * parent_cdf(gamma * x, **parent) / kept_beyond(0, gamma=gamma, **parent)


def floor(alpha: Any, theta: Any, lam: Any, gamma: Any, m: Any = mp) -> Any:
    """The limit of Eq. (6) as x grows, where a survival function has 0."""
    c = gamma**-alpha
    return ((1 + c) * m.exp(theta) - 1) / ((1 + c) * m.exp(2 * theta) - m.exp(theta + theta * c))


def construct(alpha: float, theta: float, lam: float, gamma: float, pairs: int, seed: int) -> Array:
    """Simulate pairs of Pareto-Poisson lifetimes, and keep the first if the second is below gamma times it."""
    random = np.random.default_rng(seed)
    # Given that a Poisson process has an arrival before theta, the arrivals after its first are Poisson again.
    first = -np.log1p(random.random((2, pairs)) * np.expm1(-theta))
    counts = 1 + random.poisson(theta - first)
    one, other = lam * (1 + random.pareto(alpha * counts))  # the least of N Paretos has N times the shape
    return np.sort(one[other < gamma * one])
