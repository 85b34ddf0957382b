"""Tests hold their size, and resamples repeat the real design."""

import numpy as np
import pytest
from scipy import stats

import hazardbook as hb
from hazardbook.estimation.hypotheses.goodness import distances, spread_distances
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.resampling import resample

pytestmark = pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
LAW = hb.weibull(2, 10)
TIMES = LAW.rvs(200, 0)


def resamples(count=400, law=LAW, **data):
    return resample(as_sample(**data), law, count, np.random.default_rng(0))


def test_each_setting_keeps_its_stopping_time():
    motors = hb.data_set("motors")
    fit = hb.fit(
        hb.weibull, motors["hours"], motors["failed"], covariates=motors[["temp"]], terms={"temp": "arrhenius"}
    )
    batch = resample(fit.sample, hb.Law(hb.weibull, fit.params), 2000, np.random.default_rng(0))
    stops = motors.groupby("temp")["hours"].max()
    expected = sum(10 * fit.at(temp=temp).law.cdf(stop) for temp, stop in stops.items())
    assert (batch.count * batch.failed).sum(axis=1).mean() == pytest.approx(expected, abs=0.15)
    assert set(batch.lower[~batch.failed]) == set(stops) and (batch.count.sum(axis=1) == 40).all()


def test_rounding_and_inspections_are_repeated():
    rounded = resamples(times=np.ceil(TIMES * 4) / 4).lower * 4
    np.testing.assert_allclose(rounded, np.rint(rounded))
    visits = np.array([0, 2, 5, 6, 12, np.inf])
    place = np.searchsorted(visits, TIMES)
    batch = resamples(times=visits[place - 1], upper=visits[place])
    shares = [batch.count[batch.upper == end].sum() / batch.count.sum() for end in visits[1:]]
    np.testing.assert_allclose(shares, np.diff(LAW.cdf(visits)), atol=0.006)


def test_right_truncation_is_repeated():
    batch = resamples(times=TIMES[TIMES < 12], cutoff=12)
    lives, truth = batch.lower[batch.failed & (batch.count > 0)], stats.weibull_min(LAW.params["shape"], scale=10)
    assert (batch.count.sum(axis=1) == (TIMES < 12).sum()).all() and (batch.cutoff == 12).all()
    assert stats.kstest(lives, lambda t: truth.cdf(t) / truth.cdf(12)).pvalue > 0.01


def designs():
    random = np.random.default_rng(1)
    look, entry, phase = random.uniform(2, 18, 200), random.uniform(0, 0.5, 200) * TIMES, random.uniform(0, 3, 200)
    start = TIMES - (TIMES - phase) % 3
    limit = np.array([3.0, 6.0])[random.integers(2, size=200)]
    return {
        "random censoring": {"times": np.minimum(TIMES, look), "event": look > TIMES},
        "late entry": {"times": np.minimum(TIMES, 14), "event": TIMES < 14, "entry": entry},
        "current status": {"times": np.where(look > TIMES, 0, look), "upper": np.where(look > TIMES, look, np.inf)},
        "own inspections": {"times": np.maximum(start, 0), "upper": start + 3},
        "limits of detection": {"times": np.where(limit > TIMES, 0, TIMES), "upper": np.maximum(TIMES, limit)},
    }


@pytest.mark.parametrize("design", designs())
def test_refits_centre_on_the_law_with_the_designs_own_spread(design):
    data = designs()[design]
    refits, errors = hb.fit_many(hb.weibull, resamples(**data)), hb.fit(hb.weibull, **data).standard_errors()
    for name, truth in LAW.params.items():
        assert abs(refits[name].median() - truth) < 0.3 * errors[name]
        assert 0.6 < stats.iqr(refits[name], scale="normal") / errors[name] < 1.7


def test_spread_statistics_of_exact_values_are_the_textbook_ones():
    shares, ones = LAW.cdf(TIMES[None, :20] * 1.3), np.ones((1, 20))
    ours, textbook = spread_distances(shares, shares, ones), distances(-np.log1p(-shares), ones > 0)
    np.testing.assert_allclose(ours, textbook, rtol=0.05)


def test_a_laws_own_rounded_counts_fit_it():
    fit = hb.fit(hb.weibull, range(1, 9), counts=[13, 19, 21, 18, 13, 8, 4, 3])
    table = fit.goodness_of_fit(199)
    assert (table["p_value"] > 0.5).all() and table.attrs["rounding"] == 1


@pytest.mark.parametrize("inspected", [False, True])
def test_tests_of_fit_hold_their_size_and_have_power_on_coarse_times(inspected):
    def p_value(law, seed):
        times = np.ceil(law.rvs(200, seed) / 2) * 2
        fit = hb.fit(hb.weibull, times - 2, upper=times) if inspected else hb.fit(hb.weibull, times)
        return fit.goodness_of_fit(39, seed).loc["Anderson-Darling", "p_value"]

    assert stats.binomtest(sum(p_value(LAW, seed) <= 0.2 for seed in range(100)), 100, 0.2).pvalue > 1e-3
    assert sum(p_value(hb.lognormal(2, 0.6), seed) <= 0.05 for seed in range(10)) >= 7


def test_small_groups_get_fishers_exact_test_of_a_term():
    group, logs = np.arange(12) % 4, np.log(TIMES[:12]) + 0.5 * (np.arange(12) % 4 == 0)
    fit = hb.fit(hb.lognormal, np.exp(logs), covariates={"g": group}, terms={"g": "categorical"})
    exact = stats.f_oneway(*(logs[group == level] for level in range(4))).pvalue
    for test in (fit.term_tests().iloc[0], hb.likelihood_ratio(hb.fit(hb.lognormal, np.exp(logs)), fit)):
        assert test["p_value"] == pytest.approx(exact, rel=0.2)
        assert stats.chi2.sf(test["statistic"], 3) < 0.7 * exact


def test_small_groups_get_bartletts_test_of_a_common_shape():
    group, logs = np.arange(16) % 4, np.log(TIMES[:16])
    fit = hb.fit(hb.lognormal, TIMES[:16], covariates={"g": group}, terms={"g": "categorical"})
    expected = stats.bartlett(*(logs[group == level] for level in range(4))).pvalue
    assert fit.common_shape()["p_value"] == pytest.approx(expected, abs=0.03)


def test_two_small_exponential_groups_get_the_exact_f_test():
    times = np.append(TIMES[:2], 5 * TIMES[2:4])
    exact = 2 * stats.f(4, 4).sf(times[2:].sum() / times[:2].sum())
    assert hb.fit_groups(hb.exponential, times, list("aabb")).test["p_value"] == pytest.approx(exact, rel=0.12)


def test_nested_fits_inside_and_on_an_edge():
    times = hb.weibull(1.1, 1).rvs(300, 0)
    test = hb.likelihood_ratio(hb.fit(hb.exponential, times), hb.fit(hb.weibull, times))
    theirs = [peer(*peer.fit(times, floc=0)).logpdf(times).sum() for peer in (stats.expon, stats.weibull_min)]
    statistic = 2 * (theirs[1] - theirs[0])
    assert test == pytest.approx({"statistic": statistic, "df": 1, "p_value": stats.chi2.sf(statistic, 1)}, rel=1e-4)
    sample = hb.TypeI(300, 15).draw(hb.cured(hb.weibull)(0.9, 2, 10), random_state=1)
    test = hb.likelihood_ratio(hb.fit(hb.weibull, sample), hb.fit("cured_weibull", sample))
    assert test["statistic"] > 0.01 and test["p_value"] == pytest.approx(stats.chi2.sf(test["statistic"], 1) / 2)


def test_a_second_component_is_judged_by_simulation():
    times = np.append(TIMES[:25], 6 * hb.weibull(8, 10).rvs(25, 1))
    test = hb.likelihood_ratio(hb.fit(hb.weibull, times), hb.fit("mixture_weibull", times), resamples=39)
    assert test["df"] == 3 and 1 / 40 <= test["p_value"] < 0.04


@pytest.mark.parametrize(
    ("larger", "cause"),
    [
        (lambda: hb.fit(hb.lognormal, TIMES), "not nested"),
        (lambda: hb.fit(hb.weibull, TIMES[1:]), "same data"),
        (lambda: hb.fit(hb.weibull, TIMES, method="mps"), "maximum likelihood"),
        (lambda: hb.fit(hb.weibull, TIMES, fixed={"shape": 2}), "must be the larger"),
    ],
)
def test_fits_that_cannot_be_compared_are_refused(larger, cause):
    with pytest.raises(ValueError, match=cause):
        hb.likelihood_ratio(hb.fit(hb.exponential, TIMES), larger())
