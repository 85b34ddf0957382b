"""The simple laws that a new family has to beat."""

import numpy as np
import sympy as sp

from hazardbook.kernel.functions import GammaLogit, LogNormalCdf
from hazardbook.laws.family import Family, Nested, from_odds, level, x
from hazardbook.laws.generators import exponentiated
from hazardbook.laws.parameter import LogScale, Parameter
from hazardbook.laws.primitives import Softplus, ToOdds

rate, shape, scale, sigma = sp.symbols("rate shape scale sigma", positive=True)
mu = sp.Symbol("mu", real=True)
_SHAPE_AND_SCALE = (Parameter("shape"), Parameter("scale", power=1))
_log_power = shape * sp.log(x / scale)

exponential = Family(
    "exponential",
    (Parameter("rate", power=-1),),
    survival=sp.exp(-rate * x),
    curve=sp.log(rate * x),
    log_slope=-sp.log(x),
    inverse=sp.exp(level) / rate,
    starts=lambda rough: [{"rate": 1 / rough.scale}],
)
_EXPONENTIAL_INSIDE = (Nested(exponential, lambda params: {"shape": 1.0, "scale": 1 / params["rate"]}),)

weibull = Family(
    "weibull",
    _SHAPE_AND_SCALE,
    survival=sp.exp(-((x / scale) ** shape)),
    curve=_log_power,
    log_slope=sp.log(shape) - sp.log(x),
    inverse=scale * sp.exp(level / shape),
    starts=lambda rough: [{"shape": rough.shape, "scale": rough.scale}],
    nested=_EXPONENTIAL_INSIDE,
)

gamma = Family(
    "gamma",
    _SHAPE_AND_SCALE,
    survival=sp.uppergamma(shape, x / scale) / sp.gamma(shape),
    **from_odds(GammaLogit(shape, x / scale), _log_power - sp.log(x) - x / scale - sp.loggamma(shape)),
    starts=lambda rough: [{"shape": k, "scale": rough.scale / k} for k in (rough.shape**1.7, 1.0)],
    nested=_EXPONENTIAL_INSIDE,
)

_z = (sp.log(x) - mu) / sigma
lognormal = Family(
    "lognormal",
    (LogScale("mu", power=1), Parameter("sigma")),
    survival=sp.erfc(_z / sp.sqrt(2)) / 2,
    **from_odds(LogNormalCdf(_z) - LogNormalCdf(-_z), -(_z**2) / 2 - sp.log(sigma * sp.sqrt(2 * sp.pi)) - sp.log(x)),
    starts=lambda rough: [{"mu": np.log(rough.scale) - 0.5 / rough.shape, "sigma": 1.3 / rough.shape}],
)

loglogistic = Family(
    "loglogistic",
    _SHAPE_AND_SCALE,
    survival=1 / (1 + (x / scale) ** shape),
    **from_odds(_log_power, sp.log(shape) - sp.log(x) - Softplus(_log_power) - Softplus(-_log_power)),
    inverse=scale * sp.exp(ToOdds(level) / shape),
    starts=lambda rough: [{"shape": 1.4 * rough.shape, "scale": rough.scale * 0.7 ** (1 / rough.shape)}],
)

exponentiated_weibull = exponentiated(weibull)
