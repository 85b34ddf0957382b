"""Every equation of the paper against a derived form."""

import math
from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from hazardbook.audit.equations import gap
from hazardbook.audit.ledger import Ledger
from hazardbook.estimation.problem import loglik
from hazardbook.estimation.space import Part
from hazardbook.laws.family import x
from hazardbook.laws.tlew import tlew
from hazardbook.papers.tlew import derived, printed
from hazardbook.papers.tlew.table_one import ESTIMATES
from hazardbook.report.tables import figures
from hazardbook.samples.lifetimes import Lifetimes

# In the second setting beta exceeds 5, so that Eq. (3) is clear of the poles of its gamma function.
LAWS = (ESTIMATES, {"alpha": 1.5, "theta": 0.8, "beta": 7.0, "gamma": 0.9, "eta": 2.0})
POINTS = [{"x": time, **law} for law in LAWS for time in (0.9, 1.0, 1.15)]
SHARE = 0.4  # r/n in the margin of Table 1
in_doubles = mp.workdps(15)  # ample for the ledger's tolerance, and quadrature is far quicker than at 50 digits
moment = cache(in_doubles(derived.moment))
series = cache(in_doubles(printed.moment_series))


@cache
def depends_on_split() -> bool:
    """Whether the survival function changes when theta is multiplied, and eta divided, by one factor."""
    theta, eta, factor = sp.symbols("theta eta c", positive=True)
    moved = tlew.survival.subs({theta: factor * theta, eta: eta / factor}, simultaneous=True)
    return gap(moved, tlew.survival, [{**point, "c": 7.0} for point in POINTS]) > 1e-30


@cache
def frechet_gap() -> float:
    """How far Eq. (3) is from the moments of the law that it does describe."""
    points = [{"r": r, **law} for law in LAWS for r in (1, 2, 5)]
    return gap(series, in_doubles(derived.frechet_moment), points)


def _law(ledger: Ledger) -> None:
    survival = tlew.survival
    ledger.equation(
        "Eq. (1)",
        "the density",
        gap(printed.density, -sp.diff(survival, x), POINTS),
        note="A line break garbles one bracket in the converted text; it is read as the paper repeats it later.",
    )
    ledger.equation(
        "Eq. (2)",
        r"$F=\{w(2-w)\}^\alpha$",
        gap(printed.cdf, 1 - survival, POINTS),
        note=r"Here $w=(1-e^{-(\gamma x)^\beta})^{\theta\eta}$, so θ and η enter only as a product.",
    )
    steps = [value for law in LAWS for value in in_doubles(printed.normalisation_steps)(**law).values()]
    ledger.equation(
        "Normalisation",
        r"$\int_0^\infty f=1$, in six substitutions",
        float(max(abs(value - 1) for value in steps)),
        note="The integral is 1 after each substitution. Conversion could explain a bracket lost before the first.",
    )

    @cache
    @in_doubles
    def tail(x: Any, **law: Any) -> Any:
        return mp.quad(lambda u: printed.density(u, **law), [x, 1.25, 1.5, 2.5])  # below 1e-30 beyond 2.5

    forms = (
        ("Eq. (4)", r"$R(t)=\Pr(T>t)$", lambda x, **law: tlew(**law).sf(float(x)), "Checked as the density's tail."),
        ("Eq. (5)", r"$R(t)=\int_t^{\max t}f(u)\,du$", survival, "The upper limit is read as infinity."),
    )
    for item, text, form, note in forms:
        ledger.equation(item, text, gap(tail, form, POINTS[1::3]), note=note)
    for item, text, note in (
        ("Eq. (6)", r"$R=1-\{w(2-w)\}^\alpha$", "The reliability function is right."),
        ("Eq. (20)", "Eq. (6) at the estimates", "It needs γ and η, which Eqs. (15) to (19) do not contain."),
    ):
        ledger.equation(item, text, gap(printed.reliability, survival, POINTS), note=note)


def _likelihoods(ledger: Ledger) -> None:
    times = [0.9, 0.95, 1.05]

    def check(n: int, stop: float) -> float:
        sample = Lifetimes.observed(np.array(times + [stop] * (n - len(times))), np.arange(n) < len(times))
        return gap(
            lambda **law: printed.likelihood(times, n, stop, **law) / math.perm(n, len(times)),
            lambda **law: math.exp(loglik([Part(tlew, sample, tlew.names)], {k: float(v) for k, v in law.items()})[0]),
            LAWS,
        )

    ledger.equation("Eq. (7)", r"$L=\prod f(t_i)$", check(3, 1.05), note="Complete data.")
    ledger.equation(
        "Eq. (8)",
        r"$L=\frac{n!}{(n-m)!}\prod f(t_i)\,S(t_0)^{n-m}$",
        check(8, 1.1),
        note="Type I. It is the library's likelihood times a constant, with the last factor outside the product.",
    )
    ledger.equation(
        "Eq. (9)",
        r"$L=\frac{n!}{(n-r)!}\prod f(t_i)\,S(t_r)^{n-r}$",
        check(8, 1.05),
        note="Type II. The product is printed as running to m, the number of failures, which here is r.",
    )


def _moments(ledger: Ledger) -> None:
    def against_truth(form: Any, *orders: int, share: float = 1.0) -> float:
        points = [{"r": r, **law} for law in LAWS for r in orders]
        return gap(form, lambda r, **law: moment(r, share, **law), points)

    integral = in_doubles(printed.moment_integral)
    for item, sign, text, change in (
        ("Moment integral in y", -1, r"$\gamma^{1-r}\int y^{(r-1)/\beta}\cdots$", "r in place of r − 1"),
        ("Moment integral in z and R", 1, r"$\gamma^{1-r}\int(\ln z)^{(r-1)/\beta}\cdots$", "r for r − 1, −ln for ln"),
    ):
        ledger.equation(
            item,
            text,
            against_truth(partial(integral, sign=sign), 2),
            amended={change: against_truth(lambda r, **law: integral(r + 1, **law), 2)},
            note="As printed it is the moment of order r − 1." if sign < 0 else "As printed it is not a real number.",
        )
    ledger.equation(
        "Eq. (3)",
        r"$\alpha^r\sum_k\gamma_k[(\alpha+k)\theta]^{r/\beta}\,\Gamma(1-r/\beta)$",
        against_truth(series, 1, 2),
        note="The weights are not defined. With the generator's own, it is the moment for a Fréchet baseline.",
    )
    for r in range(1, 6):
        left, true, right = (
            float(v) for v in (series(r, **ESTIMATES), *(moment(r, share, **ESTIMATES) for share in (1.0, SHARE)))
        )
        ledger.equation(
            f"Eq. ({9 + r})",
            f"Eq. (3) for order {r}",
            against_truth(series, r),
            note=f"At the printed estimates it gives {figures(left)}; the moment is {figures(true)}.",
        )
        ledger.equation(
            f"Eq. ({14 + r})",
            rf"Eq. ({9 + r}) $=\frac1n\sum_{{i=1}}^r X_i^{r}$",
            against_truth(series, r, share=SHARE),
            note=f"If the printed estimates were true and r/n = {SHARE}, its two sides would tend to {figures(left)} "
            f"and {figures(right)}.",
        )
    ledger.equation(
        "Sample moments",
        r"$m_k=\frac1n\sum_{i=1}^r X_i^k$ for $E X^k$",
        against_truth(lambda r, **law: moment(r, SHARE, **law), 1, 2, 3, 4, 5),
        note="Under censoring the sum tends to the moment over the lowest r/n of the law, not over all of it.",
    )


def check_equations(ledger: Ledger) -> None:
    _law(ledger)
    _likelihoods(ledger)
    _moments(ledger)
