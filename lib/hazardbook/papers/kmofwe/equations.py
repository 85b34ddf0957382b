"""The printed definitions, series and likelihood against derived ones."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import mpmath as mp

from hazardbook.audit.equations import gap
from hazardbook.audit.ledger import Ledger
from hazardbook.audit.tolerance import EQUATION_TOLERANCE
from hazardbook.laws.flexible_weibull import flexible_weibull
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.laws.law import Law
from hazardbook.papers.kmofwe import derived, printed
from hazardbook.papers.kmofwe.printed import LifeTest, Phi

Form = Callable[[Any, Phi], Any]
POINTS = (Phi(0.75, 1.5, 0.3, 0.5, 0.5), Phi(0.75, 1.5, 0.7, 1.5, 1.5), Phi(1.25, 2.5, 0.3, 2.5, 2.5))
TIMES, LEVELS = (0.6, 0.9), (0.1, 0.3)
COMPLETE, CENSORED = LifeTest((0.5, 0.75, 0.875), 3), LifeTest((0.5, 0.75, 0.875), 7)
SYMBOLS = {"a": "a", "b": "b", "p": "p", "alpha": "α", "beta": "β"}
_BAR = r"$\bar p$ is read as $p$, as the later sections have it"
CONVERSION = "Conversion to text could explain this, so it is not charged to the authors."


def difference(left: Form, right: Form, where: Sequence[Any] = TIMES) -> float:
    """The largest relative gap between two forms, over three of the paper's settings and some arguments."""

    def by_keywords(form: Form) -> Callable[..., Any]:
        return lambda at, **values: form(at, Phi(**values))

    return gap(by_keywords(left), by_keywords(right), [{"at": at, **q._asdict()} for q in POINTS for at in where])


def law_at(q: Phi) -> Law:
    return kmofwe(*map(float, q))


def density_factor(x: float, q: Phi) -> float:
    """Section 2's density over the right one. Unlike either, the ratio keeps its precision far into the tail."""
    w = printed.omega(x, q)
    return float(((1 - q.p * w) / (1 - q.p * (1 - w))) ** (q.a + 1))


@cache
def printed_mass(q: Phi) -> float:
    """The integral of Section 2's density."""
    return derived.expectation(lambda x: density_factor(x, q), law_at(q))


def complex_share(q: Phi) -> float:
    """The share of u in (0, 1) at which the printed N(u) has no real value: where H < p / (1 + p)."""
    return float(1 - (1 - (q.p / (1 + q.p)) ** q.a) ** q.b) if q.p > 0 else 0.0


def _with_bar(ledger: Ledger, item: str, text: str, form: Callable[..., Any], right: Form, note: str = "") -> None:
    literal, plain = (
        difference(lambda x, q: form(x, q, 1 - q.p), right),
        difference(lambda x, q: form(x, q, q.p), right),
    )
    ledger.equation(item, text, literal, amended={_BAR: plain}, note=note)


def check_definitions(ledger: Ledger) -> None:
    def base(q: Phi) -> Law:
        return flexible_weibull(float(q.alpha), float(q.beta))

    def cdf(x: Any, q: Phi, bar: Any) -> Any:
        return 1 - printed.survival(x, q, bar)

    ledger.equation(
        "Kumaraswamy cdf and density",
        "$F=1-(1-x^a)^b$, $f=abx^{a-1}(1-x^a)^{b-1}$",
        difference(
            lambda x, q: q.a * q.b * x ** (q.a - 1) * (1 - x**q.a) ** (q.b - 1),
            lambda x, q: mp.diff(lambda t: 1 - (1 - t**q.a) ** q.b, x),
        ),
    )
    _with_bar(
        ledger,
        "Eq. (1), and the cdf of Section 2",
        r"$F=1-\{1-[G/(1-\bar p\bar G)]^a\}^b$",
        cdf,
        lambda x, q: 1 - derived.survival(x, q),
        r"With $\bar p=1-p$ it is the same family under another label, for $p>0$; with $p$ it needs $p<1$.",
    )
    ledger.equation(
        "Eq. (2)",
        "the density of Eq. (1)",
        difference(
            lambda x, q: printed.general_density(x, q, 1 - q.p), lambda x, q: mp.diff(lambda t: cdf(t, q, 1 - q.p), x)
        ),
        amended={_BAR: difference(lambda x, q: printed.general_density(x, q, q.p), derived.density)},
        note=r"The factor $1-p$ belongs with $p$ in the denominators, not with $\bar p$.",
    )
    ledger.equation(
        "Eq. (3)",
        r"$G=1-\exp(-e^{\alpha x-\beta/x})$",
        difference(lambda x, q: 1 - printed.omega(x, q), lambda x, q: base(q).cdf(float(x))),
    )
    ledger.equation(
        "Eq. (4)",
        r"$g=(\alpha+\beta/x^2)\,\upsilon\,\omega$",
        difference(printed.base_density, lambda x, q: base(q).pdf(float(x))),
    )
    masses = [printed_mass(q) for q in POINTS]
    _with_bar(
        ledger,
        "Density of Section 2",
        r"has the factor $(1-\bar p[1-\omega])^{-(a+1)}$",
        printed.density,
        derived.density,
        rf"The factor should be $(1-p\omega)^{{-(a+1)}}$. With $p$ for $\bar p$, the printed form integrates to "
        f"{', '.join(f'{mass:.3g}' for mass in masses)} at three of the paper's settings. "
        r"Its $1/p$ and $\alpha+1$ are taken as slips of conversion.",
    )
    _with_bar(ledger, "Survival function", "$S=(1-H^a)^b$", printed.survival, derived.survival)

    def hazard(x: Any, q: Phi) -> Any:
        return derived.density(x, q) / derived.survival(x, q)

    ledger.equation("Hazard as a quotient", "$h=f/(1-F)$", difference(hazard, lambda x, q: law_at(q).hazard(float(x))))
    ledger.equation(
        "Hazard",
        r"$h=ab(1-p)\,g\,G^{a-1}$",
        difference(printed.hazard, hazard),
        amended={
            r"it is divided by $(1-p\omega)^{a+1}(1-H^a)$": difference(partial(printed.hazard, restored=True), hazard)
        },
        note=f"A second line may be lost. {CONVERSION}",
    )


def check_series(ledger: Ledger) -> None:
    ledger.equation(
        "Binomial series",
        r"$(1+z)^v=\sum_i\binom vi z^i$",
        difference(lambda z, q: printed.binomial_series(q.b, z), lambda z, q: (1 + z) ** q.b, LEVELS),
    )
    as_printed, restored = (
        difference(
            lambda z, q, fix=fix: printed.negative_binomial_series(q.b, z, fix),  # type: ignore[misc]
            lambda z, q: (1 - z) ** -q.b,
            LEVELS,
        )
        for fix in (False, True)
    )
    ledger.equation(
        "Negative binomial series",
        r"$(1-z)^{-k}=\sum_j\frac{\Gamma(k+j)}{\Gamma(k)}z^j$",
        as_printed,
        amended={"each term is divided by $j!$": restored},
        note=CONVERSION,
    )
    ledger.equation(
        "Series for the cdf",
        r"$F=1-\sum_i(-1)^i\binom bi H^{ai}$",
        difference(printed.cdf_series, lambda x, q: 1 - derived.survival(x, q)),
        note=r"Its $\beta/k$ is read as $\beta/x$.",
    )
    ledger.equation(
        "Series for the density",
        "a sum over five indices",
        difference(printed.density_series, derived.density),
        note=r"It sums to the density of Section 2 times $(1-\omega)(1-p\omega)/\omega$, so it differs from that too.",
    )
    ledger.equation(
        "Density as a mixture",
        r"$f=\sum_j w_j\,g$",
        difference(
            lambda x, q: printed.base_density(x, q) / printed.base_density(x / 2, q),
            lambda x, q: derived.density(x, q) / derived.density(x / 2, q),
        ),
        note="The weights hold no $x$, so $f/g$ would be constant; the check compares it at two times. If $g$ means "
        "$f$ itself, as in Section 4.1, the formula says nothing.",
    )


def check_likelihood(ledger: Ledger) -> None:
    tests = (COMPLETE, CENSORED)
    ledger.equation(
        "Log-likelihood",
        r"has $\ln\{1-p[1-\omega]\}$, and the censoring term under $\sum_{i=1}^k$",
        difference(printed.log_likelihood, derived.log_likelihood, tests),
        note=r"It needs $\ln(1-p\omega)$, and the censoring term once, not $k$ times.",
    )
    for name, symbol in SYMBOLS.items():
        score, right = partial(printed.score, name), derived.partial(derived.log_likelihood, name)
        follows = [
            difference(score, derived.partial(printed.log_likelihood, name), [test]) <= EQUATION_TOLERANCE
            for test in tests
        ]
        note = (
            "It is the derivative of the printed log-likelihood, and inherits its faults."
            if all(follows)
            else "It follows from the printed log-likelihood only if no unit is censored: its last term lacks $-a$."
            if follows[0]
            else "It does not follow from the printed log-likelihood either: several signs are reversed."
        )
        ledger.equation(f"Score for {symbol}", f"∂L/∂{symbol}", difference(score, right, tests), note=note)
    for name, form, note in (
        ("alpha", printed.ratio_by_alpha, "The undefined $n(t)$ is read as $H(t)$."),
        ("beta", printed.ratio_by_beta, "The first term of the numerator needs a minus sign."),
    ):
        slope = f"∂n/∂{SYMBOLS[name]}"
        ledger.equation(
            slope, "by the quotient rule", difference(form, derived.partial(printed.ratio, name)), note=note
        )
