"""The law's moments, the sample's, and the five equations that set them equal."""

from functools import cache, partial

from hazardbook.audit.equations import Equation, gap
from hazardbook.papers.tlew import derived, printed
from hazardbook.papers.tlew.equations import LAWS, in_doubles
from hazardbook.papers.tlew.printed import Number

SHARE_FAILED = 0.4  # the paper's r/n

series = cache(in_doubles(printed.moment_series))
_integral = in_doubles(printed.moment_integral)


@cache
@in_doubles
def moment(r: int, **law: Number) -> Number:
    return derived.moment(r, **law)


@cache
@in_doubles
def limit_of_sum(r: int, **law: Number) -> Number:
    """What the paper's sample moment tends to in a large test."""
    return derived.moment(r, SHARE_FAILED, **law)


def _orders(*orders: int) -> list[dict[str, float]]:
    return [{"r": order, **law} for law in LAWS for order in orders]


def gap_from_frechet() -> float:
    """How far Eq. (3) is from the moments that the generator gives to a Fréchet law."""
    return gap(series, in_doubles(derived.frechet_moment), _orders(1, 2, 5))


def _one_order_up(r: int, **law: Number) -> Number:
    return _integral(r + 1, **law)


_IN_Y = r"\frac{2\alpha\theta\eta}{\gamma^{r}}\int_0^\infty y^{r/\beta}\,e^{-y}\,K\,dy"
_IN_Z = r"\frac{2\alpha\theta\eta}{\gamma^{r}}\int_0^1(-\ln z)^{r/\beta}\,K\,dz"

INTEGRAL_IN_Y = Equation(
    "Moment integral in y",
    "the moment of order r, where K stands for the factors in G and w",
    printed=(r"\frac{2\alpha\theta\eta}{\gamma^{r-1}}\int_0^\infty y^{(r-1)/\beta}\,e^{-y}\,K\,dy", _integral),
    derived=(_IN_Y, moment),
    points=_orders(2),
    amendment="r in place of r − 1",
    amended=(_IN_Y, _one_order_up),
    note="As printed it is the moment of order r − 1.",
)
INTEGRAL_IN_Z = Equation(
    "Moment integral in z and R",
    "the same moment, after the next substitutions",
    printed=(
        r"\frac{2\alpha\theta\eta}{\gamma^{r-1}}\int_0^1(\ln z)^{(r-1)/\beta}\,K\,dz",
        partial(_integral, sign=1),
    ),
    derived=(_IN_Z, moment),
    points=_orders(2),
    amendment="r for r − 1, −ln for ln",
    amended=(_IN_Z, _one_order_up),
    note="As printed it is not a real number.",
)


def _series_tex(order: int | str) -> str:
    power = "" if order == 1 else f"^{order}"
    return (
        rf"\alpha{power}\sum_k\gamma_k[(\alpha+k)\theta]^{{{order}/\beta}}\,"
        rf"\Gamma\bigl(1-\tfrac{{{order}}}{{\beta}}\bigr)"
    )


EQ_3 = Equation(
    "Eq. (3)",
    "the moment of order r",
    printed=(_series_tex("r"), series),
    derived=(r"\int_0^1Q(u)^r\,du", moment),
    points=_orders(1, 2),
    note="The weights are not defined. With the generator's own, it is the moment for a Fréchet baseline.",
)


def _moment_of_order(order: int) -> Equation:
    def note() -> str:
        given, true = (float(form(order, **LAWS[0])) for form in (series, moment))
        return f"At the printed estimates it gives {given:.4g}; the moment is {true:.3g}."

    return Equation(
        f"Eq. ({9 + order})",
        f"the moment of order {order}",
        printed=(_series_tex(order), series),
        derived=(rf"\int_0^1Q(u)^{order}\,du", moment),
        points=_orders(order),
        note=note,
    )


EQ_10 = _moment_of_order(1)
EQ_11 = _moment_of_order(2)
EQ_12 = _moment_of_order(3)
EQ_13 = _moment_of_order(4)
EQ_14 = _moment_of_order(5)

SAMPLE_MOMENTS = Equation(
    "Sample moments",
    "what the sum over r failures estimates",
    printed=(r"\frac1n\sum_{i=1}^rX_i^k\ \text{ for }\int_0^1Q(u)^k\,du", moment),
    derived=(r"\frac1n\sum_{i=1}^rX_i^k\ \text{ for }\int_0^{r/n}Q(u)^k\,du", limit_of_sum),
    points=_orders(1, 2, 3, 4, 5),
    note="The paper takes the sum for E(X^k). Under censoring it covers only the lowest r/n of the law.",
)


def _estimating_equation(order: int) -> Equation:
    def note() -> str:
        left, right = (float(form(order, **LAWS[0])) for form in (series, limit_of_sum))
        return f"If the printed estimates were true and r/n = 0.4, its sides would tend to {left:.4g} and {right:.3g}."

    sample_moment = rf"=\frac1n\sum_{{i=1}}^rX_i^{order}"
    return Equation(
        f"Eq. ({14 + order})",
        f"the estimating equation of order {order}",
        printed=(_series_tex(order) + sample_moment, series),
        derived=(rf"\int_0^{{r/n}}Q(u)^{order}\,du{sample_moment}", limit_of_sum),
        points=_orders(order),
        note=note,
    )


EQ_15 = _estimating_equation(1)
EQ_16 = _estimating_equation(2)
EQ_17 = _estimating_equation(3)
EQ_18 = _estimating_equation(4)
EQ_19 = _estimating_equation(5)
