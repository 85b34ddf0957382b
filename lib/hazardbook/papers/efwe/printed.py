"""The paper's formulas as printed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.laws.efwe import efwe
from hazardbook.laws.family import Family, x
from hazardbook.laws.flexible_weibull import flexible_weibull

alpha, beta, lam = efwe.symbols
k = sp.Symbol("k", positive=True)  # z and p in the paper
Times = Sequence[sp.Expr]


def inner(time: sp.Expr) -> sp.Expr:
    return sp.exp(alpha * time - beta / time)


def cdf() -> sp.Expr:
    """Equation (1)."""
    return 1 - sp.exp(-lam * sp.exp(inner(x)))


def hazard() -> sp.Expr:
    """The denominator of (3)."""
    return lam * (alpha + beta / x**2) * inner(x) * sp.exp(inner(x))


def pdf() -> sp.Expr:
    """Equation (2)."""
    return hazard() * sp.exp(-lam * sp.exp(inner(x)))


def skewness(second: float, third: float) -> float:
    """Equation (6), from central moments."""
    return third**2 / second**3


def kurtosis(second: float, fourth: float) -> float:
    """Equation (7)."""
    return fourth / second**2


def record_values(series: Sequence[float], order: int) -> list[float]:
    """The definition of upper k-records in section 1, with T_n for the T_1 that begins its recursion."""
    records = [min(series[:order])]
    for count in range(order + 1, len(series) + 1):
        if series[count - 1] > records[-1]:
            records.append(sorted(series[:count])[count - order])
    return records


def record_density(times: Times, density: sp.Expr, distribution: sp.Expr) -> sp.Expr:
    """Equations (9) and (10), for any law."""
    hazards = sp.Mul(*((density / (1 - distribution)).subs(x, time) for time in times))
    return k ** len(times) * hazards * (1 - distribution.subs(x, times[-1])) ** k


def loglik(times: Times) -> sp.Expr:
    """One series' part of (11) and (18)."""
    terms = (sp.log(alpha + beta / time**2) + alpha * time - beta / time + inner(time) for time in times)
    return len(times) * sp.log(k * lam) - k * lam * sp.exp(inner(times[-1])) + sum(terms)


def alpha_score(times: Times, divisor: sp.Expr | None = None) -> sp.Expr:
    """Equation (12), and one series' part of (19). In (13) the first exponent divides beta by x_n, not y_n."""
    last = times[-1]
    first = -k * lam * last * sp.exp(alpha * last - beta / (divisor or last)) * sp.exp(inner(last))
    return first + sum(1 / (alpha + beta / time**2) + time + time * inner(time) for time in times)


def beta_score(times: Times, factor: sp.Expr = sp.S.One) -> sp.Expr:
    """Equations (14) and (15). In (20) the first numerator has the last record as a further ``factor``."""
    last = times[-1]
    first = k * lam * factor * inner(last) * sp.exp(inner(last)) / last
    return first + sum(1 / time**2 / (alpha + beta / time**2) - 1 / time - inner(time) / time for time in times)


def lam_score(times: Times) -> sp.Expr:
    """Equations (16) and (17), and one series' part of (21)."""
    return len(times) / lam - k * sp.exp(inner(times[-1]))


# Equation (1) in the form that the solver takes, so that its record likelihood is (11). It is for fitting only.
printed_law = Family(
    "efwe_as_printed",
    efwe.parameters,
    survival=1 - cdf(),
    curve=sp.log(lam) + inner(x),
    log_slope=flexible_weibull.log_slope + flexible_weibull.curve,
    starts=efwe.starts,
)


def readings_of_8(proper: Any, lam1: Any, lam2: Any) -> dict[str, Array]:
    """Two readings of (8), in terms of R under the proper laws. They would be equal if f_X had mass 1.

    ``R`` is the integral of F_Y f_X, as the first line of (8) has it. ``complement`` is 1 minus that of (1 - F_Y) f_X,
    which is the second line with its leading 1 taken outside the integral.
    """
    both_positive = np.exp(-lam1 - lam2)
    return {"R": np.exp(-lam1) - both_positive * (1 - proper), "complement": 1 - both_positive * (1 - proper)}
