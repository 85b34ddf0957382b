import numpy as np
import pytest
from scipy import optimize, stats

import hazardbook as hb

W = hb.weibull
EARLY, LATE = stats.weibull_min(1.5, scale=2), stats.weibull_min(5, scale=9)
CASES = {
    "shifted": (hb.shifted(W)(3, 1.5, 2), lambda t: EARLY.sf(t - 3)),
    "cured": (hb.cured(W)(0.4, 1.5, 2), lambda t: 0.6 + 0.4 * EARLY.sf(t)),
    "mixture": (hb.mixture(W, W)(0.3, 1.5, 2, 5, 9), lambda t: 0.3 * EARLY.sf(t) + 0.7 * LATE.sf(t)),
    "competing": (hb.competing(W, W)(5, 9, 0.7, 30), lambda t: LATE.sf(t) * np.exp(-((t / 30) ** 0.7))),
    "cured mixture": (
        hb.cured(hb.mixture(hb.shifted(W), hb.exponential))(0.8, 0.6, 3, 5, 9, 1.0),
        lambda t: 0.2 + 0.8 * (0.6 * LATE.sf(t - 3) + 0.4 * np.exp(-t)),
    ),
    "generated": (
        hb.exponentiated(hb.cured(hb.exponential))(2, 0.7, 0.4),
        lambda t: 1 - (0.7 - 0.7 * np.exp(-0.4 * t)) ** 2,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_is_its_definition_and_is_recovered_from_data(name):
    (law, survival), times = CASES[name], np.array([0.5, 2.5, 4, 8, 12])
    np.testing.assert_allclose(law.sf([*times, np.inf]), survival(np.append(times, np.inf)), rtol=1e-10)
    np.testing.assert_allclose(
        law.pdf(times), (survival(times - 1e-5) - survival(times + 1e-5)) / 2e-5, rtol=1e-5, atol=1e-10
    )
    assert survival(law.ppf(0.3)) == pytest.approx(0.7)
    lives = law.ppf((np.arange(1500) + 0.5) / 1500)
    fit = hb.fit(law.family, np.minimum(lives, 20), lives < 20)
    assert fit.status == "converged" and fit.params == pytest.approx(law.params, rel=0.05)


def test_twin_components_come_in_order_from_any_start():
    law = CASES["mixture"][0]
    times, start = law.rvs(300, 0), dict(zip(law.params, (0.7, 5, 9, 1.5, 2), strict=True))
    usual, turned = hb.fit(law.family, times), hb.fit(law.family, times, start=start)
    assert usual.params["scale_1"] < usual.params["scale_2"]
    np.testing.assert_allclose(turned.intervals(), usual.intervals(), rtol=1e-5)


@pytest.mark.parametrize(
    ("family", "data", "cause"),
    [
        ("shifted_weibull", [5 + hb.weibull(0.6, 2).rvs(40, 0)], "threshold is at the smallest failure time"),
        ("mixture_weibull_weibull", [[1.0, 2, 3, 4, 5, 6, 7, 8, 100]], "collapsed"),
        ("cured_weibull", [np.minimum(t := W(2, 10).rvs(100, 1), 5), t < 5], "fraction"),
    ],
)
def test_the_known_traps_are_reported(family, data, cause):
    with pytest.warns(hb.BoundaryWarning, match=cause):
        hb.fit(family, *data)


def test_meekers_circuits():
    data = hb.data_set("circuits")
    fit = hb.fit("cured_weibull", data["hours"], data["event"], counts=data["count"])
    assert fit.status == "converged" and fit.params["fraction"] == pytest.approx(0.0067, abs=5e-5)
    assert fit.law.mean() == fit.law.median() == fit.mean_life().iloc[0, 0] == np.inf
    assert hb.plot(fit).axes and hb.plot(fit.law).axes


def test_a_study_of_a_cured_law():
    law = CASES["cured"][0]
    with pytest.raises(ValueError, match="never fail, so Complete might never end"):
        hb.Cell(law, hb.Complete(50))
    summary = hb.performance(hb.Study([hb.Cell(law, hb.TypeI(200, 12))], ["mle"], 200).run(cache=False))
    rmse, ise = summary["rmse"].iloc[0], summary["mean"].iloc[-1]
    assert rmse == pytest.approx(np.sqrt(0.24 / 200), rel=0.2) and ise == pytest.approx(0.24 / 200, rel=0.35)


def test_the_report_says_what_to_try(tmp_path):
    hb.compare(CASES["mixture"][0].rvs(200, 0), families=["weibull", "gamma"]).report(tmp_path / "r.html")
    assert "Try --family mixture_weibull_weibull" in (tmp_path / "r.html").read_text("utf-8")


def test_known_modes_of_exponential_lives():
    found = hb.fit_modes("exponential", [1, 2, 3, 4, 10], ["seal", "shaft", "seal", "seal", None])
    assert [fit.params["rate"] for fit in found.fits.values()] == pytest.approx([3 / 20, 1 / 20])
    np.testing.assert_allclose(
        found.reliability(5, method="wald").iloc[0], np.exp(-np.exp([0, 0.98, -0.98])), rtol=1e-4
    )
    assert found.law.mean() == pytest.approx(5) and hb.plot(found).axes


def test_residual_life():
    exact = [LATE.expect(lambda t, age=age: t - age, lb=age, conditional=True) for age in (0, 4, 14)]
    assert W(5, 9).mean_residual_life([0, 4, 14]) == pytest.approx(exact, rel=1e-6)
    assert hb.loglogistic(2, 1).mean_residual_life(50) == pytest.approx(2501 * np.arctan(1 / 50))
    fit = hb.fit(hb.exponential, [5, 15, 20, 30])
    np.testing.assert_allclose(fit.reliability(50, given=40), fit.reliability(10))
    np.testing.assert_allclose(fit.mean_residual_life(40), fit.mean_life())


def test_a_forecast_against_the_conjugate_predictive_law():
    options = {"counts": [1, 1, 1, 200], "method": "bayes", "priors": {"rate": stats.gamma(2, scale=0.01)}}
    found = hb.fit(hb.exponential, [1, 2, 4, 5], [1, 1, 1, 0], **options).forecast(30)
    risks = -np.expm1(-30 * stats.gamma(5, scale=1 / 1107).ppf((np.arange(500) + 0.5) / 500))
    cdf = stats.binom.cdf(np.arange(201)[:, None], 200, risks).mean(axis=1)
    assert (found.lower, found.upper) == pytest.approx(tuple(np.searchsorted(cdf, [0.025, 0.975])), abs=3)
    plain = hb.fit(hb.exponential, [1, 2, 4, 5], [1, 1, 1, 0], counts=[1, 1, 1, 200]).forecast(30)
    assert plain.expected == pytest.approx(-200 * np.expm1(-90 / 1007))
    assert plain.upper > stats.binom.ppf(0.975, 200, plain.expected / 200)


def test_a_bound_without_failures():
    exact = optimize.brentq(lambda scale: stats.weibull_min.sf(1000, 2, scale=scale) ** 5 - 0.05, 500, 5000)
    assert hb.life_bound([1000] * 5, 2).params["scale"] == pytest.approx(exact)


def test_a_fit_never_begins_after_a_failure():
    times = CASES["mixture"][0].rvs(120, 1)
    with pytest.warns(hb.BoundaryWarning):
        fit = hb.fit("shifted_wpp", np.minimum(times, 9), times < 9)
    assert fit.law.support()[0] < times.min()
