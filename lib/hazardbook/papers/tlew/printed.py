"""The paper's formulas as printed, errors included. Each takes mpmath numbers, and ignores those it has no use for."""

from collections.abc import Sequence
from typing import Any

import mpmath as mp

Number = Any


def density(x: Number, alpha: Number, theta: Number, beta: Number, gamma: Number, eta: Number) -> Number:
    """Eq. (1), with its brackets as the paper repeats them in the integral for the moments."""
    y = (gamma * x) ** beta
    g = -mp.expm1(-y)
    w = (g**eta) ** theta
    front = 2 * alpha * theta * eta * beta * gamma**beta * x ** (beta - 1) * mp.exp(-y)
    return front * g ** (eta - 1) * (g**eta) ** (alpha * theta - 1) * (1 - w) * (2 - w) ** (alpha - 1)


def cdf(x: Number, alpha: Number, theta: Number, beta: Number, gamma: Number, eta: Number) -> Number:
    """Eq. (2)."""
    w = (-mp.expm1(-((gamma * x) ** beta))) ** (theta * eta)
    return (w * (2 - w)) ** alpha


def reliability(**point: Number) -> Number:
    """Eq. (6), and with estimates in place of the parameters, Eq. (20)."""
    return 1 - cdf(**point)


def normalisation_steps(alpha: Number, theta: Number, eta: Number, **_: Number) -> dict[str, Number]:
    """The integral of the density after each substitution of the paper's proof, by the name of the new variable."""
    p = theta * eta

    def in_r(r: Number) -> Number:
        return 2 * alpha * p * r ** (alpha * p - 1) * (1 - r**p) * (2 - r**p) ** (alpha - 1)

    return {
        "y": mp.quad(lambda y: mp.exp(-y) * in_r(-mp.expm1(-y)), [0, 2, 5, 40]),
        "z": mp.quad(lambda z: in_r(1 - z), [0, 1]),
        "R": mp.quad(in_r, [0, 1]),
        "W": mp.quad(lambda w: 2 * alpha * w ** (alpha - 1) * (1 - w) * (2 - w) ** (alpha - 1), [0, 1]),
        "V": mp.quad(lambda v: 2 * alpha * (1 - v**2) ** (alpha - 1) * v, [0, 1]),
        "S": mp.quad(lambda s: alpha * (1 - s) ** (alpha - 1), [0, 1]),
    }


def moment_integral(
    r: int, alpha: Number, theta: Number, beta: Number, gamma: Number, eta: Number, sign: int = -1
) -> Number:
    """The unnumbered integral for E(X^r) before Eq. (3). From the step in z onward, the paper has ``sign`` = 1."""
    p = theta * eta

    def integrand(z: Number) -> Number:
        w = (1 - z) ** p
        power = (sign * mp.log(z)) ** (r / beta - 1 / beta)
        return power * (1 - z) ** (alpha * p - 1) * (1 - w) * (2 - w) ** (alpha - 1)

    return 2 * alpha * p / gamma ** (r - 1) * mp.quad(integrand, [0, 1])


def weight(k: int, alpha: Number) -> Number:
    """The paper does not define its weights. These are the generator's own: (w (2 - w))^alpha in powers of w."""
    return (-1) ** k * 2 ** (alpha - k) * mp.binomial(alpha, k)


def moment_series(r: Number, alpha: Number, theta: Number, beta: Number, **_: Number) -> Number:
    """Eq. (3), and for r = 1 to 5, Eqs. (10) to (14)."""
    series = mp.fsum(weight(k, alpha) * ((alpha + k) * theta) ** (r / beta) for k in range(80))
    return alpha**r * series * mp.gamma(1 - r / beta)


def likelihood(times: Sequence[Number], n: int, stop: Number, **params: Number) -> Number:
    """Eq. (8), with ``stop`` the end of the test. Eq. (9) stops at the last failure, and Eq. (7) lacks the n!."""
    survivors = n - len(times)
    densities = mp.fprod(density(time, **params) for time in times)
    return mp.factorial(n) / mp.factorial(survivors) * densities * reliability(x=stop, **params) ** survivors
