"""The posterior of R = P(stress < strength), from the posteriors of two independent samples."""

import math

import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.kernel.formula import Formula
from hazardbook.kernel.functions import Expm1, Log1p
from hazardbook.laws.family import level, x
from hazardbook.laws.flexible_weibull import flexible_weibull
from hazardbook.papers.efwe.posterior import Posterior

# Korobov lattices in four dimensions: the number of points, and the multiplier that spreads them most evenly.
LATTICE, FINE_LATTICE = (401, 130), (4001, 704)


def _panels(order: int = 6) -> Formula:
    """R as the mean of F_stress at the strength's quantiles, by a Gauss rule on each side of alpha x = beta / x.

    The quantile function has a jump there when alpha beta is small, and is smooth on either side.
    """
    lam, alpha2, beta2, lam2 = sp.symbols("lam alpha2 beta2 lam2", positive=True)
    assert flexible_weibull.inverse is not None
    time = flexible_weibull.inverse
    stress_survives = sp.exp(-lam2 * Expm1(sp.exp(alpha2 * x - beta2 / x))).xreplace({x: time})
    knee = lam * (math.e - 1)  # the cumulative hazard at the jump
    below, total = -Expm1(-knee), sp.S.Zero
    for node, weight in np.round(np.transpose(np.polynomial.legendre.leggauss(order)), 14).tolist():
        share = (node + 1) / 2
        for mass, hazard in ((below, -Log1p(-share * below)), (1 - below, knee - sp.log(share))):
            total += weight / 2 * mass * stress_survives.xreplace({level: sp.log(Log1p(hazard / lam))})
    return Formula([*flexible_weibull.symbols, lam, alpha2, beta2, lam2], 1 - total)


rough_reliability = _panels()


def reliability_values(strength: Posterior, stress: Posterior, lattice: tuple[int, int] = LATTICE) -> Array:
    """Equally likely values of R, one row for each pair of samples."""
    count, multiplier = lattice
    levels = (multiplier ** np.arange(4, dtype=np.int64)[:, None] * np.arange(count) % count + 0.5) / count
    return rough_reliability(*strength.at(*levels[::2]).values(), *stress.at(*levels[1::2]).values())


def summarise(values: Array) -> dict[str, Array]:
    """The posterior mean and the equal-tailed 95% interval."""
    lower, upper = np.quantile(values, [0.025, 0.975], axis=1, method="hazen")
    return {"R": values.mean(axis=1), "R_lower": lower, "R_upper": upper}
