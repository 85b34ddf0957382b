"""One suite for every built-in family."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, strategies as st
from scipy import integrate, stats

import hazardbook as hb
import oracle
from hazardbook.laws.catalogue import FAMILIES
from hazardbook.laws.family import x

typical = pytest.mark.parametrize("law", oracle.TYPICAL, ids=repr)
every = pytest.mark.parametrize("law", oracle.TYPICAL + oracle.HARD, ids=repr)
TAILS = np.array([1e-100, 1e-30, 1e-8, 0.01, 0.4])


def representable_tails(law):
    """Above a threshold, no double lies near enough for the cdf to be tiny."""
    return TAILS[2:] if law.support()[0] else TAILS


def test_the_suite_covers_every_family():
    assert [law.family.name for law in oracle.TYPICAL] == list(FAMILIES)


@every
def test_logs_match_mpmath_in_both_tails(law):
    times = np.r_[law.ppf(representable_tails(law)), law.isf(TAILS)]
    expected = np.array([oracle.logs(law, time) for time in times]).T
    np.testing.assert_allclose([law.logpdf(times), law.logcdf(times), law.logsf(times)], expected, rtol=1e-9)


@every
def test_quantiles_invert(law):
    np.testing.assert_allclose(law.sf(law.isf(TAILS)), TAILS, rtol=1e-9)
    np.testing.assert_allclose(
        law.cdf(law.ppf(representable_tails(law))), representable_tails(law), rtol=1e-6 if law.support()[0] else 1e-9
    )


@every
def test_density_integrates_to_one(law):
    edges = np.log(np.r_[law.ppf([1e-13, 1e-6, 0.01]), law.isf([0.9, 0.7, 0.5, 0.3, 0.1, 0.01, 1e-6, 1e-13])])
    mass = integrate.tanhsinh(
        lambda y: np.exp(y) * law.pdf(np.exp(y)), edges[:-1], edges[1:], atol=1e-12
    ).integral.sum()
    assert mass == pytest.approx(1, abs=1e-8)


@every
def test_samples_follow_the_cdf(law):
    cdf = np.vectorize(lambda time: float(1 - oracle.survival(law)(mp.mpf(time))))
    with mp.workdps(40):
        assert stats.kstest(law.rvs(300, random_state=0), cdf).pvalue > 1e-3


@typical
def test_the_typeset_formula_is_the_one_that_runs(law):
    values = {symbol: sp.Float(law.params[symbol.name], 30) for symbol in law.family.symbols}
    assert float(law.family.survival.subs({**values, x: sp.Float(law.isf(0.3), 30)})) == pytest.approx(0.3, rel=1e-10)


@typical
def test_hazard_and_moments(law):
    time = law.median()
    assert law.hazard(time) == pytest.approx(2 * np.exp(oracle.logs(law, time)[0]), rel=1e-9)
    lower, survival = law.support()[0], oracle.survival(law)
    edges = [lower, *law.isf([0.9, 0.5, 0.1, 1e-3, 1e-6, 1e-10, 1e-18])]
    with mp.workdps(30):
        second = lower**2 + mp.quad(lambda t: 2 * t * survival(t), edges, maxdegree=5)
    assert law.moment(2) == pytest.approx(float(second), rel=1e-8)


def test_moments_of_heavy_tails():
    assert hb.loglogistic(1.02, 1).mean() == pytest.approx(np.pi / 1.02 / np.sin(np.pi / 1.02), rel=1e-8)
    assert hb.lognormal(0, 4).moment(3) == pytest.approx(np.exp(72), rel=1e-8)
    assert hb.loglogistic(2, 1).var() == hb.loglogistic(1, 1).mean() == hb.wpp(0.5, 0.8, 0.1, 0.5).mean() == np.inf


@every
def test_outside_the_support_it_behaves_as_scipy(law):
    reference, lower = stats.gamma(2, loc=law.support()[0]), law.support()[0]
    outside = [-np.inf, -1, lower - 1e-3, np.nan]
    for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"):
        np.testing.assert_array_equal(getattr(law, name)(outside), getattr(reference, name)(outside))
    for name in ("ppf", "isf"):
        ends = [-0.1, 0, 1, 1.1, np.nan]
        np.testing.assert_array_equal(getattr(law, name)(ends), getattr(reference, name)(ends))
    assert (law.cdf(lower), law.sf(lower), law.cdf(np.inf), law.sf(np.inf), law.pdf(np.inf)) == (0, 1, 1, 0, 0)


@every
def test_no_time_gives_nan(law):
    times = np.r_[0, 10.0 ** np.arange(-300, 301, 10)]
    for name in ("logpdf", "logcdf", "logsf", "hazard"):
        assert not np.isnan(getattr(law, name)(times)).any(), name


@pytest.mark.parametrize("shape", [0.5, 1, 2])
def test_density_at_zero_is_its_limit(shape):
    with np.errstate(divide="ignore"):
        assert hb.weibull(shape, 4).pdf(0) == pytest.approx(stats.weibull_min(shape, scale=4).pdf(0))


@typical
def test_invalid_parameters_raise(law):
    for parameter in law.family.parameters:
        for bad in (parameter.low, parameter.high, np.nan, "many"):
            with pytest.raises(ValueError, match=parameter.name):
                law.family(**{**law.params, parameter.name: bad})
    with pytest.raises(ValueError, match="no parameter 'typo'"):
        law.family(**law.params, typo=1)
    with pytest.raises(ValueError, match="not given"):
        law.family()


@typical
def test_parameters_broadcast(law):
    name = law.family.names[0]
    values, times = law.params[name] * np.array([[1.0], [1.1]]), law.ppf([0.2, 0.5, 0.9])
    batch = law.family(**{**law.params, name: values})
    rows = [law.family(**{**law.params, name: value}) for value in values[:, 0]]
    np.testing.assert_allclose(batch.sf(times), [row.sf(times) for row in rows], rtol=1e-13)
    np.testing.assert_allclose(batch.ppf([0.2, 0.9]), [row.ppf([0.2, 0.9]) for row in rows], rtol=1e-12)


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        (hb.weibull(1, 4), stats.expon(scale=4)),
        (hb.gamma(2.5, 3), stats.gamma(2.5, scale=3)),
        (hb.lognormal(1, 2), stats.lognorm(2, scale=np.e)),
        (hb.loglogistic(2, 3), stats.fisk(2, scale=3)),
        (hb.exponentiated_weibull(2, 3, 4), stats.exponweib(2, 3, scale=4)),
        (hb.apste(1, 2), stats.expon(scale=0.5)),
        (hb.kmofwe(1, 1, 0, 0.5, 2), hb.flexible_weibull(0.5, 2)),
        (hb.tlew(3, 0.5, 2, 0.5**0.5, 2), stats.exponweib(3, 2)),
        (hb.wpp(2, 1e-12, 1, 1e9), stats.pareto(2)),
    ],
    ids=lambda law: getattr(getattr(law, "family", None), "name", ""),
)
def test_special_cases_reduce(law, reference):
    times = reference.ppf([0.01, 0.3, 0.8, 0.999])
    np.testing.assert_allclose([law.pdf(times), law.sf(times)], [reference.pdf(times), reference.sf(times)], rtol=1e-10)


@typical
def test_nested_families_embed_exactly(law):
    for inner, embed in law.family.nested:
        small = inner(*np.linspace(0.6, 0.9, len(inner.names)))
        times = small.ppf([0.1, 0.9])
        np.testing.assert_allclose(law.family(**embed(small.params)).sf(times), [0.9, 0.1], rtol=1e-10)


@given(
    st.sampled_from(list(FAMILIES.values())), st.lists(st.floats(-3, 3), min_size=5, max_size=5), st.floats(1e-6, 0.999)
)
def test_any_member_inverts_and_has_a_matching_density(family, coordinates, q):
    law = family(*(parameter.at(np.array(t)) for parameter, t in zip(family.parameters, coordinates, strict=False)))
    time = law.isf(q)
    if 1e-200 < time < 1e200:
        assert law.sf(time) == pytest.approx(q, rel=1e-7)
        step = 1e-5 * (time - law.support()[0])
        assert law.sf(time - step) - law.sf(time + step) == pytest.approx(2 * step * law.pdf(time), rel=1e-3)


def test_kmofwe_stays_accurate_along_its_unbounded_ridge():
    law = hb.kmofwe(1e-12, 0.5, 0.3, 1e12, 4e12)
    with mp.workdps(60):  # far below the cliff H is exp(z)/(1 - p), to far more than 60 digits
        z = mp.mpf(1e12) - mp.mpf(4e12)
        power = mp.exp(mp.mpf(1e-12) * (z - mp.log(1 - mp.mpf(0.3))))
        expected = mp.log(0.5 * 5 * power / mp.sqrt(1 - power))
    assert law.logpdf(1.0) == pytest.approx(float(expected), rel=1e-9)
