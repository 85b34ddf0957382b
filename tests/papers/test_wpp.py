"""The weighted Pareto-Poisson chapter: the law, the paper's two procedures, the tests of fit and the ledger."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import hazardbook as hb
from hazardbook.papers.wpp import arithmetic, derived, estimators, newton, printed, prose, simplex, tables, thalassemia
from hazardbook.papers.wpp.chapter import run
from hazardbook.papers.wpp.settings import PRINTED_SETS, Settings
from hazardbook.papers.wpp.table_ten import CURVE, SLIPPED, defective_frechet, investigate

FIRST = PRINTED_SETS[0]
LAWS = [FIRST, (1.5, 2.0, 1.0, 2.0)]
SMALL = Settings(replications=2, sample_sizes=(30,), parameter_sets=(FIRST,), times=(3, 7), resamples=19)


@pytest.fixture(scope="module")
def chapter():
    return run(SMALL)


@pytest.fixture(scope="module")
def trial():
    return hb.Cell(hb.wpp(*FIRST), hb.Complete(40)).draw(0, range(6))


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
    points, endings = newton.newton_raphson(np.sort(times)[None], truth * 1.0001, amended=True)
    assert endings.tolist() == [newton.ROOT]
    assert points[0] == pytest.approx(truth, rel=1e-5)


def test_a_flat_root_is_a_boundary_and_an_undefined_position_fails(trial):
    flat = estimators.percentiles_as_printed(trial, (3.0,))
    assert set(flat["status"]) == {"boundary"}
    assert flat["r0"] == pytest.approx(1, abs=1e-3)
    with np.errstate(all="ignore"):
        undefined = estimators.percentiles_as_printed(trial, (3.0,), position="shifted")
    assert set(undefined["status"]) == {"failed"}
    assert np.isnan(undefined["alpha"]).all()


def test_the_samples_are_shifted_gamma(trial):
    expected = 0.1 + stats.gamma(0.5, scale=0.8).isf(trial.law.sf(trial.sample.times))
    assert estimators.samples(trial, estimators.MAIN) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("trials", "move", "after"),
    [
        ({0: 2.5}, "reflection", [1, 2, 0]),
        ({0: 0.5, -6: 0.1}, "expansion", [1, 2, -6]),
        ({0: 0.5, -6: 0.7}, "reflection", [1, 2, 0]),
        ({0: 9, 4.5: 2.5}, "contraction", [1, 2, 4.5]),
        ({0: 9, 4.5: 9}, "shrink", [1, 1.5, 3.5]),
    ],
)
def test_each_branch_of_a_step(trials, move, after):
    """Rows at 1, 2 and 6 have the mean 3, so Eqs. (19), (20) and (22) give 0, -6 and 4.5."""
    heights, seen = {1: 1.0, 2: 2.0, 6: 3.0} | trials, []
    simplex.downhill(
        lambda points, _: np.array([heights.get(x, 1.0) for x in points[:, 0]], dtype=float),
        np.array([[[1.0], [2.0], [6.0]]]),
        lambda rows, moves: seen.append((rows.ravel().tolist(), simplex.MOVES[moves[0]])),
    )
    assert seen[0] == (after, move)


def test_the_papers_moves_can_solve_a_bowl_or_collapse_short_of_it():
    centres = np.array([[1.0, 2.0], [-1.0, 0.5]])
    start = np.tile([[0.0, 0.0], [3.0, 0.0], [0.0, 3.0]], (2, 1, 1))
    descent = simplex.downhill(lambda points, rows: 1 + ((points - centres[rows]) ** 2).sum(axis=1), start)
    assert descent.stopped.all()
    assert descent.best[1] == pytest.approx(centres[1], abs=0.05)
    assert descent.values[0] > 2
    options = {"initial_simplex": start[0]}
    usual = optimize.minimize(lambda p: ((p - centres[0]) ** 2).sum(), [0, 0], method="Nelder-Mead", options=options)
    assert usual.x == pytest.approx(centres[0], abs=1e-3)


def test_the_simplex_on_the_likelihood_keeps_below_the_data(trial):
    found = estimators.simplex_on_likelihood(trial, (3.0,))
    laws = hb.wpp(*(found[name][:, None] for name in hb.wpp.names))
    assert (found["threshold"] < trial.sample.times[:, 0]).all()
    assert -found["objective"] == pytest.approx(laws.logpdf(trial.sample.times).sum(axis=1))


def test_the_helped_objective_is_eq_17_less_a_constant(trial):
    found, x = estimators.simplex_helped(trial, (3.0,)), trial.sample.times
    density = hb.wpp(*(found[name][:, None] for name in hb.wpp.names)).pdf(x)
    assert found["objective"] + (x**2).mean(axis=1) == pytest.approx(((density - x) ** 2).mean(axis=1), rel=1e-12)


def test_the_statistics_are_scipys():
    years, law = thalassemia.YEARS, stats.gamma(1.7, scale=3.8)
    found = thalassemia.statistics(years[None], law.cdf(years[None]))
    edges = np.quantile(years, np.arange(1, 8) / 8, method="inverted_cdf")
    observed, expected = np.bincount(np.searchsorted(edges, years)), 60 * np.diff([0, *law.cdf(edges), 1])
    assert found["ks"][0] == pytest.approx(stats.kstest(years, law.cdf).statistic)
    assert found["chi2"][0] == pytest.approx(stats.chisquare(observed, expected).statistic)


def test_digits_read_as_months():
    assert thalassemia.with_months(np.array([0.6, 1.11, 10.0, 27.3])) == pytest.approx([0.5, 1 + 11 / 12, 10, 27.25])


def test_the_arithmetic_of_the_printed_tables():
    parameters, reliabilities = arithmetic.parameters(), arithmetic.reliabilities()
    assert (parameters["own"].sum(), parameters["borrowed"].sum(), len(parameters)) == (53, 18, 72)
    assert (reliabilities["follows"].sum(), reliabilities["single"].sum(), len(reliabilities)) == (89, 90, 90)


def test_table_ten_is_a_defective_frechet_curve():
    errors = np.abs(defective_frechet(thalassemia.YEARS, *investigate().frechet) - CURVE)
    assert (errors > 1e-6).tolist() == SLIPPED.tolist()


def test_the_ledger_compares_only_what_was_run(chapter):
    rows = chapter[0].frame()
    counts = rows["place"].value_counts()
    assert (counts["table-2"], counts["table-5"], "table-3" in counts) == (16, 5, False)
    wrong = rows.query("kind == 'equation' and verdict == 'disagrees'")["item"]
    assert wrong.tolist() == ["Eq. (4)", "Eq. (5)", "Eq. (6)", "Eq. (17)"]


def test_the_claim_gives_each_half_its_own_outcome(chapter):
    ledger, simulations = chapter
    rows = ledger.frame().set_index("item")["verdict"]
    errors = simulations.corrected.groupby("method", observed=True)["error"].mean()
    assert errors["misfit"] > errors["log_survival"]
    assert rows["Conclusion on reliability, replicated"] == "agrees"
    assert rows["Conclusion on parameters, replicated"] != "agrees"
    assert not ledger.claim.holds
    assert ledger.claim.reason.startswith("Only the second half")


def test_the_stopping_rule_is_met_above_the_minimum(chapter, trial):
    def misfit(point, times):
        return np.mean((printed.density(times, *np.abs(point), m=np) - times) ** 2)

    with np.errstate(all="ignore"):
        found, x = estimators.simplex_as_printed(trial, (3.0,)), estimators.samples(trial, estimators.MAIN)
        lower = optimize.minimize(misfit, FIRST, (x[0],), method="Nelder-Mead").fun
    ends = np.stack([found[name] for name in hb.wpp.names], axis=1)
    assert found["objective"] == pytest.approx(list(map(misfit, ends, x)))
    assert found["status"][0] == "converged"
    assert lower < 0.99 * found["objective"][0]
    assert chapter[0].frame().set_index("item").loc["Eq. (24)", "verdict"] == "disagrees"


def test_every_fit_is_counted(chapter):
    simulations = chapter[1]
    assert (tables.statuses(simulations)[["converged", "boundary", "failed"]].sum(axis=1) == 2).all()
    assert (tables.newton_endings(simulations)[list(newton.ENDINGS)].sum(axis=1) == 2).all()
    for passage in (prose.newton, prose.simplex, prose.reliability, prose.parameters, prose.threshold, prose.refits):
        assert "nan" not in passage(simulations)


@pytest.mark.parametrize(
    ("values", "message"),
    [({"sample_sizes": [4]}, "sample_sizes"), ({"times": [0.1]}, "no unit fails"), ({"resamples": 5}, "resamples")],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        Settings.from_values(values)
