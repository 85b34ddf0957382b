"""The printed moments, quantiles and order statistics against derived ones."""

import math
from collections.abc import Callable
from functools import partial
from statistics import NormalDist
from typing import Any

import mpmath as mp

from hazardbook.audit.equations import gap
from hazardbook.audit.ledger import Ledger
from hazardbook.papers.kmofwe import derived, printed
from hazardbook.papers.kmofwe.equations import CONVERSION, LEVELS, POINTS, Form, difference, law_at
from hazardbook.papers.kmofwe.printed import Phi


def check_moments(ledger: Ledger) -> None:
    law, t = law_at(POINTS[1]), 0.25
    moments = [law.moment(r) for r in range(11)]
    ledger.equation(
        "Moment as an integral",
        r"$\mu'_r=\int_0^\infty x^r f\,dx$",
        gap(lambda r: derived.expectation(lambda x: x**r, law), lambda r: moments[r], [{"r": 1}, {"r": 2}]),
    )
    orders = [{"r": r} for r in range(1, 5)]
    series = gap(lambda r: mp.fsum(printed.moment_gammas(r, m) for m in range(r + 2)), lambda r: moments[r], orders)
    ledger.equation(
        "Series for the moments",
        r"a sum over $m\ge0$ of terms in $\Gamma(r-m+1)$ and $\Gamma(r-m-1)$",
        series,
        note=r"Every term from $m=r-1$ on has a pole, and each integral of $x^{r-m}e^{(1+v)\alpha x}$ diverges.",
    )
    ledger.equation(
        "Moment generating function",
        r"$M(t)=\sum_r t^r\mu'_r/r!$",
        gap(
            lambda t: printed.mgf_series(t, moments),
            lambda t: derived.expectation(lambda x: math.exp(t * x), law),
            [{"t": t}, {"t": -t}],
        ),
        note="This is with moments found by quadrature.",
    )
    ledger.equation(
        "Coefficient of the moment generating function",
        r"$\gamma$, a sum over $m$, $r$ and $u$",
        math.nan,
        omitted=r"what $\eta$ is, and how $\gamma$ enters $M(t)$",
    )


def check_quantiles(ledger: Ledger) -> None:
    def quantile(u: Any, q: Phi) -> Any:
        return law_at(q).ppf(float(u))

    def as_printed(u: Any, q: Phi) -> Any:
        return printed.quantile_root(printed.quantile_level(u, q), q)

    def of_law(measure: Callable[..., Any]) -> Form:
        return lambda _, q: measure(law_at(q).ppf)

    ledger.equation(
        "Quantile, the root",
        r"$x=(N\pm\sqrt{N^2+4\alpha\beta})/(2\alpha)$",
        difference(lambda x, q: printed.quantile_root(mp.log(printed.upsilon(x, q)), q), lambda x, q: x),
        note="This is with the plus sign; the minus sign gives a negative time.",
    )
    ledger.equation(
        "Quantile, N(u)",
        r"$N=\ln\ln\frac{1-p(1-H)}{1-H}$, $H=(1-u^{1/b})^{1/a}$",
        difference(as_printed, quantile, LEVELS),
        amended={"$u$ is read as $1-u$": difference(lambda u, q: as_printed(1 - u, q), quantile, LEVELS)},
        note="It needs $1-u$ for $u$, which is harmless in simulation, and $1-pH$ for $1-p(1-H)$, which is not.",
    )
    ledger.equation(
        "Quantile, the equation to solve",
        "$u=1-(1-H^a)^b$",
        difference(lambda u, q: 1 - printed.survival(quantile(u, q), q, q.p), lambda u, q: u, LEVELS),
    )
    ledger.equation(
        "Bowley's skewness",
        "$(Q_{3/4}-2Q_{1/2}+Q_{1/4})/(Q_{3/4}-Q_{1/4})$",
        difference(of_law(printed.bowley), of_law(derived.bowley), [None]),
    )
    ledger.equation(
        "Moors' kurtosis",
        "$(Q_{7/8}-Q_{5/8}-Q_{3/8}+Q_{1/8})/(Q_{6/8}-Q_{2/8})$",
        difference(of_law(printed.moors), of_law(derived.moors), [None]),
        note="The last two signs are reversed, which makes it zero for every symmetric law.",
    )
    normal = derived.moors(NormalDist().inv_cdf)
    ledger.equation(
        "Moors' kurtosis of the normal law",
        "$k_u=3$",
        abs(3 / normal - 1),
        note=f"It is {normal:.4g}. The value 3 belongs to the kurtosis that is defined by moments.",
    )


def check_order_statistics(ledger: Ledger) -> None:
    def off(form: Callable[..., Any]) -> float:
        return difference(
            lambda x, q: form(3, 7, 1 - derived.survival(x, q), derived.density(x, q)),
            partial(derived.order_density, 3, 7),
        )

    ledger.equation("Order statistic, density", "$fF^{r-1}(1-F)^{n-r}/B(r,n-r+1)$", off(printed.order_density))
    ledger.equation(
        "Order statistic, expansion", "the binomial expansion of $(1-F)^{n-r}$", off(printed.order_expansion)
    )
    ledger.equation(
        "Order statistic, last form",
        r"weights $\frac{(-1)^r n!}{i!\,(r-1)!\,(n-r-1)}$",
        off(printed.order_series),
        amended={"it has $(-1)^i$ and $(n-r-i)!$": off(partial(printed.order_series, restored=True))},
        note=CONVERSION,
    )
