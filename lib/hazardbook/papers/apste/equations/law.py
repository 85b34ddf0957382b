"""The law, its quantile, and the starting values that are made from its median."""

from dataclasses import replace

import sympy as sp

from hazardbook.audit.equations import Equation
from hazardbook.papers.apste import printed
from hazardbook.papers.apste.derived import DENSITY, QUANTILE, SURVIVAL
from hazardbook.papers.apste.equations import POINTS, POWER
from hazardbook.papers.apste.printed import alpha, beta, p, u, x

_LAW, _AT_ONE = printed.law(), printed.law_at_one()
_NEAR_ONE = {alpha: 1 + sp.Rational(1, 10**20)}
_EXCHANGED = "The α = 1 branches of (2) and (3) are in each other's place."
_MEDIAN = QUANTILE.subs(p, sp.S.Half)
_LOG_MIDPOINT = sp.log((1 - alpha) / 2 + alpha)
_ALPHA_0, _BETA_0 = (start.subs(x, _MEDIAN) for start in printed.starts())

EXPONENTIAL_DENSITY = Equation(
    "Exponential density",
    "the density of the law that APSTE extends",
    printed=(r"\beta e^{-\beta x}", beta * u),
    derived=(r"-\frac{d}{dx}e^{-\beta x}", -sp.diff(u, x)),
    points=POINTS,
)
EXPONENTIAL_CDF = Equation(
    "Exponential cdf",
    "its cdf",
    printed=(r"1-\beta e^{-\beta x}", 1 - beta * u),
    derived=(r"1-e^{-\beta x}", 1 - u),
    points=POINTS,
    note="Nothing later uses the extra β.",
)

EQ_1 = Equation(
    "Eq. (1)",
    "the density",
    printed=(r"\frac{-\ln(\alpha)\,\beta\,u\,\alpha^u}{1-\alpha}", _LAW["pdf"]),
    derived=(r"-\frac{d}{dx}\,\frac{\alpha^u-1}{\alpha-1}", DENSITY),
    points=POINTS,
    note=POWER,
)
EQ_1_AT_ONE = Equation(
    "Eq. (1), α = 1",
    "the density at α = 1",
    printed=(r"\beta e^{-\beta x}", _AT_ONE["pdf"]),
    derived=(r"\lim_{\alpha\to1}f(x)", DENSITY.subs(_NEAR_ONE)),
    points=POINTS,
)
EQ_2 = Equation(
    "Eq. (2)",
    "the cdf",
    printed=(r"\frac{\alpha^u-\alpha}{1-\alpha}", _LAW["cdf"]),
    derived=(r"1-\frac{\alpha^u-1}{\alpha-1}", 1 - SURVIVAL),
    points=POINTS,
    note=POWER,
)
EQ_2_AT_ONE = Equation(
    "Eq. (2), α = 1",
    "the cdf at α = 1",
    printed=(r"F(x)=e^{-\beta x}", _AT_ONE["cdf"]),
    derived=(r"F(x)=1-e^{-\beta x}", 1 - SURVIVAL.subs(_NEAR_ONE)),
    points=POINTS,
    note=_EXCHANGED,
)
EQ_3 = Equation(
    "Eq. (3)",
    "the reliability",
    printed=(r"\frac{1-\alpha^u}{1-\alpha}", _LAW["sf"]),
    derived=(r"\frac{\alpha^u-1}{\alpha-1}", SURVIVAL),
    points=POINTS,
    note=POWER,
)
EQ_3_AT_ONE = Equation(
    "Eq. (3), α = 1",
    "the reliability at α = 1",
    printed=(r"R(x)=1-e^{-\beta x}", _AT_ONE["sf"]),
    derived=(r"R(x)=e^{-\beta x}", SURVIVAL.subs(_NEAR_ONE)),
    points=POINTS,
    note=_EXCHANGED,
)
EQ_4 = Equation(
    "Eq. (4), (14)",
    "the quantile",
    printed=(
        r"F\left(-\frac1\beta\ln\frac{\ln(p(1-\alpha)+\alpha)}{\ln\alpha}\right)",
        1 - SURVIVAL.subs(x, printed.quantile()),
    ),
    derived=("p", p),
    points=POINTS,
)

EQ_33 = replace(EQ_3, item="Eq. (33)", about="(3) at the LS1 estimates", note="")
EQ_45 = replace(EQ_3, item="Eq. (45)", about="(3) at the WLS estimates")
EQ_60 = replace(EQ_3, item="Eq. (60)", about="(3) at the LS2 estimates")
EQ_67 = replace(EQ_3, item="Eq. (67)", about="(3) at the OLS estimates")
EQ_73 = replace(EQ_3, item="Eq. (73)", about="(3) at the MLE estimates")

EQ_5 = Equation(
    "Eq. (5)",
    "the median",
    printed=(
        r"R\left(-\frac1\beta\ln\frac{\ln(0.5(1-\alpha)+\alpha)}{\ln\alpha}\right)",
        SURVIVAL.subs(x, printed.quantile().subs(p, 0.5)),
    ),
    derived=(r"\frac12", sp.S.Half),
    points=POINTS,
)
EQ_6 = Equation(
    "Eq. (6)",
    "the start for β, at the true median m",
    printed=(r"-\frac1m\ln\frac{\ln(0.5(1-\alpha)+\alpha)}{\ln\alpha}", _BETA_0),
    derived=(r"\beta", beta),
    points=POINTS,
    note="An identity, but it holds the unknown α.",
)
EQ_7 = Equation(
    "Eq. (7)",
    "(5) rearranged",
    printed=(r"\ln\frac{\ln(0.5(1-\alpha)+\alpha)}{\ln\alpha}", sp.log(_LOG_MIDPOINT / sp.log(alpha))),
    derived=(r"-\beta m", -beta * _MEDIAN),
    points=POINTS,
)
EQ_8 = Equation(
    "Eq. (8)",
    "(7) rearranged",
    printed=(r"\frac{\ln(0.5(1-\alpha)+\alpha)}{e^{-\beta m}}", _LOG_MIDPOINT / u.subs(x, _MEDIAN)),
    derived=(r"\ln\alpha", sp.log(alpha)),
    points=POINTS,
)
EQ_9 = Equation(
    "Eq. (9)",
    "the start for α, at the true median m",
    printed=(r"\exp\frac{\ln(0.5(1-\alpha)+\alpha)}{e^{-\beta m}}", _ALPHA_0),
    derived=(r"\alpha", alpha),
    points=POINTS,
    note="An identity, but it holds the unknown α and β.",
)
