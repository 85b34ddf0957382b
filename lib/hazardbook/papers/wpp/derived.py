"""Derived forms: the law from its construction, the estimating equations, and the two tests of fit."""

from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from scipy.optimize import least_squares

from hazardbook._types import Array
from hazardbook.laws.custom import define_family
from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp import printed

in_doubles = mp.workdps(15)  # ample for the ledger's tolerance, and quadrature is far quicker than at 50 digits

pareto = define_family(
    "pareto",
    lambda x, alpha, lam: (lam / x) ** alpha,
    lower=lambda lam: lam,
    start=lambda rough: {"alpha": 1.0, "lam": 0.7 * rough.smallest},
)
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


def parent_slope(x: Any, **law: Any) -> Any:
    return mp.diff(lambda t: parent_cdf(t, **law), x)


def library_density(x: Any, **law: Any) -> float:
    return float(wpp(**{name: float(value) for name, value in law.items()}).pdf(float(x)))


@in_doubles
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


@in_doubles
def weighted_density(x: Any, gamma: Any, **parent: Any) -> Any:
    """Eq. (3), with both of its arguments read as x."""

    def beaten(t: Any) -> Any:
        return parent_density(t, **parent) * (1 - parent_cdf(t / gamma, **parent))

    edges = sorted({parent["lam"], parent["lam"] * max(1, gamma)})
    chance = mp.quad(lambda s: beaten(mp.exp(s)) * mp.exp(s), [*map(mp.log, edges), 10, 200])
    return parent_density(x, **parent) * parent_cdf(gamma * x, **parent) / chance


def squares(sample: Any, last_sign: int | None = None, **law: Any) -> Any:
    """What the percentile method minimises: from Eq. (6), or from the printed bracket with this ``last_sign``."""
    levels = [mp.log(1 - mp.mpf(i + 1) / (len(sample) + 1)) for i in range(len(sample))]
    pairs = list(zip(map(mp.mpf, sample), levels, strict=True))
    if last_sign is None:
        return sum((level - mp.log(printed.reliability(x, **law, m=mp))) ** 2 for x, level in pairs)
    theta, c = law["theta"], law["gamma"] ** -law["alpha"]
    last = mp.log((1 + c) * mp.exp(2 * theta) - mp.exp(theta + theta * c))
    return sum((printed.percentile_terms(*pair, **law, m=mp)[0] + (last_sign - 1) * last) ** 2 for pair in pairs)


def slope_of_squares(sample: Any, name: str, **law: Any) -> Any:
    return mp.diff(lambda value: squares(sample, **{**law, name: value}), law[name])


def printed_slope(sample: Any, name: str, amended: bool, **law: Any) -> Any:
    """The paper's estimating equation for one parameter, with the constant factors that it drops put back."""
    levels = [mp.log(1 - mp.mpf(i + 1) / (len(sample) + 1)) for i in range(len(sample))]
    pairs = zip(map(mp.mpf, sample), levels, strict=True)
    terms = [printed.percentile_terms(*pair, **law, m=mp, amended=amended) for pair in pairs]
    return 2 * (law["alpha"] if name == "lam" else 1) * sum(r * k[wpp.names.index(name)] for r, k in terms)


def misfit_balance(alpha: float, theta: float, lam: float, gamma: float) -> tuple[float, float]:
    """E[f f'] and E[X f'], with f' the density's derivative by alpha. Eq. (17) needs them equal at the truth."""
    law, (nodes, weights) = wpp(alpha, theta, lam, gamma), np.polynomial.legendre.leggauss(200)
    x = law.ppf((nodes + 1) / 2)
    slope = (wpp(alpha + 1e-5, theta, lam, gamma).pdf(x) - wpp(alpha - 1e-5, theta, lam, gamma).pdf(x)) / 2e-5
    return float(weights @ (law.pdf(x) * slope)) / 2, float(weights @ (x * slope)) / 2


def statistics(times: Array, cdf: Array, classes: int = 8) -> dict[str, Array]:
    """Kolmogorov-Smirnov and chi-square, for each row of sorted times with the fitted cdf at those times.

    The classes end at the sample's quantiles, so that the curve is needed at the observed times only.
    """
    n = times.shape[1]
    steps = np.arange(n + 1) / n
    ends = -(-n * np.arange(1, classes) // classes) - 1
    observed = np.diff((times[:, None, :] <= times[:, ends, None]).sum(axis=2), prepend=0, append=n)
    expected = n * np.diff(cdf[:, ends], prepend=0, append=1)
    with np.errstate(all="ignore"):  # ties can leave a class empty
        terms = np.where(observed == expected, 0, (observed - expected) ** 2 / expected)
    return {"ks": np.maximum(steps[1:] - cdf, cdf - steps[:-1]).max(axis=1), "chi2": terms.sum(axis=1)}


def nearest_reliability(times: Array, curve: Array) -> Array:
    """The positive parameters at which Eq. (6) comes nearest to a curve, rounded so that all processors agree."""
    starts = np.log([(alpha, theta, 0.5, gamma) for alpha in (0.5, 1.5) for theta in (0.3, 2) for gamma in (0.9, 2)])
    ends = [least_squares(lambda p: printed.reliability(times, *np.exp(p)) - curve, s, bounds=(-6, 3)) for s in starts]
    return np.exp(min(ends, key=lambda end: end.cost).x).round(3)


def nearest_frechet(times: Array, curve: Array) -> tuple[Array, Array]:
    """The constants of 1 - share exp(-rate x^-power) that come nearest to a curve, and the errors that are left."""

    def errors(point: Array) -> Array:
        share, rate, power = point
        return 1 - share * np.exp(-rate * times**-power) - curve

    end = least_squares(errors, [0.5, 1, 1], xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return end.x, end.fun


def misread(value: float, text: str) -> float:
    """``value``, cut to the decimals of ``text``, with the first digit that differs taken from ``text``.

    Only for the notebook in folders copied from earlier releases. Its result depends on ``text``, so it is no
    recomputation of that number.
    """
    decimals = len(text.partition(".")[2])
    own = f"{value:.{decimals + 6}f}"[:-6]
    place = next((i for i, (a, b) in enumerate(zip(own, text, strict=False)) if a != b), 0)
    return float(own[:place] + text[place] + own[place + 1 :])
