"""Each printed equation against one derived from the library's survival function or from a generic solver."""

import math
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from hazardbook.audit.equations import gap
from hazardbook.audit.ledger import Ledger
from hazardbook.laws.apste import apste
from hazardbook.laws.classical import exponential
from hazardbook.papers.apste import printed
from hazardbook.papers.apste.printed import alpha, beta, p, u, x

ABOVE_ONE = [{"alpha": 2.0, "beta": 2.0, "x": 0.3, "p": 0.2}, {"alpha": 3.5, "beta": 0.4, "x": 2.6, "p": 0.85}]
POINTS = [*ABOVE_ONE, {"alpha": 0.5, "beta": 1.5, "x": 1.1, "p": 0.6}]
_TIMES = ("0.07", "0.21", "0.38", "0.66", "1.45")  # any sample serves to test an identity
_POWER = "The conversion flattens the power of α to a product; it is read as a power."

SURVIVAL = apste.survival
DENSITY = -sp.diff(SURVIVAL, x)
QUANTILE = -sp.log(sp.log(1 + (1 - p) * (alpha - 1)) / sp.log(alpha)) / beta  # solves S(x) = 1 - p


def check_law(ledger: Ledger) -> None:
    plain = exponential.survival.subs(exponential.symbols[0], beta)
    ledger.equation("Exponential density", r"$\beta e^{-\beta x}$", gap(beta * u, -sp.diff(plain, x), POINTS))
    ledger.equation(
        "Exponential cdf",
        r"$1-\beta e^{-\beta x}$",
        gap(1 - beta * u, 1 - plain, POINTS),
        note="The factor β does not belong. Nothing later uses this formula.",
    )
    derived = {"pdf": DENSITY, "cdf": 1 - SURVIVAL, "sf": SURVIVAL}
    for number, (name, form) in enumerate(printed.law().items(), 1):
        word = {"pdf": "the density", "cdf": "the cdf", "sf": "the reliability"}[name]
        ledger.equation(f"Eq. ({number})", word, gap(form, derived[name], POINTS), note=_POWER)
        at_one = printed.law_at_one()[name]
        limit = derived[name].subs(alpha, 1 + sp.Rational(1, 10**20))
        note = "The α = 1 branches of (2) and (3) are in each other's place." * (name != "pdf")
        ledger.equation(f"Eq. ({number}), α = 1", f"${sp.latex(at_one)}$", gap(at_one, limit, POINTS), note=note)
    inverts = gap(1 - SURVIVAL.subs(x, printed.quantile()), p, POINTS)
    ledger.equation("Eq. (4), (14)", "the quantile", inverts)
    for number, name in ((33, "LS1"), (45, "WLS"), (60, "LS2"), (67, "OLS"), (73, "MLE")):
        ledger.equation(
            f"Eq. ({number})",
            f"(3) at the {name} estimates",
            gap(printed.law()["sf"], SURVIVAL, POINTS),
            note=_POWER * (number != 33),
        )


def check_starts(ledger: Ledger) -> None:
    median, log_midpoint = QUANTILE.subs(p, sp.S.Half), sp.log((1 - alpha) / 2 + alpha)
    a0, b0 = (form.subs(x, median) for form in printed.starts())
    circular = "True as an identity, but its right side holds the unknown {}, so data alone cannot evaluate it."
    ledger.equation("Eq. (5)", "the median", gap(SURVIVAL.subs(x, printed.quantile().subs(p, 0.5)), sp.S.Half, POINTS))
    ledger.equation("Eq. (6)", r"the start $\hat\beta_0$", gap(b0, beta, POINTS), note=circular.format("α"))
    ledger.equation("Eq. (7)", "(5) rearranged", gap(sp.log(log_midpoint / sp.log(alpha)), -beta * median, POINTS))
    ledger.equation("Eq. (8)", "(7) rearranged", gap(log_midpoint / u.subs(x, median), sp.log(alpha), POINTS))
    ledger.equation("Eq. (9)", r"the start $\hat\alpha_0$", gap(a0, alpha, POINTS), note=circular.format("α and β"))


def check_chords(ledger: Ledger) -> None:
    """A chord must find the root of a straight line exactly. Here that root is alpha, and the ends are x ± p."""
    ends = (x - p, x + p, beta * (x - p - alpha), beta * (x + p - alpha))
    exact, once = gap(printed.secant(*ends), alpha, POINTS), "One step, with no test that the ends bracket a root."
    ledger.equation("Eq. (10)", "the chord", exact, note="With no rule for keeping a bracket, it is the secant method.")
    for item, estimate in (("(11), (12)", "α and β"), ("(64)", "α by OLS"), ("(70), (72)", "α and β by MLE")):
        ledger.equation(f"Eq. {item}", f"the chord for {estimate}", exact, note=once)
    ledger.equation(
        "Eq. (66)",
        "the chord for β by OLS",
        gap(printed.step_66(*ends), alpha, POINTS),
        note="It is not the case of (12) that it is said to be: it gives the distance of the root from the lower end.",
    )


def _on_sample(function: Callable[..., Any]) -> Callable[..., Any]:
    """A form that takes a point, from a function of the response and the regressor of a small sample."""

    def form(alpha: Any, **_: Any) -> Any:
        levels = [mpmath.mpf(i + 1) / (len(_TIMES) + 1) for i in range(len(_TIMES))]
        gamma = np.array([mpmath.log(mpmath.log(level * (1 - alpha) + alpha)) for level in levels])
        return function(gamma, np.array([-mpmath.mpf(time) for time in _TIMES]))

    return form


def _line(gamma: Any, phi: Any, weighted: bool) -> Any:
    """The intercept and slope by a generic least-squares solver."""
    scale = 1 / gamma if weighted else gamma**0
    return mpmath.qr_solve(np.transpose([scale, scale * phi]).tolist(), (scale * gamma).tolist())[0]


def _at_optimum(weighted: bool, left: Callable[..., Any], right: Callable[..., Any]) -> float:
    """The gap of two functions of (gamma, phi, delta, mu) at the least-squares line."""
    one, other = (_on_sample(lambda g, f, side=side: side(g, f, *_line(g, f, weighted))) for side in (left, right))
    return gap(one, other, ABOVE_ONE)


def check_ls1(ledger: Ledger) -> None:
    k, level = len(_TIMES), sp.log(sp.log(alpha))

    def mean_position(i: int) -> Any:
        return mpmath.quad(lambda v: v**i * (1 - v) ** (k - i), [0, 1]) / mpmath.beta(i, k - i + 1)

    ledger.equation("Eq. (13)", "$p_i=i/(k+1)$", gap(lambda i: mpmath.mpf(i) / (k + 1), mean_position, [{"i": 2}]))
    ledger.equation(
        "Eq. (15) to (24)",
        "the quantile as a straight line",
        gap(printed.response(), level - beta * QUANTILE, ABOVE_ONE),
        note="For α > 1. The response (17) holds the unknown α, and is not real for α < 1.",
    )
    ledger.equation("Eq. (18), (32)", r"$\alpha=e^{e^\delta}$", gap(sp.exp(sp.exp(level)), alpha, ABOVE_ONE))
    slip = r"It has $\sum\mu\varphi_i$ where least squares gives "
    rows = {
        "(25), (27)": (
            "the normal equation for δ",
            lambda g, f, d, m: k * d + m * sum(f),
            lambda g, f, d, m: sum(g),
            "The derivative above it lacks a factor −1, which the conversion seems to have read as a label.",
        ),
        "(26), (28)": (
            "the normal equation for μ",
            lambda g, f, d, m: d * sum(f) + sum(m * f),
            lambda g, f, d, m: sum(g * f),
            slip + r"$\mu\sum\varphi_i^2$. A square lost in conversion would explain this one.",
        ),
        "(29), (31)": (
            "the LS1 slope",
            lambda g, f, d, m: printed.ls1_slope(g, f, sum, sum(m * f)),
            lambda g, f, d, m: m,
            slip + r"$\sum\varphi_i^2$. Conversion could have lost the square, but the unknown μ is on both sides.",
        ),
        "(30)": ("the LS1 intercept", lambda g, f, d, m: printed.ls1_intercept(g, f, sum, m), lambda g, f, d, m: d, ""),
    }
    squared = _at_optimum(False, lambda g, f, d, m: d * sum(f) + sum(m * f**2), lambda g, f, d, m: sum(g * f))
    for item, (text, left, right, note) in rows.items():
        amended = {"the last φ is squared": squared} if item == "(26), (28)" else None
        ledger.equation(f"Eq. {item}", text, _at_optimum(False, left, right), amended=amended, note=note)


def check_wls(ledger: Ledger) -> None:
    rows = {
        "Eq. (34) to (38)": (
            "the WLS objective",
            lambda g, f, d, m: sum((1 - d / g - m * f / g) ** 2),
            lambda g, f, d, m: sum(((g - d - m * f) / g) ** 2),
        ),
        "Eq. (39), (42)": (
            "the WLS intercept",
            lambda g, f, d, m: printed.wls_intercepts(g, f, sum, m)[0],
            lambda g, f, d, m: d,
        ),
        "Eq. (40)": (
            "the same, from the other normal equation",
            lambda g, f, d, m: printed.wls_intercepts(g, f, sum, m)[1],
            lambda g, f, d, m: d,
        ),
        "Eq. (41), (43)": ("the WLS slope", lambda g, f, d, m: printed.wls_slope(g, f, sum), lambda g, f, d, m: m),
    }
    for item, (text, left, right) in rows.items():
        ledger.equation(item, text, _at_optimum(True, left, right))

    def first_term(sign: int) -> float:
        return _at_optimum(True, lambda g, f, d, m: sign * sum(1 / g), lambda g, f, d, m: -sum((d + m * f) / g**2))

    ledger.equation(
        "Display before (39)",
        r"$\sum(t_i+t_i^2\delta+t_i\mu\zeta_i)=0$",
        first_term(1),
        amended={"the first term has a minus sign": first_term(-1)},
        note="The next line is right, and conversion could have lost the sign.",
    )
    delta = sp.log(sp.log(alpha))
    ledger.equation(
        "Eq. (44)",
        r"$\hat\alpha=e^{\hat\delta}$",
        gap(sp.exp(delta), alpha, ABOVE_ONE),
        amended={"a second exponential is restored, as in (18)": gap(sp.exp(sp.exp(delta)), alpha, ABOVE_ONE)},
        note="Conversion could have lost it.",
    )


def _ls2_step(columns: tuple[sp.Expr, ...], subtract: sp.Expr, which: int) -> Callable[..., Any]:
    """One coefficient of the regression of x - ``subtract`` on ``columns``, by the normal equations."""
    row = sp.lambdify((p, alpha, beta), [subtract, *columns], "mpmath")

    def form(alpha: Any, beta: Any, **_: Any) -> Any:
        table = mpmath.matrix([row(mpmath.mpf(i + 1) / (len(_TIMES) + 1), alpha, beta) for i in range(len(_TIMES))])
        matrix, left = table[:, 1:], mpmath.matrix(_TIMES) - table[:, 0]
        sizes = mpmath.svd_r(matrix, compute_uv=False)
        if min(sizes) < 1e-40 * max(sizes):
            return math.inf
        return mpmath.lu_solve(matrix.T * matrix, matrix.T * left)[which]

    return form


def check_ls2(ledger: Ledger) -> None:
    psi, eta, omega = printed.ls2_columns()
    by_beta, by_alpha = sp.diff(QUANTILE, beta), sp.diff(QUANTILE, alpha)
    gaps = [gap(*pair, POINTS) for pair in ((psi, QUANTILE), (eta, by_beta), (omega, by_alpha))]
    ledger.equation("Eq. (46), (53)", "Ω, the quantile's derivative by α", gaps[2])
    ledger.equation("Eq. (47), (52)", "η, the quantile's derivative by β", gaps[1])
    ledger.equation("Eq. (48) to (51), (54)", "the Taylor expansion and the matrix M", max(gaps))
    for item, text, which in (
        ("(55) to (58)", r"$(M^TM)^{-1}M^TX$, and β from it", 1),
        ("(59)", "α from the same", 2),
    ):
        derived = _ls2_step((by_beta, by_alpha), QUANTILE, which - 1)
        ledger.equation(
            f"Eq. {item}",
            text,
            gap(_ls2_step((psi, eta, omega), sp.S.Zero, which), derived, POINTS),
            note=r"The inverse does not exist, as $\psi=-\hat\beta_0\eta$. The coefficient of ψ should be held at 1.",
        )


def check_objectives(ledger: Ledger) -> None:
    square, log_density = (1 - SURVIVAL - p) ** 2, sp.log(DENSITY)
    (h1, h2), (h3, h4) = printed.ols_terms(), printed.mle_terms()
    likelihood = -sp.log(alpha) * beta / (1 - alpha) * u * alpha**u  # the factor of one observation
    ledger.equation("Display before (68)", "the likelihood", gap(likelihood, DENSITY, POINTS))
    for item, text, form, derived, note in (
        ("(61), (62)", "the OLS objective U", (printed.law()["cdf"] - p) ** 2, square, _POWER),
        ("(63)", "$h_1$", h1, sp.diff(square, alpha) / 2, "Half the derivative of U by α."),
        ("(65)", "$h_2$", h2, sp.diff(square, beta) / 2, "Half the derivative of U by β."),
        (
            "(68)",
            "the log-likelihood",
            printed.log_likelihood_term(),
            log_density,
            "For α > 1 two of its logarithms are not real, but their difference is.",
        ),
        ("(69)", "$h_3$", h3, sp.diff(log_density, alpha), ""),
        ("(71)", "$h_4$", h4, sp.diff(log_density, beta), ""),
    ):
        ledger.equation(f"Eq. {item}", text, gap(form, derived, POINTS), note=note)

    def mse(terms: int) -> Callable[..., Any]:
        """Of 1,000 estimates that each miss by x."""
        return lambda x, **_: mpmath.fsum([x**2] * terms) / 1000

    ledger.equation(
        "Definition of the MSE",
        r"$\sum_{j=1}^k(\hat\tau_j-\tau)^2/N$",
        gap(mse(100), x**2, POINTS),
        amended={"the sum runs to the number of replications N, not the sample size k": gap(mse(1000), x**2, POINTS)},
    )


def check_equations(ledger: Ledger) -> None:
    for check in (check_law, check_starts, check_chords, check_ls1, check_wls, check_ls2, check_objectives):
        check(ledger)
