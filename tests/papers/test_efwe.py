"""The EFWE chapter: its quadrature against independent answers, its estimators, and its ledger."""

import mpmath
import numpy as np
import pytest
from scipy import special, stats

import hazardbook as hb
from hazardbook.audit.ledger import Ledger
from hazardbook.papers.efwe import insulation, moments
from hazardbook.papers.efwe.equations import check_equations
from hazardbook.papers.efwe.estimators import AsPrinted, Bayes, MaximumLikelihood, maximise
from hazardbook.papers.efwe.improper import plateau
from hazardbook.papers.efwe.posterior import FINE_GRID, Evidence, Prior, posterior
from hazardbook.papers.efwe.printed import printed_law, record_values
from hazardbook.papers.efwe.reliability import reliability_values, rough_reliability, summarise
from hazardbook.papers.efwe.results import contrasts
from hazardbook.papers.efwe.settings import PRINTED_SETS, Settings
from hazardbook.papers.efwe.simulated import exact, mirrored_exact, printed_rows
from hazardbook.papers.efwe.studies import studies

PRIOR = Prior(6)


def trial(values, n, k=1, count=1):
    return hb.Cell((hb.efwe(*values[:3]), hb.efwe(*values[3:])), (hb.KRecords(n, k),) * 2).draw(0, range(count))


def log_means(found):
    """The posterior means of log alpha, log beta and the log of lam's rate."""
    return np.array([found.weight[0] @ np.log(part[0]) for part in found[:3]])


def on_a_dense_grid(data, prior):
    """The same means from the textbook likelihood, by the midpoint rule in log alpha and log beta."""
    times, reach = data.times[0], np.log(prior.limits[1])
    top = np.log(6 / times.max()) if len(times) > 20 else reach
    log_alphas = -reach + (top + reach) * (np.arange(900) + 0.5) / 900
    log_betas = reach * ((np.arange(300) + 0.5) / 150 - 1)
    heights, log_rates = np.empty((2, len(log_betas), len(log_alphas)))
    alpha = np.exp(log_alphas)[:, None]
    with np.errstate(all="ignore"):
        for row, beta in enumerate(np.exp(log_betas)):
            z, hazard = alpha * times - beta / times, np.expm1(np.exp(alpha * data.exposed - beta / data.exposed))
            log_rates[row] = np.log(prior.limits[0] + data.surcharge + data.weight * hazard.sum(axis=1))
            heights[row] = (np.log(alpha + beta / times**2) + z + np.exp(z)).sum(axis=1)
        heights = np.where(np.isfinite(log_rates), heights - (len(times) + prior.shape) * log_rates, -np.inf)
    weights = np.exp(heights - heights.max())
    values = log_alphas, log_betas[:, None], np.where(weights > 0, log_rates, 0)
    return np.array([(weights * value).sum() / weights.sum() for value in values])


@pytest.mark.parametrize(
    ("index", "n", "k", "pooled", "as_printed"),
    [(3, 5, 1, False, False), (1, 100, 1, False, False), (0, 15, 1, True, True), (4, 50, 10, False, True)],
)
def test_the_quadrature_matches_a_dense_grid(index, n, k, pooled, as_printed):
    data = Evidence.of_records(*trial(PRINTED_SETS[index], n, k).sample[: 1 + pooled], as_printed=as_printed)
    expected = on_a_dense_grid(data, PRIOR)
    assert log_means(posterior(data, PRIOR, FINE_GRID)) == pytest.approx(expected, abs=0.01)
    assert log_means(posterior(data, PRIOR)) == pytest.approx(expected, abs=0.15)


def test_the_quadrature_matches_the_sampler():
    prior, values = Prior(3), PRINTED_SETS[3]
    pair = trial(values, 15, 3).sample[0], trial(values, 100, 30).sample[1]  # a plateau, and a thin ridge
    flat = stats.loguniform(*prior.limits)
    priors = {"alpha": flat, "beta": flat, "lam": stats.gamma(prior.shape, scale=prior.limits[1])}
    sampled = [hb.fit(hb.efwe, series, method="bayes", priors=priors).draws for series in pair]
    posteriors = [posterior(Evidence.of_records(series), prior) for series in pair]
    for draws, found in zip(sampled, posteriors, strict=True):
        logs, (log_alpha, log_beta, log_rate) = np.log(draws[["alpha", "beta", "lam"]]), log_means(found)
        means = [log_alpha, log_beta, special.digamma(found.shape) - log_rate]
        # A tenth of the posterior's spread is four standard errors at 1,600 effective draws.
        assert (np.abs(means - logs.mean()) < 0.1 * logs.std()).all()
    laws = [hb.efwe(**draws.sample(4000, random_state=seed)) for seed, draws in enumerate(sampled)]
    values, found = hb.stress_strength(*laws, tolerance=1e-4), summarise(reliability_values(*posteriors))
    assert found["R"][0] == pytest.approx(values.mean(), abs=0.1 * values.std())
    limits = [found["R_lower"][0], found["R_upper"][0]]
    assert limits == pytest.approx(np.quantile(values, [0.025, 0.975]), abs=0.35 * values.std())


def test_a_prior_that_excludes_the_data_gives_no_estimate():
    found = Bayes(Prior(1))(trial((1e-8, 1e8, 1) * 2, 50, 5))
    assert found["status"][0] == "failed"
    assert np.isnan(found["R"][0])


def test_an_estimate_does_not_depend_on_its_batch():
    together, alone = (Bayes(PRIOR)(trial(PRINTED_SETS[5], 100, count=count)) for count in (50, 1))
    assert together["R"][0] == pytest.approx(alone["R"][0], rel=1e-12)


@pytest.mark.parametrize("values", PRINTED_SETS[3:])
def test_both_forms_of_r_match_mpmath(values):
    def survival(x, alpha, beta, lam):
        return mpmath.exp(-lam * mpmath.exp(mpmath.exp(alpha * x - beta / x)))

    def integrand(x):
        return survival(x, *values[3:]) * mpmath.diff(lambda t: -survival(t, *values[:3]), x)

    stress_wins = float(mpmath.quad(integrand, [1e-3, 0.1, 0.5, 2, 5, 12]))
    proper = 1 - stress_wins * np.exp(values[2] + values[5])
    expected = {"proper": proper, "R": np.exp(-values[2]) - stress_wins, "complement": 1 - stress_wins}
    assert exact(values) == pytest.approx(expected, abs=1e-6)
    assert rough_reliability(*values) == pytest.approx(proper, abs=0.005)


@pytest.mark.parametrize("method", ["mle", "bayes"])
def test_a_single_estimator_depends_only_on_lam(method):
    estimator, drawn = AsPrinted(method, True, PRIOR), trial(PRINTED_SETS[0], 5, count=30)
    mass = np.exp(-estimator.parameters(drawn.sample)[0][0]["lam"])
    assert estimator(drawn)["R"] == pytest.approx(mass - mass**2 / 2)


def test_the_printed_fit_solves_the_printed_score_for_lam():
    pair = trial(PRINTED_SETS[3], 15, k=2).sample
    found, last = maximise(printed_law, pair, PRIOR).params, pair[0].values[0, -1]
    inner = np.exp(found["alpha_strength"] * last - found["beta_strength"] / last)
    assert found["lam_strength"] == pytest.approx(15 / (2 * np.exp(inner)), rel=1e-6)


def test_widely_spread_records_are_fitted():
    assert "failed" not in MaximumLikelihood(PRIOR)(trial(PRINTED_SETS[5], 5, count=100))["status"]


def test_intervals_cover_when_the_records_are_informative():
    drawn = trial(PRINTED_SETS[3], 100, k=20, count=300)
    for estimator in (MaximumLikelihood(PRIOR), Bayes(PRIOR)):
        found = estimator(drawn)
        covered = (found["R_lower"] < found["true_R"]) & (found["true_R"] < found["R_upper"])
        assert covered.mean() == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 300))


def test_contrasts_are_differences_of_the_usual_measures():
    settings = Settings(replications=40, sample_sizes=(5,), parameter_sets=PRINTED_SETS[3:4])
    replicates = studies(settings)["corrected"].run()
    mle, bayes = hb.performance(replicates, "R").itertuples()
    found = contrasts(replicates).iloc[0]
    assert [found["mse"], found["bias"]] == pytest.approx([bayes.mse - mle.mse, abs(bayes.bias) - abs(mle.bias)])


def test_the_normalising_constant_grows_by_equal_steps():
    found = plateau(insulation.records("by rows", 1)[0])
    steps = np.diff([found.mass_above(decades) for decades in (8, 16, 24)])
    assert steps[0] > 0.1 * found.mass_above(8)
    assert steps[1] == pytest.approx(steps[0], rel=1e-6)


def test_which_equations_differ_from_the_derived_ones():
    ledger = Ledger("efwe")
    check_equations(ledger, plateau(insulation.records("by rows", 1)[0]))
    verdicts = ledger.frame().set_index("item")["verdict"]
    expected = dict.fromkeys(range(1, 29), "agrees") | dict.fromkeys((22, 26), "disagrees")
    expected |= dict.fromkeys((1, 5, 6, 13, 20, 23, 24, 25, 27, 28), "agrees_if_amended")
    assert {number: verdicts[f"Eq. ({number})"] for number in expected} == expected


def test_the_mean_of_the_printed_density_matches_mpmath():
    tail = mpmath.quad(lambda x: mpmath.exp(-0.4 * mpmath.exp(mpmath.exp(0.1 * x - 0.3 / x))), [0, 0.3, 3, 10, 25])
    assert moments.summary((0.1, 0.3, 0.4))["mean"] == pytest.approx(float(tail), rel=1e-8)


def test_the_records_of_the_insulation_data():
    by_rows, by_columns = (insulation.records(order, 1)[0].values[0].tolist() for order in insulation.ORDERS)
    assert by_rows == [2.1, 3.4, 3.8, 7.4, 8.3]
    assert by_columns == [2.1, 3.2, 4.3, 5.2, 6.2, 7.4, 8.3]


def test_the_printed_definition_of_records():
    assert record_values([3, 1, 2, 0, 5, 4], 1) == [3, 5]
    assert record_values([3, 1, 2, 0, 5, 4], 2) == [1, 2, 3, 4]


def test_the_mirrored_sets_are_found():
    assert mirrored_exact() == [0.854, 0.940]
    assert exact(PRINTED_SETS[3])["proper"] + exact(PRINTED_SETS[4])["proper"] == pytest.approx(1, abs=1e-6)


def test_the_forensic_check_allows_for_rounding_and_no_more():
    rows = printed_rows().set_index(["bias", "mse"])["no_variance"].sort_index()
    assert rows["0.117", "0.014"].all()
    assert not rows["0.041", "0.002809"].any()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sample_sizes": [2]}, "cannot identify"),
        ({"k": 0}, "k must be"),
        ({"prior_decades": 4}, "outside the prior's range"),
        ({"parameter_sets": [[1, 1, 1]]}, "alpha1, beta1"),
    ],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        Settings.from_values(values)
