"""The paper's equations against derived forms.

Eq. (16) only names a matrix, so there is nothing to check. Eq. (24), the stopping rule, is among the conclusions.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath as mp
import numpy as np

from hazardbook.audit.equations import gap
from hazardbook.audit.ledger import Ledger
from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp import derived, printed, simplex
from hazardbook.papers.wpp.settings import PRINTED_SETS

LAWS = [dict(zip(wpp.names, values, strict=True)) for values in (PRINTED_SETS[0], (1.5, 2.0, 1.2, 2.0))]
POINTS = [{"x": x, **law} for law in LAWS for x in (1.5, 4.0)]
SAMPLE = (1.4, 2.0, 3.5, 9.0)
in_doubles = mp.workdps(15)  # ample for the ledger's tolerance, and quadrature is far quicker than at 50 digits


def _parent(ledger: Ledger) -> None:
    points = [{name: value for name, value in point.items() if name != "gamma"} for point in POINTS]
    ledger.equation(
        "Eq. (1)",
        "the Pareto-Poisson density",
        gap(
            partial(printed.parent_density, m=mp),
            lambda x, **law: mp.diff(partial(derived.parent_cdf, **law), x),
            points,
        ),
        note=r"The converted text has $e^\theta$ for $e^{\theta u}$ in the numerator. That is read as a lost exponent.",
    )
    cdf = partial(printed.parent_cdf, m=mp)
    ledger.equation(
        "Eq. (2)",
        r"$F=1-\frac{e^\theta-e^{\theta u}}{e^\theta-1}$",
        gap(cdf, derived.parent_cdf, points),
        amended={"the leading “1 −” removed": gap(lambda **point: 1 - cdf(**point), derived.parent_cdf, points)},
        note="As printed it is the survival function. Eq. (4) uses the right cdf.",
    )


@in_doubles
def weighted_density(x: Any, gamma: Any, **parent: Any) -> Any:
    """Eq. (3), with both of its arguments read as x."""

    def beaten(t: Any) -> Any:
        return derived.parent_density(t, **parent) * (1 - derived.parent_cdf(t / gamma, **parent))

    edges = sorted({parent["lam"], parent["lam"] * max(1, gamma)})
    chance = mp.quad(lambda s: beaten(mp.exp(s)) * mp.exp(s), [*map(mp.log, edges), 10, 200])
    return derived.parent_density(x, **parent) * derived.parent_cdf(gamma * x, **parent) / chance


def _library_density(x: Any, **law: Any) -> float:
    return float(wpp(**{name: float(value) for name, value in law.items()}).pdf(float(x)))


def _law(ledger: Ledger) -> None:
    ledger.equation(
        "Eq. (3)",
        r"$f(x)\,F(\gamma x)/P(X_1<\gamma X_2)$",
        gap(weighted_density, _library_density, POINTS),
        note="With both arguments read as x, it is the density of the library's law.",
    )
    survival, reliability = in_doubles(derived.survival), partial(printed.reliability, m=mp)
    floor = float(derived.floor(**LAWS[0]))
    ledger.equation(
        "Eq. (4)",
        "the weighted density",
        gap(partial(printed.density, m=mp), in_doubles(derived.density), POINTS),
        note=f"At the first setting it integrates to {1 - floor:.3f}, and is negative from λ to λ/γ.",
    )
    ledger.equation(
        "Eq. (5)",
        "the weighted cdf",
        gap(lambda **point: 1 - reliability(**point), lambda **point: 1 - survival(**point), POINTS),
        note=f"At the first setting it rises only to {1 - floor:.3f}.",
    )
    ledger.equation(
        "Eq. (6)",
        "the reliability function",
        gap(reliability, survival, POINTS),
        note=f"It lacks a constant of integration, and at the first setting falls only to {floor:.3f}.",
    )


def _levels() -> list[tuple[Any, Any]]:
    return [(mp.mpf(x), mp.log(1 - mp.mpf(i) / (len(SAMPLE) + 1))) for i, x in enumerate(SAMPLE, 1)]


def squares(**law: Any) -> Any:
    """What the percentile method minimises, written from Eq. (6)."""
    return sum((level - mp.log(printed.reliability(x, **law, m=mp))) ** 2 for x, level in _levels())


def _printed_squares(sign: int, **law: Any) -> Any:
    """``sign`` is that of the last logarithm in the bracket."""
    theta, c = law["theta"], law["gamma"] ** -law["alpha"]
    last = mp.log((1 + c) * mp.exp(2 * theta) - mp.exp(theta + theta * c))
    return sum((printed.percentile_terms(*pair, **law, m=mp)[0] + (sign - 1) * last) ** 2 for pair in _levels())


def estimating_gap(name: str, amended: bool = False) -> float:
    """A printed estimating equation against the derivative of ``squares``, apart from constant factors."""

    def as_printed(**law: Any) -> Any:
        terms = [printed.percentile_terms(*pair, **law, m=mp, amended=amended) for pair in _levels()]
        factor = 2 * law["alpha"] if name == "lam" else 2
        return factor * sum(residual * k[wpp.names.index(name)] for residual, k in terms)

    return gap(as_printed, lambda **law: mp.diff(lambda value: squares(**{**law, name: value}), law[name]), LAWS)


def _percentiles(ledger: Ledger) -> None:
    def asymmetry(position: Callable[..., Any]) -> float:
        return gap(position, lambda i, n: 1 - position(n + 1 - i, n), [{"i": i, "n": 30} for i in (1, 12)])

    ledger.equation(
        "First plotting position",
        "$G_i=(i+0.375)/(n+0.25)$",
        asymmetry(printed.POSITIONS["shifted"]),
        amended={"i − 0.375, which is Blom's position": asymmetry(printed.POSITIONS["blom"])},
        note="Positions i and n + 1 − i should add to 1. The last one exceeds 1, so ln(1 − G) is undefined.",
    )
    ledger.equation(
        "Second plotting position",
        "$G_i=i/(n+1)$",
        gap(
            printed.POSITIONS["mean"],
            lambda i, n: mp.beta(i + 1, n - i + 1) / mp.beta(i, n - i + 1),
            [{"i": 7, "n": 30}],
        ),
        note="It is the mean of a uniform order statistic.",
    )
    right, wrong = (gap(partial(_printed_squares, sign), squares, LAWS) for sign in (1, -1))
    ledger.equation(
        "Eq. (7)", r"$\sum\{\ln(1-G_i)-\ln R(x_i)\}^2$", right, note="It is written out correctly for Eq. (6)."
    )
    ledger.equation(
        "Lines before Eqs. (12) and (14)",
        "the same sum, with its last sign reversed",
        wrong,
        amended={"a plus sign, as in the lines that follow": right},
    )
    notes = {
        "alpha": r"In $K_1$ one term lacks $\lambda^\alpha$, and the last fraction has the wrong sign.",
        "lam": "It omits the factor α, which does not move a root with α > 0.",
    }
    for k, name in enumerate(wpp.names):
        size, repaired = estimating_gap(name), {"$K_1$ repaired": estimating_gap(name, amended=True)}
        for number in (8 + 2 * k, 9 + 2 * k):
            text = f"the residuals times $K_{k + 1}$ sum to 0"
            ledger.equation(f"Eq. ({number})", text, size, amended=repaired, note=notes.get(name, ""))


def misfit_balance(alpha: float, theta: float, lam: float, gamma: float) -> tuple[float, float]:
    """E[f f'] and E[X f'], with f' the density's derivative by alpha. Eq. (17) needs them equal at the truth."""
    law, (nodes, weights) = wpp(alpha, theta, lam, gamma), np.polynomial.legendre.leggauss(200)
    x = law.ppf((nodes + 1) / 2)
    slope = (wpp(alpha + 1e-5, theta, lam, gamma).pdf(x) - wpp(alpha - 1e-5, theta, lam, gamma).pdf(x)) / 2e-5
    return float(weights @ (law.pdf(x) * slope)) / 2, float(weights @ (x * slope)) / 2


def _simplex(ledger: Ledger) -> None:
    def apart(one: Any, other: Any) -> float:
        return float(np.abs(np.asarray(one) / other - 1).max())

    ledger.equation(
        "Eq. (17)",
        r"$\frac1n\sum\{f(x_i)-x_i\}^2$",
        apart(*misfit_balance(**LAWS[1])),
        note="It subtracts a time from a density. Even for the corrected law, its mean is not least at the truth.",
    )
    rows = np.array([[11.0, 12.0], [13.0, 15.0], [18.0, 14.0]])
    reflected, expanded, outer, inner = simplex.trial_points(rows)
    mean, worst, others = rows.mean(axis=0), rows[-1], rows[:-1].mean(axis=0)
    ledger.equation(
        "Eq. (18)",
        "M is the mean of all rows",
        apart(mean, others),
        amended={"the worst row left out": apart((3 * mean - worst) / 2, others)},
        note="That is the usual Nelder-Mead centre. With the worst row in, each reflection also shrinks the simplex.",
    )
    # Nelder-Mead's trial points lie on one line, at these multiples of the step from the worst row to the centre.
    for number, move, point, multiple, note in (
        (19, "reflection", reflected, 1, ""),
        (
            20,
            "expansion",
            expanded,
            2,
            "As printed it goes three times the step from M, where the usual move goes two.",
        ),
        (21, "outer contraction", outer, 0.5, "It is never reached, since step 8 accepts the reflection first."),
        (22, "inner contraction", inner, -0.5, ""),
    ):
        usual = mean + multiple * (mean - worst)
        amended = {"measured from M": apart(point - reflected + mean, usual)}
        ledger.equation(f"Eq. ({number})", move, apart(point, usual), amended=amended, note=note)
    ledger.equation("Eq. (23)", "shrink", apart(simplex.shrunk(rows), (rows + rows[0]) / 2))


def _mean_squared_error(ledger: Ledger) -> None:
    ledger.equation(
        "MSE formula",
        r"$\frac1R\sum(\varphi-\hat\varphi)^2$",
        gap(
            lambda truth: sum((truth - estimate) ** 2 for estimate in SAMPLE) / len(SAMPLE),
            lambda truth: (np.mean(SAMPLE) - truth) ** 2 + np.var(SAMPLE),
            [{"truth": 0.5}, {"truth": 4.0}],
        ),
        note="It equals the squared bias plus the variance.",
    )


def check_equations(ledger: Ledger) -> None:
    _parent(ledger)
    _law(ledger)
    _percentiles(ledger)
    _simplex(ledger)
    _mean_squared_error(ledger)
