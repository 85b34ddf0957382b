"""The weighted Pareto-Poisson chapter: the law, the paper's two estimators, the tests of fit and the notebook."""

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

import hazardbook as hb
from chapters import run_elsewhere
from hazardbook.compendium.notebooks import Notebook
from hazardbook.kernel.functions import spelled_out
from hazardbook.laws.wpp import _log_mass
from hazardbook.papers.wpp import derived, estimators, printed, side_studies, tables

pytestmark = pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
FIRST = (0.5, 0.8, 0.1, 0.5)
LAWS = [FIRST, (1.5, 2.0, 1.0, 2.0)]
YEARS = np.sort(hb.data_set("thalassemia")["time"].to_numpy())


@pytest.fixture(scope="module")
def trial():
    return hb.Cell(hb.wpp(*FIRST), estimators.GammaTimes(40, 0.5, 0.8, 0.1)).draw(0, range(6))


@pytest.mark.parametrize("values", LAWS)
def test_the_construction_gives_the_corrected_law(values):
    law, kept = hb.wpp(*values), derived.construct(*values, 40_000, seed=1)
    assert stats.kstest(kept, law.cdf).pvalue > 1e-3
    assert float(derived.survival(3.0, **law.params)) == pytest.approx(law.sf(3.0), rel=1e-10)


@pytest.mark.parametrize("values", LAWS)
def test_the_printed_law_lacks_the_mass_of_its_floor(values):
    floor, law = derived.floor(*values, m=np), hb.wpp(*values)
    mass = integrate.quad(lambda s: printed.density(np.exp(s), *values, m=np) * np.exp(s), np.log(values[2]), 80)[0]
    assert mass == pytest.approx(1 - floor, abs=1e-8)
    later, first = (printed.reliability(x, *values) - floor for x in (3.0, law.support()[0]))
    assert later / first == pytest.approx(law.sf(3.0))


@pytest.mark.parametrize(("gap", "width"), [(0, 0.4), (0.3, 1), (0.6, 1e-9)])
def test_log_mass_is_the_integral_that_the_laws_page_derives(gap, width):
    theta, c = 2, mp.mpf(2) ** -1.5
    integral = mp.quad(lambda s: mp.exp(-theta * s) * -mp.expm1(-theta * (gap + c * s)), [0, width])
    exact = sp.Float(width, 50)
    formula = spelled_out(_log_mass(sp.Float(gap, 50), sp.log(exact), exact))
    values = {"alpha": sp.Rational(3, 2), "theta": 2, "gamma": 2}
    found = formula.subs({symbol: values[symbol.name] for symbol in formula.free_symbols}).evalf(30)
    assert float(found) == pytest.approx(float(mp.log(integral)), rel=1e-10)


def test_pareto_is_scipys():
    assert derived.pareto(1.5, 2).sf(3.0) == pytest.approx(stats.pareto(1.5, scale=2).sf(3.0))


def test_the_printed_density_is_negative_below_the_threshold():
    assert np.sign(printed.density(np.array([0.1, 0.199, 0.201]), *FIRST)).tolist() == [-1, -1, 1]


def test_pareto_poisson_is_the_limit_of_large_gamma():
    assert derived.pareto_poisson(1.5, 2, 1).sf(3.0) == pytest.approx(hb.wpp(1.5, 2, 1, 1e9).sf(3.0))


def test_k1_is_the_printed_expression():
    a, t, lam, g, x = map(mp.mpf, (1.5, 2.0, 1.2, 2.0, 3.0))
    c, inner = g**-a, mp.exp(t * lam**a * x**-a * g**-a)
    bracket, last = mp.exp(t) * (1 + c) - inner, mp.exp(2 * t) * (1 + c) - mp.exp(t + t * c)
    logs = -t * x**-a * c * mp.log(g) - t * lam**a * x**-a * c * mp.log(x) + t * lam**a * x**-a * c * mp.log(lam)
    k1 = t * lam**a * mp.log(x / lam) / x**a + (c * mp.exp(t) * mp.log(g) + inner * logs) / bracket
    k1 -= (c * t * mp.exp(t + t * c) * mp.log(g) - c * mp.exp(2 * t) * mp.log(g)) / last
    assert printed.percentile_terms(3.0, 0.0, 1.5, 2.0, 1.2, 2.0)[1][0] == pytest.approx(float(k1))


def test_newton_finds_a_proper_root_where_there_is_one():
    """Times placed exactly on Eq. (6) make every residual zero at the truth."""
    truth = np.array([1.0, 4.0, 1.0, 1.3])
    times = [
        optimize.brentq(lambda x, i=i: printed.reliability(x, *truth, m=np) - i / 21, 1, 1e4) for i in range(1, 21)
    ]
    points, endings = estimators.newton_raphson(np.sort(times)[None], truth * 1.0001, amended=True)
    assert endings.tolist() == [estimators.ROOT]
    assert points[0] == pytest.approx(truth, rel=1e-5)


def test_a_flat_root_is_a_boundary_and_an_undefined_position_fails(trial):
    flat = estimators.printed_percentiles("truth")(trial)
    assert set(flat["status"]) == {"boundary"}
    assert printed.reliability(3.0, *(flat[name] for name in hb.wpp.names)) == pytest.approx(1, abs=1e-3)
    assert set(estimators.printed_percentiles("truth", "shifted")(trial)["status"]) == {"failed"}


def test_the_samples_are_shifted_gamma():
    uniforms = np.array([[0.9, 0.5, 0.01]])
    drawn = estimators.GammaTimes(3, 0.5, 0.8, 0.1).observe(hb.wpp(*FIRST), uniforms).times
    assert stats.gamma(0.5, 0.1, 0.8).sf(drawn) == pytest.approx(uniforms)


@pytest.mark.parametrize(
    ("trials", "after"),
    [
        ({0: 2.5}, [1, 2, 0]),  # reflection
        ({0: 0.5, -6: 0.1}, [1, 2, -6]),  # expansion
        ({0: 0.5, -6: 0.7}, [1, 2, 0]),  # an expansion that fails
        ({0: 9, 4.5: 2.5}, [1, 2, 4.5]),  # contraction
        ({0: 9, 4.5: 9}, [1, 1.5, 3.5]),  # shrink
    ],
)
def test_each_branch_of_a_step(trials, after):
    """Rows at 1, 2 and 6 have the mean 3, so Eqs. (19), (20) and (22) give 0, -6 and 4.5."""
    heights = {1: 1.0, 2: 2.0, 6: 3.0} | trials
    rows, _ = estimators._step(
        lambda points, _: np.array([heights.get(x, 1.0) for x in points[:, 0]], dtype=float),
        np.array([[[1.0], [2.0], [6.0]]]),
        np.array([[1.0, 2.0, 3.0]]),
        np.array([0]),
    )
    assert rows.ravel().tolist() == after


def test_the_papers_moves_can_solve_a_bowl_or_collapse_short_of_it():
    centres = np.array([[1.0, 2.0], [-1.0, 0.5]])
    start = np.tile([[0.0, 0.0], [3.0, 0.0], [0.0, 3.0]], (2, 1, 1))
    descent = estimators.downhill(lambda points, rows: 1 + ((points - centres[rows]) ** 2).sum(axis=1), start)
    assert descent.stopped.all()
    assert descent.best[1] == pytest.approx(centres[1], abs=0.05)
    assert descent.values[0] > 2
    options = {"initial_simplex": start[0]}
    usual = optimize.minimize(lambda p: ((p - centres[0]) ** 2).sum(), [0, 0], method="Nelder-Mead", options=options)
    assert usual.x == pytest.approx(centres[0], abs=1e-3)


def test_the_stopping_rule_is_met_above_the_minimum_of_eq_17(trial):
    def misfit(point, times):
        return np.mean((printed.density(times, *np.abs(point), m=np) - times) ** 2)

    found, times = estimators.printed_simplex("random")(trial), trial.sample.times
    ends = np.stack([found[name] for name in hb.wpp.names], axis=1)
    with np.errstate(all="ignore"):
        lower = optimize.minimize(misfit, FIRST, (times[0],), method="Nelder-Mead").fun
    assert found["objective"] == pytest.approx(list(map(misfit, ends, times)))
    assert found["status"][0] == "converged"
    assert lower < 0.99 * found["objective"][0]


@pytest.mark.parametrize("objective", estimators.OBJECTIVES)
def test_the_repaired_simplex_minimises_what_it_says_below_the_data(objective):
    row = hb.fit_many(hb.wpp, YEARS[None], method=estimators.repaired_simplex(objective)).iloc[0]
    law = hb.wpp(*row[list(hb.wpp.names)])
    expected = {
        "likelihood": -law.logpdf(YEARS).sum(),
        "quantiles": ((law.ppf(np.arange(1, 61) / 61) - YEARS) ** 2).sum() / YEARS.var(),
        "density": ((law.pdf(YEARS) - YEARS) ** 2).mean() - (YEARS**2).mean(),
    }
    assert row["objective"] == pytest.approx(expected[objective])
    assert law.support()[0] <= YEARS[0]


def test_repaired_percentiles_recover_a_law_from_its_quantiles():
    law = hb.wpp(1.5, 2, 1, 0.5)
    times = law.ppf(np.arange(1, 61) / 61)
    fit = hb.fit(hb.wpp, times, method=estimators.repaired_percentiles(), start=hb.wpp(1, 3, 0.7, 0.4).params)
    assert fit.law.sf(times) == pytest.approx(law.sf(times), abs=1e-6)


def test_repaired_percentiles_leave_no_death_impossible():
    assert hb.fit(hb.wpp, YEARS, method=estimators.repaired_percentiles()).law.support()[0] < YEARS[0]
    assert "14 of the observed failures impossible" in hb.fit(hb.wpp, YEARS, method="log_survival").message


def test_only_the_repaired_estimators_take_censored_data():
    times, event = np.minimum(YEARS, 10.05), YEARS < 10.05
    fit = hb.fit(hb.wpp, times, event, method=estimators.repaired_simplex())
    assert fit.loglik == pytest.approx(hb.fit(hb.wpp, times, event).loglik, abs=2)
    for estimator in (estimators.printed_simplex(), estimators.printed_percentiles()):
        with pytest.raises(ValueError, match="needs a complete sample"):
            hb.fit(hb.wpp, times, event, method=estimator)


def test_bad_options_are_refused():
    with pytest.raises(ValueError, match="neither fixed nor bounds"):
        hb.fit(hb.wpp, YEARS, method=estimators.repaired_simplex(), fixed={"theta": 1})
    with pytest.raises(ValueError, match="objective is one of"):
        estimators.repaired_simplex("median")
    with pytest.raises(ValueError, match="position is one of"):
        estimators.printed_percentiles(position="median")


def test_the_statistics_are_scipys():
    years, law = YEARS, stats.gamma(1.7, scale=3.8)
    found = derived.statistics(years[None], law.cdf(years[None]))
    edges = np.quantile(years, np.arange(1, 8) / 8, method="inverted_cdf")
    observed, expected = np.bincount(np.searchsorted(edges, years)), 60 * np.diff([0, *law.cdf(edges), 1])
    assert found["ks"][0] == pytest.approx(stats.kstest(years, law.cdf).statistic)
    assert found["chi2"][0] == pytest.approx(stats.chisquare(observed, expected).statistic)


def test_a_defective_frechet_curve_is_recovered():
    curve = 1 - 0.4 * stats.invweibull(1.2, scale=2).cdf(YEARS)
    assert derived.nearest_frechet(YEARS, curve)[0] == pytest.approx([0.4, 2**1.2, 1.2])


def test_a_misreading_excuses_one_digit_only():
    assert derived.misread(0.123456, "0.1284") == 0.1284
    assert derived.misread(0.123456, "0.1289") == 0.1284


def test_an_entry_of_a_curve_plays_no_part_in_its_own_prediction():
    times = np.array([0.5, 1, 2, 2, 4, 8, 16])
    curve = 1 - 0.4 * stats.invweibull(1.2, scale=2).cdf(times)
    spoilt = curve + 0.05 * (times == 2)
    assert tables.frechet_left_out(times, curve) == pytest.approx(curve, abs=1e-7)
    assert tables.frechet_left_out(times, spoilt)[2:4] == pytest.approx(curve[2:4], abs=1e-7)


def test_a_repeated_time_with_a_new_value_is_inconsistent():
    assert tables.is_consistent(np.array([1, 1, 1, 2]), np.array([9, 9, 8, 8])).tolist() == [True, True, False, True]


def test_the_printed_estimates_give_the_printed_reliability_and_error():
    estimates, reliabilities = (
        tables.stacked({number: hb.data_set(f"published/wpp/table-{number}") for number in range(first, first + 3)})
        for first in (2, 5)
    )
    gaps = tables.reliability_at_estimates(reliabilities, estimates) - reliabilities["estimate"].astype(float)
    assert (gaps.abs() > 1e-8).sum() == 1
    assert tables.squared_error("1.5", "theta", 2) == pytest.approx(1.1**2)
    assert tables.simplex_wins(estimates, "parameter")[2, 30].to_dict() == {
        "alpha": True,
        "gamma": True,
        "lam": False,
        "theta": False,
    }


@pytest.mark.parametrize(("entry", "differs"), [(0.1237, True), (0.1234, False), (0.1244, False)])
def test_only_the_last_digit_may_differ(entry, differs):
    assert tables.last_digit_differs(0.12348, entry, 1e-4) is differs
    assert tables.truncated(0.12348, 4) == 0.1234


def test_a_twin_needs_another_time():
    numbers = pd.DataFrame({"table": "T", "t": [1, 1, 2, 3], "printed": [0.9, 0.9, 0.8, 0.8]})
    assert tables.has_a_twin(numbers, ["table"], "t").tolist() == [False, False, True, True]


def test_a_tie_is_no_lead():
    wins = pd.Series([True, True, False, False, True, False], pd.Index([30, 30, 60, 60, 90, 90], name="n"))
    assert tables.leads_only_at(wins[:4], [30])
    assert not tables.leads_only_at(wins, [30]) and not tables.leads_only_at(wins, [30, 90])


def test_a_duel_counts_only_the_samples_that_both_fit():
    fits = pd.DataFrame(
        {
            "law": "one",
            "method": [*"aaabbb"],
            "replicate": [0, 1, 2] * 2,
            "error": [1, 3, 0, 2, 2, 2],
            "status": ["converged", "boundary", "failed", *["converged"] * 3],
        }
    )
    assert side_studies.duel(fits, "a", "b", "law").loc["one"].tolist() == [2, 0.5]
    summary = pd.DataFrame({"cell": 0, "estimand": [*"xxyy"], "method": [*"abab"], "mse": [1, 2, 4, 3]})
    assert side_studies.lower_mse(summary, "a", "b").tolist() == [True, False]


def test_the_error_of_counting_is_the_binomial_variance_averaged():
    assert side_studies.counting_error(20) == pytest.approx(
        integrate.quad(lambda s: stats.binom.var(20, s) / 400, 0, 1)[0]
    )


def test_a_failed_refit_favours_the_law():
    refits = pd.DataFrame({"law": "gamma", "ks": [0, 1, np.nan], "chi2": [0, 0, 0]})
    tests = side_studies.bootstrap_tests(YEARS, {"gamma": hb.gamma(1.7, 3.8)}, refits).loc["gamma"]
    assert tests["ks"] == pytest.approx(stats.kstest(YEARS, stats.gamma(1.7, scale=3.8).cdf).statistic)
    assert (tests["ks_p"], tests["chi2_p"]) == (3 / 4, 1 / 4)


def test_decimals_can_be_read_as_months():
    assert side_studies.decimals_as_months(np.array([27.3, 1.11, 10])) == pytest.approx([27.25, 23 / 12, 10])


def test_the_full_study_is_the_papers():
    notebook = Notebook.find("wpp")
    studies = notebook.studies(notebook.settings(False, {}))
    assert {"printed", "readings", "corrected", "objectives", "elsewhere", "bootstrap"} <= set(studies)
    assert (len(studies["printed"].cells), studies["printed"].replications) == (9, 1000)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sample_sizes": [4]}, "sample_sizes"),
        ({"times": [0.1]}, "no unit fails"),
        ({"resamples": 5}, "resamples"),
        ({"parameter_sets": [[0.05, 1, 1, 1]]}, "alpha"),
        ({"data": "absent.csv"}, "there is no file"),
    ],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        Notebook.find("wpp").settings(True, values)


@pytest.mark.slow
def test_a_rival_is_one_line_and_other_settings_get_no_verdict(tmp_path):
    record = run_elsewhere(
        "wpp",
        tmp_path,
        {"parameter_sets": [1.5, 2, 1, 2], "sample_sizes": 20, "replications": 4, "resamples": 19},
        edit=('# "gamma": hb', '"gamma": hb'),
    )
    assert ",gamma," in record.items["elsewhere"]["csv"]
    assert "number" not in {row["kind"] for row in record.ledger}
