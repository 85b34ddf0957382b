"""The Topp-Leone exponentiated Weibull law, with its paper's five parameters, of which four can be identified."""

import sympy as sp

from hazardbook.laws.classical import exponentiated_weibull, scale, shape, weibull
from hazardbook.laws.family import Family, Nested
from hazardbook.laws.generators import exponentiated, topp_leone
from hazardbook.laws.parameter import Parameter

beta, gamma = sp.symbols("beta gamma", positive=True)
_by_rate = {shape: beta, scale: 1 / gamma}

_weibull = Family(
    "weibull",
    (Parameter("beta"), Parameter("gamma")),
    **{part: getattr(weibull, part).subs(_by_rate) for part in ("survival", "curve", "log_slope", "inverse")},
    starts=lambda rough: [{"beta": rough.shape * factor, "gamma": 1 / rough.scale} for factor in (1.0, 0.5)],
)


def _as_tlew(shape: float, scale: float, power: float = 1.0) -> dict[str, float]:
    """With theta eta = 1 the law is an exponentiated Weibull with twice the cumulative hazard."""
    return {"alpha": power, "theta": 1.0, "beta": shape, "gamma": 0.5 ** (1 / shape) / scale, "eta": 1.0}


tlew = topp_leone(exponentiated(exponentiated(_weibull, "eta"), "theta"), "alpha").renamed(
    "tlew",
    ("alpha", "theta", "beta", "gamma", "eta"),
    only_product=("theta", "eta"),
    nested=tuple(Nested(family, lambda params: _as_tlew(**params)) for family in (weibull, exponentiated_weibull)),
)
