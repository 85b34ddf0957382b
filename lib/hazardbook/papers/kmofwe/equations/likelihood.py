"""The log-likelihood of a Type II test and its derivatives.

Each is a sum over the k failures, and its TeX is one failure's term. There m = n - k units survive to the time T, and
W = H^(a-1) / (1 - H^a).
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from hazardbook.audit.equations import Equation, gap
from hazardbook.papers.kmofwe import derived, printed
from hazardbook.papers.kmofwe.equations import points

_COMPLETE, _CENSORED = (printed.LifeTest((0.5, 0.75, 0.875), n) for n in (3, 7))
_TESTS, _TIMES = points("test", (_COMPLETE, _CENSORED)), points("t", (0.6, 0.9))

# The paper's form comes first in each pair, and the right one second.
_BELOW = (r"1-p\,(1-\omega)", r"1-p\,\omega")
_SURVIVORS = ("m", r"\frac mk")


def _lines(*lines: str) -> str:
    return r"\begin{aligned}&" + r"\\&".join(lines) + r"\end{aligned}"


def _slope(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """The derivative by one parameter, of a function whose other argument is a life test or a time."""
    return lambda q, test=None, t=None: derived.partial(function, name)(test or t, q)


def _against_its_own_likelihood(name: str) -> str:
    """Whether a printed score is at least the derivative of the printed log-likelihood."""
    score, slope = partial(printed.score, name), _slope(printed.log_likelihood, name)
    if gap(score, slope, points("test", [_COMPLETE])) > 1e-8:
        return "It does not follow from the printed log-likelihood either: several signs are reversed."
    if gap(score, slope, points("test", [_CENSORED])) > 1e-8:
        return "It follows from the printed log-likelihood only if no unit is censored: its last term lacks $-a$."
    return "It is the derivative of the printed log-likelihood, and inherits its faults."


def _score(name: str, symbol: str, as_printed: str, as_derived: str) -> Equation:
    return Equation(
        f"Score for {symbol}",
        f"each failure's term in the derivative by {symbol}",
        printed=(as_printed, partial(printed.score, name)),
        derived=(as_derived, _slope(derived.log_likelihood, name)),
        points=_TESTS,
        note=partial(_against_its_own_likelihood, name),
    )


def _log_likelihood(below: str, survivors: str) -> str:
    return _lines(
        rf"\ln\{{ab\,(1-p)\,g\,G^{{a-1}}\}}-(a+1)\ln\{{{below}\}}",
        rf"+(b-1)\ln(1-H^a)+{survivors}\,b\ln(1-H_T^a)",
    )


def _by_a(below: str, survivors: str) -> str:
    return _lines(rf"\frac1a+\ln G-\ln\{{{below}\}}", rf"-(b-1)\,WH\ln H-{survivors}\,b\,W_TH_T\ln H_T")


def _by_b(survivors: str) -> str:
    return rf"\frac1b+\ln(1-H^a)+{survivors}\ln(1-H_T^a)"


def _ending(symbol: str, coefficient: str) -> str:
    return rf"-a(b-1)\,W\,\partial_{symbol} H{coefficient}\,W_T\,\partial_{symbol} H_T"


_PRINTED_LAST, _RIGHT_LAST = r"+m\,b", r"-\frac mk\,ab"

LOG_LIKELIHOOD = Equation(
    "Log-likelihood",
    "each failure's term",
    printed=(_log_likelihood(_BELOW[0], _SURVIVORS[0]), printed.log_likelihood),
    derived=(_log_likelihood(_BELOW[1], _SURVIVORS[1]), derived.log_likelihood),
    points=_TESTS,
    note=r"It needs $\ln(1-p\omega)$, and the censoring term once, not $k$ times.",
)
SCORE_FOR_A = _score("a", "a", *map(_by_a, _BELOW, _SURVIVORS))
SCORE_FOR_B = _score("b", "b", *map(_by_b, _SURVIVORS))
SCORE_FOR_ALPHA = _score(
    "alpha",
    "α",
    _lines(
        r"\frac1{\alpha+\beta/t^2}+t-t\upsilon+\frac{(a-1)\,t\upsilon\omega}G"
        r"+\frac{p(a+1)\,t\upsilon\omega}{1-p\,(1-\omega)}",
        _ending(r"\alpha", _PRINTED_LAST),
    ),
    _lines(
        r"\frac1{\alpha+\beta/t^2}+t-t\upsilon+\frac{(a-1)\,t\upsilon\omega}G"
        r"-\frac{p(a+1)\,t\upsilon\omega}{1-p\,\omega}",
        _ending(r"\alpha", _RIGHT_LAST),
    ),
)
SCORE_FOR_BETA = _score(
    "beta",
    "β",
    _lines(
        r"\frac1{\alpha t^2+\beta}+\frac1t-\frac\upsilon t-\frac{(a-1)\,\upsilon\omega}{t\,G}"
        r"-\frac{p(a+1)\,\upsilon\omega}{t\,\{1-p\,(1-\omega)\}}",
        _ending(r"\beta", _PRINTED_LAST),
    ),
    _lines(
        r"\frac1{\alpha t^2+\beta}-\frac1t+\frac\upsilon t-\frac{(a-1)\,\upsilon\omega}{t\,G}"
        r"+\frac{p(a+1)\,\upsilon\omega}{t\,\{1-p\,\omega\}}",
        _ending(r"\beta", _RIGHT_LAST),
    ),
)
SCORE_FOR_P = _score(
    "p",
    "p",
    _lines(r"-\frac1{1-p}+\frac{(a+1)\,(1-\omega)}{1-p\,(1-\omega)}", _ending("p", r"-m\,ab")),
    _lines(r"-\frac1{1-p}+\frac{(a+1)\,\omega}{1-p\,\omega}", _ending("p", _RIGHT_LAST)),
)

RATIO_BY_ALPHA = Equation(
    "∂n/∂α",
    "the derivative of H by α",
    printed=(
        r"\frac{(1-p\omega)\,t\upsilon\omega-(1-\omega)\,p\,t\upsilon\omega}{(1-p\omega)^2}",
        printed.ratio_by_alpha,
    ),
    derived=(r"\frac{(1-p)\,t\upsilon\omega}{(1-p\omega)^2}", _slope(printed.ratio, "alpha")),
    points=_TIMES,
    note="The undefined $n(t)$ is read as $H(t)$.",
)
RATIO_BY_BETA = Equation(
    "∂n/∂β",
    "the derivative of H by β",
    printed=(
        r"\frac{(1-p\omega)\,\upsilon\omega/t+(1-\omega)\,p\,\upsilon\omega/t}{(1-p\omega)^2}",
        printed.ratio_by_beta,
    ),
    derived=(
        r"\frac{-(1-p\omega)\,\upsilon\omega/t+(1-\omega)\,p\,\upsilon\omega/t}{(1-p\omega)^2}",
        _slope(printed.ratio, "beta"),
    ),
    points=_TIMES,
    note="The first term of the numerator needs a minus sign.",
)
