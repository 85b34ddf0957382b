"""Deliberately naive survival functions in mpmath, written apart from the library's definitions."""

import mpmath as mp
from mpmath import exp

import hazardbook as hb


def _wpp(x, alpha, theta, lam, gamma):
    c = gamma**-alpha

    def mass(u):
        return (1 + c) * exp(theta) * (exp(theta * u) - 1) - (exp(theta * (1 + c) * u) - 1)

    return mass((lam / x) ** alpha) / mass(min(1, 1 / c))


def _kmofwe(x, a, b, p, alpha, beta):
    s = exp(-exp(alpha * x - beta / x))
    return (1 - ((1 - s) / (1 - p * s)) ** a) ** b


def _tlew(x, alpha, theta, beta, gamma, eta):
    w = (1 - exp(-((gamma * x) ** beta))) ** (theta * eta)
    return 1 - (w * (2 - w)) ** alpha


SURVIVAL = {
    "exponential": lambda x, rate: exp(-rate * x),
    "weibull": lambda x, shape, scale: exp(-((x / scale) ** shape)),
    "gamma": lambda x, shape, scale: 1 - mp.gammainc(shape, 0, x / scale, regularized=True),
    "lognormal": lambda x, mu, sigma: mp.ncdf((mu - mp.log(x)) / sigma),
    "loglogistic": lambda x, shape, scale: 1 / (1 + (x / scale) ** shape),
    "flexible_weibull": lambda x, alpha, beta: exp(-exp(alpha * x - beta / x)),
    "exponentiated_weibull": lambda x, power, shape, scale: 1 - (1 - exp(-((x / scale) ** shape))) ** power,
    "apste": lambda x, alpha, beta: exp(-beta * x) if alpha == 1 else (alpha ** exp(-beta * x) - 1) / (alpha - 1),
    "wpp": _wpp,
    "kmofwe": _kmofwe,
    "tlew": _tlew,
    "efwe": lambda x, alpha, beta, lam: exp(-lam * (exp(exp(alpha * x - beta / x)) - 1)),
}

# One ordinary member of each family, then the members that are hard to compute.
TYPICAL = [
    hb.exponential(0.3),
    hb.weibull(1.7, 40),
    hb.gamma(2.5, 3),
    hb.lognormal(-1, 0.8),
    hb.loglogistic(6, 2),
    hb.flexible_weibull(0.5, 1.5),
    hb.exponentiated_weibull(2.5, 1.4, 3),
    hb.apste(6, 2),
    hb.wpp(6, 2, 1, 2),
    hb.kmofwe(0.75, 1.5, 0.3, 1.5, 1.5),
    hb.tlew(0.8, 1.5, 2, 1.4, 1.2),
    hb.efwe(0.2, 0.3, 0.1),
]
HARD = [
    hb.weibull(0.4, 1e-9),
    hb.gamma(0.5, 1e6),
    hb.gamma(400, 1),
    hb.lognormal(20, 4),
    *(hb.apste(alpha, 1.5) for alpha in (1, 1 - 1e-12, 1 + 1e-7, 1.13, 1e-8, 1e8)),
    hb.wpp(0.5, 0.8, 0.125, 0.5),
    hb.wpp(2, 1e-6, 1, 1),
    hb.wpp(1, 50, 1, 0.25),
    hb.kmofwe(0.75, 0.5, 0.3, 1.5, 1.5),
    hb.kmofwe(20, 0.25, -30, 0.01, 5),
    hb.kmofwe(0.25, 40, 0.999, 3, 0.1),
    hb.tlew(2.8, 3.3, 3.4, 1.4, 5.1),
    hb.efwe(1e-5, 1e-3, 1),
    hb.efwe(2, 3, 1e-6),
]


def survival(law):
    values = {name: mp.mpf(value) for name, value in law.params.items()}
    return lambda x: SURVIVAL[law.family.name](x, **values)


def logs(law, x):
    """logpdf, logcdf and logsf, with enough digits that no cancellation matters."""
    with mp.workdps(700):
        function, x = survival(law), mp.mpf(x)
        step = x * mp.mpf(10) ** -60
        density = (function(x - step) - function(x + step)) / (2 * step)
        return [float(mp.log(value)) for value in (density, 1 - function(x), function(x))]
