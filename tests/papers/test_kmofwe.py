"""The KMO-FWE chapter: its derivations, its searches, its summaries and its ledger."""

import math

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import hazardbook as hb
from hazardbook.estimation.problem import Problem
from hazardbook.papers.kmofwe import derived, figures, printed, prose, summaries, tables
from hazardbook.papers.kmofwe.chapter import run
from hazardbook.papers.kmofwe.equations import complex_share, printed_mass
from hazardbook.papers.kmofwe.printed import LifeTest, Phi
from hazardbook.papers.kmofwe.procedures import Search, with_printed_denominator, with_repeated_censoring
from hazardbook.papers.kmofwe.settings import PARAMETERS, Settings
from hazardbook.papers.kmofwe.studies import studies
from hazardbook.papers.kmofwe.unbounded import escaping_parameters, on_path
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.schemes import Complete, TypeII
from hazardbook.simulation.design import Cell

Q = Phi(0.75, 1.5, 0.3, 1.5, 1.5)
LAW = hb.kmofwe(*Q)
ONE_CELL = {"sample_sizes": 40, "censored_sample_sizes": 60, "failure_fractions": 0.8, "p_values": 0.3}


def cdf(x, q=Q):
    w = np.exp(-np.exp(q.alpha * x - q.beta / x))
    return 1 - (1 - ((1 - w) / (1 - q.p * w)) ** q.a) ** q.b


@pytest.fixture(scope="module")
def results():
    return run(Settings(replications=3, parameter_sets=(0.75, 1.5, 0.5, 0.5), **ONE_CELL))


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


def test_the_compiled_misprints_give_the_printed_likelihood():
    sample = Cell(LAW, TypeII(12, 7)).draw(0, range(1)).sample
    problem = Problem.of(with_printed_denominator(), with_repeated_censoring(sample))
    exact = printed.log_likelihood(LifeTest(sample.times[0][sample.failed[0]].tolist(), 12), Q)
    assert -problem.values(problem.space.points(Q._asdict()))[0] == pytest.approx(float(exact))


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


def test_the_effect_of_p_pairs_entries_with_all_else_equal():
    index = pd.MultiIndex.from_tuples([("x", 0.7), ("x", 0.3), ("y", 0.3)], names=["set", "tilt"])
    effect = summaries.effect_of_p(pd.DataFrame({"rmse": [6.0, 2.0, 5.0]}, index))
    assert effect.to_dict() == pytest.approx({"x": math.log(3)})


def test_a_search_keeps_to_its_box_and_gains_from_more_steps():
    trial = Cell(LAW, Complete(40)).draw(0, range(20))
    short, full = Search(reach=2, steps=1)(trial), Search(reach=2)(trial)
    factors = np.array([full[name] / LAW.params[name] for name in PARAMETERS])
    assert np.abs(np.log2(factors)).max() == pytest.approx(1)
    assert (full["objective"] < short["objective"]).all()
    assert np.isfinite(short["a"]).all()


def test_the_tables_hold_1152_numbers_that_could_be_averages_and_rmses():
    entries = summaries.printed_entries()
    assert entries.index.is_unique
    assert entries[["mean", "rmse"]].stack().str.fullmatch(r"\d\.\d{4}").sum() == 1152
    assert (entries["rmse"].astype(float) > (entries["mean"].astype(float) - entries["truth"]).abs()).all()


def test_the_default_study_is_the_papers():
    designs = studies(Settings())
    own = [designs[f"{kind}-reference"] for kind in ("complete", "censored")]
    assert sum(len(s.cells) * len(s.estimators) * s.replications for s in own) == 144_000
    cells = {tuple(cell.labels.values()) for study in own for cell in study.cells}
    assert cells == {key[:4] for key in summaries.printed_entries().index}


def test_falls_counts_steps_with_all_else_equal():
    index = pd.MultiIndex.from_product([["x", "y"], [100, 40, 60]], names=["group", "n"])
    assert summaries.falls(pd.Series([1, 3, 2, 5, 4, 3], index), "n") == (3, 4)


def test_the_bootstrap_error_of_a_mean_is_the_usual_one():
    values = np.random.default_rng(1).normal(size=(1, 1, 400, 1))
    mean, error = summaries.with_bootstrap(values, np.ravel)
    assert mean[0] == pytest.approx(values.mean())
    assert error[0] == pytest.approx(stats.sem(values.ravel()), rel=4 / math.sqrt(2 * 100))  # of 100 resamples


def test_averages_match_a_plain_calculation(results):
    estimates = results.runs["complete-reference"].query("method == 'ls'")["b"]
    row = results.readings["reference"].xs(("ls", "b"), level=("method", "estimand")).iloc[0]
    assert (row["mean"], row["rmse"]) == pytest.approx((estimates.mean(), math.sqrt(((estimates - 1.5) ** 2).mean())))


@pytest.mark.parametrize(
    ("item", "verdict"),
    [
        ("Eq. (4)", "agrees"),
        ("Series for the cdf", "agrees"),
        ("Hazard", "agrees_if_amended"),
        ("Density of Section 2", "disagrees"),
        ("Quantile, N(u)", "disagrees"),
        ("Log-likelihood", "disagrees"),
    ],
)
def test_equation_verdicts(results, item, verdict):
    assert results.ledger.frame().set_index("item")["verdict"][item] == verdict


def test_only_the_cells_that_were_run_are_compared(results):
    rows = results.ledger.frame()
    assert rows.query("kind == 'number'")["place"].value_counts().to_dict() == {"table-1a": 40, "table-2a": 8}
    assert "Comment 1a, RMSE" not in set(rows["item"])


def test_settings_that_were_not_printed_are_shown_without_comparison():
    found = run(Settings(replications=2, parameter_sets=(2, 0.5, 1, 1), **ONE_CELL))
    assert "no entry is compared" in prose.verdicts(found)
    assert "printed" not in prose.readings(found)
    assert "needs a printed setting" in prose.bar(found)
    assert "the printed table" not in set(tables.likelihoods(found)["likelihood"])
    assert "Printed" not in [axes.get_title() for axes in figures.rmse_against_size(found).axes]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"p_values": [1]}, "p_values"),
        ({"replications": 1}, "replications"),
        ({"parameter_sets": [[1, 1, 1]]}, "a, b, alpha, beta"),
        ({"censored_sample_sizes": [10]}, "at least 6 failures"),
    ],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        Settings(**values)
