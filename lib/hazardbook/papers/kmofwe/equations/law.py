"""The law and its layers: the cdf, the density, the survival function and the hazard."""

from functools import partial

import mpmath as mp

from hazardbook.audit.equations import Equation
from hazardbook.laws.flexible_weibull import flexible_weibull
from hazardbook.papers.kmofwe import derived, printed
from hazardbook.papers.kmofwe.equations import CONVERSION, TIMES

_BAR = r"$\bar p$ is read as $p$, as the later sections have it"


def _density_over(denominator: str) -> str:
    return rf"\frac{{ab\,(1-p)\,g\,G^{{a-1}}}}{{({denominator})^{{a+1}}}}\,(1-H^a)^{{b-1}}"


_CDF = r"1-\left\{1-\left(\frac{G}{1-p\,\omega}\right)^a\right\}^b"
_SURVIVAL = r"\left\{1-\left(\frac{1-\omega}{1-p\,\omega}\right)^a\right\}^b"
_DENSITY = _density_over(r"1-p\,\omega")
_HAZARD = r"\frac{ab\,(1-p)\,g\,G^{a-1}}{(1-p\,\omega)^{a+1}\,(1-H^a)}"

KUMARASWAMY = Equation(
    "Kumaraswamy cdf and density",
    "the density of Kumaraswamy's law",
    printed=(r"abx^{a-1}(1-x^a)^{b-1}", printed.kumaraswamy_density),
    derived=(r"\frac{d}{dx}\{1-(1-x^a)^b\}", lambda x, q: mp.diff(lambda t: 1 - (1 - t**q.a) ** q.b, x)),
    points=TIMES,
)
EQ_1 = Equation(
    "Eq. (1), and the cdf of Section 2",
    "the cdf",
    printed=(
        r"1-\left\{1-\left(\frac{G}{1-\bar p\,\omega}\right)^a\right\}^b",
        lambda x, q: 1 - printed.survival(x, q, bar=1 - q.p),
    ),
    derived=(_CDF, derived.cdf),
    points=TIMES,
    amendment=_BAR,
    amended=(_CDF, lambda x, q: 1 - printed.survival(x, q, bar=q.p)),
    note=r"With $\bar p=1-p$ it is the same family under another label.",
)
EQ_2 = Equation(
    "Eq. (2)",
    "the density of Eq. (1)",
    printed=(_density_over(r"1-\bar p\,\omega"), lambda x, q: printed.general_density(x, q, bar=1 - q.p)),
    derived=(_DENSITY, derived.density),
    points=TIMES,
    amendment=_BAR,
    amended=(_DENSITY, lambda x, q: printed.general_density(x, q, bar=q.p)),
    note=r"The printed $H$ has $\bar p$ too. The factor $1-p$ belongs with $p$ in the denominators, not with $\bar p$.",
)
EQ_3 = Equation(
    "Eq. (3)",
    "the flexible Weibull cdf",
    printed=(r"1-\exp(-e^{\alpha x-\beta/x})", lambda x, q: 1 - printed.omega(x, q)),
    derived=(r"1-\omega", lambda x, q: flexible_weibull(float(q.alpha), float(q.beta)).cdf(float(x))),
    points=TIMES,
)
EQ_4 = Equation(
    "Eq. (4)",
    "the flexible Weibull density",
    printed=(r"\left(\alpha+\frac\beta{x^2}\right)\upsilon\,\omega", printed.base_density),
    derived=(r"-\frac{d\omega}{dx}", lambda x, q: flexible_weibull(float(q.alpha), float(q.beta)).pdf(float(x))),
    points=TIMES,
)
DENSITY = Equation(
    "Density of Section 2",
    "the density",
    printed=(_density_over(r"1-\bar p\,[1-\omega]"), lambda x, q: printed.density(x, q, bar=1 - q.p)),
    derived=(_DENSITY, derived.density),
    points=TIMES,
    amendment=_BAR,
    amended=(_density_over(r"1-p\,[1-\omega]"), lambda x, q: printed.density(x, q, bar=q.p)),
    note=r"It is wrong whether $\bar p$ means $1-p$ or $p$. Our copy has $1/p$ for $\bar p$ and $\alpha+1$ for $a+1$, "
    "which are taken as slips of conversion.",
)
SURVIVAL = Equation(
    "Survival function",
    "one minus the cdf",
    printed=(
        r"\left\{1-\left(\frac{1-\omega}{1-\bar p\,\omega}\right)^a\right\}^b",
        lambda x, q: printed.survival(x, q, bar=1 - q.p),
    ),
    derived=(_SURVIVAL, derived.survival),
    points=TIMES,
    amendment=_BAR,
    amended=(_SURVIVAL, lambda x, q: printed.survival(x, q, bar=q.p)),
)
HAZARD_AS_QUOTIENT = Equation(
    "Hazard as a quotient",
    "the definition of the hazard",
    printed=(r"\frac{f}{1-F}", derived.hazard),
    derived=(r"-\frac{d}{dx}\ln(1-F)", lambda x, q: derived.law_at(q).hazard(float(x))),
    points=TIMES,
)
HAZARD = Equation(
    "Hazard",
    "the hazard written out",
    printed=(r"ab\,(1-p)\,g\,G^{a-1}", printed.hazard),
    derived=(_HAZARD, derived.hazard),
    points=TIMES,
    amendment=r"it is divided by $(1-p\omega)^{a+1}(1-H^a)$",
    amended=(_HAZARD, partial(printed.hazard, restored=True)),
    note=f"A second line may be lost. {CONVERSION}",
)
