"""The Topp-Leone exponentiated Weibull law, with its paper's five parameters, of which four can be identified."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from hazardbook.laws.classical import exponentiated_weibull, scale, shape, weibull
from hazardbook.laws.family import Family, Nested, Rough
from hazardbook.laws.generators import exponentiated, topp_leone
from hazardbook.laws.parameter import Parameter

beta, gamma = sp.symbols("beta gamma", positive=True)
_by_rate = {shape: beta, scale: 1 / gamma}

_weibull = Family(
    "weibull",
    (Parameter("beta"), Parameter("gamma", power=-1)),
    **{part: getattr(weibull, part).subs(_by_rate) for part in ("survival", "curve", "log_slope", "inverse")},
    starts=lambda rough: [{"beta": rough.shape * factor, "gamma": 1 / rough.scale} for factor in (1.0, 0.5)],
)


def _as_tlew(shape: float, scale: float, power: float = 1.0) -> dict[str, float]:
    """With theta eta = 1 the law is an exponentiated Weibull with twice the cumulative hazard."""
    return {"alpha": power, "theta": 1.0, "beta": shape, "gamma": 0.5 ** (1 / shape) / scale, "eta": 1.0}


_composed = topp_leone(exponentiated(exponentiated(_weibull, "eta"), "theta"), "alpha")


def _starts(rough: Rough) -> list[Mapping[str, Any]]:
    """A second maximum often lies at a large power of a long-tailed Weibull, far from the usual starts."""
    far = {
        "alpha": 0.25,
        "theta": 100.0,
        "eta": 1.0,
        "beta": rough.shape / 4,
        "gamma": 5 ** (4 / rough.shape) / rough.scale,
    }
    return [*_composed.starts(rough), far]


tlew = _composed.renamed(
    "tlew",
    ("alpha", "theta", "beta", "gamma", "eta"),
    starts=_starts,
    only_product=("theta", "eta"),
    nested=tuple(Nested(family, lambda params: _as_tlew(**params)) for family in (weibull, exponentiated_weibull)),
)
