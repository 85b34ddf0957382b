"""The law, the proof that its density integrates to one, and its likelihoods."""

import math
from dataclasses import replace
from functools import cache, partial

import mpmath as mp
import sympy as sp

from hazardbook.audit.equations import Equation, gap
from hazardbook.laws.tlew import tlew
from hazardbook.papers.tlew import printed
from hazardbook.papers.tlew.equations import LAWS, POINTS, in_doubles
from hazardbook.papers.tlew.printed import Number

_SYMBOLS = {symbol.name: symbol for symbol in tlew.survival.free_symbols}
_FAILURES = (0.9, 0.95, 1.05)
_UNITS, _END_OF_TEST = 8, 1.1
_RELIABILITY = r"1-\{1-(1-w)^2\}^\alpha"


def change_at_same_product(factor: int) -> float:
    """The largest relative change in reliability when theta is multiplied by a factor, and eta divided by it."""
    theta, eta = _SYMBOLS["theta"], _SYMBOLS["eta"]
    return gap(tlew.survival.subs({theta: theta * factor, eta: eta / factor}, simultaneous=True), tlew.survival, POINTS)


@cache
@in_doubles
def _tail(x: Number, **law: Number) -> Number:
    return mp.quad(lambda u: printed.density(u, **law), [x, 1.25, 1.5, 2.5])  # below 1e-30 beyond 2.5


@in_doubles
def _masses(**law: Number) -> list[Number]:
    return list(printed.normalisation_steps(**law).values())


def _likelihood(orderings: int, survivors: int, stop: float, **params: Number) -> float:
    law = tlew(**{name: float(value) for name, value in params.items()})
    return float(orderings * law.pdf(_FAILURES).prod() * law.sf(stop) ** survivors)


EQ_1 = Equation(
    "Eq. (1)",
    "the density",
    printed=(
        r"\begin{aligned}&2\alpha\theta\eta\beta\gamma^\beta x^{\beta-1}e^{-(\gamma x)^\beta}G^{\eta-1}\\"
        r"&\quad\times(G^\eta)^{\alpha\theta-1}(1-w)(2-w)^{\alpha-1}\end{aligned}",
        printed.density,
    ),
    derived=(r"\frac{d}{dx}\{1-(1-w)^2\}^\alpha", -sp.diff(tlew.survival, _SYMBOLS["x"])),
    points=POINTS,
    note="A line break garbles one bracket in the converted text; it is read as the paper repeats it later.",
)
EQ_2 = Equation(
    "Eq. (2)",
    "the cdf",
    printed=(r"\{w(2-w)\}^\alpha", printed.cdf),
    derived=(r"\{1-(1-w)^2\}^\alpha", 1 - tlew.survival),
    points=POINTS,
    note="θ and η enter only as a product.",
)
NORMALISATION = Equation(
    "Normalisation",
    "the integral of the density, after each of six substitutions",
    printed=(r"\int_0^\infty f\,dx=\dots=\alpha\int_0^1(1-S)^{\alpha-1}dS", _masses),
    derived=("1", lambda **_: [1] * 6),
    points=LAWS,
    note="Conversion could explain a bracket that is lost before the first substitution.",
)
EQ_4 = Equation(
    "Eq. (4)",
    "the definition of reliability",
    printed=(r"\Pr(T>t)", _tail),
    derived=(_RELIABILITY, tlew.survival),
    points=POINTS[1::3],
    note="The probability is found by integrating the printed density.",
)
EQ_5 = replace(
    EQ_4,
    item="Eq. (5)",
    about="reliability as an integral",
    printed=(r"\int_t^{\max t}f(u)\,du", _tail),
    note="The upper limit is read as infinity.",
)
EQ_6 = Equation(
    "Eq. (6)",
    "the reliability",
    printed=(r"1-\{w(2-w)\}^\alpha", printed.reliability),
    derived=(_RELIABILITY, tlew.survival),
    points=POINTS,
)
EQ_20 = replace(EQ_6, item="Eq. (20)", about="(6) at the estimates", note="Eqs. (15) to (19) give no γ or η for it.")

EQ_7 = Equation(
    "Eq. (7)",
    "the likelihood of a complete sample",
    printed=(r"\prod_{i=1}^n f(t_i)", lambda **law: mp.fprod(printed.density(time, **law) for time in _FAILURES)),
    derived=(r"\prod_{i=1}^n F'(t_i)", partial(_likelihood, 1, 0, _FAILURES[-1])),
    points=LAWS,
)
_CENSORED = partial(_likelihood, math.perm(_UNITS, len(_FAILURES)), _UNITS - len(_FAILURES))
EQ_8 = Equation(
    "Eq. (8)",
    "the likelihood of a test that stops at a set time",
    printed=(
        r"\frac{n!}{(n-m)!}\prod_{i=1}^m f(t_i)\,[S(t_0)]^{n-m}",
        partial(printed.likelihood, _FAILURES, _UNITS, _END_OF_TEST),
    ),
    derived=(r"\frac{n!}{(n-m)!}\,\{1-F(t_0)\}^{n-m}\prod_{i=1}^m F'(t_i)", partial(_CENSORED, _END_OF_TEST)),
    points=LAWS,
    note="The last factor is read as outside the product.",
)
EQ_9 = Equation(
    "Eq. (9)",
    "the likelihood of a test that stops at a set failure",
    printed=(
        r"\frac{n!}{(n-r)!}\prod_{i=1}^m f(t_i)\,[S(t_r)]^{n-r}",
        partial(printed.likelihood, _FAILURES, _UNITS, _FAILURES[-1]),
    ),
    derived=(r"\frac{n!}{(n-r)!}\,\{1-F(t_r)\}^{n-r}\prod_{i=1}^r F'(t_i)", partial(_CENSORED, _FAILURES[-1])),
    points=LAWS,
    note="The product's limit m is read as r.",
)
