"""Established laws with three to five parameters, which are the fair rivals of a new one."""

import sympy as sp

from hazardbook.kernel.functions import GammaLogit, Select
from hazardbook.laws.classical import rate, scale, shape, sigma, weibull
from hazardbook.laws.family import Family, Nested, from_odds, x
from hazardbook.laws.parameter import Parameter
from hazardbook.laws.primitives import log1mexp
from hazardbook.laws.structures import competing, cured, mixture

additive_weibull = competing(weibull, weibull)  # the hazards of two Weibull laws add
weibull_mixture = mixture(weibull, weibull)
cured_weibull = cured(weibull)

modified_weibull = Family(
    "modified_weibull",
    (Parameter("shape"), Parameter("scale", power=1), Parameter("rate", power=-1)),
    survival=sp.exp(-((x / scale) ** shape) * sp.exp(rate * x)),
    curve=shape * sp.log(x / scale) + rate * x,
    log_slope=sp.log(shape + rate * x) - sp.log(x),
    starts=lambda rough: [
        {"shape": share * rough.shape, "scale": stretch * rough.scale, "rate": (1 - share) / rough.largest}
        for share, stretch in ((0.9, 1.0), (0.5, 3.0))
    ],
    nested=(Nested(weibull, lambda params: {**params, "rate": 1e-9 / params["scale"]}),),
)

# The generalised gamma: (X / scale)^(q / sigma) / q² has a gamma law with shape 1 / q². It is a Weibull at q = 1 and a
# gamma at q = sigma. It tends to a lognormal as q falls, and at q = 0.01 it is one in all but name.
q = sp.Symbol("q", positive=True)
_k = q**-2
_log_z = q / sigma * sp.log(x / scale) + sp.log(_k)
_TINY = -40  # below this log z, the first term of the cdf's series is exact, and z itself may underflow
_log_first_term = _k * Select(_log_z - _TINY, _TINY, _log_z) - sp.loggamma(_k + 1)
_log_odds = Select(
    _log_z - _TINY,
    GammaLogit(_k, sp.exp(Select(_log_z - _TINY, _log_z, _TINY))),
    _log_first_term - log1mexp(_log_first_term),
)

generalised_gamma = Family(
    "generalised_gamma",
    (Parameter("scale", power=1), Parameter("sigma"), Parameter("q", 0.01)),
    survival=sp.uppergamma(_k, _k * (x / scale) ** (q / sigma)) / sp.gamma(_k),
    **from_odds(_log_odds, sp.log(q / sigma) - sp.log(x) + _k * _log_z - sp.exp(_log_z) - sp.loggamma(_k)),
    starts=lambda rough: [{"scale": rough.scale, "sigma": 1 / rough.shape, "q": value} for value in (1.0, 0.4, 2.5)],
    nested=(Nested(weibull, lambda params: {"scale": params["scale"], "sigma": 1 / params["shape"], "q": 1.0}),),
)
