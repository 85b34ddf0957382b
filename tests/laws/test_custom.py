import math

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import exp, log

import hazardbook as hb
import oracle

burr = hb.define_family("burr", lambda x, c, d, s: (1 + (x / s) ** c) ** -d)


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        (burr(2, 3, 5), stats.burr12(2, 3, scale=5)),
        (hb.define_family("g", lambda x, c, r: exp(-c * (exp(r * x) - 1)))(0.2, 1), stats.gompertz(0.2)),
        (hb.define_family("f", lambda x, a: 1 - exp(-(x**-a)))(3), stats.invweibull(3)),
        (hb.define_family("p", lambda x, a, m: (m / x) ** a, lower=lambda m: m)(3, 1), stats.pareto(3)),
        (hb.define_family("h", lambda x, s: sp.erfc(x / s / sp.sqrt(2)))(2), stats.halfnorm(scale=2)),
        (
            hb.define_family("l", lambda x, m: 1 / (1 + exp(log(x) - m)), {"m": (None, None)})(-1),
            stats.fisk(1, scale=1 / math.e),
        ),
    ],
    ids=lambda law: getattr(getattr(law, "family", None), "name", ""),
)
def test_a_written_law_matches_scipy(law, reference):
    times = reference.ppf([1e-4, 0.3, 0.9, 1 - 1e-6])
    for name in ("logpdf", "logcdf", "logsf"):
        np.testing.assert_allclose(getattr(law, name)(times), getattr(reference, name)(times), rtol=1e-7)
    assert law.ppf(0.3) == pytest.approx(times[1], rel=1e-9)


def test_a_textbook_formula_is_made_stable():
    written = hb.define_family("ew", lambda x, a, k, s: 1 - (1 - exp(-((x / s) ** k))) ** a)(2.5, 1.4, 3)
    for time in (1e-30, 200.0):
        expected = oracle.logs(hb.exponentiated_weibull(2.5, 1.4, 3), time)
        np.testing.assert_allclose(
            [written.logpdf(time), written.logcdf(time), written.logsf(time)], expected, rtol=1e-9
        )


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_new_family_is_fitted_in_any_unit_without_starts(unit):
    times = stats.burr12(2, 1.5).rvs(300, random_state=0)
    c, d, _, s = stats.burr12.fit(times, floc=0)
    fit = hb.fit(burr, times * unit)
    assert fit.status == "converged"
    assert fit.params == pytest.approx({"c": c, "d": d, "s": s * unit}, rel=1e-3)


@pytest.mark.parametrize("method", ["mle", "mps", "ls", "wls", "percentile", "moments"])
def test_a_composed_family_gets_every_method_under_censoring(method):
    family = hb.marshall_olkin(hb.define_family("rayleigh", lambda x, s: exp(-((x / s) ** 2))))
    fit = hb.fit(family, hb.TypeII(4000, 3600).draw(family(0.6, 2), random_state=0), method=method)
    assert fit.params == pytest.approx({"p": 0.6, "s": 2}, rel=0.15)


def test_a_threshold_is_estimated_by_the_smallest_value():
    pareto = hb.define_family("pareto", lambda x, a, m: (m / x) ** a, lower=lambda m: m)
    times = stats.pareto(3, scale=7).rvs(50, random_state=0)
    with pytest.warns(hb.BoundaryWarning, match="smallest failure"):
        fit = hb.fit(pareto, times)
    assert fit.params == pytest.approx({"a": 1 / np.log(times / times.min()).mean(), "m": times.min()}, rel=1e-8)


def test_a_redundant_parameter_is_never_passed_as_converged():
    family = hb.define_family("twice", lambda x, a, b: exp(-a * b * x))
    with pytest.warns(hb.BoundaryWarning, match=r"a and b separately, only a \* b"):
        hb.fit(family, [1, 2, 4, 0.5])


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (lambda x, a: np.exp(-a * x), "SymPy"),
        (lambda x, a: math.exp(-a * x), "SymPy"),
        (lambda x, a: 1 - exp(-a * x), "does not fall from 1 to 0"),
        (lambda x, a: exp(-a * exp(x)), "does not fall from 1 to 0"),
        (lambda x, a, b: exp(-a * x), "does not depend on b"),
        (lambda x, status: exp(-status * x), "cannot name a parameter"),
        (lambda x: exp(-x), "at least one parameter"),
        ("exp(-x)", "as a function"),
    ],
)
def test_mistakes_are_named(formula, cause):
    with pytest.raises(ValueError, match=cause):
        hb.define_family("mine", formula)


def test_a_generator_refuses_a_name_in_use():
    with pytest.raises(ValueError, match="'alpha' cannot name"):
        hb.topp_leone(hb.flexible_weibull)


def test_a_formula_is_typeset_with_added_terms_first():
    assert hb.apste.latex == r"\frac{\alpha^{e^{- \beta x}} - 1}{\alpha - 1}"
    assert hb.efwe.latex.startswith(r"\exp\left(- \lambda \left(\exp")
