"""The alpha power survival transformation of the exponential law."""

import sympy as sp

from hazardbook.kernel.functions import Expm1
from hazardbook.laws.classical import exponential
from hazardbook.laws.family import Family, Nested, from_odds, x
from hazardbook.laws.parameter import Parameter
from hazardbook.laws.primitives import LogExprel, log1mexp

alpha, beta = sp.symbols("alpha beta", positive=True)
u, c = sp.exp(-beta * x), sp.log(alpha)

# Every ratio of the form (alpha^t - 1)/(t log alpha) goes through LogExprel, which is smooth at alpha = 1.
apste = Family(
    "apste",
    (Parameter("alpha"), Parameter("beta", power=-1)),
    survival=(alpha**u - 1) / (alpha - 1),
    **from_odds(
        log_odds=beta * x + log1mexp(-beta * x) + LogExprel(-c * Expm1(-beta * x)) - LogExprel(-c * u),
        logpdf=sp.log(beta) - beta * x + c * u - LogExprel(c),
    ),
    # The law returns to the exponential as alpha grows, so the likelihood often has a second mode far out.
    starts=lambda rough: [
        {"alpha": power, "beta": rate / rough.scale}
        for power, rate in ((1.0, 1.0), (0.02, 2.0), (20.0, 0.4), (2e4, 0.11))
    ],
    nested=(Nested(exponential, lambda params: {"alpha": 1.0, "beta": params["rate"]}),),
)
