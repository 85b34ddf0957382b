"""The KMO-FWE chapter: its derivations, its searches, its summaries and its ledger."""

import math
from pathlib import Path

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import hazardbook as hb
from chapters import run_elsewhere
from hazardbook.compendium.notebooks import Notebook
from hazardbook.estimation.model.problem import Problem
from hazardbook.papers.kmofwe import derived, printed, side_studies
from hazardbook.papers.kmofwe.derived import complex_share, escaping_parameters, on_path, printed_mass
from hazardbook.papers.kmofwe.estimators import METHODS, newton, simplex
from hazardbook.papers.kmofwe.printed import LifeTest, Phi
from hazardbook.samples.lifetimes import Lifetimes

Q = Phi(0.75, 1.5, 0.3, 1.5, 1.5)
LAW = hb.kmofwe(*Q)
TRUTH = {"a": 0.75, "b": 1.5, "alpha": 1.5, "beta": 1.5}


def cdf(x, q=Q):
    w = np.exp(-np.exp(q.alpha * x - q.beta / x))
    return 1 - (1 - ((1 - w) / (1 - q.p * w)) ** q.a) ** q.b


@pytest.mark.parametrize("u", [0.01, 0.5, 0.99])
def test_the_derived_quantile_is_the_root_of_the_cdf(u):
    assert float(derived.quantile(u, Q)) == pytest.approx(optimize.brentq(lambda x: cdf(x) - u, 0.01, 3))


def test_the_derived_series_sums_to_the_slope_of_the_cdf():
    assert float(derived.density_series(0.6, Q)) == pytest.approx((cdf(0.6 + 1e-6) - cdf(0.6 - 1e-6)) / 2e-6)


def test_the_mean_is_the_area_under_the_survival_curve():
    assert derived.expectation(lambda x: x, LAW) == pytest.approx(integrate.quad(lambda x: 1 - cdf(x), 0, 4)[0])


def test_quantile_measures_of_the_exponential_law_have_closed_forms():
    assert derived.bowley(stats.expon.ppf) == pytest.approx(math.log(4 / 3) / math.log(3))
    assert derived.moors(stats.expon.ppf) == pytest.approx(math.log(21 / 5) / math.log(3))
    assert printed.moors(stats.norm.ppf) == pytest.approx(0, abs=1e-12)


def test_an_order_statistic_has_a_beta_density_on_the_scale_of_the_cdf():
    exact = stats.beta(3, 5).pdf(cdf(0.6)) * LAW.pdf(0.6)
    assert float(derived.order_density(3, 7, mp.mpf(0.6), Q)) == pytest.approx(exact)


def test_the_mass_of_the_printed_density_is_an_integral_over_the_baseline_cdf():
    # With a = b = 1 the integral is that of (1 - p) / (1 - pG)^2 over G, which is 1. With b = 2 it is not.
    assert printed_mass(Q._replace(a=1, b=1)) == pytest.approx(1)
    exact = integrate.quad(lambda g: 2 * 0.7 / (1 - 0.3 * g) ** 2 * (1 - g / (0.7 + 0.3 * g)), 0, 1)[0]
    assert printed_mass(Q._replace(a=1, b=2)) == pytest.approx(exact)


def test_the_printed_quantile_turns_complex_where_the_derivation_says():
    edge = 1 - complex_share(Q)
    assert mp.im(printed.quantile_level(edge - 1e-6, Q)) == 0
    assert mp.im(printed.quantile_level(edge + 1e-6, Q)) != 0


@pytest.mark.parametrize("misprints, form", [(True, printed.log_likelihood), (False, derived.log_likelihood)])
def test_the_simplex_minimises_the_likelihood_that_it_names(misprints, form):
    trial = hb.Cell(LAW, hb.TypeII(12, 7)).draw(0, range(1))
    end = simplex("mle", misprints=misprints, budget=20)(trial)
    at = Phi(*(float(end[name][0]) for name in Phi._fields))
    assert -end["objective"][0] == pytest.approx(float(form(LifeTest(trial.sample.times[0][:7].tolist(), 12), at)))


def test_the_end_spacings_are_all_that_mps_lacks():
    trial = hb.Cell(LAW, hb.Complete(12)).draw(0, range(1))
    for ends in (False, True):
        end = simplex("mps", ends=ends, budget=20)(trial)
        levels = cdf(trial.sample.times[0], Phi(*(end[name][0] for name in Phi._fields)))
        assert end["objective"][0] == pytest.approx(-np.log(np.diff([0, *levels, 1] if ends else levels)).sum())


@pytest.mark.parametrize("case", [*METHODS, "censored"])
def test_the_simplex_ends_where_r_does(case):
    """optim_ends.csv is from R 4.2.2, by benchmarks/optim.R on these samples."""
    theirs = pd.read_csv(Path(__file__).with_name("optim_ends.csv")).query("case == @case")
    trial = hb.Cell(LAW, hb.TypeII(50, 30 if case == "censored" else 50)).draw(0, range(len(theirs)))
    ours = simplex(case.replace("censored", "mle"))(trial)
    for name in (*TRUTH, "objective", "evaluations"):
        np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-7)
    assert (ours["status"] == "failed").tolist() == (theirs["convergence"] != 0).tolist()


@pytest.mark.parametrize("n", [3, 7])
def test_the_likelihood_grows_at_the_derived_rate(n):
    test = LifeTest((0.5, 0.75, 0.875), n)
    with mp.workdps(80):
        textbook = derived.log_likelihood(test, escaping_parameters(test, 0.3, mp.mpf(10) ** -1))
    assert on_path(test, 0.3, 1) == pytest.approx(float(textbook))
    assert on_path(test, 0.3, 60) - on_path(test, 0.3, 40) == pytest.approx(math.log(1e20) / 2)


@pytest.mark.parametrize(("times", "power"), [((0.5, 0.75, 0.8, 0.875), 0.25), ((0.5, 0.75, 0.875, 0.875), -0.5)])
def test_the_product_of_spacings_escapes_only_with_a_tie(times, power):
    # With b = 1/4 the product is of order ε^b without a tie, and ε^(2b - 1) with one.
    problem = Problem.of(hb.kmofwe, Lifetimes.observed(np.array([times])), "mps")
    path = [{"a": e, "b": 0.25, "p": 0.3, "alpha": 1 / e, "beta": 0.875**2 / e} for e in (1e-7, 1e-8)]
    near, far = (-problem.values(problem.space.points(point))[0] for point in path)
    assert far - near == pytest.approx(power * math.log(0.1), rel=0.03)


def test_a_newton_search_keeps_to_its_box_and_gains_from_more_steps():
    trial = hb.Cell(LAW, hb.Complete(40)).draw(0, range(20))
    short, full = newton("mle", reach=2, steps=1)(trial), newton("mle", reach=2)(trial)
    assert np.abs(np.log2([full[name] / value for name, value in TRUTH.items()])).max() == pytest.approx(1)
    assert (full["loglik"] > short["loglik"]).all()


def test_the_papers_estimator_fits_data_without_a_truth():
    times = LAW.rvs(300, random_state=1)
    fit = hb.fit(hb.kmofwe, times, method=simplex("mle", budget=5000), fixed={"p": 0.3})
    assert fit.loglik == pytest.approx(hb.fit(hb.kmofwe, times, fixed={"p": 0.3}).loglik, abs=1e-3)
    with pytest.raises(ValueError, match="takes p as known"):
        hb.fit(hb.kmofwe, times, method=simplex("mle"))


def test_the_tables_hold_1152_numbers():
    tables = [hb.data_set(f"published/kmofwe/table-{number}{letter}") for number in "12" for letter in "abc"]
    assert sum(table.iloc[:, 3:].stack().str.fullmatch(r"\d\.\d{4}").sum() for table in tables) == 1152


def test_the_full_study_is_the_papers():
    notebook = Notebook.find("kmofwe")
    studies = notebook.studies(notebook.settings(False, {}))
    own = [studies["complete"], studies["censored"]]
    assert sum(len(study.cells) * len(study.estimators) * study.replications for study in own) == 144_000


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"p_values": [1]}, "p_values"),
        ({"parameter_sets": [[1, 1, 1]]}, "a, b, alpha, beta"),
        ({"censored_sample_sizes": [10]}, "at least 6 failures"),
        ({"data": "absent.csv"}, "there is no file"),
    ],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        Notebook.find("kmofwe").settings(True, values)


def test_standings_pool_relative_errors_and_count_wins():
    summary = pd.DataFrame(
        {
            "cell": [0, 0, 1, 1, 2, 2],
            "method": ["one", "other"] * 3,
            "rmse": [2, 4, 4, 6, 54, 8],
            "rmse_se": 0.1,
        }
    ).assign(estimand="a", truth=2.0, mean=2.0, mean_se=0.1)
    found = side_studies.standings(summary)
    assert found["rmse"].to_dict() == pytest.approx({"one": stats.gmean([1, 2, 27]), "other": stats.gmean([2, 3, 4])})
    assert found["wins"].to_dict() == {"one": 2, "other": 1}


def test_counting_every_fit_uses_those_that_ran_out_of_evaluations():
    fits = hb.Study(hb.Cell(LAW, hb.Complete(20)), {"mle": simplex("mle", budget=20)}, 5).run(cache=False)
    assert hb.performance(fits, ["a"])["used"].item() == 0
    assert hb.performance(side_studies.every_fit(fits), ["a"])["mean"].item() == pytest.approx(fits["a"].mean())


def test_a_ratio_that_is_missing_counts_as_a_wide_gap():
    assert side_studies.median_gap([0.9, 1.3, np.nan]) == pytest.approx(0.3)


def test_a_trend_compares_sizes_at_neighbouring_settings():
    summary = pd.DataFrame({"method": list("xxxyyy"), "n": [10, 20, 30] * 2, "bias": [-3, 2, -1, 3, 1, 2]})
    assert side_studies.trend(summary, "bias", "n") == (0.75, 4)
    assert side_studies.trend(summary, "bias", "n", rising=True) == (0.25, 4)
    # A coin's share of 100 tosses has a standard error of 0.05.
    assert side_studies.Trend(0.61, 100).is_clear and not side_studies.Trend(0.59, 100).is_clear


@pytest.mark.parametrize(("beta", "phases"), [(0.40, ["rises", "falls", "rises"]), (0.44, ["rises"])])
def test_the_flexible_weibull_hazard_dips_only_below_27_over_64(beta, phases):
    # Its hazard turns where (αx² + β)² = 2βx, which has a positive root only if αβ ≤ 27/64.
    assert side_studies.hazard_phases(hb.kmofwe(1, 1, 0, 1, beta)) == phases


def test_the_written_scores_are_the_slopes_of_the_likelihood():
    """The derived forms as the law's page sets them out, one term for each failure."""
    a, b, p, alpha, beta = Q
    t, n = np.array([0.5, 0.75, 0.875]), 7
    v, share = np.exp(alpha * t - beta / t), (n - len(t)) / len(t)
    w = np.exp(-v)
    g, below = 1 - w, 1 - p * w
    h = g / below
    big_w, inner = h ** (a - 1) / (1 - h**a), (a - 1) * v * w / g - p * (a + 1) * v * w / below

    def ending(slope):
        return -(b - 1) * big_w * slope - share * b * (big_w * slope)[-1]

    terms = {
        "a": 1 / a + np.log(g / below) + ending(h * np.log(h)),
        "b": 1 / b + np.log(1 - h**a) + share * np.log(1 - h[-1] ** a),
        "p": -1 / (1 - p) + (a + 1) * w / below + a * ending(w * g / below**2),
        "alpha": 1 / (alpha + beta / t**2) + t * (1 - v + inner) + a * ending((1 - p) * t * v * w / below**2),
        "beta": 1 / (alpha * t**2 + beta) - (1 - v + inner) / t + a * ending(-(1 - p) * v * w / (t * below**2)),
    }
    for name, term in terms.items():
        slope = derived.partial(derived.log_likelihood, name)(LifeTest(t.tolist(), n), Q)
        assert term.sum() == pytest.approx(float(slope))


@pytest.mark.slow
def test_a_rival_is_one_line_and_other_settings_get_no_verdict(tmp_path):
    record = run_elsewhere(
        "kmofwe",
        tmp_path,
        {"parameter_sets": [2, 0.5, 1, 1], "sample_sizes": 30, "censored_sample_sizes": 30, "replications": 4},
        edit=('# "gamma": from', '"gamma": from'),
    )
    assert ",gamma," in record.items["elsewhere"]["csv"]
