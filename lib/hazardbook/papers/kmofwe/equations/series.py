"""The series of Section 3, and the moments that Section 4 builds on them."""

import math
from functools import cache, partial

import mpmath as mp

from hazardbook.audit.equations import Equation
from hazardbook.papers.kmofwe import derived, printed
from hazardbook.papers.kmofwe.equations import CONVERSION, TIMES, points

_ARGUMENTS = points("z", (0.1, 0.3))
_PARAMETERS = derived.POINTS[1]
_MOMENTS_SUMMED = 11


@cache
def _moment(r: int) -> float:
    return float(derived.law_at(_PARAMETERS).moment(r))


BINOMIAL = Equation(
    "Binomial series",
    "the series for a power",
    printed=(r"\sum_i\binom vi z^i", lambda z, q: printed.binomial_series(q.b, z)),
    derived=(r"(1+z)^v", lambda z, q: (1 + z) ** q.b),
    points=_ARGUMENTS,
)
_NEGATIVE = r"(1-z)^{-k}=\sum_j\frac{\Gamma(k+j)}{\Gamma(k)\,j!}\,z^j"
NEGATIVE_BINOMIAL = Equation(
    "Negative binomial series",
    "the series for a negative power",
    printed=(
        r"(1-z)^{-k}=\sum_j\frac{\Gamma(k+j)}{\Gamma(k)}\,z^j",
        lambda z, q: printed.negative_binomial_series(q.b, z),
    ),
    derived=(_NEGATIVE, lambda z, q: (1 - z) ** -q.b),
    points=_ARGUMENTS,
    amendment="each term is divided by $j!$",
    amended=(_NEGATIVE, lambda z, q: printed.negative_binomial_series(q.b, z, restored=True)),
    note=CONVERSION,
)
CDF_SERIES = Equation(
    "Series for the cdf",
    "the cdf in powers of H",
    printed=(r"1-\sum_i(-1)^i\binom bi H^{ai}", printed.cdf_series),
    derived=(r"1-(1-H^a)^b", derived.cdf),
    points=TIMES,
    note=r"Its $\beta/k$ is read as $\beta/x$.",
)
DENSITY_SERIES = Equation(
    "Series for the density",
    "a sum over five indices, shown here added up",
    printed=(
        r"\frac{ab\,(1-p)\,g\,G^{a-1}}{(1-p\,[1-\omega])^{a+1}}\,(1-H^a)^{b-1}\,\frac{G\,(1-p\,\omega)}\omega",
        printed.density_series,
    ),
    derived=(r"\frac{ab\,(1-p)\,g\,G^{a-1}}{(1-p\,\omega)^{a+1}}\,(1-H^a)^{b-1}", derived.density),
    points=TIMES,
    note="Because of the last factor, it differs from the density of Section 2 as well.",
)
MIXTURE = Equation(
    "Density as a mixture",
    "the density as a weighted sum",
    printed=(r"f=\sum_j w_j\,g", lambda x, q: printed.base_density(x, q) / printed.base_density(x / 2, q)),
    derived=(
        r"f=\sum_j w_j\,\frac{d}{dx}H^{a(j+1)}",
        lambda x, q: derived.density_series(x, q) / derived.density_series(x / 2, q),
    ),
    points=TIMES,
    note="The check compares $f(x)/f(x/2)$, in which the printed weights cancel because they hold no $x$. If $g$ "
    "means $f$, as in Section 4.1, the equation says nothing.",
)

MOMENT = Equation(
    "Moment as an integral",
    "the r-th moment",
    printed=(r"\int_0^\infty x^r f\,dx", lambda r: derived.expectation(lambda x: x**r, derived.law_at(_PARAMETERS))),
    derived=(r"\int_0^1 Q(u)^r\,du", _moment),
    points=[{"r": 1}, {"r": 2}],
)
MOMENT_SERIES = Equation(
    "Series for the moments",
    "the r-th moment, with the constants abbreviated",
    printed=(
        r"\sum_{m=0}^\infty\bigl\{c_m\,\Gamma(r-m+1)+d_m\,\Gamma(r-m-1)\bigr\}",
        lambda r: mp.fsum(map(partial(printed.moment_gammas, r), range(r + 2))),
    ),
    derived=(r"\int_0^1 Q(u)^r\,du", _moment),
    points=[{"r": r} for r in (1, 2, 3, 4)],
    note=r"Every term from $m=r-1$ on has a pole, and each integral of $x^{r-m}e^{(1+v)\alpha x}$ diverges.",
)
GENERATING_FUNCTION = Equation(
    "Moment generating function",
    "its series in the moments",
    printed=(
        r"\sum_r\frac{t^r}{r!}\,\mu'_r",
        lambda t: printed.mgf_series(t, [_moment(r) for r in range(_MOMENTS_SUMMED)]),
    ),
    derived=(
        r"\int_0^\infty e^{tx}f\,dx",
        lambda t: derived.expectation(lambda x: math.exp(t * x), derived.law_at(_PARAMETERS)),
    ),
    points=[{"t": -0.25}, {"t": 0.25}],
    note="This is with moments found by quadrature.",
)
GENERATING_COEFFICIENT = Equation(
    "Coefficient of the moment generating function",
    "a sum that stands before that series",
    printed=(r"\gamma=\eta\,p^{t+u}\sum_{m,r,u}\cdots", None),
    derived=(r"M(t)=\sum_r\frac{t^r}{r!}\,\mu'_r", None),
    omitted=r"what $\eta$ is, and how $\gamma$ enters $M(t)$",
)
