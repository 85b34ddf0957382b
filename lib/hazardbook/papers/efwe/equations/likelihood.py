"""Records, their likelihood and its derivatives: equations (9) to (21).

The paper writes z and p for the orders of its two series; here both are k. Each derived form starts from the printed
law, so that these checks test the algebra apart from the missing mass.
"""

import numpy as np
import sympy as sp

from hazardbook.audit.equations import Equation
from hazardbook.papers.efwe import printed
from hazardbook.papers.efwe.equations import CONVERSION, POINTS, XS, YS, deferred
from hazardbook.papers.efwe.printed import Times, alpha, beta, lam
from hazardbook.samples.records import k_records


def _derived_loglik(*series: Times) -> sp.Expr:
    return sp.Add(*(sp.log(printed.chain_of_records(times)) for times in series))


def _derived_score(parameter: sp.Symbol, *series: Times) -> sp.Expr:
    return _derived_loglik(*series).diff(parameter)


_SERIES = np.random.default_rng(0).random(200).tolist()
RECORDS = Equation(
    "Section 1, k-records",
    "the record times and values",
    printed=(
        r"\begin{aligned}T_n&=\min\{j>T_{n-1}:X_j>S_{n-1}\}\\S_n&=X_{T_n-k+1:T_n}\end{aligned}",
        lambda order: printed.record_values(_SERIES, order),
    ),
    derived=(r"\text{each new value of the }k\text{-th largest so far}", lambda order: k_records(_SERIES, order)),
    points=[{"order": order} for order in (1, 2, 5)],
    note=f"The recursion has $T_1$ on its left, for which we put $T_n$. {CONVERSION}",
)

_CHAIN = r"\prod_i k\,h(x_i)\left\{\frac{S(x_i)}{S(x_{i-1})}\right\}^k"
EQ_9 = Equation(
    "Eq. (9)",
    "the joint density of the strength's records",
    printed=(
        r"k^m\,\{1-F(x_m)\}^k\prod_i\frac{f(x_i)}{1-F(x_i)}",
        deferred(printed.record_density, XS, printed.pdf(), printed.cdf()),
    ),
    derived=(_CHAIN, deferred(printed.chain_of_records, XS)),
    points=POINTS,
)
EQ_10 = Equation(
    "Eq. (10)",
    "the joint density of the stress's records",
    printed=(
        r"k^n\,\{1-F(y_n)\}^k\prod_i\frac{f(y_i)}{1-F(y_i)}",
        deferred(printed.record_density, YS, printed.pdf(), printed.cdf()),
    ),
    derived=(_CHAIN.replace("x_", "y_"), deferred(printed.chain_of_records, YS)),
    points=POINTS,
)

_LOGLIK = r"m\ln(k\lambda)-k\lambda e^{u_m}+\sum_i\left\{\ln\left(\alpha+\frac\beta{x_i^2}\right)+z_i+u_i\right\}"
_MASS = r"Right for (1). The proper law adds $k\lambda$ for each series."
EQ_11 = Equation(
    "Eq. (11)",
    "one series' part of the log-likelihood of two laws",
    printed=(_LOGLIK, deferred(printed.loglik, XS)),
    derived=(rf"\ln{_CHAIN}", deferred(_derived_loglik, XS)),
    points=POINTS,
    note=_MASS,
)
EQ_18 = Equation(
    "Eq. (18)",
    "the log-likelihood of one common law",
    printed=(
        r"\text{(11), with one }(\alpha,\beta,\lambda)",
        deferred(lambda: printed.loglik(XS) + printed.loglik(YS)),
    ),
    derived=(r"\ln L(x)+\ln L(y)", deferred(_derived_loglik, XS, YS)),
    points=POINTS,
    note=_MASS,
)

EQ_12 = Equation(
    "Eq. (12)",
    "the score for the strength's α",
    printed=(
        r"-k\lambda\,x_mu_me^{u_m}+\sum_i\left\{\frac1{\alpha+\beta/x_i^2}+x_i+x_iu_i\right\}",
        deferred(printed.alpha_score, XS),
    ),
    derived=(r"\partial\ln L(x)/\partial\alpha", deferred(_derived_score, alpha, XS)),
    points=POINTS,
)
_RIGHT_13 = r"-k\lambda\,y_n\exp\left(\alpha y_n-\frac\beta{y_n}\right)e^{u_n}+\sum_j\{\cdots\}"
EQ_13 = Equation(
    "Eq. (13)",
    "the score for the stress's α",
    printed=(
        r"-k\lambda\,y_n\exp\left(\alpha y_n-\frac\beta{x_n}\right)e^{u_n}+\sum_j\{\cdots\}",
        deferred(printed.alpha_score, YS, XS[-1]),
    ),
    derived=(_RIGHT_13, deferred(_derived_score, alpha, YS)),
    points=POINTS,
    amendment="$y_n$ for $x_n$ in the first exponent",
    amended=(_RIGHT_13, deferred(printed.alpha_score, YS)),
    note=CONVERSION,
)
EQ_19 = Equation(
    "Eq. (19)",
    "the score for a common α",
    printed=(
        r"\text{(12) for }x\text{, plus (12) for }y",
        deferred(lambda: printed.alpha_score(XS) + printed.alpha_score(YS)),
    ),
    derived=(r"\partial\{\ln L(x)+\ln L(y)\}/\partial\alpha", deferred(_derived_score, alpha, XS, YS)),
    points=POINTS,
)

EQ_14 = Equation(
    "Eq. (14)",
    "the score for the strength's β",
    printed=(
        r"\frac{k\lambda\,u_me^{u_m}}{x_m}+\sum_i\left\{\frac{1/x_i^2}{\alpha+\beta/x_i^2}-\frac{1+u_i}{x_i}\right\}",
        deferred(printed.beta_score, XS),
    ),
    derived=(r"\partial\ln L(x)/\partial\beta", deferred(_derived_score, beta, XS)),
    points=POINTS,
)
EQ_15 = Equation(
    "Eq. (15)",
    "the score for the stress's β",
    printed=(
        r"\frac{k\lambda\,u_ne^{u_n}}{y_n}+\sum_j\left\{\frac{1/y_j^2}{\alpha+\beta/y_j^2}-\frac{1+u_j}{y_j}\right\}",
        deferred(printed.beta_score, YS),
    ),
    derived=(r"\partial\ln L(y)/\partial\beta", deferred(_derived_score, beta, YS)),
    points=POINTS,
)
_RIGHT_20 = r"\frac{k\lambda\,u_me^{u_m}}{x_m}+\frac{k\lambda\,u_ne^{u_n}}{y_n}+\cdots"
EQ_20 = Equation(
    "Eq. (20)",
    "the score for a common β",
    printed=(
        r"\frac{k\lambda\,x_m\,u_me^{u_m}}{x_m}+\frac{k\lambda\,y_n\,u_ne^{u_n}}{y_n}+\cdots",
        deferred(lambda: printed.beta_score(XS, XS[-1]) + printed.beta_score(YS, YS[-1])),
    ),
    derived=(_RIGHT_20, deferred(_derived_score, beta, XS, YS)),
    points=POINTS,
    amendment="the factors $x_m$ and $y_n$ are dropped",
    amended=(_RIGHT_20, deferred(lambda: printed.beta_score(XS) + printed.beta_score(YS))),
)

EQ_16 = Equation(
    "Eq. (16)",
    "the score for the strength's λ",
    printed=(r"\frac m\lambda-k\,e^{u_m}", deferred(printed.lam_score, XS)),
    derived=(r"\partial\ln L(x)/\partial\lambda", deferred(_derived_score, lam, XS)),
    points=POINTS,
)
EQ_17 = Equation(
    "Eq. (17)",
    "the score for the stress's λ",
    printed=(r"\frac n\lambda-k\,e^{u_n}", deferred(printed.lam_score, YS)),
    derived=(r"\partial\ln L(y)/\partial\lambda", deferred(_derived_score, lam, YS)),
    points=POINTS,
)
EQ_21 = Equation(
    "Eq. (21)",
    "the score for a common λ",
    printed=(
        r"\frac m\lambda-k\,e^{u_m}+\frac n\lambda-k\,e^{u_n}",
        deferred(lambda: printed.lam_score(XS) + printed.lam_score(YS)),
    ),
    derived=(r"\partial\{\ln L(x)+\ln L(y)\}/\partial\lambda", deferred(_derived_score, lam, XS, YS)),
    points=POINTS,
)
