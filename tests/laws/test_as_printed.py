"""A law typed as papers print it: by its density or hazard, with any usual function, or in LaTeX."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import hazardbook as hb
from hazardbook.kernel.formula import Formula
from hazardbook.laws import integrating


@pytest.mark.parametrize(
    ("kind", "text", "reference"),
    [
        ("pdf", "a*b*x^(b-1)*exp(-x^b)*(1-exp(-x^b))^(a-1)", stats.exponweib),
        ("pdf", "a*b*x^(a-1)/(1+x^a)^(b+1)", stats.burr12),
        ("pdf", "x^(a-1)*exp(-x/b)/(gamma(a)*b^a)", lambda a, b: stats.gamma(a, scale=b)),
        ("pdf", "exp(-(log(x)-a)^2/(2*b^2))/(x*b*sqrt(2*π))", lambda a, b: stats.lognorm(b, scale=np.exp(a))),
        ("pdf", r"\frac{b^a}{\Gamma(a)}x^{-a-1}e^{-b/x}", lambda a, b: stats.invgamma(a, scale=b)),
        ("hazard", "a*b*exp(b*x)", lambda a, b: stats.gompertz(a, scale=1 / b)),
        ("hazard", "a/(b+x)", lambda a, b: stats.lomax(a, scale=b)),
    ],
)
def test_a_density_or_a_hazard_alone_gives_scipys_law(kind, text, reference):
    family = hb.define_family("mine", **{kind: hb.formula(text, ["a", "b"])})
    for a, b in np.random.default_rng(0).uniform(0.4, 3, (3, 2)):
        assert family(a, b).cdf(reference(a, b).ppf([0.01, 0.5, 0.99])) == pytest.approx([0.01, 0.5, 0.99])


@pytest.mark.parametrize(
    ("forms", "cause"),
    [
        ({"pdf": "2*a*exp(-a*x)"}, "integrate to 1"),
        ({"hazard": "a*x^x"}, "give the cdf"),
        ({"cdf": "1-exp(-a*x)", "pdf": "exp(-a*x)"}, "where its cdf implies"),
        ({"survival": "exp(-a*x^2)", "hazard": "a*x"}, "where its cdf implies"),
    ],
)
def test_a_form_that_gives_no_law_or_another_one_is_refused(forms, cause):
    with pytest.raises(ValueError, match=cause):
        hb.define_family("mine", **{kind: hb.formula(text) for kind, text in forms.items()})


def test_the_search_for_an_integral_stops(monkeypatch):
    monkeypatch.setattr(integrating, "SECONDS", 0)
    with pytest.raises(ValueError, match="give the cdf"):
        hb.define_family("mine", hazard=hb.formula("a + b*x"))


@pytest.mark.parametrize(
    "name", [a + f + h for a in ("", "a") for f in ["sin", "cos", "tan", "cot", "sec", "csc"] for h in ("", "h")]
)
def test_every_trigonometric_function_runs(name):
    at, symbol = 1.7 if name in ("asec", "acsc", "acosh", "acoth") else 0.6, sp.Symbol("x", positive=True)
    assert Formula([symbol], hb.formula(f"{name}(x)")(symbol))(at) == pytest.approx(float(getattr(mpmath, name)(at)))


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"1-\left[1-e^{-(\lambda x)^{\beta_1}}\right]^\alpha", "1-(1-exp(-(lam*x)^beta1))^alpha"),
        (r"\frac12 ab\sqrt[3]{x}\cdot\ln x", "a*b*x^(1/3)*log(x)/2"),
        (r"\exp\{-\theta x^2\}\,\sin(\pi x/2)", "exp(-theta*x^2)*sin(π*x/2)"),
        (r"\operatorname{sech}(ax)^2", "sech(a*x)^2"),
    ],
)
def test_simple_latex_is_read(latex, plain):
    values = sp.symbols("x a b c", positive=True)
    assert hb.formula(latex)(*values) == hb.formula(plain)(*values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\sum_i a x", r"LaTeX has \\sum"),
        (r"\ln a x", "in brackets"),
        (r"e^{-x/2\sigma}", "two ways"),
        (r"\frac{a}{x", "do not match"),
        ("floor(a*x)", "floor makes steps"),
        ("exp(-a*x^(exp(exp(exp(99)))))", "too large"),
        ("log(" * 40 + "a*x" + ")" * 40, "nested 40 deep"),
        ("x^" * 200 + "a", "nested"),
        ("a*x*sqrt(-1)", "not a real number"),
        ("x" + "".join(f"+p{i}" for i in range(11)), "11 parameters"),
        ("a*x" + "+x" * 990, "too long"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(text, cause):
    with pytest.raises(ValueError, match=cause):
        hb.formula(text)


def test_an_entropy_that_is_infinite_is_not_given_as_a_number():
    """With L = -ln x, the cdf falls like L^-0.4 and ln f grows like L, whose mean does not exist."""
    family = hb.define_family("mine", cdf=hb.formula("(1+(-log(x))^a)^(-b)"), upper=1)
    assert family(0.8, 0.5).entropy() == -np.inf
