"""The priors, the posteriors and their means: equations (22) to (28)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import quad

from hazardbook.audit.equations import Equation
from hazardbook.papers.efwe import printed
from hazardbook.papers.efwe.equations import POINTS, XS, YS, deferred
from hazardbook.papers.efwe.printed import Times, alpha, beta, lam
from hazardbook.papers.efwe.side_studies import growth_of_mass

_RECORDS = np.array([2.1, 3.4, 3.8, 7.4, 8.3])  # those of insulation X in Table 6, taken by rows


def _posterior(likelihood: sp.Expr) -> sp.Expr:
    """Relative to its value at another point, so that the normalising constant cancels."""
    product = likelihood / (alpha * beta * lam)
    return product / product.subs({alpha: sp.Rational(3, 10), beta: 1, lam: sp.Rational(1, 4)})


def _as_printed(*series: Times) -> sp.Expr:
    return _posterior(sp.Add(*map(printed.loglik, series)))


def _as_amended(*series: Times) -> sp.Expr:
    return _posterior(sp.exp(sp.Add(*map(printed.loglik, series))))


def _as_derived(*series: Times) -> sp.Expr:
    return _posterior(sp.Mul(*map(printed.chain_of_records, series)))


def _posterior_equation(item: str, about: str, *series: Times) -> Equation:
    right = r"\pi\propto\frac{e^\ell}{\alpha\beta\lambda}"
    return Equation(
        item,
        about,
        printed=(r"\pi\propto\frac{\ell}{\alpha\beta\lambda}", deferred(_as_printed, *series)),
        derived=(right, deferred(_as_derived, *series)),
        points=POINTS,
        amendment=r"$e^\ell$ for $\ell$",
        amended=(right, deferred(_as_amended, *series)),
    )


def _over_the_other(first: Any) -> float:
    """Equation (25) for two independent unit exponentials, each of which has the mean 1."""
    return float(quad(lambda second: float(first) * math.exp(-first - second), 0, np.inf, epsabs=1e-12)[0])


EQ_22 = Equation(
    "Eq. (22)",
    "the prior for two laws",
    printed=(r"f\propto\prod_i\frac1{\theta_i},\quad 0<\theta_i<\infty", lambda: growth_of_mass(_RECORDS)),
    derived=(r"f\propto\prod_i\frac1{\theta_i},\quad 10^{-6}<\theta_i<10^6", 1.0),
    note=lambda: (
        "What is compared is the growth of the posterior's mass as β is followed down from $10^{-6}$ to $10^{-24}$. "
        f"A proper posterior would gain next to nothing, but this one grows {growth_of_mass(_RECORDS):.1f}-fold."
    ),
)
EQ_26 = replace(EQ_22, item="Eq. (26)", about="the prior for one common law")

EQ_23 = _posterior_equation("Eq. (23)", "the posterior, tried on the strength's factor", XS)
EQ_24 = _posterior_equation("Eq. (24)", "the posterior written out, tried on the stress's factor", YS)
EQ_27 = _posterior_equation("Eq. (27)", "the posterior of one common law", XS, YS)

_MEAN = r"E(\theta_i)=\int\theta_i\,\pi(\theta)\prod_{\text{all }j}d\theta_j"
EQ_25 = Equation(
    "Eq. (25)",
    "a posterior mean for two laws",
    printed=(r"E(\theta_i)=\int\theta_i\,\pi(\theta)\prod_{j\ne i}d\theta_j", _over_the_other),
    derived=(_MEAN, 1.0),
    points=({"first": 0.2}, {"first": 0.5}),
    amendment="the parameter itself is integrated too",
    amended=(_MEAN, lambda first: quad(_over_the_other, 0, np.inf)[0]),
    note="It is tried on a posterior of independent unit exponentials, whose means are 1.",
)
EQ_28 = replace(EQ_25, item="Eq. (28)", about="a posterior mean for one common law")
