"""The exponential flexible Weibull extension, conditioned on a positive lifetime so that it has mass 1."""

import sympy as sp

from hazardbook.laws.family import Family, level
from hazardbook.laws.flexible_weibull import flexible_weibull as base
from hazardbook.laws.parameter import Parameter
from hazardbook.laws.primitives import FromOdds, LogOddsSlope, ToOdds

lam = sp.Symbol("lam", positive=True)
assert base.inverse is not None

# Its cumulative hazard is lam times the odds of the flexible Weibull law.
efwe = Family(
    "efwe",
    (*base.parameters, Parameter("lam")),
    survival=sp.exp(-lam * (sp.exp(sp.exp(base.curve)) - 1)),
    curve=sp.log(lam) + ToOdds(base.curve),
    log_slope=base.log_slope + LogOddsSlope(base.curve),
    inverse=base.inverse.xreplace({level: FromOdds(level - sp.log(lam))}),
    starts=lambda rough: [
        {"alpha": start["alpha"] * shrink, "beta": start["beta"], "lam": rate}
        for start in base.starts(rough)
        for shrink in (0.5, 0.05)
        for rate in (0.6, 0.05, 5.0)
    ],
)
