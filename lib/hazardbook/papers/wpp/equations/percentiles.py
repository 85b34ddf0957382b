"""The percentile method: its plotting positions, its sum of squares, and that sum's four derivatives.

With A(u) = exp(theta u) B and D = A(1), the residual is r = ln(1 - G) - theta u - ln B + ln D.
"""

from dataclasses import replace
from functools import partial

from scipy import stats

from hazardbook.audit.equations import Equation, Form
from hazardbook.papers.wpp import derived
from hazardbook.papers.wpp.equations import LAWS, SAMPLE
from hazardbook.papers.wpp.printed import POSITIONS

_RANKS = [{"i": i, "n": 30} for i in (1, 12)]
_SQUARES = r"\sum\{\ln(1-G_i)-\theta u-\ln B+\ln D\}^2"
_RIGHT_K1 = (
    r"\begin{aligned}2\sum r\,\Bigl[&\theta u\ln\frac x\lambda"
    r"+\frac{c\,e^\theta\ln\gamma+\theta c\,e^{\theta cu}\,(u\ln\frac\lambda x-u\ln\gamma)}B\\"
    r"&+\frac{c\ln\gamma\,(\theta e^{\theta+\theta c}-e^{2\theta})}D\Bigr]\end{aligned}"
)
_PRINTED_K1 = (
    r"\begin{aligned}2\sum r\,\Bigl[&\theta u\ln\frac x\lambda"
    r"+\frac{c\,e^\theta\ln\gamma+\theta c\,e^{\theta cu}\,(u\ln\frac\lambda x-x^{-\alpha}\ln\gamma)}B\\"
    r"&-\frac{c\ln\gamma\,(\theta e^{\theta+\theta c}-e^{2\theta})}D\Bigr]\end{aligned}"
)


def _as_printed(tex: str, parameter: str, amended: bool = False) -> Form:
    return tex, partial(derived.printed_slope, SAMPLE, parameter, amended)


def _by_differences(tex: str, parameter: str) -> Form:
    return tex, partial(derived.slope_of_squares, SAMPLE, parameter)


FIRST_POSITION = Equation(
    "First plotting position",
    "the positions of the i-th smallest and i-th largest times, which must add to 1",
    printed=(
        r"G_i+G_{n+1-i},\quad G_i=\frac{i+0.375}{n+0.25}",
        lambda i, n: POSITIONS["shifted"](i, n) + POSITIONS["shifted"](n + 1 - i, n),
    ),
    derived=("1", 1),
    points=_RANKS,
    amendment="i − 0.375, which is Blom's position",
    amended=(
        r"G_i+G_{n+1-i},\quad G_i=\frac{i-0.375}{n+0.25}",
        lambda i, n: POSITIONS["blom"](i, n) + POSITIONS["blom"](n + 1 - i, n),
    ),
    note="As printed the last position exceeds 1, so ln(1 − G) is undefined.",
)
SECOND_POSITION = Equation(
    "Second plotting position",
    "the mean of the cdf at the i-th smallest time",
    printed=(r"\frac i{n+1}", POSITIONS["mean"]),
    derived=(r"E\,F(X_{(i)})", lambda i, n: stats.beta.mean(i, n + 1 - i)),
    points=_RANKS,
)

EQ_7 = Equation(
    "Eq. (7)",
    "the sum of squares",
    printed=(_SQUARES, partial(derived.squares, SAMPLE, 1)),
    derived=(r"\sum\{\ln(1-G_i)-\ln R(x_i)\}^2", partial(derived.squares, SAMPLE)),
    points=LAWS,
    note="It is written out correctly for Eq. (6).",
)
SUM_REPEATED = Equation(
    "Lines before Eqs. (12) and (14)",
    "the sum of squares again",
    printed=(r"\sum\{\ln(1-G_i)-\theta u-\ln B-\ln D\}^2", partial(derived.squares, SAMPLE, -1)),
    derived=(_SQUARES, partial(derived.squares, SAMPLE)),
    points=LAWS,
    amendment="a plus sign, as in the lines that follow",
    amended=EQ_7.printed,
)

EQ_8 = Equation(
    "Eq. (8)",
    "the sum's derivative by α",
    printed=_as_printed(_PRINTED_K1, "alpha"),
    derived=_by_differences(_RIGHT_K1, "alpha"),
    points=LAWS,
    amendment=r"$u$ for $x^{-\alpha}$ in one term, and the last fraction added",
    amended=_as_printed(_RIGHT_K1, "alpha", amended=True),
)
EQ_9 = replace(EQ_8, item="Eq. (9)", about="Eq. (8) with its bracket called $K_1$")
EQ_10 = Equation(
    "Eq. (10)",
    "the sum's derivative by θ",
    printed=_as_printed(
        r"2\sum r\,\Bigl[-u-\frac{(1+c)e^\theta-cu\,e^{\theta cu}}B"
        r"+\frac{(1+c)(2e^{2\theta}-e^{\theta+\theta c})}D\Bigr]",
        "theta",
    ),
    derived=_by_differences(r"\frac\partial{\partial\theta}\sum r^2", "theta"),
    points=LAWS,
)
EQ_11 = replace(EQ_10, item="Eq. (11)", about="Eq. (10) with its bracket called $K_2$")
EQ_12 = Equation(
    "Eq. (12)",
    "the sum's derivative by λ",
    printed=_as_printed(r"2\alpha\sum r\,\frac{\theta u}\lambda\Bigl[\frac{c\,e^{\theta cu}}B-1\Bigr]", "lam"),
    derived=_by_differences(r"\frac\partial{\partial\lambda}\sum r^2", "lam"),
    points=LAWS,
    note="The paper omits the factor 2α, which does not move a root with α > 0.",
)
EQ_13 = replace(EQ_12, item="Eq. (13)", about="Eq. (12) with the factor of r called $K_3$")
EQ_14 = Equation(
    "Eq. (14)",
    "the sum's derivative by γ",
    printed=_as_printed(
        r"2\sum r\,\frac{\alpha c}\gamma\Bigl[\frac{e^\theta-\theta u\,e^{\theta cu}}B"
        r"-\frac{e^{2\theta}-\theta e^{\theta+\theta c}}D\Bigr]",
        "gamma",
    ),
    derived=_by_differences(r"\frac\partial{\partial\gamma}\sum r^2", "gamma"),
    points=LAWS,
)
EQ_15 = replace(EQ_14, item="Eq. (15)", about="Eq. (14) with the factor of r called $K_4$")
