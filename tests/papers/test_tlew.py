"""The TLEW chapter: its derivations, its solver, its forensic tools and its ledger."""

import math

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import optimize, stats

import hazardbook as hb
from hazardbook.papers.inputs import data_set
from hazardbook.papers.tlew import derived, figures, printed, prose, table_one, tables
from hazardbook.papers.tlew.chapter import run
from hazardbook.papers.tlew.nebulizer import FAILURES, READINGS
from hazardbook.papers.tlew.procedure import (
    nearest_match,
    sample_moments,
    series_moments,
    solve_as_printed,
    solve_half_repaired,
)
from hazardbook.papers.tlew.scores import Scores
from hazardbook.papers.tlew.settings import Settings
from hazardbook.papers.tlew.studies import error_at_failures, studies
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.simulation.performance import paired_ratio

LAW = {"alpha": 2.0, "theta": 1.5, "beta": 1.7, "gamma": 0.4, "eta": 2.0}
SMALL = Settings(replications=2, sample_sizes=(30,), percent_failed=(50,), parameter_sets=((2, 1, 2, 1, 1),))


@pytest.fixture(scope="module")
def results():
    return run(SMALL)


@pytest.mark.parametrize("k", [1, 2, 5])
def test_moments_match_the_closed_form_for_whole_powers(k):
    s = sp.Symbol("s")
    w = (1 - s) ** 3
    terms = sp.Poly(1 - (w * (2 - w)) ** 2, s).terms()
    exact = 0.4**-k * math.gamma(1 + k / 1.7) * sum(int(c) * j ** (-k / 1.7) for (j,), c in terms)
    assert float(derived.moment(k, **LAW)) == pytest.approx(exact, rel=1e-9)


def test_the_partial_moment_of_a_weibull_is_an_incomplete_gamma_function():
    exact = 2 ** (-3 / 1.7) * mp.gammainc(1 + 3 / 1.7, 0, -math.log(0.6))
    assert float(derived.moment(3, 0.4, alpha=1, theta=1, beta=1.7, gamma=1, eta=1)) == pytest.approx(float(exact))


def test_equation_3_is_a_mixture_of_two_frechet_moments_at_alpha_1():
    first, second = (stats.invweibull(7, scale=(j * 0.8) ** (1 / 7)).moment(3) for j in (1, 2))
    for form in (printed.moment_series, derived.frechet_moment):
        assert float(form(3, alpha=1, theta=0.8, beta=7)) == pytest.approx(2 * first - second)


@pytest.mark.parametrize("point", [(2.8, 3.3, 3.4), (0.05, 40.0, 6.5), (14.5, 0.2, 5.5)])
def test_the_solvers_series_matches_mpmath(point):
    with mp.workdps(40):
        exact = [float(printed.moment_series(r, *map(mp.mpf, point))) for r in range(1, 6)]
    assert series_moments(np.array([point]))[0] == pytest.approx(exact, rel=1e-6)


def test_sample_moments_leave_out_the_survivors_but_divide_by_n():
    sample = Lifetimes.observed(np.array([1.0, 2, 2, 2]), np.array([True, True, False, False]))
    assert sample_moments(sample)[0] == pytest.approx([3 / 4, 5 / 4, 9 / 4, 17 / 4, 33 / 4])


def test_the_solver_finds_a_root_when_there_is_one():
    target = [[float(printed.moment_series(r, 1.5, 2.0, 3.6)) for r in range(1, 6)]]
    end = solve_as_printed(np.array(target), {**LAW, "alpha": 1.3, "theta": 2.5, "beta": 3.4})
    assert end["status"][0] == "converged"
    assert [end[name][0] for name in hb.tlew.names] == pytest.approx([1.5, 2.0, 3.6, 0.4, 2.0], rel=1e-3)


def test_the_nearest_match_is_exact_only_when_there_is_a_root():
    target = np.array([float(printed.moment_series(r, 1.5, 2.0, 3.6)) for r in range(1, 6)])
    assert nearest_match(target, table_one.ESTIMATES) < 1e-4
    # No law has a second moment below the square of its mean.
    assert nearest_match(target * [1, 0.5, 1, 1, 1], table_one.ESTIMATES) > 0.1


def test_a_start_on_a_pole_fails_and_is_not_returned_as_an_estimate():
    end = solve_as_printed(np.ones((1, 5)), {**LAW, "beta": 2.0})
    assert end["status"][0] == "failed"
    assert all(np.isnan(end[name][0]) for name in hb.tlew.names)


def test_printed_sums_put_the_survivors_at_zero():
    sample = hb.TypeII(400, 280).draw(hb.tlew(**LAW), random_state=0)
    columns = solve_half_repaired(sample, eta=1.0, tries=1)
    fitted = hb.tlew(*(columns[name][0] for name in hb.tlew.names))
    # No TLEW law has an atom at zero. The nearest is its limit F = (x / top)^c, which is SciPy's power law.
    zeroed = np.append(sample.times[0, :280], np.zeros(120))
    centre, spread = zeroed.mean(), zeroed.std()

    def errors(point):
        law = stats.powerlaw(point[0], loc=-centre / spread, scale=point[1] / spread)
        return [law.moment(k) - np.mean(((zeroed - centre) / spread) ** k) for k in range(1, 5)]

    c, top = optimize.least_squares(errors, [1, zeroed.max()]).x
    times = np.linspace(0.5, 4, 8)
    assert fitted.cdf(times) == pytest.approx(
        stats.powerlaw(c, scale=top).cdf(times), abs=0.005
    )  # it stops short of it


def test_the_link_recovers_two_weibull_curves_and_rejects_other_pairs():
    times = np.linspace(2, 16, 30)
    real = stats.weibull_min(2.5, scale=10).sf(times)
    link = table_one.weibull_link(real, stats.weibull_min(2, scale=11).sf(times))
    assert link == pytest.approx(((10 / 11) ** 2, 2 / 2.5))
    other = stats.gamma(5, scale=2).sf(times)
    assert np.abs(table_one.weibull_link(real, other)(real) - other).max() > 1e-3


def test_the_variance_range_contains_every_placement_of_the_unlisted_rows():
    random, column = np.random.default_rng(0), table_one.REAL
    low, high = table_one.variance_range(column)
    for _ in range(200):
        full = np.sort(np.concatenate([[0], column, random.uniform(0, column[0], 10)]))
        assert low <= np.diff(full).var(ddof=1) <= high


def test_the_data_file_is_the_first_reading_of_table_1():
    data = data_set("nebulizer")
    assert FAILURES.tolist() == table_one.TIMES.tolist()
    assert (data["count"].sum(), data["count"] @ data["event"]) == READINGS[0][:2]
    for reading in READINGS:
        assert reading.observed().counts() == reading.filled().counts() == (reading.n, reading.r)


def test_the_weibull_fit_with_unlisted_failures_matches_scipy(results):
    def cost(point):
        law = stats.weibull_min(point[0], scale=point[1])
        return -(law.logpdf(FAILURES).sum() + 10 * np.log(law.sf(12.35) - law.sf(18.14)) + 60 * law.logsf(26.57))

    best = optimize.minimize(cost, [2, 30], method="Nelder-Mead")
    assert results.analyses[1].by_likelihood["Weibull"].loglik == pytest.approx(-best.fun, abs=1e-5)


def test_the_tlew_fit_reaches_the_maximum_on_the_second_ridge(results):
    def cost(logs):
        law = dict(zip(hb.tlew.names, [*np.exp(logs), 1.0], strict=True))
        inside = printed.cdf(26.57, **law) - printed.cdf(10.22, **law)
        return -float(mp.log(printed.likelihood(FAILURES, 60, 26.57, **law) / math.perm(60, 30) * inside**40))

    best = optimize.minimize(cost, np.log([0.26, 900, 0.45, 2.2]), method="Nelder-Mead", options={"maxfev": 150})
    assert results.analyses[2].by_likelihood["TLEW"].loglik == pytest.approx(-best.fun, abs=0.01)


def test_the_error_is_averaged_over_the_failures_alone():
    trial = hb.Cell(hb.exponential(1.0), hb.TypeII(10, 4)).draw(0, range(3))
    times = trial.sample.times[:, :4]
    expected = ((np.exp(-2 * times) - np.exp(-times)) ** 2).mean(axis=1)
    assert error_at_failures(trial, hb.exponential(2.0))["ise_seen"] == pytest.approx(expected)


def test_a_paired_ratio_uses_complete_pairs_and_has_the_error_of_repeated_studies():
    assert paired_ratio(np.array([2.0, 4, np.nan]), np.array([1.0, 2, 50])) == (2, 0)
    random = np.random.default_rng(0)
    reference = random.exponential(size=(1000, 300))
    ratios, errors = np.transpose([paired_ratio(row + random.exponential(size=300), row) for row in reference])
    assert errors.mean() == pytest.approx(ratios.std(), rel=4 / math.sqrt(2 * 1000))


def test_a_method_keeps_up_unless_it_is_clearly_worse_or_gives_nothing():
    def scores(ratio):
        return Scores(pd.DataFrame({"method": "m", "estimand": ["ise_seen", "ise"], "ratio": ratio, "ratio_se": 0.1}))

    assert scores([1.1, 0.5]).keeps_up("m")
    assert not scores([1.0, 1.5]).keeps_up("m")
    assert not scores([np.nan, np.nan]).keeps_up("m")


@pytest.mark.parametrize(
    ("values", "words"), [({"percent_failed": [101]}, "exceed 100"), ({"sample_sizes": [8]}, "fewer than the 4")]
)
def test_impossible_designs_are_refused(values, words):
    with pytest.raises(ValueError, match=words):
        Settings.from_values(values)


def test_one_replicate_can_be_regenerated():
    study = studies(Settings(replications=3, sample_sizes=(30,), percent_failed=(100,)))["advice"]
    whole = study.run(cache=False).query("cell == 0 and replicate == 2")
    np.testing.assert_array_equal(study.replicate(0, 2)[1]["ise"], whole["ise"])


def test_the_ledger_covers_the_paper(results):
    rows = results.ledger.frame().set_index("item")
    assert (rows["kind"] == "number").sum() == 2 * 30 + 5 + 2 + 6
    verdicts = {number: rows.loc[f"Eq. ({number})", "verdict"] for number in range(1, 21)}
    assert [number for number, verdict in verdicts.items() if verdict != "agrees"] == [3, *range(10, 20)]
    assert (rows.filter(regex="row .* R_MOM", axis=0)["verdict"] == "disagrees").sum() == 30
    assert [finding.key for finding in results.ledger.findings if not finding.holds] == ["advice"]


def test_the_page_survives_one_cell_in_which_every_printed_fit_fails(results):
    assert results.scores.count("printed", "failed") == 2
    passages = (prose.ridge, prose.solver, prose.units, prose.link, prose.averages, prose.refits, prose.closer_look)
    assert not any("nan" in passage(results).split() for passage in passages)
    assert "0 of 2 samples, and the IMSE is undefined" in prose.advice(results)
    assert tables.statuses(results.scores).iloc[:, 1:].sum(axis=1).tolist() == [2] * 5
    assert tables.record(results.scores).iloc[:, 2:].sum(axis=1).tolist() == [1] * 4
    assert len(figures.imse(results.scores).axes) == len(figures.against_mle(results.scores).axes) == 1
