"""The laws that must keep every invariant of fitting, and the settings drawn for them. A law joins by being listed."""

import zlib
from functools import cache
from typing import NamedTuple

import numpy as np

import hazardbook as hb
import oracle

W = hb.weibull
GENERATED = [
    hb.exponentiated(hb.exponential)(2.5, 1),
    hb.kumaraswamy(hb.exponential)(2, 0.7, 1),
    hb.marshall_olkin(W)(0.6, 1.5, 2),
    hb.topp_leone(hb.loglogistic)(1.5, 2, 1),
    hb.transmuted(W)(0.5, 1.5, 2),
    hb.alpha_power(hb.exponential)(5, 1),
    hb.odd_loglogistic(hb.exponential)(2, 1),
    hb.beta_generated(hb.exponential)(2, 1.5, 1),
    hb.inverted(hb.lognormal)(0.5, 0.7),
    hb.inverted(W)(3, 1),
]
WIDER = [
    hb.shifted(W)(2, 2.5, 3),
    hb.shifted(hb.lognormal)(1, 0.5, 0.6),
    hb.cured(W)(0.6, 2, 10),
    hb.mixture(W, W)(0.4, 1.8, 1, 6, 4),
    hb.mixture(hb.lognormal, hb.lognormal)(0.4, 0, 0.4, 1.6, 0.3),
    hb.competing(W, W)(6, 3, 0.7, 6),
]
# As papers print them: the keyword, the formula, an ordinary member, and whether a change of unit stays in the family.
TYPED = {
    "weibull by rate": ("survival", "exp(-lam*x^k)", {"lam": 0.5, "k": 2}, True),
    "gompertz": ("survival", "exp(-a/b*(exp(b*x)-1))", {"a": 0.2, "b": 1}, True),
    "lomax": ("survival", "(1+x/s)^(-a)", {"s": 2, "a": 2}, True),
    "odd rayleigh": ("cdf", "1-1/(1+(exp(lam*x^2/2)-1)^alpha)", {"lam": 1, "alpha": 1.2}, True),
    "marshall olkin frechet": (
        "cdf",
        "exp(-mu*x^(-sigma))/(nu-(nu-1)*exp(-mu*x^(-sigma)))",
        {"mu": 1, "sigma": 3, "nu": 4},
        True,
    ),
    "modified weibull": ("survival", "exp(-a*x^b*exp(c*x))", {"a": 0.3, "b": 0.6, "c": 0.5}, True),
    "linear hazard": ("survival", "exp(-a*x-b*x^2/2)", {"a": 0.5, "b": 1}, True),
    "dagum": ("cdf", "(1+lam*x^(-d))^(-b)", {"lam": 2, "d": 3, "b": 0.7}, True),
    "inverse gaussian": ("cdf", "Phi(sqrt(l/x)*(x/m-1))+exp(2*l/m)*Phi(-sqrt(l/x)*(x/m+1))", {"l": 4, "m": 1}, True),
    "lindley": ("survival", "(1+theta*x/(1+theta))*exp(-theta*x)", {"theta": 1}, False),
    "power lindley": ("survival", "(1+b*x^a/(1+b))*exp(-b*x^a)", {"a": 2, "b": 1}, False),
    "chen": ("survival", "exp(lam*(1-exp(x^b)))", {"lam": 0.3, "b": 0.8}, False),
    "power of log": ("survival", "exp(-lam*log(1+x)^k)", {"lam": 1, "k": 2}, False),
}
BUILT_IN = {law.family.name: law for law in (*oracle.TYPICAL, *GENERATED, *WIDER)}
NAMES = [*BUILT_IN, *TYPED]
CLOSED = [name for name in NAMES if name in BUILT_IN or TYPED[name][3]]


@cache
def ordinary_law(name):
    if name in BUILT_IN:
        return BUILT_IN[name]
    keyword, text, params, _ = TYPED[name]
    return hb.define_family(name, **{keyword: hb.formula(text)})(**params)


class Case(NamedTuple):
    law: object
    scheme: object
    times: np.ndarray
    event: np.ndarray
    unit: float


def cases(name, count, seed=0):
    """Samples of 20 to 150 from members near the ordinary one, under four kinds of censoring, each with a unit."""
    random, usual = np.random.default_rng([zlib.crc32(name.encode()), seed]), ordinary_law(name)
    for _ in range(count):
        moved = [
            own.at(own.to_coordinate(usual.params[own.name]) + random.normal(0, 0.3)) for own in usual.family.parameters
        ]
        law, n, share = usual.family(*moved), round(20 * 7.5 ** random.random()), random.uniform(0.5, 0.95)
        stop = law.ppf(share * law.cdf(np.inf))
        schemes = [
            hb.TypeI(n, stop),
            hb.RandomCensoring(n, W(2, 2 * stop)),
            hb.TypeII(n, round(share * n)),
            hb.Complete(n),
        ]
        scheme = schemes[random.integers(2 if law.family.defective else 4)]
        sample = scheme.draw(law, random_state=random.integers(2**32))
        yield Case(law, scheme, sample.times[0], sample.failed[0], 10 ** random.uniform(-3, 6))
