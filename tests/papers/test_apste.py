"""The APSTE chapter's procedures against SciPy, mpmath and closed forms, and its ledger against the printed tables."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import hazardbook as hb
from chapters import run_elsewhere
from hazardbook.compendium.notebooks import Notebook
from hazardbook.papers.apste import side_studies
from hazardbook.papers.apste.derived import cramer_rao
from hazardbook.papers.apste.estimators import METHODS, as_printed, eliminated, false_position, repaired

TRUTH = {"alpha": 2.0, "beta": 2.0}
K = 30
POSITIONS = np.arange(1, K + 1) / (K + 1)


def samples(alpha=2.0, beta=2.0, k=K, count=4):
    return hb.Cell(hb.apste(alpha, beta), hb.Complete(k)).draw(0, range(count)).sample.times


def estimates(estimator, times, start=None):
    return hb.fit_many(hb.apste, np.atleast_2d(times), method=estimator, start=start)[["alpha", "beta"]].to_numpy()


def starts(times):
    """Equations (9) and (6) at alpha = beta = 2."""
    return np.array([1.5 ** np.exp(2 * np.median(times)), quantile(0.5, 2, 1) / np.median(times)])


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
    times = quantile(np.arange(1, 32) / 32, **TRUTH)
    assert estimates(as_printed(method, 1e-5), times, TRUTH)[0] == pytest.approx([2, 2], rel=1e-7)


@pytest.mark.parametrize("method", OBJECTIVES)
def test_one_step_is_a_chord_along_the_diagonal(method):
    times, step = samples()[0], 1e-6
    start, expected = starts(times), []
    for unit in np.eye(2):
        low, high = (
            OBJECTIVES[method](times, *(end + step * unit)) - OBJECTIVES[method](times, *(end - step * unit))
            for end in (start - 0.2, start + 0.2)
        )
        expected.append(np.polyfit([low, high], [-0.2, 0.2], 1)[1] + start @ unit)
    assert estimates(as_printed(method, 0.2), times[::-1], TRUTH)[0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("method", ["ls1", "wls"])
def test_the_regressions_match_polyfit(method):
    times = samples()[0]
    a0 = starts(times)[0]
    gamma = np.log(np.log(a0 + POSITIONS * (1 - a0)))
    slope, delta = np.polyfit(-times, gamma, 1, w=1 / gamma if method == "wls" else None)
    assert estimates(as_printed(method), times, TRUTH)[0] == pytest.approx([np.exp(np.exp(delta)), slope])


@pytest.mark.parametrize("method", ["ls1", "wls"])
def test_below_one_the_regressions_need_the_sign_as_well_as_absolute_values(method):
    times, truth = quantile(np.arange(1, 32) / 32, 0.5, 1.5), {"alpha": 0.5, "beta": 1.5}
    assert np.isnan(estimates(as_printed(method), times, truth)).all()
    assert estimates(as_printed(method, signed=True), times, truth)[0] == pytest.approx([0.5, 1.5])


def test_the_ls2_matrix_has_rank_two_and_its_estimate_is_the_pseudo_inverse():
    times = samples()[0]
    a0, b0 = starts(times)
    by_beta, by_alpha = (quantile(POSITIONS, a0 + da, b0 + db).imag / 1e-20 for da, db in ((0, 1e-20j), (1e-20j, 0)))
    matrix = np.c_[quantile(POSITIONS, a0, b0), by_beta, by_alpha]
    _, s2, s3 = np.linalg.pinv(matrix, 1e-10) @ times
    assert np.linalg.matrix_rank(matrix, 1e-10) == 2
    assert estimates(as_printed("ls2"), times, TRUTH)[0] == pytest.approx([a0 + s3, b0 + s2])


@pytest.mark.parametrize("method", ["ols", "ls1", "wls", "ls2"])
@pytest.mark.parametrize("alpha", [0.3, 4.0])
def test_the_repaired_regressions_recover_exact_quantiles_in_any_unit(method, alpha):
    fit = hb.fit(hb.apste, quantile(POSITIONS, alpha, 1e-3), method=repaired(method))
    assert list(fit.params.values()) == pytest.approx([alpha, 1e-3], rel=1e-4)


def test_false_position_finds_bracketed_roots_and_no_others():
    targets = np.array([0.5, 2.0, 50.0, -1.0])
    roots = false_position(lambda x: x**10 - targets, np.zeros(4), np.full(4, 2.0))
    assert roots[:3] == pytest.approx(targets[:3] ** 0.1, rel=1e-9)
    assert np.isnan(roots[3])
    assert np.isnan(false_position(lambda x: x**10 - 0.5, np.zeros(1), np.full(1, 2.0), steps=3)).all()


@pytest.mark.parametrize("method", OBJECTIVES)
def test_bracketed_fits_cannot_be_improved_by_scipy(method):
    drawn = samples(0.2, 1.5)
    for times, (a, b) in zip(drawn, estimates(repaired(method), drawn), strict=True):
        search = optimize.minimize(lambda z, x=times: OBJECTIVES[method](x, *np.exp(z)), np.log([0.2, 1.5]))
        assert OBJECTIVES[method](times, a, b) <= search.fun + 1e-9


def test_false_position_takes_the_better_of_two_optima():
    drawn = samples(count=60)
    fits = estimates(repaired("mle"), drawn)
    reached = -log_density(drawn, fits[:, :1], fits[:, 1:]).sum(axis=1)
    grid = np.exp(np.linspace(-8.05, 30.05, 120))[:, None, None], np.geomspace(0.02, 20, 150)[:, None]
    least = [-log_density(times, *grid).sum(axis=-1).max() for times in drawn]
    assert (reached <= np.array(least) + 1e-9).all()


@pytest.mark.parametrize("alpha", [0.3, 4.0])
def test_the_law_is_the_first_or_last_of_a_poisson_number_of_failures(alpha):
    n, c, law = np.arange(1, 30), np.log(alpha), hb.apste(alpha, 2)
    chances, u = stats.poisson.pmf(n, abs(c)) / stats.poisson.sf(0, abs(c)), np.exp(-2 * 0.4)
    assert law.sf(0.4) == pytest.approx(chances @ (u**n if alpha > 1 else 1 - (1 - u) ** n))
    assert law.cdf(0.4) == pytest.approx(((1 / alpha) ** (1 - u) - 1) / (1 / alpha - 1))  # alpha power exponential
    assert law.mean() == pytest.approx((c**n / (n * special.factorial(n))).sum() / (2 * (alpha - 1)))


@pytest.mark.parametrize("method", ["ls1", "wls"])
def test_the_repaired_regressions_return_their_own_alpha_below_one(method):
    drawn, levels = samples(0.2, 1.5, k=400), np.arange(1, 401) / 401
    for times, (a, b) in zip(drawn, estimates(repaired(method), drawn), strict=True):
        gamma = np.log(-np.log(a + levels * (1 - a)))
        slope, delta = np.polyfit(-times, gamma, 1, w=1 / gamma if method == "wls" else None)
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


def test_elimination_solves_what_lapack_solves():
    matrices, sums = np.random.default_rng(0).normal(size=(20, 3, 3)), np.random.default_rng(1).normal(size=(20, 3))
    assert eliminated(matrices, sums) == pytest.approx(np.linalg.solve(matrices, sums[..., None])[..., 0])


def test_the_start_returns_the_guess_when_the_median_is_true():
    times, guesses = quantile(np.arange(1, 32) / 32, **TRUTH), [0.5, 3.0]
    found = side_studies.estimates_by_guess(times, {"start": as_printed("start")}, guesses, quantile(0.5, **TRUTH))
    assert list(found["estimate"]) == pytest.approx(guesses)


def test_the_arithmetic_of_the_side_studies():
    assert side_studies.typical_factor([0.25, 2, 1, np.nan]) == pytest.approx(2)
    errors = pd.DataFrame({"method": list("abcd"), "mse": [1.2, 1.0, 1.4, np.nan], "mse_se": 0.1})
    assert side_studies.level_with_best(errors) == ["b", "a"]  # the margin is 2.576 sqrt(0.02) = 0.36
    fits = pd.DataFrame({"cell": 0, "replicate": [0, 1], "method": ["a", "b"], "alpha": [0.4, 2], "beta": [1, 5]})
    assert side_studies.wins_by_log_error(fits.assign(true_alpha=1), "alpha").to_dict() == {"a": 0, "b": 1}
    assert list(side_studies.distances_from_start(fits.assign(alpha=1, beta=1), fits)) == pytest.approx([0.6, 4])


def printed_table(name):
    return hb.data_set(f"published/apste/table-{name}").set_index(["k", "estimand"])


def test_the_tables_hold_216_numbers_and_best_names_each_row_s_lowest():
    tables = [printed_table(name) for name in ("2", "3", "4a", "4b")]
    numbers = [table.drop(columns="Best").replace("Complex", "nan").astype(float) for table in tables]
    assert sum(table.count().sum() for table in numbers) == 216
    assert all(
        own.idxmin(axis=1).tolist() == table["Best"].tolist() for own, table in zip(numbers, tables, strict=True)
    )


def test_the_mean_start_explains_the_printed_mle_and_the_median_does_not():
    estimators = {centre: as_printed("mle", centre=centre) for centre in ("mean", "median")}
    study = hb.Study([hb.Cell(hb.apste(2.5, 3.5), hb.Complete(100))], estimators, 400)
    mean, median = hb.performance(study.run(cache=False), "alpha").itertuples()
    printed = float(printed_table("4b").loc[("100", "alpha"), "MLE"])
    assert abs(mean.mse - printed) < 4 * mean.mse_se
    assert median.mse < printed / 10


@pytest.mark.parametrize(
    ("estimator", "options", "message"),
    [
        (as_printed("mle"), {}, "need both parameters"),
        (repaired("ls1"), {"event": np.arange(K) < 20}, "complete sample"),
        (repaired("mle"), {"fixed": {"alpha": 2}}, "no fixed values"),
    ],
)
def test_what_an_estimator_cannot_use_is_refused(estimator, options, message):
    with pytest.raises(ValueError, match=message):
        hb.fit(hb.apste, samples()[0], method=estimator, **options)


@pytest.mark.parametrize("bad", [{"method": "mps"}, {"centre": "mode"}, {"intercept": "40"}, {"epsilon": 1}])
def test_unknown_options_are_refused(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        as_printed(**{"method": "ls1", **bad})


def test_the_full_study_is_the_papers():
    notebook = Notebook.find("apste")
    studies = notebook.studies(notebook.settings(False, {}))
    assert {"described", "reconstructed", "readings", "epsilon", "corrected", "solvers"} <= set(studies)
    study = studies["reconstructed"]
    assert (len(study.cells), tuple(study.estimators), study.replications) == (16, METHODS, 1000)


@pytest.mark.parametrize("bad", [{"parameter_sets": [1, 2]}, {"epsilon": 1}, {"sample_sizes": [2]}])
def test_impossible_settings_are_refused(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Notebook.find("apste").settings(True, bad)


@pytest.mark.slow
def test_a_rival_is_one_line_and_other_settings_get_no_verdict(tmp_path):
    parameters = {"parameter_sets": [0.3, 1], "sample_sizes": 25, "replications": 4, "epsilon": 0.3}
    record = run_elsewhere("apste", tmp_path, parameters, edit=('# "gamma": hb', '"gamma": hb'))
    assert all(",gamma," in record.items[name]["csv"] for name in ("elsewhere", "complete-map"))
    assert {row["kind"] for row in record.ledger} == {"equation"}
    assert {row["item"] for row in record.ledger if row["verdict"] == "disagrees"} == {
        "Exponential cdf",
        *(f"Eq. {item}" for item in ("(2), α = 1", "(3), α = 1", "(29), (31)", "(55) to (58)", "(59)")),
    }
