import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import hazardbook as hb
import oracle

X, Y = (stats.expon(scale=scale).rvs(n, random_state=n) for scale, n in ((3, 30), (1, 20)))
LAWS = st.sampled_from(oracle.TYPICAL + oracle.HARD)


@pytest.mark.parametrize("ratio", [1e-9, 1e-3, 1, 7, 1e6])
@pytest.mark.parametrize("shape", [0.2, 1, 30])
def test_weibulls_of_one_shape(ratio, shape):
    assert hb.stress_strength(hb.weibull(shape, ratio), hb.weibull(shape, 1)) == pytest.approx(
        1 / (1 + ratio**-shape), abs=1e-10
    )


@pytest.mark.parametrize(("mu", "wide", "narrow"), [(0.3, 5, 1e-4), (-12, 8, 0.01), (1e-5, 1e-5, 1e-6)])
def test_a_narrow_law_inside_a_wide_one(mu, wide, narrow):
    expected, first, second = (
        stats.norm.cdf(mu / np.hypot(wide, narrow)),
        hb.lognormal(mu, wide),
        hb.lognormal(0, narrow),
    )
    assert (hb.stress_strength(first, second), hb.stress_strength(second, first)) == pytest.approx(
        (expected, 1 - expected), abs=1e-9
    )


def test_different_families_against_mpmath():
    strength, stress = hb.wpp(1.5, 2, 1, 2), hb.efwe(0.2, 0.3, 0.1)
    upper, lower = oracle.survival(strength), oracle.survival(stress)
    expected = 1 - lower(mp.mpf(1)) + mp.quad(lambda t: -mp.diff(lower, t) * upper(t), [1, 2, 4, 8, 12])
    assert hb.stress_strength(strength, stress) == pytest.approx(float(expected), abs=1e-9)


@given(LAWS, LAWS)
def test_the_two_orders_add_to_one(first, second):
    assert hb.stress_strength(first, second) + hb.stress_strength(second, first) == pytest.approx(1, abs=1e-8)


def test_batches_and_scipy_laws():
    rates = np.geomspace(1e-3, 1e3, 1500)
    np.testing.assert_allclose(hb.stress_strength(hb.exponential(rates), stats.expon()), 1 / (1 + rates), atol=1e-10)
    assert hb.stress_strength(stats.norm(1, 2), stats.norm(0, 1)) == pytest.approx(
        stats.norm.cdf(1 / np.sqrt(5)), abs=1e-9
    )
    with pytest.raises(ValueError, match="fit_stress_strength takes data"):
        hb.stress_strength(X, Y)


def test_two_exponential_samples_have_a_closed_form():
    fit = hb.fit_stress_strength(hb.exponential, X, Y)
    odds = np.log(X.mean() / Y.mean()) + stats.norm.ppf([0.5, 0.025, 0.975]) * np.sqrt(1 / 30 + 1 / 20)
    np.testing.assert_allclose(fit.reliability(method="wald").iloc[0], 1 / (1 + np.exp(-odds)), rtol=1e-6)
    exact = X.mean() / Y.mean() / stats.f(2 * 30, 2 * 20).ppf([0.975, 0.025])
    np.testing.assert_allclose(fit.reliability().iloc[0, 1:], exact / (1 + exact), atol=0.015)
    np.testing.assert_allclose(fit.reliability(method="bootstrap").iloc[0], 1 / (1 + np.exp(-odds)), atol=0.02)


def test_a_shared_parameter_is_pooled():
    fit = hb.fit_stress_strength(hb.lognormal, X, Y, shared=["sigma"])
    pooled = np.sqrt((30 * np.log(X).var() + 20 * np.log(Y).var()) / 50)
    assert fit.params == pytest.approx(
        {"mu_strength": np.log(X).mean(), "sigma": pooled, "mu_stress": np.log(Y).mean()}
    )


def test_sharing_everything_makes_r_a_half():
    fit = hb.fit_stress_strength(hb.weibull, X, Y, shared=["shape", "scale"])
    assert fit.params == pytest.approx(hb.fit(hb.weibull, np.r_[X, Y]).params)
    np.testing.assert_allclose(fit.reliability().iloc[0], 0.5, atol=1e-6)


def test_records_beside_a_censored_sample():
    event = np.arange(20) % 2
    fit = hb.fit_stress_strength(hb.weibull, hb.Records([1, 2, 6], k=2), Y, fixed={"shape": 1}, stress_event=event)
    assert (fit.strength.mean(), fit.stress.mean(), fit.mann_whitney) == (
        pytest.approx(4),
        pytest.approx(Y.sum() / 10),
        None,
    )


def test_mann_whitney_with_ties():
    first, second = np.ceil(X), np.ceil(Y)
    result = hb.mann_whitney(first, second)
    assert result.estimate == pytest.approx(stats.mannwhitneyu(first, second).statistic / 600)
    assert result.lower < result.estimate < result.upper
