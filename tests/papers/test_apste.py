"""The APSTE chapter's procedures against SciPy, mpmath and closed forms, and its ledger against the printed tables."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import hazardbook as hb
from hazardbook.audit.ledger import Ledger
from hazardbook.papers.apste import prose, tables
from hazardbook.papers.apste.chapter import run
from hazardbook.papers.apste.corrected import Bracketed, SelfConsistent, false_position
from hazardbook.papers.apste.entries import check_tables
from hazardbook.papers.apste.equations import check_equations
from hazardbook.papers.apste.evidence import Evidence, printed_tables, printed_values
from hazardbook.papers.apste.information import cramer_rao
from hazardbook.papers.apste.procedures import Reading, ls2_matrix
from hazardbook.papers.apste.settings import Settings
from hazardbook.papers.apste.studies import reconstructed

TRUTH = {"alpha": 2.0, "beta": 2.0}
K = 30
POSITIONS = np.arange(1, K + 1) / (K + 1)


def trial(alpha=2.0, beta=2.0, k=K, count=4):
    return hb.Cell(hb.apste(alpha, beta), hb.Complete(k)).draw(0, range(count))


def quantile(p, alpha, beta):
    return -np.log(np.log(alpha + p * (1 - alpha)) / np.log(alpha)) / beta


def log_density(x, alpha, beta, lib=np):
    return lib.log(beta * lib.log(alpha) / (alpha - 1)) - beta * x + lib.log(alpha) * lib.exp(-beta * x)


OBJECTIVES = {
    "mle": lambda x, a, b: -log_density(x, a, b).sum(),
    "ols": lambda x, a, b: (((a - a ** np.exp(-b * x)) / (a - 1) - POSITIONS) ** 2).sum(),
}


@pytest.mark.parametrize("method", ["start", "ls1", "wls", "ols"])
def test_a_sample_of_exact_quantiles_returns_the_truth(method):
    times = quantile(np.arange(1, 32) / 32, **TRUTH)[None]
    assert np.ravel(Reading(method, 1e-5).estimate(times, TRUTH)) == pytest.approx([2, 2], rel=1e-7)


@pytest.mark.parametrize("method", OBJECTIVES)
def test_one_step_is_a_chord_along_the_diagonal(method):
    times, reading, step = trial().sample.times[:1], Reading(method, 0.2), 1e-6
    start, expected = np.ravel(reading.start(times, TRUTH)), []
    for unit in np.eye(2):
        low, high = (
            OBJECTIVES[method](times[0], *(end + step * unit)) - OBJECTIVES[method](times[0], *(end - step * unit))
            for end in (start - 0.2, start + 0.2)
        )
        expected.append(np.polyfit([low, high], [-0.2, 0.2], 1)[1] + start @ unit)
    assert np.ravel(reading.estimate(times, TRUTH)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("method", ["ls1", "wls"])
def test_the_regressions_match_polyfit(method):
    times = trial().sample.times[:1]
    a0 = 1.5 ** np.exp(2 * np.median(times))
    gamma = np.log(np.log(a0 + POSITIONS * (1 - a0)))
    slope, delta = np.polyfit(-times[0], gamma, 1, w=1 / gamma if method == "wls" else None)
    assert np.ravel(Reading(method).estimate(times, TRUTH)) == pytest.approx([np.exp(np.exp(delta)), slope])
    assert set(Reading(method)(trial(0.5, 1.5))["status"]) == {"failed"}


def test_the_ls2_matrix_has_rank_two_and_its_reading_is_the_pseudo_inverse():
    times, reading = trial().sample.times[:1], Reading("ls2")
    a0, b0 = reading.start(times, TRUTH)
    matrix = ls2_matrix(times, a0, b0)[0]
    _, s2, s3 = np.linalg.pinv(matrix, 1e-10) @ times[0]
    assert np.linalg.matrix_rank(matrix) == 2
    assert np.ravel(reading.estimate(times, TRUTH)) == pytest.approx(np.ravel([a0 + s3, b0 + s2]))


def test_false_position_finds_bracketed_roots_and_no_others():
    targets = np.array([0.5, 2.0, 50.0, -1.0])
    roots = false_position(lambda x: x**10 - targets, np.zeros(4), np.full(4, 2.0))
    assert roots[:3] == pytest.approx(targets[:3] ** 0.1, rel=1e-9)
    assert np.isnan(roots[3])
    assert np.isnan(false_position(lambda x: x**10 - 0.5, np.zeros(1), np.full(1, 2.0), steps=3)).all()


@pytest.mark.parametrize("method", OBJECTIVES)
def test_bracketed_fits_cannot_be_improved_by_scipy(method):
    drawn = trial(0.2, 1.5)
    fits = Bracketed(method)(drawn)
    for times, a, b in zip(drawn.sample.times, fits["alpha"], fits["beta"], strict=True):
        search = optimize.minimize(lambda z, x=times: OBJECTIVES[method](x, *np.exp(z)), np.log([0.2, 1.5]))
        assert OBJECTIVES[method](times, a, b) <= search.fun + 1e-9


def test_false_position_takes_the_better_of_two_optima():
    drawn = trial(k=K, count=60)
    reached = Bracketed("mle")(drawn)["objective"]
    grid = np.exp(np.linspace(-8.05, 30.05, 120))[:, None, None], np.geomspace(0.02, 20, 150)[:, None]
    least = [-log_density(times, *grid).sum(axis=-1).max() for times in drawn.sample.times]
    assert (reached <= np.array(least) + 1e-9).all()


@pytest.mark.parametrize("alpha", [0.3, 4.0])
def test_the_law_is_the_first_or_last_of_a_poisson_number_of_failures(alpha):
    n, c, law = np.arange(1, 30), np.log(alpha), hb.apste(alpha, 2)
    chances, u = stats.poisson.pmf(n, abs(c)) / stats.poisson.sf(0, abs(c)), np.exp(-2 * 0.4)
    assert law.sf(0.4) == pytest.approx(chances @ (u**n if alpha > 1 else 1 - (1 - u) ** n))
    assert law.mean() == pytest.approx((c**n / (n * special.factorial(n))).sum() / (2 * (alpha - 1)))


@pytest.mark.parametrize("weighted", [False, True])
def test_the_corrected_regressions_return_their_own_alpha_below_one(weighted):
    drawn = trial(0.2, 1.5, k=400)
    fits, levels = SelfConsistent(weighted)(drawn), np.arange(1, 401) / 401
    assert set(fits["status"]) == {"converged"}
    for times, a, b in zip(drawn.sample.times, fits["alpha"], fits["beta"], strict=True):
        gamma = np.log(-np.log(a + levels * (1 - a)))
        slope, delta = np.polyfit(-times, gamma, 1, w=1 / gamma if weighted else None)
        assert (np.exp(-np.exp(delta)), slope) == pytest.approx((a, b), rel=1e-6)


def test_the_cramer_rao_bound_matches_the_expected_curvature():
    def curvature(orders):
        def integrand(x):
            second = mpmath.diff(lambda a, b: log_density(x, a, b, mpmath), (0.5, 1.5), orders)
            return -float(second) * np.exp(log_density(x, 0.5, 1.5))

        return integrate.quad(integrand, 0, 30)[0]

    cross = curvature((1, 1))
    bound = np.diag(np.linalg.inv([[curvature((2, 0)), cross], [cross, curvature((0, 2))]]))
    assert list(cramer_rao(0.5, 1.5).values()) == pytest.approx(bound, rel=1e-6)


def test_the_transcribed_best_column_names_each_row_s_lowest_entry():
    lowest = printed_values().unstack("method").idxmin(axis=1).str.upper()
    assert len(lowest) == 48
    assert lowest.to_dict() == printed_tables()["best"].to_dict()


def test_the_mean_start_explains_the_printed_mle_and_the_median_does_not():
    estimators = {"mean": reconstructed(0.1)["mle"], "median": Reading("mle")}
    study = hb.Study([hb.Cell(hb.apste(2.5, 3.5), hb.Complete(100))], estimators, 400)
    mean, median = hb.performance(study.run(cache=False), "alpha").itertuples()
    printed = printed_values()["E4", 100, "mle", "alpha"]
    assert abs(mean.mse - printed) < 4 * mean.mse_se
    assert median.mse < printed / 10


def test_only_the_misprinted_equations_disagree():
    ledger = Ledger("apste")
    check_equations(ledger)
    assert set(ledger.frame().query("verdict == 'disagrees'")["item"]) == {
        "Exponential cdf",
        *(f"Eq. {item}" for item in ("(2), α = 1", "(3), α = 1", "(29), (31)", "(55) to (58)", "(59)", "(66)")),
    }


def test_every_printed_entry_enters_the_ledger():
    ledger = Ledger("apste")
    check_tables(ledger, Evidence.gather(Settings(replications=2, solver_replications=2)))
    rows = ledger.frame()
    assert sorted(rows["printed"]) == sorted(printed_tables().to_numpy().ravel())
    assert set(rows.query("printed == 'Complex'")["verdict"]) == {"agrees"}


def test_an_unprinted_setting_is_shown_without_a_comparison():
    evidence, ledger = run(Settings(replications=2, solver_replications=2, sample_sizes=25, parameter_sets=[0.3, 1]))
    assert "number" not in set(ledger.frame()["kind"])
    assert set(tables.readings_tried(evidence)["α"]) == {"–"}
    assert "not compared" in prose.reproduction(evidence)


@pytest.mark.parametrize("bad", [{"parameter_sets": [1, 2]}, {"epsilon": 1}, {"sample_sizes": [2]}])
def test_impossible_settings_are_refused(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Settings(**bad)
