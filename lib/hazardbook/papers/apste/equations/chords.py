"""False position, the equations of MLE and OLS that it is applied to, and the score of the study."""

from dataclasses import replace

import sympy as sp

from hazardbook.audit.equations import Equation
from hazardbook.papers.apste import printed
from hazardbook.papers.apste.derived import DENSITY, SURVIVAL
from hazardbook.papers.apste.equations import CONVERSION, POINTS, POWER
from hazardbook.papers.apste.printed import alpha, beta, p, u, x

# A chord must find the root of a straight line. This one has its root at alpha, and is taken between x - p and x + p.
_LINE = (x - p, x + p, beta * (x - p - alpha), beta * (x + p - alpha))
_CHORD = r"b-\frac{h(b)\,(b-a)}{h(b)-h(a)}"
_SQUARE = (1 - SURVIVAL - p) ** 2
_H1, _H2 = printed.ols_terms()
_H3, _H4 = printed.mle_terms()

EQ_10 = Equation(
    "Eq. (10)",
    "the chord from a to b",
    printed=(_CHORD, printed.secant(*_LINE)),
    derived=(r"\text{the root of } h\text{, if } h \text{ is a straight line}", alpha),
    points=POINTS,
    note="Nothing tests that the root lies between the ends.",
)
EQ_11 = replace(EQ_10, item="Eq. (11), (12)", about="the chords for α and β")
EQ_64 = replace(EQ_10, item="Eq. (64)", about="the chord for α by OLS")
EQ_70 = replace(EQ_10, item="Eq. (70), (72)", about="the chords for MLE")
EQ_66 = Equation(
    "Eq. (66)",
    "the chord for β by OLS, from a to b",
    printed=(r"b-\frac{h(b)\,b-h(a)\,a}{h(b)-h(a)}", printed.step_66(*_LINE)),
    derived=(_CHORD, alpha),
    points=POINTS,
    amendment="it is the case of (12) that the text says it is",
    amended=(_CHORD, printed.secant(*_LINE)),
    note=CONVERSION,
)

EQ_61 = Equation(
    "Eq. (61), (62)",
    "one term of the OLS objective U",
    printed=(r"\left(\frac{\alpha^u-\alpha}{1-\alpha}-p\right)^2", (printed.law()["cdf"] - p) ** 2),
    derived=(r"(F(x)-p)^2", _SQUARE),
    points=POINTS,
    note=POWER,
)
EQ_63 = Equation(
    "Eq. (63)",
    "one term of $h_1$",
    printed=(r"(F-p)\,\frac{(1-\alpha)(u\alpha^{u-1}-1)+\alpha^u-\alpha}{(1-\alpha)^2}", _H1),
    derived=(r"\frac12\frac{\partial}{\partial\alpha}(F-p)^2", sp.diff(_SQUARE, alpha) / 2),
    points=POINTS,
)
EQ_65 = Equation(
    "Eq. (65)",
    "one term of $h_2$",
    printed=(r"(F-p)\,\frac{-x\,\alpha^u u\ln\alpha}{1-\alpha}", _H2),
    derived=(r"\frac12\frac{\partial}{\partial\beta}(F-p)^2", sp.diff(_SQUARE, beta) / 2),
    points=POINTS,
)

LIKELIHOOD = Equation(
    "Display before (68)",
    "one factor of the likelihood",
    printed=(r"\frac{-\ln(\alpha)\,\beta}{1-\alpha}\,u\,\alpha^u", -sp.log(alpha) * beta / (1 - alpha) * u * alpha**u),
    derived=("f(x)", DENSITY),
    points=POINTS,
)
EQ_68 = Equation(
    "Eq. (68)",
    "one term of the log-likelihood",
    printed=(r"\ln(-\beta\ln\alpha)-\ln(1-\alpha)-\beta x+u\ln\alpha", printed.log_likelihood_term()),
    derived=(r"\ln f(x)", sp.log(DENSITY)),
    points=POINTS,
    note="For α > 1 two of its logarithms are not real, but their difference is.",
)
EQ_69 = Equation(
    "Eq. (69)",
    "one term of $h_3$",
    printed=(r"\frac1{\alpha\ln\alpha}+\frac1{1-\alpha}+\frac u\alpha", _H3),
    derived=(r"\frac{\partial}{\partial\alpha}\ln f(x)", sp.diff(sp.log(DENSITY), alpha)),
    points=POINTS,
)
EQ_71 = Equation(
    "Eq. (71)",
    "one term of $h_4$",
    printed=(r"\frac1\beta-x-x\,u\ln\alpha", _H4),
    derived=(r"\frac{\partial}{\partial\beta}\ln f(x)", sp.diff(sp.log(DENSITY), beta)),
    points=POINTS,
)

_MSE = r"\frac1N\sum_{j=1}^N(\hat\tau_j-\tau)^2"
MSE = Equation(  # tried with N = 1,000 estimates from samples of k = 100, each of which misses by x
    "Definition of the MSE",
    "the mean squared error",
    printed=(r"\frac1N\sum_{j=1}^k(\hat\tau_j-\tau)^2", sum([x**2] * 100) / 1000),
    derived=(_MSE, x**2),
    points=POINTS,
    amendment="the sum runs to the number of replications N, not to k",
    amended=(_MSE, sum([x**2] * 1000) / 1000),
)
