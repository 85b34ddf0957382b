"""Samples on which a fit once went wrong."""

import numpy as np
import pytest
from scipy import stats

import hazardbook as hb
from listed import ordinary_law

pytestmark = pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
BEARINGS = hb.data_set("bearings").iloc[:, 0].to_numpy()
EVENT = [1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
def test_the_lognormals_wald_interval_is_symmetric_in_any_unit(unit):
    logs = np.log(np.array([0.4, 0.9, 1.3, 2.2, 5.1, 9.0]) * unit)
    found = hb.fit(hb.lognormal, np.exp(logs)).intervals(method="wald").loc["mu", ["lower", "upper"]]
    np.testing.assert_allclose(found, stats.norm(logs.mean(), logs.std() / 6**0.5).interval(0.95), atol=1e-5)


def test_a_typed_law_on_the_ball_bearings():
    fit = hb.fit(ordinary_law("odd rayleigh").family, BEARINGS)
    assert [*fit.params.values(), fit.loglik] == pytest.approx([2.917e-4, 1.118, -113.562], rel=1e-3)


@pytest.mark.parametrize("shape", [500, 50_000])
def test_a_narrow_inverse_gaussian_has_its_closed_form(shape):
    times = stats.invgauss(1 / shape, scale=shape).rvs(50, random_state=0)
    fit = hb.fit(ordinary_law("inverse gaussian").family, times)
    assert fit.params == pytest.approx({"m": times.mean(), "l": 1 / np.mean(1 / times - 1 / times.mean())}, rel=1e-5)


def test_overflow_is_not_called_running_off():
    overflows = hb.define_family("overflows", hb.formula("exp(-x^k*log(2+exp(k))/log(2+exp(k+1)))"))
    fit = hb.fit(overflows, hb.weibull(5000, 1).rvs(30, 0))
    assert fit.status == "boundary" and "overflows" in fit.message and "infinity" not in fit.message


def test_more_iterations_do_not_narrow_the_search():
    for times in hb.kmofwe(0.75, 1.5, 0.3, 1.5, 1.5).rvs((5, 40), 0):
        usual, longer = (hb.fit(hb.kmofwe, times, method=hb.Fitter(iterations=count)) for count in (400, 4000))
        assert usual.status != "converged" or longer.loglik > usual.loglik - 1e-6


def test_a_mixture_finds_the_sensible_maximum_beside_a_spike():
    times = [
        12,
        12,
        25,
        29,
        47,
        49,
        58,
        60,
        66,
        68,
        72,
        108,
        110,
        124,
        130,
        132,
        145,
        152,
        153,
        162,
        171,
        172,
        172,
        178,
    ]
    fit = hb.fit("mixture_weibull", times)
    assert fit.status == "converged" and [round(fit.params[f"shape_{i}"], 1) for i in (1, 2)] == [1.8, 9.0]


def test_no_converged_mixture_rests_on_a_spike():
    law = hb.mixture(hb.weibull, hb.weibull)(0.5, 2, 50, 8, 150)
    fits = hb.fit_many(law.family, law.rvs((40, 50), 1), hb.Fitter(search="wide")).query("status == 'converged'")
    assert len(fits) > 35 and fits[["shape_1", "shape_2"]].max(axis=None) < 50


def test_a_bayesian_forecast_is_the_posterior_mean():
    fit = hb.fit(hb.weibull, [120, 340, 515, 610, 700, 800], EVENT, "bayes", counts=[1] * 5 + [20])
    laws = stats.weibull_min(fit.draws["shape"], scale=fit.draws["scale"])
    assert fit.forecast(400).expected == pytest.approx(20 * np.mean(1 - laws.sf(1200) / laws.sf(800)), rel=1e-6)


def test_a_mean_that_does_not_exist_is_not_reported():
    table = hb.fit(hb.lognormal, [20, 35, 60, 80, 95, 100], EVENT, "bayes", counts=[1] * 5 + [95]).quantile(0.5)
    estimate, lower, upper = table.iloc[0]
    assert lower < estimate < upper and table.attrs["medians"] == [0.5]


@pytest.mark.parametrize("family", [hb.weibull, hb.loglogistic])
def test_the_mean_lives_of_many_draws_have_their_closed_forms(family):
    fit = hb.fit(family, [20, 35, 60, 80, 95, 100], EVENT, "bayes")
    peer = stats.weibull_min if family is hb.weibull else stats.fisk
    means = np.nan_to_num(peer(fit.draws["shape"], scale=fit.draws["scale"]).mean(), nan=np.inf, posinf=np.inf)
    expected = np.quantile(means, [0.1, 0.9], method="nearest")
    np.testing.assert_allclose(fit.mean_life(0.8)[["lower", "upper"]].iloc[0], expected, rtol=5e-3)


def test_a_newer_scipy_distribution_is_a_prior():
    newer, older = (
        hb.fit(hb.lognormal, BEARINGS, method="bayes", priors={"mu": prior}).params
        for prior in (stats.Normal(mu=3.5, sigma=0.2), stats.norm(3.5, 0.2))
    )
    assert newer == pytest.approx(older, rel=1e-6) and newer["mu"] < np.log(BEARINGS).mean() - 0.1
