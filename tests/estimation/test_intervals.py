"""The default interval holds its level, for every quantity."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import hazardbook as hb

FEW, EVENT = np.array([20, 35, 60, 80, 95, 100.0]), [1, 1, 1, 1, 1, 0]
TIMES = stats.weibull_min(1.6, scale=5).rvs(40, random_state=1)
LATE = [138, 140, 143, 150, 159, 165, 165, 176, 179, 180, 184, 188, 195, 195, 202, 207, 212, 212, 221, 258]
CUT = stats.chi2.ppf(0.95, 1)


def limits(table):
    return table[["lower", "upper"]].to_numpy()


@pytest.mark.parametrize("failures", [3, 10])
def test_calibration_finds_the_exponentials_exact_interval(failures):
    sample = hb.TypeII(50, failures).draw(hb.exponential(0.01), random_state=failures)
    table = hb.fit(hb.exponential, sample).intervals(resamples=9999)
    exact = stats.gamma(failures, scale=1 / sample.times.sum()).cdf(limits(table)[0])
    assert table.attrs["method"] == "calibrated"
    np.testing.assert_allclose(exact, [0.025, 0.975], atol=0.005)


def test_calibration_finds_the_lognormals_exact_intervals():
    logs, fit = np.log(FEW[:5]), hb.fit(hb.lognormal, FEW[:5])
    mean, spread, root_n = logs.mean(), logs.std(ddof=1), np.sqrt(5)
    mu, sigma = limits(fit.intervals(resamples=9999))
    life = np.log(limits(fit.quantile(0.1, resamples=9999))[0])
    shares = [
        stats.t(4).cdf((mu - mean) * root_n / spread),
        stats.chi2(4).sf(4 * spread**2 / sigma**2),
        stats.nct(4, stats.norm.ppf(0.1) * root_n).cdf((life - mean) * root_n / spread),
    ]
    np.testing.assert_allclose(shares, [[0.025, 0.975]] * 3, atol=0.005)


@pytest.mark.parametrize("method", ["mle", "mps"])
def test_few_failures_are_covered_over_drawn_settings(method):
    random, hits = np.random.default_rng(0), []
    for family in [hb.weibull, hb.loglogistic] * 100:
        law, n = family(0.5 * 10 ** random.random(), 10 ** random.uniform(-3, 6)), int(random.integers(10, 300))
        fit = hb.fit(family, hb.TypeII(n, 3).draw(law, random_state=random), method=method)
        lower, upper = limits(fit.quantile(0.1, 0.8, resamples=99, random_state=random))[0]
        hits.append(lower < law.ppf(0.1) < upper)
    assert stats.binomtest(sum(hits), len(hits), 0.8).pvalue > 1e-3


def test_the_default_goes_by_the_failures_and_the_table_says_which():
    fits = [hb.fit(hb.weibull, hb.TypeII(2000, r).draw(hb.weibull(2, 1), random_state=0)) for r in (5, 100, 1000)]
    assert [fit.quantile(0.1).attrs["method"] for fit in fits] == ["calibrated", "profile", "wald"]
    assert hb.fit(hb.weibull, FEW, counts=np.full(6, 1.5)).intervals().attrs["method"] == "profile"
    assert hb.fit(hb.weibull, FEW, method="moments").intervals().attrs["method"] == "bootstrap"


def test_it_is_repeatable_and_a_study_measures_the_same_one():
    first, second = (hb.fit(hb.weibull, FEW, EVENT) for _ in range(2))
    second.reliability(50, resamples=99)
    assert first.quantile(0.1).equals(second.quantile(0.1))
    row = hb.fit_many(hb.weibull, [FEW], hb.Fitter(intervals="default", quantiles=0.1), event=EVENT).iloc[0]
    found = row[["quantile(0.1)_lower", "quantile(0.1)_upper"]].astype(float)
    np.testing.assert_allclose(found, limits(first.quantile(0.1))[0], rtol=1e-5)


@pytest.mark.parametrize("method", ["calibrated", "profile", "wald", "bootstrap", "credible"])
def test_a_bound_is_one_end_of_an_interval(method):
    fit = hb.fit(hb.weibull, FEW, EVENT, "bayes" if method == "credible" else "mle")
    for ask, at, top in ((fit.quantile, 0.1, np.inf), (fit.reliability, 50, 1)):
        lower, upper = limits(ask(at, 0.9, method))[0]
        assert limits(ask(at, 0.95, method, side="lower"))[0] == pytest.approx([lower, top], rel=5e-3)
        assert limits(ask(at, 0.95, method, side="upper"))[0] == pytest.approx([0, upper], rel=5e-3)
    with pytest.raises(ValueError, match="side must be"):
        fit.intervals(side="left")


def weibull_drop(fit, scale_of):
    def cost(shape):
        return -stats.weibull_min(shape, scale=scale_of(shape)).logpdf(TIMES).sum()

    return 2 * (fit.loglik + optimize.minimize_scalar(cost, bounds=(0.8, 4)).fun)


def test_profiles_of_the_mean_and_of_conditional_quantities():
    fit, drops = hb.fit(hb.weibull, TIMES), []

    def left(shape, scale):
        spent = (3 / scale) ** shape
        return scale * special.gamma(1 + 1 / shape) * special.gammaincc(1 / shape, spent) * np.exp(spent)

    for m in limits(fit.mean_life(method="profile"))[0]:
        drops.append(weibull_drop(fit, lambda k, m=m: m / special.gamma(1 + 1 / k)))
    for r in limits(fit.reliability(5, method="profile", given=3))[0]:
        drops.append(weibull_drop(fit, lambda k, r=r: ((5**k - 3**k) / -np.log(r)) ** (1 / k)))
    for m in limits(fit.mean_residual_life(3, method="profile"))[0]:
        drops.append(weibull_drop(fit, lambda k, m=m: optimize.brentq(lambda s: left(k, s) - m, 1, 50)))
    np.testing.assert_allclose(drops, CUT, rtol=1e-3)


@pytest.mark.parametrize("records", [False, True])
def test_r_has_its_exact_interval_for_exponential_laws(records):
    strength, stress = np.cumsum(TIMES[:4]) * 5, np.cumsum(TIMES[4:10])
    totals = (strength[-1], stress[-1]) if records else (strength.sum(), stress.sum())
    given = map(hb.Records, (strength, stress)) if records else (strength, stress)
    r = limits(hb.fit_stress_strength(hb.exponential, *given).reliability(resamples=4999))[0]
    pivot = r / (1 - r) * (totals[1] / 6) / (totals[0] / 4)
    np.testing.assert_allclose(stats.f(12, 8).cdf(pivot), [0.025, 0.975], atol=0.007)


def test_a_coefficient_has_students_interval_in_a_lognormal_regression():
    z = np.array([0, 1, 2, 3, 4, 5.0]) * 1000
    line = stats.linregress(z, np.log(TIMES[:6]))
    found = limits(hb.fit(hb.lognormal, TIMES[:6], covariates={"z": z}).intervals(resamples=4999))[-1]
    np.testing.assert_allclose(stats.t(4).cdf((found - line.slope) / line.stderr), [0.025, 0.975], atol=0.007)


@pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
@pytest.mark.parametrize("method", [None, "profile", "wald", "bootstrap"])
def test_intervals_keep_to_the_first_failure_and_to_bounds(method):
    assert hb.fit("shifted_weibull", LATE).intervals(method=method).loc["threshold", "upper"] <= min(LATE)
    lower, upper = limits(hb.fit(hb.weibull, FEW, EVENT, bounds={"shape": (1.5, 2.5)}).intervals(method=method))[0]
    assert lower == pytest.approx(1.5) and upper == pytest.approx(2.5)


def test_reliability_below_a_fitted_threshold_is_not_certain():
    estimate, lower, upper = hb.fit("shifted_weibull", LATE).reliability(130).iloc[0]
    assert estimate == upper == 1 and 0.75 < lower < 0.95


@pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
def test_an_infinite_likelihood_does_not_pin_the_threshold():
    times = 2 + hb.weibull(0.9, 3).rvs(30, 0)
    fit = hb.fit("shifted_weibull", times)
    assert fit.params["threshold"] == pytest.approx(times.min()) and fit.intervals().loc["threshold", "lower"] < 2


def test_an_estimate_that_ran_off_has_the_profiles_limit():
    with pytest.warns(hb.BoundaryWarning):
        fit = hb.fit("cured_weibull", TIMES)
    with pytest.warns(hb.BoundaryWarning, match="not to be trusted"):
        assert limits(fit.intervals(method="profile"))[0] == pytest.approx([np.exp(-CUT / 2 / 40), 1], rel=1e-4)


def test_a_converged_fit_warns_of_undetermined_parameters():
    fit = hb.fit(hb.kmofwe, hb.weibull(2, 100).rvs(50, 1))
    with pytest.warns(hb.BoundaryWarning, match="not to be trusted: the data cannot determine"):
        fit.intervals(method="profile")
    assert fit.status == "converged"


def test_a_forecast_has_no_jump_and_counted_units_cost_nothing():
    found = [hb.fit(hb.weibull, FEW, EVENT, counts=[1] * 5 + [n]).forecast(20) for n in (9995, 9996, 10**9)]
    assert {one.lower for one in found} == {0} and all(5 <= one.upper <= 8 for one in found)


@pytest.mark.parametrize(("failures", "units"), [(4, 10**6), (40, 10**4), (1000, 10**6)])
def test_a_forecast_is_the_exponentials_exact_one(failures, units):
    """Among so many survivors the count is nearly Poisson, and its predictive law is negative binomial."""
    times = np.arange(1, failures + 1.0)
    fit = hb.fit(hb.exponential, [*times, failures], [1] * failures + [0], counts=[1] * failures + [units])
    exact = stats.nbinom(failures, 1 / 6).ppf([0.025, 0.975])
    np.testing.assert_allclose(fit.forecast(5 * failures)[2:], exact, atol=1, rtol=0.04)


def test_a_forecast_with_known_parameters_allows_for_unequal_risks():
    fit = hb.fit(hb.weibull, [1, 0.1, 3], [1, 0, 0], counts=[1, 500, 500], fixed={"shape": 3, "scale": 2})
    young, old = (stats.binom(500, 1 - fit.law.sf(age + 1) / fit.law.sf(age)).pmf(range(501)) for age in (0.1, 3))
    exact = np.searchsorted(np.cumsum(np.convolve(young, old)), [0.025, 0.975])
    np.testing.assert_allclose(fit.forecast(1)[2:], exact, atol=1)


def test_errors_on_the_parameters_own_scale():
    fit = hb.fit(hb.lognormal, TIMES)
    np.testing.assert_allclose(fit.covariance(), np.diag([1, 0.5]) * np.log(TIMES).var() / 40, atol=1e-10)
    table = fit.summary()
    assert list(table) == ["estimate", "se", "lower", "upper"] and table["se"].equals(fit.standard_errors())
    assert table.drop(columns="se").equals(fit.intervals())
    for method in ("bayes", "mps"):
        np.testing.assert_allclose(hb.fit(hb.lognormal, TIMES, method=method).standard_errors(), table["se"], rtol=0.2)
