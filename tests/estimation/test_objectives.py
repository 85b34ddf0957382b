"""Each objective against a plain SciPy version, and its derivatives against differences."""

import numpy as np
import pytest
from scipy import optimize, stats

import hazardbook as hb
import oracle
from hazardbook.estimation.model.problem import Problem
from hazardbook.samples.arrays import as_sample

METHODS = ["mle", "mps", "ls", "wls", "log_survival", "percentile", "moments"]
TIMES = np.sort(stats.weibull_min(1.6, scale=5).rvs(30, random_state=1))


def scipy_estimate(objective):
    def wrapped(point):
        return objective(stats.weibull_min(np.exp(point[0]), scale=np.exp(point[1])))

    found = optimize.minimize(wrapped, [0.4, 1.6], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-13})
    return pytest.approx(dict(zip(("shape", "scale"), np.exp(found.x), strict=True)), rel=2e-6)


@pytest.mark.parametrize("method", METHODS[:-1])
@pytest.mark.parametrize("scheme", ["complete", "type I", "type II"])
def test_estimates_match_a_direct_minimisation(method, scheme):
    n, r = 30, 30 if scheme == "complete" else 20
    seen, stop = TIMES[:r], (TIMES[19] + TIMES[20]) / 2 if scheme == "type I" else TIMES[r - 1]
    i = np.arange(1, r + 1)
    p, weights = i / (n + 1), (n + 1) ** 2 * (n + 2) / (i * (n - i + 1))

    def spacings(law):
        last = law.cdf(stop) if scheme == "type I" else 1
        return -np.log(np.diff([0, *law.cdf(seen), last])).sum() - (n - r) * law.logsf(stop)

    objective = {
        "mle": lambda law: -law.logpdf(seen).sum() - (n - r) * law.logsf(stop),
        "mps": spacings,
        "ls": lambda law: ((law.cdf(seen) - p) ** 2).sum(),
        "wls": lambda law: (weights * (law.cdf(seen) - p) ** 2).sum(),
        "log_survival": lambda law: ((law.logsf(seen) - np.log(1 - p)) ** 2).sum(),
        "percentile": lambda law: ((law.ppf(p) - seen) ** 2).sum(),
    }[method]
    shuffle = np.random.default_rng(0).permutation(n)
    times, event = np.minimum(TIMES, stop)[shuffle], (np.arange(n) < r)[shuffle]
    fit = hb.fit(hb.weibull, times, event, method)
    assert fit.params == scipy_estimate(objective)
    law = stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])
    assert fit.loglik == pytest.approx(law.logpdf(seen).sum() + (n - r) * law.logsf(stop), rel=1e-12)


@pytest.mark.parametrize("jitter", [0, 1e-15])
def test_ties_under_mps_contribute_the_density(jitter):
    times = np.ceil(TIMES)
    values, counts = np.unique(times, return_counts=True)
    expected = scipy_estimate(
        lambda law: -np.log(np.diff([0, *law.cdf(values), 1])).sum() - (counts - 1) @ law.logpdf(values)
    )
    assert hb.fit(hb.weibull, times * (1 + jitter * np.arange(30)), method="mps").params == expected


def test_mps_converges_on_a_large_sample():
    fit = hb.fit(hb.weibull, hb.weibull(2, 3).rvs(200_000, 0), method="mps")
    assert fit.status == "converged"
    assert fit.params == pytest.approx({"shape": 2, "scale": 3}, rel=0.01)


def test_moments_have_the_textbook_solution():
    expected = {"shape": TIMES.mean() ** 2 / TIMES.var(), "scale": TIMES.var() / TIMES.mean()}
    assert hb.fit(hb.gamma, TIMES, method="moments").params == pytest.approx(expected, rel=1e-8)


def test_censored_moments_equate_partial_moments():
    fit = hb.fit(hb.weibull, np.minimum(TIMES, TIMES[14]), np.arange(30) < 15, "moments")
    law = stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])
    for k in (1, 2):
        assert law.expect(lambda t, k=k: t**k, ub=law.median()) == pytest.approx((TIMES[:15] ** k).sum() / 30, rel=1e-7)


def test_moments_that_no_member_has_are_not_called_converged():
    with pytest.warns(hb.BoundaryWarning, match="nearest"):
        hb.fit(hb.apste, np.r_[np.full(40, 0.01) * np.arange(1, 41), 900], method="moments")


def test_every_kind_of_censoring_with_late_entry():
    lower, upper = np.array([0, 0, 1, 2, 3, 4.5, 6, 2.2]), np.array([2, 3, 4, 5, np.inf, 4.5, np.inf, 2.2])
    entry, counts = np.array([0, 0, 1, 0.5, 2, 1, 0, 0]), np.array([1, 2, 3, 1, 2, 1, 4, 2])

    def objective(law):
        return -counts @ (
            np.log(np.where(lower == upper, law.pdf(upper.clip(max=99)), law.cdf(upper) - law.cdf(lower)))
            - law.logsf(entry)
        )

    assert hb.fit(hb.weibull, lower, upper=upper, entry=entry, counts=counts).params == scipy_estimate(objective)


def test_scipy_censored_data():
    data = stats.CensoredData(uncensored=TIMES[:10], left=[2, 3], right=[4, 9, 9], interval=[[1, 5], [3, 8]])

    def objective(law):
        vague = np.log(law.cdf([2, 3, 5, 8]) - law.cdf([0, 0, 1, 3])).sum()
        return -law.logpdf(TIMES[:10]).sum() - law.logsf([4, 9, 9]).sum() - vague

    assert hb.fit(hb.weibull, data).params == scipy_estimate(objective)


def test_weibull_records_have_a_closed_form():
    values, k = np.array([0.5, 1.1, 1.3, 2.2, 2.9, 3.0]), 3
    shape = 6 / np.log(3.0 / values).sum()
    fit, law = hb.fit(hb.weibull, hb.Records(values, k)), stats.weibull_min(shape, scale=3 * (k / 6) ** (1 / shape))
    assert fit.params == pytest.approx({"shape": shape, "scale": law.kwds["scale"]}, rel=1e-9)
    assert fit.loglik == pytest.approx(
        6 * np.log(k) + (law.logpdf(values) - law.logsf(values)).sum() + k * law.logsf(3.0)
    )


@pytest.mark.parametrize("law", [*oracle.TYPICAL, hb.apste(1, 2), hb.wpp(6, 2, 1, 0.5)], ids=repr)
@pytest.mark.parametrize("method", [*METHODS, "intervals", "records"])
def test_derivatives_match_differences(law, method):
    sample = hb.TypeII(12, 9).draw(law, random_state=0)
    if method == "intervals":
        edges = law.ppf([0.1, 0.3, 0.6, 0.9])
        sample = as_sample([0, *edges], upper=[*edges, np.inf], entry=[0, 0, edges[0], 0, 0])
    elif method == "records":
        sample = hb.KRecords(6, 2).draw(law, random_state=0)
    problem = Problem.of(law.family, sample, method if method in METHODS else "mle")
    point, free = problem.space.points(law.params), len(problem.space.free)
    steps = 1e-6 * np.eye(point.shape[1])[:free]
    jet, ahead, behind = (problem.search(points, iterations=0).jets for points in (point, point + steps, point - steps))
    differences = (ahead[:, 0] - behind[:, 0]) / 2e-6
    assert np.isfinite(jet[0, 0, 0]) and jet[0, 0, 0] == pytest.approx(problem.values(point)[0], rel=1e-9)
    np.testing.assert_allclose(jet[0, 0, 1:], differences[:, 0], rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(jet[0, 1:, 1:], differences[:, 1:], rtol=1e-4, atol=1e-5)
