"""The TLEW chapter: its derivations, its estimators, its account of Table 1 and its ledger."""

import math

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import optimize, stats

import hazardbook as hb
from chapters import run_elsewhere
from hazardbook.compendium.notebooks import Notebook
from hazardbook.papers.tlew import derived, printed, side_studies, table_one
from hazardbook.papers.tlew.estimators import as_printed, printed_sums, repaired, series_moments, solve_series

LAW = {"alpha": 2.0, "theta": 1.5, "beta": 1.7, "gamma": 0.4, "eta": 2.0}
TABLE = hb.data_set("published/tlew/table-1").astype(float)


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


@pytest.mark.parametrize("relative", [False, True])
def test_the_solver_finds_a_root_only_when_there_is_one(relative):
    target = np.array([float(printed.moment_series(r, 1.5, 2.0, 3.6)) for r in range(1, 6)])
    impossible = target * [1, 0.5, 1, 1, 1]  # no law has a second moment below the square of its mean
    starts = np.array([[1.3, 2.5, 3.4], [1.3, 2.5, 3.4], [1.3, 2.5, 2.0]])  # the last is on a pole
    ends = solve_series(np.array([target, impossible, target]), starts, relative)
    assert ends["status"].tolist() == ["converged", "boundary", "failed"]
    assert [ends[name][0] for name in ("alpha", "theta", "beta")] == pytest.approx([1.5, 2.0, 3.6], rel=1e-3)
    assert np.isnan(ends["alpha"][2])


def test_the_printed_equations_leave_out_the_survivors_but_divide_by_n():
    known = {"gamma": 1.0, "eta": 1.0}
    start = {"alpha": 1.0, "theta": 1.0, "beta": 6.5}
    end = hb.fit_many(hb.tlew, [[1.0, 2, 2, 2]], as_printed(), known, start, event=[[1, 1, 0, 0]]).iloc[0]
    left = [float(printed.moment_series(r, end["alpha"], end["theta"], end["beta"])) for r in range(1, 6)]
    assert end["mismatch"] == pytest.approx(np.abs(np.divide(left, [3 / 4, 5 / 4, 9 / 4, 17 / 4, 33 / 4]) - 1).max())


def test_printed_sums_put_the_survivors_at_zero():
    sample = hb.TypeII(400, 280).draw(hb.tlew(**LAW), random_state=0)
    with pytest.warns(hb.BoundaryWarning):
        fitted = hb.fit(hb.tlew, sample, method=printed_sums(tries=1)).law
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


def test_the_repaired_equations_reach_a_root_that_least_squares_misses():
    sample = hb.Cell(hb.tlew(0.8, 1.5, 1.2, 0.05, 1.0), hb.TypeII(100, 40)).draw(0, range(99, 100)).sample
    fit = hb.fit(hb.tlew, sample, method=repaired(tries=1))
    assert fit.status == "converged"
    left = [float(derived.moment(k, 0.4, **fit.params)) for k in range(1, 5)]
    assert left == pytest.approx([(sample.times[0, :40] ** k).sum() / 100 for k in range(1, 5)], rel=1e-8)


def test_a_search_that_runs_out_of_steps_warns_and_gives_the_nearest_law():
    lives = np.sort(hb.tlew(0.5, 1, 0.4, 1, 1).rvs(50, random_state=1))
    with pytest.warns(hb.BoundaryWarning):
        fit = hb.fit(hb.tlew, np.minimum(lives, lives[34]), np.arange(50) < 35, method=repaired())
    assert fit.law.sf(lives[34]) == pytest.approx(15 / 50, abs=0.05)


def test_the_repaired_equations_give_no_estimate_from_equal_times():
    assert hb.fit_many(hb.tlew, [[2.0] * 6], repaired(tries=1))["status"].item() == "failed"


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        (as_printed(), {}, "takes gamma as known"),
        (as_printed(), {"fixed": {"gamma": 1, "eta": 1, "beta": 2}}, "beta cannot be fixed"),
        (as_printed(), {"fixed": {"gamma": 1, "eta": 1}, "event": [1, 0, 1, 1, 1, 1]}, "Type II censoring"),
        (repaired(), {"fixed": {"beta": 2}}, "hold eta alone"),
    ],
)
def test_an_estimator_refuses_what_it_cannot_do(method, options, words):
    with pytest.raises(ValueError, match=words):
        hb.fit(hb.tlew, [1.0, 2, 3, 5, 8, 13], method=method, **options)


def test_the_link_recovers_two_weibull_curves_and_rejects_other_pairs():
    times = np.linspace(2, 16, 30)
    real = stats.weibull_min(2.5, scale=10).sf(times)
    link = derived.weibull_link(real, stats.weibull_min(2, scale=11).sf(times))
    assert link == pytest.approx(((10 / 11) ** 2, 2 / 2.5))
    other = stats.gamma(5, scale=2).sf(times)
    assert np.abs(derived.weibull_link(real, other)(real) - other).max() > 1e-3


def test_a_planted_stretch_is_found_and_an_unrelated_column_is_not():
    stream = np.random.default_rng(1).random(20_000)
    column = np.delete(np.sort(stream[777:817])[::-1], range(20, 30)).round(5)
    stretch = derived.find_stretch(stream, column, 40, 1e-5)
    assert (stretch.offset, stretch.matched) == (777, 30)
    assert stretch.rows.tolist() == [*range(20), *range(30, 40)]
    assert derived.find_stretch(stream, TABLE["R_Real"].to_numpy(), 40, 1e-5).matched < 5


def test_no_entry_takes_part_in_its_own_prediction():
    stream, ranks = np.random.default_rng(1).random(2000), np.array([*range(20), *range(30, 40)])
    drawn = np.sort(stream[777:817])[::-1][ranks]
    linked = np.exp(-0.9 * (-np.log(drawn)) ** 1.2)
    spoilt = 0.001 * (np.arange(30) == 5)
    assert table_one.predict_from_stream(stream, drawn.round(5) + spoilt, ranks, 40)[5] == drawn[5]
    assert table_one.predict_by_link(drawn, linked + spoilt)[5] == pytest.approx(linked[5], rel=1e-10)


def test_an_entry_on_which_equal_stretches_differ_is_not_predicted():
    stream = np.array([0.5, 0.9, 0.1, 0.6])  # both stretches of three begin at 0.9 and end at 0.1
    predicted = table_one.predict_from_stream(stream, np.array([0.9, 0.5, 0.1]), np.arange(3), 3)
    assert predicted == pytest.approx([0.9, np.nan, 0.1], nan_ok=True)


def test_unlisted_rows_go_in_the_longest_gap():
    assert table_one.listed_ranks(np.array([1.0, 2, 7, 8]), 7).tolist() == [0, 1, 5, 6]


def test_steps_run_down_to_zero_and_are_not_centred():
    expected = {"average": 0.3, "variance": (0.4**2 + 0.3**2 + 0.2**2) / 2}
    assert table_one.step_summaries(np.array([0.9, 0.5, 0.2])) == pytest.approx(expected)


def test_the_next_stretch_holds_the_same_rows_but_neither_variance():
    stream = 1 - np.random.RandomState(5489).random_sample(1081)
    later, ranks = np.sort(stream[1041:])[::-1], table_one.listed_ranks(TABLE["t"].to_numpy(), 40)
    assert later[ranks] == pytest.approx(TABLE["R_Real"], abs=1e-5)
    link = derived.weibull_link(later[ranks], TABLE["R_MOM"].to_numpy())
    ours = [table_one.step_summaries(column)["variance"] for column in (later, link(later))]
    assert np.abs(np.subtract.outer(ours, [0.001175, 0.001094])).min() > 1e-6


def test_the_chance_of_a_match_bounds_the_exact_one():
    exact = 1 - (1 - 0.002) ** 40  # that one of 40 draws is within 0.001 of one entry
    assert exact < table_one.chance_of_match(1, 40, 1, 0.001) < 1.05 * exact


def test_a_life_test_has_the_likelihood_of_its_three_kinds_of_unit():
    fit = hb.fit(hb.exponential, **side_studies.life_test(np.array([1.0, 4, 5]), 10, 5, (1, 4)))
    law = stats.expon(scale=fit.law.mean())
    expected = law.logpdf([1, 4, 5]).sum() + 2 * math.log(law.cdf(4) - law.cdf(1)) + 5 * law.logsf(5)
    assert fit.loglik == pytest.approx(expected)


def test_errors_are_compared_on_the_samples_that_both_methods_fit():
    results = pd.DataFrame(
        {
            "cell": 0,
            "method": ["a"] * 3 + ["b"] * 3,
            "replicate": [0, 1, 2] * 2,
            "status": ["converged"] * 5 + ["failed"],
            "imse": [1, 3, 9, 4, 4, np.nan],
            "ise": [2, 2, 9, 1, 1, np.nan],
        }
    )
    row = side_studies.errors_over(results, "a").loc["b"]
    assert row[["failed", "IMSE", "curve error"]].tolist() == pytest.approx([1, 2, 0.5])


def test_typical_and_bad_regret_are_the_median_and_the_ninth_decile():
    regrets = pd.DataFrame({"method": "a", "estimand": ["ise"] * 11 + ["other"], "regret": [*range(1, 12), 99]})
    assert side_studies.typical_and_bad(regrets, "ise").loc["a"].tolist() == [6, 10]


def test_the_form_that_runs_is_the_printed_law():
    def mirror(h):
        return mp.log(-mp.log(1 - mp.exp(-mp.exp(h))))

    of_w = mirror(mirror(1.7 * mp.log(0.4 * 3)) + mp.log(1.5 * 2))
    survival = mp.exp(-mp.exp(mirror(mirror(of_w + mp.log(2)) + mp.log(2))))
    assert float(survival) == pytest.approx(float(printed.reliability(x=3, **LAW)))


def test_the_stream_begins_as_matlab_prints_it():
    first = [0.814723686393179, 0.905791937075619, 0.126986816293506]
    assert np.random.RandomState(5489).random_sample(3) == pytest.approx(first, abs=1e-15)


def test_the_data_file_holds_the_times_of_table_1():
    data = hb.data_set("nebulizer")
    assert data.query("event == 1")["time"].tolist() == TABLE["t"].tolist()
    assert data["count"].sum() == 100


@pytest.mark.slow
def test_the_tlew_fit_reaches_the_maximum_on_the_second_ridge():
    times = TABLE["t"].to_numpy()

    def cost(logs):
        law = dict(zip(hb.tlew.names, [*np.exp(logs), 1.0], strict=True))
        inside = printed.cdf(26.57, **law) - printed.cdf(10.22, **law)
        return -float(mp.log(printed.likelihood(times, 60, 26.57, **law) / math.perm(60, 30) * inside**40))

    best = optimize.minimize(cost, np.log([0.26, 900, 0.45, 2.2]), method="Nelder-Mead", options={"maxfev": 150})
    lower, upper = [*times, 10.22, 26.57], [*times, 26.57, np.inf]
    fit = hb.fit(hb.tlew, lower, upper=upper, counts=[1] * 30 + [40, 30], fixed={"eta": 1})
    assert fit.loglik == pytest.approx(-best.fun, abs=0.01)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"percent_failed": [101]}, "exceed 100"),
        ({"sample_sizes": [8]}, "fewer than the 4"),
        ({"parameter_sets": [[1, 1, 1, 1, 0]]}, "eta in"),
        ({"data": "absent.csv"}, "there is no file"),
    ],
)
def test_impossible_settings_are_refused(values, words):
    with pytest.raises(ValueError, match=words):
        Notebook.find("tlew").settings(True, values)


def test_the_advice_study_scores_the_failures_alone():
    notebook = Notebook.find("tlew")
    study = notebook.studies(notebook.settings(True, {}))["advice"]
    trial = study.cells[0].draw(0, range(3))
    fits, times = study.estimators["Weibull by MLE"](trial), trial.sample.times[:, :8]
    fitted = stats.weibull_min(fits["shape"][:, None], scale=fits["scale"][:, None])
    assert fits["imse"] == pytest.approx(((fitted.sf(times) - trial.law.sf(times)) ** 2).mean(axis=1))


@pytest.mark.slow
def test_a_rival_is_one_line_and_other_settings_get_no_verdict(tmp_path):
    # At beta = 2 the printed equations start on a pole, so every one of those fits fails.
    settings = {"parameter_sets": [2, 1, 2, 1, 1], "sample_sizes": 30, "percent_failed": 100, "replications": 3}
    record = run_elsewhere("tlew", tmp_path, settings, edit=('# "log-logistic": hb', '"log-logistic": hb'))
    assert ",log-logistic," in record.items["elsewhere"]["csv"]
    numbers = [row for row in record.ledger if row["kind"] == "number"]
    assert len(numbers) == 2 * 30 + 5 + 2 + 6
    assert [row["item"] for row in numbers[:60] if row["basis"] != "fitted"] == ["Table 1, row 9, t = 18.14, R_Real"]
