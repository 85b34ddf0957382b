"""How much one observation says about the parameters."""

from functools import cache

import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.kernel.formula import Formula
from hazardbook.laws.apste import apste
from hazardbook.papers.apste import printed
from hazardbook.papers.apste.printed import alpha, beta, x

_SCORES = [Formula((x, alpha, beta), term) for term in printed.mle_terms()]
_SHIFTS = [Formula((x, alpha, beta), symbol * sp.diff(apste.survival, symbol)) for symbol in (alpha, beta)]


def _mean_products(functions: list[Formula], a: float, b: float) -> Array:
    """E[f(X) g(X)] for each pair of functions, by tanh-sinh quadrature over the survival probability."""
    nodes, step = np.linspace(-3, 3, 121, retstep=True)
    survival = 1 / (1 + np.exp(np.pi * np.sinh(nodes)))
    weights = step * np.pi * np.cosh(nodes) * survival * (1 - survival)
    values = np.array([function(apste(a, b).isf(survival), a, b) for function in functions])
    return (values * weights) @ values.T


@cache
def cramer_rao(a: float, b: float) -> dict[str, float]:
    """The least variance of an unbiased estimator of each parameter, times the sample size."""
    return dict(zip(apste.names, np.diag(np.linalg.inv(_mean_products(_SCORES, a, b))).tolist(), strict=True))


def leverage_of_beta(a: float, b: float) -> float:
    """How many times further R moves, in root mean square, for a small relative error in beta than in alpha."""
    of_alpha, of_beta = np.diag(_mean_products(_SHIFTS, a, b))
    return float(np.sqrt(of_beta / of_alpha))
