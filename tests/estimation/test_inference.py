import numpy as np
import pytest
from scipy import optimize, stats

import hazardbook as hb
from hazardbook.estimation.hypotheses.goodness import distances

TIMES = stats.weibull_min(1.6, scale=5).rvs(40, random_state=1)
Z = stats.norm.ppf(0.975)


def limits(table):
    return table[["lower", "upper"]].to_numpy()


def test_wald_intervals_for_the_exponential():
    fit, factors = hb.fit(hb.exponential, TIMES), np.exp(np.array([[-Z, Z]]) / np.sqrt(40))
    rate = 1 / TIMES.mean()
    np.testing.assert_allclose(limits(fit.intervals(method="wald")), rate * factors, rtol=1e-6)
    np.testing.assert_allclose(limits(fit.reliability(3, method="wald")), np.exp(-3 * rate / factors), rtol=1e-6)
    np.testing.assert_allclose(limits(fit.quantile(0.1, method="wald")), -np.log(0.9) / rate * factors, rtol=1e-6)
    np.testing.assert_allclose(limits(fit.mean_life(method="wald")), factors / rate, rtol=1e-6)


def test_profile_limits_lie_where_a_direct_profile_has_fallen():
    fit = hb.fit(hb.weibull, TIMES)

    def drop(scale_of):
        best = optimize.minimize_scalar(
            lambda k: -stats.weibull_min(k, scale=scale_of(k)).logpdf(TIMES).sum(), bounds=(0.5, 5)
        )
        return 2 * (fit.loglik + best.fun)

    drops = [drop(lambda k, s=s: s) for s in limits(fit.intervals(method="profile"))[1]]
    drops += [drop(lambda k, r=r: 3 / (-np.log(r)) ** (1 / k)) for r in limits(fit.reliability(3, method="profile"))[0]]
    drops += [
        drop(lambda k, t=t: t / (-np.log(0.9)) ** (1 / k)) for t in limits(fit.quantile(0.1, method="profile"))[0]
    ]
    np.testing.assert_allclose(drops, Z**2, rtol=1e-4)


def test_the_bootstrap_comes_near_the_exact_interval():
    exact = stats.gamma(40, scale=1 / TIMES.sum()).interval(0.9)
    table = hb.fit(hb.exponential, TIMES).intervals(0.9, "bootstrap", resamples=4999)
    np.testing.assert_allclose(limits(table)[0], exact, rtol=0.04)
    assert table.attrs["converged"] == 4999


@pytest.mark.parametrize("method", ["calibrated", "wald", "profile", "bootstrap"])
def test_intervals_cover_under_random_censoring(method):
    law, count = hb.weibull(2, 3), 120
    batch = hb.RandomCensoring(60, hb.exponential(0.15)).draw(law, count, 0)
    found = [hb.fit(hb.weibull, batch[i : i + 1]).quantile(0.1, 0.8, method, resamples=199) for i in range(count)]
    hits = sum(low < law.ppf(0.1) < high for table in found for low, high in limits(table))
    assert stats.binomtest(hits, count, 0.8).pvalue > 1e-3


def test_a_threshold_gets_no_wald_interval_but_a_profile():
    pareto = hb.define_family("pareto", lambda x, a, m: (m / x) ** a, lower=lambda m: m)
    times = stats.pareto(3).rvs(50, random_state=0)
    with pytest.warns(hb.BoundaryWarning):
        fit = hb.fit(pareto, times)
    with pytest.raises(ValueError, match="threshold"):
        fit.intervals(method="wald")
    with pytest.warns(hb.BoundaryWarning, match="not to be trusted"):
        low, high = limits(fit.intervals(method="profile"))[1]
        assert fit.intervals().attrs["method"] == "calibrated"
    assert low < times.min() and high == pytest.approx(times.min(), rel=1e-5)


def test_a_flat_profile_gives_an_open_interval():
    fit = hb.fit(hb.exponentiated_weibull, hb.gamma(3, 1).ppf(np.arange(1, 13) / 13))
    with pytest.warns(hb.BoundaryWarning, match="not to be trusted"):
        assert fit.intervals(method="profile").loc["power", "upper"] == np.inf
    assert "power" in " ".join(fit.undetermined())
    assert hb.fit(hb.weibull, TIMES).undetermined() == []


def test_statistics_of_a_complete_sample_are_the_textbook_ones():
    law = stats.weibull_min(1.5, scale=5)
    u, i = np.sort(law.cdf(TIMES)), np.arange(1, 41)
    darling = -40 - np.mean((2 * i - 1) * (np.log(u) + np.log1p(-u[::-1])))
    expected = [stats.kstest(TIMES, law.cdf).statistic, darling, stats.cramervonmises(TIMES, law.cdf).statistic]
    np.testing.assert_allclose(distances(-law.logsf(TIMES)[None], np.full((1, 40), True))[0], expected, rtol=1e-10)


def test_bootstrap_p_values_agree_with_scipy():
    ours = hb.fit(hb.exponential, TIMES[:15]).goodness_of_fit(1999)["p_value"]
    for name, statistic in zip(ours.index, ("ks", "ad", "cvm"), strict=True):
        theirs = stats.goodness_of_fit(
            stats.expon, TIMES[:15], known_params={"loc": 0}, statistic=statistic, n_mc_samples=1999, rng=0
        )
        assert ours[name] == pytest.approx(theirs.pvalue, abs=4 * np.sqrt(2 * theirs.pvalue / 1999))


@pytest.mark.parametrize(
    "scheme",
    [hb.TypeII(30, 18), hb.TypeI(30, 3.0), hb.RandomCensoring(30, hb.exponential(0.2)), hb.KRecords(15, 2)],
    ids=repr,
)
def test_p_values_are_uniform_under_the_true_family(scheme):
    batch = scheme.draw(hb.weibull(2, 3), 150, 0)
    p_values = np.array([hb.fit(hb.weibull, batch[i : i + 1]).goodness_of_fit(99, i)["p_value"] for i in range(150)])
    for column in p_values.T:
        assert stats.kstest(column - 0.005, "uniform").pvalue > 1e-3


def test_a_wrong_family_is_rejected():
    assert (hb.fit(hb.exponential, hb.weibull(3, 1).rvs(40, 0)).goodness_of_fit(199)["p_value"] < 0.01).all()


@pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
@pytest.mark.parametrize("fixed", [{}, {"alpha": 1.5, "theta": 2, "gamma": 2}])
def test_a_thresholds_bootstrap_interval_holds_its_estimate_and_the_truth(fixed):
    fit = hb.fit(hb.wpp, hb.wpp(1.5, 2, 1, 2).rvs(100, 0), fixed=fixed)
    estimate, lower, upper = fit.intervals(method="bootstrap", resamples=399).loc["lam"]
    assert lower < min(1, estimate) and max(1, estimate) <= upper
