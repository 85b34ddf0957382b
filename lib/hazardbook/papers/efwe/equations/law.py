"""The law, its moments and the reliability R: equations (1) to (8)."""

import math
from collections.abc import Callable

import sympy as sp
from scipy.integrate import quad

from hazardbook.audit.equations import Equation
from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe import printed
from hazardbook.papers.efwe.equations import CONVERSION, POINTS, deferred
from hazardbook.papers.efwe.printed import lam, x
from hazardbook.papers.efwe.side_studies import reliabilities

Values = tuple[float, ...]  # alpha, beta and lam
_LAWS = ({"values": (0.5, 0.4, 0.5)}, {"values": (0.2, 0.3, 0.1)})
_F, _f = printed.cdf(), printed.pdf()


def _integral(function: Callable[[float], float], values: Values) -> float:
    """The integral of a function against the printed density."""
    density, end = sp.lambdify([x, *efwe.symbols], _f, "math"), efwe(*values).isf(1e-30)
    return float(quad(lambda t: function(t) * density(t, *values), 0, end, epsabs=1e-13, epsrel=1e-12, limit=200)[0])


def total_mass(values: Values) -> float:
    return _integral(lambda t: 1.0, values)


def _third_moment(values: Values) -> float:
    mean = _integral(lambda t: t, values)
    return _integral(lambda t: (t - mean) ** 3, values)


def _third_moment_with_atom(values: Values) -> float:
    return _third_moment(values) + (1 - total_mass(values)) * (-_integral(lambda t: t, values)) ** 3


def _third_moment_of_mixture(values: Values) -> float:
    """From the raw moments, to which the mass at 0 adds nothing."""
    first, second, third = (printed.moment_about(values, order, 0) for order in (1, 2, 3))
    return third - 3 * first * second + 2 * first**3


def _printed_reliability(strength: Values, stress: Values) -> float:
    cdf = sp.lambdify([x, *efwe.symbols], _F, "math")
    end = efwe(*stress).isf(1e-30)  # beyond it the printed cdf is 1, and soon overflows
    return _integral(lambda t: cdf(min(t, end), *stress), strength)


_PROPER_CDF = r"F=1-\exp\{-\lambda\,(e^u-1)\}"
EQ_1 = Equation(
    "Eq. (1)",
    "the cdf",
    printed=(r"F=1-\exp\{-\lambda\,e^u\}", _F),
    derived=(_PROPER_CDF, 1 - efwe.survival),
    points=POINTS,
    amendment="$e^u-1$ for $e^u$",
    amended=(_PROPER_CDF, _F.xreplace({sp.exp(printed.inner(x)): sp.exp(printed.inner(x)) - 1})),
)
EQ_2 = Equation(
    "Eq. (2)",
    "the density, as the derivative of (1)",
    printed=(r"f=\lambda\left(\alpha+\frac\beta{x^2}\right)u\,e^u\exp\{-\lambda e^u\}", _f),
    derived=(r"\frac{d}{dx}\left(1-\exp\{-\lambda e^u\}\right)", deferred(sp.diff, _F, x)),
    points=POINTS,
)
TOTAL_MASS = Equation(
    "Eq. (2), total mass",
    "the integral of the density",
    printed=(r"\int_0^\infty f\,dx=e^{-\lambda}", total_mass),
    derived=("1", 1.0),
    points=_LAWS,
    amendment=r"multiplied by $e^\lambda$",
    amended=(r"\int_0^\infty e^\lambda f\,dx", lambda values: math.exp(values[2]) * total_mass(values)),
)
EQ_3 = Equation(
    "Eq. (3)",
    "the cdf in terms of the density",
    printed=(r"F=1-\frac{f}{\lambda\,(\alpha+\beta/x^2)\,u\,e^u}", 1 - _f / printed.hazard()),
    derived=(r"1-\exp\{-\lambda e^u\}", 1 - sp.exp(-lam * sp.exp(printed.inner(x)))),
    points=POINTS,
)

EQ_4 = Equation(
    "Eq. (4)",
    "a raw moment, tried at order r = 4",
    printed=(r"\mu'_r=\int_0^\infty x^r f\,dx", lambda values: _integral(lambda t: t**4, values)),
    derived=(r"e^{-\lambda}\,E(X^r\mid X>0)", lambda values: printed.moment_about(values, 4, 0)),
    points=_LAWS,
)
_CENTRAL = r"\mu_r=\int_0^\infty(x-\mu)^r f\,dx"
_WITH_ATOM = _CENTRAL + r"+(1-e^{-\lambda})(-\mu)^r"
EQ_5 = Equation(
    "Eq. (5)",
    "a central moment, tried at order r = 3",
    printed=(_CENTRAL, _third_moment),
    derived=(_WITH_ATOM, _third_moment_of_mixture),
    points=_LAWS,
    amendment="the mass at 0 is counted",
    amended=(_WITH_ATOM, _third_moment_with_atom),
)

# These two are tried on gamma laws, whose central moments, skewness and kurtosis are known in terms of the shape.
_GAMMAS = ({"shape": 1.0}, {"shape": 2.5})
_SKEWNESS = r"\mu_3\big/\mu_2^{3/2}"
EQ_6 = Equation(
    "Eq. (6)",
    "the skewness",
    printed=(r"\mu_3^2\big/\mu_2^3", lambda shape: printed.skewness(shape, 2 * shape)),
    derived=(_SKEWNESS, lambda shape: 2 / shape**0.5),
    points=_GAMMAS,
    amendment="its root is taken",
    amended=(_SKEWNESS, lambda shape: printed.skewness(shape, 2 * shape) ** 0.5),
)
EQ_7 = Equation(
    "Eq. (7)",
    "the kurtosis",
    printed=(r"\mu_4\big/\mu_2^2", lambda shape: printed.kurtosis(shape, 3 * shape * (shape + 2))),
    derived=(r"E\left\{(X-\mu)^4/\sigma^4\right\}", lambda shape: 3 + 6 / shape),
    points=_GAMMAS,
)

EQ_8 = Equation(
    "Eq. (8)",
    "the reliability under the printed law",
    printed=(r"\int_0^\infty F_Y(x)\,f_X(x)\,dx", _printed_reliability),
    derived=(
        r"e^{-\lambda_1}-e^{-\lambda_1-\lambda_2}\,P(X<Y\mid X>0,\,Y>0)",
        lambda strength, stress: reliabilities([*strength, *stress])["R"],
    ),
    points=({"strength": (0.2, 0.3, 0.1), "stress": (0.5, 0.4, 0.5)},),
    note=f"The bracket round $F_Y$ is supplied. {CONVERSION}",
)
