import numpy as np
import pytest
from scipy import stats
from scipy.stats.sampling import TransformedDensityRejection
from sympy import exp

import hazardbook as hb

TIMES = stats.weibull_min(1.6, scale=5).rvs(25, random_state=1)
ERROR = 4 / np.sqrt(4000)  # four Monte Carlo errors of a mean, in posterior standard deviations


def test_the_conjugate_gamma_posterior():
    event = np.arange(25) % 4 > 0
    fit = hb.fit(hb.exponential, TIMES, event, "bayes", priors={"rate": stats.gamma(3, scale=1 / 10)})
    shape, rate = 3 + event.sum(), 10 + TIMES.sum()
    exact = stats.gamma(shape, scale=1 / rate)
    assert fit.status == "converged" and fit.priors == {"rate": "gamma(3, scale=0.1)"}
    assert fit.params["rate"] == pytest.approx(exact.mean(), abs=ERROR * exact.std())
    np.testing.assert_allclose(fit.intervals().iloc[0, 1:], exact.interval(0.95), atol=3 * ERROR * exact.std())
    assert fit.reliability(4).iloc[0, 0] == pytest.approx((rate / (rate + 4)) ** shape, abs=0.006)


def test_against_the_unu_ran_sampler():
    """With the shape k known the Weibull rate is conjugate, which leaves a marginal for k that SciPy can sample."""
    n, logs = len(TIMES), np.log(TIMES)

    class Marginal:
        def pdf(self, k):
            return np.exp((n + 1) * np.log(k) - k + k * logs.sum() - (n + 2) * np.log(9 + (TIMES**k).sum()) + 100)

        def dpdf(self, k):
            return (self.pdf(k + 1e-6) - self.pdf(k - 1e-6)) / 2e-6

    draws = TransformedDensityRejection(Marginal(), domain=(0.2, 5), random_state=0).rvs(50_000)
    family = hb.define_family("by_rate", lambda x, k, rate: exp(-rate * x**k))
    fit = hb.fit(family, TIMES, method="bayes", priors={"k": stats.gamma(2), "rate": stats.gamma(2, scale=1 / 9)})
    assert fit.params["k"] == pytest.approx(draws.mean(), abs=ERROR * draws.std())
    assert fit.draws["k"].std() == pytest.approx(draws.std(), rel=ERROR)


def test_stress_strength_posterior_for_exponentials():
    other = TIMES[:12] / 3
    fit = hb.fit_stress_strength(hb.exponential, TIMES, other, method="bayes", priors={"rate": stats.gamma(1)})
    strength, stress = (
        stats.gamma(1 + len(x), scale=1 / (1 + x.sum())).rvs(200_000, random_state=len(x)) for x in (TIMES, other)
    )
    exact = stress / (strength + stress)
    assert pytest.approx(exact.mean(), abs=ERROR * exact.std()) == fit.R
    np.testing.assert_allclose(
        fit.reliability().iloc[0, 1:], np.quantile(exact, [0.025, 0.975]), atol=3 * ERROR * exact.std()
    )


def test_default_priors_are_stated_and_do_not_depend_on_the_unit():
    small, large = (hb.fit(hb.weibull, TIMES * unit, method="bayes") for unit in (1e-6, 1e6))
    assert small.status == "converged" and "lognormal" in small.priors["scale"]
    assert small.params["scale"] * 1e12 == pytest.approx(large.params["scale"], rel=0.02)


def test_a_prior_that_cuts_off_the_data_warns():
    with pytest.warns(hb.BoundaryWarning, match="rate lies at the edge of its prior"):
        hb.fit(hb.exponential, np.tile(TIMES, 10), method="bayes", priors={"rate": stats.uniform(0, 0.1)})


def test_an_answer_that_the_default_prior_decides_warns():
    with pytest.warns(hb.BoundaryWarning, match="default prior, more than the data, decides"):
        hb.fit(hb.efwe, hb.Records([5.0, 6.0, 6.5]), method="bayes")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"priors": {"rate": lambda rate: 1 / rate}}, "proper"),
        ({"priors": {"scale": stats.gamma(1)}}, "priors names 'scale'"),
        ({"priors": {"rate": stats.norm(-3)}}, "outside"),
        ({"event": np.zeros(25)}, "no failures"),
    ],
)
def test_unusable_priors_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        hb.fit(hb.exponential, TIMES, method="bayes", **options)


def test_no_failures_are_no_obstacle_under_a_given_prior():
    fit = hb.fit(hb.exponential, [2, 3], [0, 0], "bayes", priors={"rate": stats.gamma(4, scale=0.1)})
    assert fit.params["rate"] == pytest.approx(4 / 15, abs=ERROR * 2 / 15)
