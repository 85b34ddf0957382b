"""The weighted Pareto-Poisson law, as its construction gives it: a proper law on x >= lam max(1, 1/gamma)."""

from typing import Any

import numpy as np
import sympy as sp

from hazardbook.kernel.functions import Expm1, Log1p, Select
from hazardbook.laws.family import Family, Rough, from_odds, x
from hazardbook.laws.parameter import Parameter
from hazardbook.laws.primitives import LogExprel, log1mexp

alpha, theta, lam, gamma = sp.symbols("alpha theta lam gamma", positive=True)
c = gamma**-alpha
lower = lam * sp.Max(1, 1 / gamma)


def _unnormalised_survival(u: sp.Expr) -> sp.Expr:
    return (1 + c) * sp.exp(theta) * (sp.exp(theta * u) - 1) - (sp.exp(theta * (1 + c) * u) - 1)


# In u = (lam/x)^alpha the density is proportional to exp(theta u) (1 - exp(-theta (1 - c u))), for u below ``top``.
log_top = Select(gamma - 1, 0, alpha * sp.log(gamma))
log_fall = -alpha * Log1p((x - lower) / lower)  # log(u / top)
drop = -sp.exp(log_top) * Expm1(log_fall)  # top - u
gap_at_top = Select(gamma - 1, -Expm1(-alpha * sp.log(gamma)), 0)  # 1 - c top
gap = gap_at_top + c * drop  # 1 - c u


def _log_mass(gap: sp.Expr, log_width: sp.Expr, width: sp.Expr) -> sp.Expr:
    """The log of the integral of exp(-theta s) (1 - exp(-theta (gap + c s))) over 0 < s < width."""
    plain, weighted = LogExprel(-theta * width), LogExprel(-theta * (1 + c) * width)
    return log_width + plain + log1mexp(weighted - plain - theta * gap)


def _starts(rough: Rough) -> list[dict[str, Any]]:
    edge = 0.7 * rough.smallest
    spread = np.maximum(np.log(rough.scale / edge), 0.3)
    return [
        {"alpha": power / spread, "theta": rate, "lam": edge * min(1.0, ratio), "gamma": ratio}
        for power, rate in ((1.5, 0.5), (0.4, 4.0), (6 * spread, 0.5))  # the last has moments up to the fifth
        for ratio in (0.3, 0.9, 1.5, 10.0)
    ]


log_u = log_top + log_fall
wpp = Family(
    "wpp",
    (Parameter("alpha"), Parameter("theta"), Parameter("lam", power=1), Parameter("gamma")),
    survival=_unnormalised_survival((lam / x) ** alpha) / _unnormalised_survival(sp.Min(1, 1 / c)),
    **from_odds(
        log_odds=_log_mass(gap_at_top, sp.log(drop), drop) + theta * drop - _log_mass(gap, log_u, sp.exp(log_u)),
        logpdf=sp.log(alpha / x)
        + log_u
        - theta * drop
        + log1mexp(-theta * gap)
        - _log_mass(gap_at_top, log_top, sp.exp(log_top)),
    ),
    lower=lower,
    starts=_starts,
)
