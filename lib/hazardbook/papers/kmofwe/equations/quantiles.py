"""The quantile function, the measures of shape that are made from it, and the order statistics."""

from collections.abc import Callable
from functools import partial
from statistics import NormalDist
from typing import Any

import mpmath as mp

from hazardbook.audit.equations import Equation
from hazardbook.papers.kmofwe import derived, printed
from hazardbook.papers.kmofwe.equations import CONVERSION, TIMES, points

_LEVELS = points("u", (0.1, 0.3))
_LAWS = [{"q": q} for q in derived.POINTS]
_OF_THE_NORMAL = derived.moors(NormalDist().inv_cdf)

ROOT = Equation(
    "Quantile, the root",
    "the time at which αx − β/x equals N",
    printed=(
        r"\frac{N\pm\sqrt{N^2+4\alpha\beta}}{2\alpha}",
        lambda x, q: printed.quantile_root(mp.log(printed.upsilon(x, q)), q),
    ),
    derived=("x", lambda x, q: x),
    points=TIMES,
    note="This is with the plus sign; the minus sign gives a negative time.",
)
LEVEL = Equation(
    "Quantile, N(u)",
    "the value of αx − β/x at the quantile",
    printed=(r"\ln\ln\frac{1-p\,(1-H)}{1-H},\quad H=(1-u^{1/b})^{1/a}", printed.quantile),
    derived=(r"\ln\ln\frac{1-p\,H}{1-H},\quad H=(1-(1-u)^{1/b})^{1/a}", derived.quantile),
    points=_LEVELS,
    amendment="$u$ is read as $1-u$",
    amended=(
        r"\ln\ln\frac{1-p\,(1-H)}{1-H},\quad H=(1-(1-u)^{1/b})^{1/a}",
        lambda u, q: printed.quantile(1 - u, q),
    ),
    note="It needs $1-u$ for $u$, which is harmless in simulation, and $1-pH$ for $1-p(1-H)$, which is not. The check "
    "compares the quantiles that result.",
)
TO_SOLVE = Equation(
    "Quantile, the equation to solve",
    "the cdf at the quantile",
    printed=(r"1-(1-H^a)^b", lambda u, q: 1 - printed.survival(derived.law_at(q).ppf(float(u)), q, q.p)),
    derived=("u", lambda u, q: u),
    points=_LEVELS,
)

BOWLEY = Equation(
    "Bowley's skewness",
    "skewness from the quartiles",
    printed=(r"\frac{E_6-2E_4+E_2}{E_6-E_2}", lambda q: printed.bowley(derived.law_at(q).ppf)),
    derived=(r"\frac{(E_6-E_4)-(E_4-E_2)}{E_6-E_2}", lambda q: derived.bowley(derived.law_at(q).ppf)),
    points=_LAWS,
)
MOORS = Equation(
    "Moors' kurtosis",
    "kurtosis from the octiles",
    printed=(r"\frac{E_7-E_5-E_3+E_1}{E_6-E_2}", lambda q: printed.moors(derived.law_at(q).ppf)),
    derived=(r"\frac{E_7-E_5+E_3-E_1}{E_6-E_2}", lambda q: derived.moors(derived.law_at(q).ppf)),
    points=_LAWS,
    note="The last two signs are reversed, which makes it zero for every symmetric law.",
)
MOORS_OF_THE_NORMAL = Equation(
    "Moors' kurtosis of the normal law",
    "the value that separates heavy tails from light",
    printed=("k_u=3", 3),
    derived=(f"k_u={_OF_THE_NORMAL:.4g}", _OF_THE_NORMAL),
    note="The value 3 belongs to the kurtosis that is defined by moments.",
)


def _third_of_seven(form: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, q: form(3, 7, derived.cdf(x, q), derived.density(x, q))


_THIRD = partial(derived.order_density, 3, 7)
_BY_COUNTING = r"\frac{d}{dx}\sum_{j=r}^n\binom nj F^j(1-F)^{n-j}"
_EXPANDED = r"\sum_{i=0}^{n-r}\frac{(-1)^i\,n!}{i!\,(r-1)!\,(n-r-i)!}\,F^{i+r-1}f"

ORDER_DENSITY = Equation(
    "Order statistic, density",
    "the density of the r-th of n failures",
    printed=(r"\frac{f\,F^{r-1}(1-F)^{n-r}}{B(r,n-r+1)}", _third_of_seven(printed.order_density)),
    derived=(_BY_COUNTING, _THIRD),
    points=TIMES,
)
ORDER_EXPANSION = Equation(
    "Order statistic, expansion",
    "that density in powers of F",
    printed=(
        r"\frac f{B(r,n-r+1)}\sum_{i=0}^{n-r}\binom{n-r}i(-1)^iF^{i+r-1}",
        _third_of_seven(printed.order_expansion),
    ),
    derived=(_BY_COUNTING, _THIRD),
    points=TIMES,
)
ORDER_SERIES = Equation(
    "Order statistic, last form",
    "that density with its factorials written out",
    printed=(
        r"\sum_{i=0}^{n-r}\frac{(-1)^r\,n!}{i!\,(r-1)!\,(n-r-1)}\,F^{i+r-1}f",
        _third_of_seven(printed.order_series),
    ),
    derived=(_EXPANDED, _THIRD),
    points=TIMES,
    amendment="it has $(-1)^i$ and $(n-r-i)!$",
    amended=(_EXPANDED, _third_of_seven(partial(printed.order_series, restored=True))),
    note=CONVERSION,
)
