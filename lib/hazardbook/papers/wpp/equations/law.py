"""The Pareto-Poisson law, and its weighted form."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath as mp

from hazardbook.audit.equations import Equation
from hazardbook.papers.wpp import derived, printed
from hazardbook.papers.wpp.equations import FIRST, LAWS

_POINTS = [{"x": x, **law} for law in LAWS for x in (1.5, 4.0)]
_UNWEIGHTED = [{name: value for name, value in point.items() if name != "gamma"} for point in _POINTS]
_FLOOR = float(derived.floor(**FIRST))
_PARENT_CDF, _RELIABILITY = partial(printed.parent_cdf, m=mp), partial(printed.reliability, m=mp)
_PARENT_DENSITY = r"\frac{\alpha\theta u\,e^{\theta u}}{x\,(e^\theta-1)}"
_RIGHT_CDF = r"\frac{e^\theta-e^{\theta u}}{e^\theta-1}"
_NUMERATOR = r"(1+c)\,\alpha\theta u\,e^{\theta u}\,(e^\theta-e^{\theta cu})"


def _complement(form: Callable[..., Any]) -> Callable[..., Any]:
    return lambda **point: 1 - form(**point)


EQ_1 = Equation(
    "Eq. (1)",
    "the Pareto-Poisson density",
    printed=(r"\frac{\alpha\theta u\,e^{\theta}}{x\,(e^\theta-1)}", partial(printed.parent_density, m=mp)),
    derived=(_PARENT_DENSITY, derived.parent_slope),
    points=_UNWEIGHTED,
    amendment=r"$e^{\theta u}$ for $e^\theta$ in the numerator",
    amended=(_PARENT_DENSITY, derived.parent_density),
    note="Conversion to text could explain this, so it is not charged to the authors.",
)
EQ_2 = Equation(
    "Eq. (2)",
    "the Pareto-Poisson cdf",
    printed=(f"1-{_RIGHT_CDF}", _PARENT_CDF),
    derived=(_RIGHT_CDF, derived.parent_cdf),
    points=_UNWEIGHTED,
    amendment="the leading “1 −” removed",
    amended=(_RIGHT_CDF, _complement(_PARENT_CDF)),
    note="As printed it is the survival function. Eq. (4) uses the right cdf.",
)
EQ_3 = Equation(
    "Eq. (3)",
    "the recipe for weighting",
    printed=(r"\frac{f(x)\,F(\gamma x)}{P(X_1<\gamma X_2)}", derived.weighted_density),
    derived=("-S'(x)", derived.library_density),
    points=_POINTS,
    note="With both arguments taken as x, it is the density of the corrected law.",
)
EQ_4 = Equation(
    "Eq. (4)",
    "the weighted density",
    printed=(rf"\frac{{{_NUMERATOR}}}{{x\,A(1)}}", partial(printed.density, m=mp)),
    derived=(rf"\frac{{{_NUMERATOR}}}{{x\,\{{A(u_0)-A(0)\}}}}", derived.density),
    points=_POINTS,
    note=f"At the first setting it integrates to {1 - _FLOOR:.3f}, and is negative from λ to λ/γ.",
)
EQ_5 = Equation(
    "Eq. (5)",
    "the weighted cdf",
    printed=(r"1-\frac{A(u)}{A(1)}", _complement(_RELIABILITY)),
    derived=(r"1-\frac{A(u)-A(0)}{A(u_0)-A(0)}", _complement(derived.survival)),
    points=_POINTS,
    note=f"At the first setting it rises only to {1 - _FLOOR:.3f}.",
)
EQ_6 = Equation(
    "Eq. (6)",
    "the reliability function",
    printed=(r"\frac{A(u)}{A(1)}", _RELIABILITY),
    derived=(r"\frac{A(u)-A(0)}{A(u_0)-A(0)}", derived.survival),
    points=_POINTS,
    note=f"It lacks a constant of integration, and at the first setting falls only to {_FLOOR:.3f}.",
)
