"""The flexible Weibull extension, whose log cumulative hazard is alpha x - beta / x."""

from typing import Any

import sympy as sp

from hazardbook.kernel.functions import Select
from hazardbook.laws.family import Family, Rough, level, x
from hazardbook.laws.parameter import Parameter

alpha, beta = sp.symbols("alpha beta", positive=True)
_root = sp.sqrt(level**2 + 4 * alpha * beta)


def _starts(rough: Rough) -> list[dict[str, Any]]:
    # The first matches the Weibull curve at its scale. The others suit widely spread data; the last never overflows.
    half = rough.shape / 2
    return [
        {"alpha": half / rough.scale, "beta": half * rough.scale},
        {"alpha": half**2 / rough.scale, "beta": 2 * rough.smallest},
        {"alpha": 1 / rough.largest, "beta": rough.smallest},
    ]


flexible_weibull = Family(
    "flexible_weibull",
    (Parameter("alpha", power=-1), Parameter("beta", power=1)),
    survival=sp.exp(-sp.exp(alpha * x - beta / x)),
    curve=alpha * x - beta / x,
    log_slope=sp.log(alpha * x + beta / x) - sp.log(x),
    # The positive root of a quadratic, in whichever form does not cancel.
    inverse=Select(level, (level + _root) / (2 * alpha), 2 * beta / (_root - level)),
    starts=_starts,
)
