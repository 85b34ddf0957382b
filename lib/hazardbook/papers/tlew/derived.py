"""The law's moments, derived afresh and independently of the library's own routes."""

from typing import Any

import mpmath as mp

Number = Any


def quantile(u: Number, alpha: Number, theta: Number, beta: Number, gamma: Number, eta: Number) -> Number:
    v = u ** (1 / alpha)
    w = v / (1 + mp.sqrt(1 - v))  # 1 - sqrt(1 - v), without the cancellation
    return (-mp.log1p(-(w ** (1 / (theta * eta))))) ** (1 / beta) / gamma


def moment(k: Number, share: Number = 1, **params: Number) -> Number:
    """The integral of Q(u)^k up to u = ``share``: E[X^k] at 1, and below 1 what the paper's sample moment estimates."""
    top = min(share, 1 - mp.mpf(2) ** (8 - mp.mp.prec))  # any nearer to 1, the quantile rounds to infinity
    return mp.quad(lambda u: quantile(u, **params) ** k, [0, top])


def frechet_moment(r: Number, alpha: Number, theta: Number, beta: Number, **_: Number) -> Number:
    """E[X^r], for r < 2 beta, when the generator acts on the Fréchet cdf exp(-(alpha/x)^beta) raised to theta."""

    def survival(x: Number) -> Number:
        return -mp.expm1(alpha * mp.log1p(-(mp.expm1(-theta * (alpha / x) ** beta) ** 2)))

    return mp.quad(lambda x: r * x ** (r - 1) * survival(x), [0, alpha, 2 * alpha, 5 * alpha, mp.inf])
