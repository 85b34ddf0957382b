"""Every numbered equation against a derived one."""

from collections.abc import Callable
from math import exp
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import quad

from hazardbook.audit.equations import gap
from hazardbook.audit.ledger import Ledger
from hazardbook.estimation.stress_strength import stress_strength
from hazardbook.laws.efwe import efwe
from hazardbook.laws.family import x
from hazardbook.papers.efwe import printed
from hazardbook.papers.efwe.improper import CUTS, Plateau
from hazardbook.papers.efwe.moments import moment_about
from hazardbook.papers.efwe.printed import Times, alpha, beta, k, lam
from hazardbook.samples.records import k_records

XS, YS = sp.symbols("x1:4", positive=True), sp.symbols("y1:4", positive=True)
_FIRST, _SECOND = (0.2, 0.3, 0.1), (0.5, 0.4, 0.5)
_TIMES = dict(zip(map(str, (*XS, *YS)), (0.4, 1.3, 2.2, 0.7, 1.1, 3.1), strict=True))
_POINTS = [
    {**dict(zip(efwe.names, values, strict=True)), **_TIMES, "x": time, "k": order}
    for values, time, order in ((_FIRST, 0.5, 1.0), (_SECOND, 2.0, 3.0))
]
_MAY_BE_CONVERSION = "The conversion of the text could explain this."


def _gap(printed_form: sp.Expr, derived: sp.Expr) -> float:
    return gap(printed_form, derived, _POINTS)


def _numeric(expression: sp.Expr, values: tuple[float, ...]) -> Callable[[float], float]:
    function = sp.lambdify([x, *efwe.symbols], expression, "math")
    return lambda time: function(time, *values)


def _integral(function: Callable[[float], float], values: tuple[float, ...]) -> float:
    """Over all the times at which a law with these parameters has any mass."""
    return float(quad(function, 0, efwe(*values).isf(1e-30), epsabs=1e-13, epsrel=1e-12, limit=200)[0])


def _law(ledger: Ledger) -> None:
    cdf, pdf = printed.cdf(), printed.pdf()
    ledger.equation(
        "Eq. (1)",
        r"$F = 1 - \exp(-\lambda e^{u})$, $u = e^{\alpha x - \beta/x}$",
        _gap(cdf, 1 - efwe.survival),
        amended={"$e^u - 1$ for $e^u$": _gap(1 - (1 - cdf) * sp.exp(lam), 1 - efwe.survival)},
        note=r"As printed, $F(0^+) = 1 - e^{-\lambda}$, where a positive lifetime needs 0.",
    )
    ledger.equation("Eq. (2)", "the derivative of (1)", _gap(pdf, cdf.diff(x)))
    mass = _integral(_numeric(pdf, _SECOND), _SECOND)
    ledger.equation(
        "Eq. (2), total mass",
        "(2) is a density on $x > 0$",
        abs(mass - 1),
        amended={r"multiplied by $e^{\lambda}$": abs(mass * exp(_SECOND[2]) - 1)},
    )
    ledger.equation("Eq. (3)", "$F = 1 - f/h$, with the hazard $h$ written out", _gap(1 - pdf / printed.hazard(), cdf))


def _moments(ledger: Ledger) -> None:
    density, mass = _numeric(printed.pdf(), _SECOND), exp(-_SECOND[2])
    mean = moment_about(_SECOND, 1, 0.0, mass)

    def miss(order: int, centre: float, with_atom: bool = False) -> float:
        atom = (1 - mass) * (-centre) ** order
        integral = _integral(lambda time: (time - centre) ** order * density(time), _SECOND) + atom * with_atom
        return abs(integral / (moment_about(_SECOND, order, centre, mass) + atom) - 1)

    ledger.equation(
        "Eq. (4)",
        r"$\mu'_k = \int_0^\infty x^k f\,dx$",
        max(miss(order, 0.0) for order in (1, 2, 3, 4)),
        note="These are the moments of (1) with its missing mass placed at 0.",
    )
    ledger.equation(
        "Eq. (5)",
        r"$\mu_k = \int_0^\infty (x - \mu)^k f\,dx$",
        max(miss(order, mean) for order in (2, 3, 4)),
        amended={r"the mass at 0 adds $(1 - e^{-\lambda})(-\mu)^k$": max(miss(j, mean, True) for j in (2, 3, 4))},
    )
    # A unit exponential has skewness 2 and kurtosis 9, and its central moments are the subfactorials.
    second, third, fourth = (int(sp.subfactorial(order)) for order in (2, 3, 4))
    ledger.equation(
        "Eq. (6)",
        r"skewness $= \mu_3^2/\mu_2^3$",
        abs(printed.skewness(second, third) / 2 - 1),
        amended={"its square root is taken": abs(printed.skewness(second, third) ** 0.5 / 2 - 1)},
        note="This is Pearson's squared measure, which cannot show the sign of the skew.",
    )
    ledger.equation("Eq. (7)", r"kurtosis $= \mu_4/\mu_2^2$", abs(printed.kurtosis(second, fourth) / 9 - 1))


def _reliability(ledger: Ledger) -> None:
    density, distribution = _numeric(printed.pdf(), _FIRST), _numeric(printed.cdf(), _SECOND)
    end = efwe(*_SECOND).isf(1e-30)  # beyond it the printed cdf is 1, and soon overflows
    integral = _integral(lambda time: density(time) * distribution(min(time, end)), _FIRST)
    derived = printed.readings_of_8(stress_strength(efwe(*_FIRST), efwe(*_SECOND)), _FIRST[2], _SECOND[2])["R"]
    ledger.equation(
        "Eq. (8)",
        r"$R = \int_0^\infty F_Y f_X\,dx$",
        abs(integral / float(derived) - 1),
        note="It is P(Y < X) under (1), where a tie at 0 counts as a failure. The second line lacks the bracket round "
        f"$F_Y$, which is supplied here. {_MAY_BE_CONVERSION}",
    )


def _records(ledger: Ledger) -> None:
    series = np.random.default_rng(0).random(200).tolist()
    differ = any(printed.record_values(series, order) != k_records(series, order).tolist() for order in (1, 2, 5))
    ledger.equation(
        "Section 1, k-records",
        "the record times $T_n$ and the $k$-th largest value at each",
        float(differ),
        note=f"The recursion is printed with $T_1$ on its left, and is read with $T_n$. {_MAY_BE_CONVERSION}",
    )


def chain_of_records(times: Times) -> sp.Expr:
    """The derived density of k-records: each is the least of k lifetimes that exceed the record before it."""
    survival = 1 - printed.cdf()
    least_of_k = -(survival**k).diff(x)
    given_the_last = (survival.subs(x, time) ** k for time in times[:-1])
    return sp.Mul(*(least_of_k.subs(x, time) for time in times)) / sp.Mul(*given_the_last)


def _likelihood(ledger: Ledger) -> None:
    of_x, of_y = (sp.log(chain_of_records(times)) for times in (XS, YS))
    for number, times in ((9, XS), (10, YS)):
        form = printed.record_density(times, printed.pdf(), printed.cdf())
        ledger.equation(f"Eq. ({number})", "the joint density of k-records", _gap(form, chain_of_records(times)))
    note = "Right for (1). Under the proper law each series adds $k\\lambda$."
    each = max(_gap(printed.loglik(XS), of_x), _gap(printed.loglik(YS), of_y))
    ledger.equation("Eq. (11)", "the log-likelihood of two laws", each, note=note)
    pooled = printed.loglik(XS) + printed.loglik(YS)
    ledger.equation("Eq. (18)", "the log-likelihood of one common law", _gap(pooled, of_x + of_y), note=note)

    scores: dict[sp.Symbol, Callable[..., sp.Expr]] = {
        alpha: printed.alpha_score,
        beta: printed.beta_score,
        lam: printed.lam_score,
    }
    # For two equations the printed form has a slip, which is given with the change that removes it.
    slips: dict[int, tuple[sp.Expr, str, str]] = {
        13: (printed.alpha_score(YS, XS[-1]), "$y_n$ for $x_n$ in the first exponent", _MAY_BE_CONVERSION),
        20: (
            printed.beta_score(XS, XS[-1]) + printed.beta_score(YS, YS[-1]),
            "the factors $x_m$ and $y_n$ are dropped from the two numerators",
            "They cancel the divisors $x_m$ and $y_n$, which the derivative needs, so the root is not the maximum. "
            "Equations (14) and (15) have it right.",
        ),
    }
    plan: list[tuple[int, sp.Symbol, str, Any]] = [
        *((12, alpha, "_1", [XS]), (13, alpha, "_2", [YS]), (14, beta, "_1", [XS]), (15, beta, "_2", [YS])),
        *((16, lam, "_1", [XS]), (17, lam, "_2", [YS])),
        *((number, symbol, "", [XS, YS]) for number, symbol in zip((19, 20, 21), efwe.symbols, strict=True)),
    ]
    slopes = {(times, symbol): log.diff(symbol) for times, log in ((XS, of_x), (YS, of_y)) for symbol in scores}
    for number, symbol, index, series in plan:
        derived = sum(slopes[times, symbol] for times in series)
        plain = _gap(sum(map(scores[symbol], series)), derived)
        shown = rf"$\partial\ell/\partial\{'lambda' if symbol == lam else symbol}{index}$"
        if number in slips:
            form, change, note = slips[number]
            ledger.equation(f"Eq. ({number})", shown, _gap(form, derived), amended={change: plain}, note=note)
        else:
            ledger.equation(f"Eq. ({number})", shown, plain)


def _bayes(ledger: Ledger, plateau: Plateau) -> None:
    growth = plateau.mass_above(CUTS[-1]) / plateau.mass_above(CUTS[0])
    for number in (22, 26):
        ledger.equation(
            f"Eq. ({number})",
            r"a prior $\propto 1/\theta$ for each parameter, on all of $\theta > 0$",
            growth - 1,
            note="The check is that the posterior's normalising constant settles as the lower limit of β falls. It "
            f"grows {growth:.1f}-fold from $10^{{-{CUTS[0]}}}$ to $10^{{-{CUTS[-1]}}}$, and without bound.",
        )

    def relative(density: sp.Expr) -> sp.Expr:  # to its value at another point, so that the constant cancels
        return density / density.subs({alpha: sp.Rational(3, 10), beta: 1, lam: sp.Rational(1, 4)})

    prior = 1 / (alpha * beta * lam)
    for number, series in ((23, [XS]), (24, [YS]), (27, [XS, YS])):
        extra = " Its constant also leaves out the data." * (number == 27)
        loglik, derived = sum(map(printed.loglik, series)), relative(prior * sp.Mul(*map(chain_of_records, series)))
        ledger.equation(
            f"Eq. ({number})",
            r"posterior $\propto$ prior $\times\,\ell$",
            _gap(relative(prior * loglik), derived),
            amended={r"$e^{\ell}$ for $\ell$": _gap(relative(prior * sp.exp(loglik)), derived)},
            note=f"The text calls $\\ell$ the log-likelihood, and (24) and (27) write it out as such.{extra}",
        )

    # Tried on independent unit exponentials, whose means are 1.
    others = alpha * sp.exp(-alpha) * quad(lambda value: exp(-value), 0, np.inf)[0] ** 2
    whole = quad(sp.lambdify(alpha, others, "math"), 0, np.inf)[0]
    for number in (25, 28):
        ledger.equation(
            f"Eq. ({number})",
            "a posterior mean, as an integral over the other parameters",
            _gap(others, sp.S.One),
            amended={"the parameter itself is integrated over too": abs(whole - 1)},
        )


def check_equations(ledger: Ledger, plateau: Plateau) -> None:
    _law(ledger)
    _moments(ledger)
    _reliability(ledger)
    _records(ledger)
    _likelihood(ledger)
    _bayes(ledger, plateau)
