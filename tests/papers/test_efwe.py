"""The EFWE chapter: its quadrature against independent answers, its estimators, and its ledger."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import hazardbook as hb
from chapters import run_elsewhere, stored
from hazardbook.compendium.notebooks import Notebook
from hazardbook.papers.efwe import drawn, printed, side_studies
from hazardbook.papers.efwe.estimators import (
    bayes_plug_in,
    credible_interval,
    lower_bound,
    maximum_likelihood,
    posterior_mean,
)
from hazardbook.papers.efwe.posterior import RULES, Evidence, Prior, posterior, rough_reliability

PRIOR, FAST, FINE = Prior(6), RULES["fast"], RULES["fine"]
PRINTED_SETS = [
    tuple(map(float, row))
    for number in (2, 3)
    for row in hb.data_set(f"published/efwe/table-{number}").to_numpy()[::4, :6]
]
pytestmark = pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")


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
            log_rates[row] = np.log(prior.limits[0] + data.surcharge + hazard @ data.weight)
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
    data = Evidence.of(*trial(PRINTED_SETS[index], n, k).sample[: 1 + pooled], as_printed=as_printed)
    expected = on_a_dense_grid(data, PRIOR)
    assert log_means(posterior(data, PRIOR, FINE)) == pytest.approx(expected, abs=0.01)
    assert log_means(posterior(data, PRIOR, FAST)) == pytest.approx(expected, abs=0.15)


@pytest.mark.slow
def test_the_quadrature_matches_the_sampler():
    prior, values = Prior(3), PRINTED_SETS[3]
    pair = trial(values, 15, 3).sample[0], trial(values, 100, 30).sample[1]  # a plateau, and a thin ridge
    flat = stats.loguniform(*prior.limits)
    priors = {"alpha": flat, "beta": flat, "lam": stats.gamma(prior.shape, scale=prior.limits[1])}
    sampled = [hb.fit(hb.efwe, series, method="bayes", priors=priors).draws for series in pair]
    posteriors = [posterior(Evidence.of(series), prior, FINE) for series in pair]
    for draws, found in zip(sampled, posteriors, strict=True):
        logs, (log_alpha, log_beta, log_rate) = np.log(draws[["alpha", "beta", "lam"]]), log_means(found)
        means = [log_alpha, log_beta, special.digamma(found.shape) - log_rate]
        # A tenth of the posterior's spread is four standard errors at 1,600 effective draws.
        assert (np.abs(means - logs.mean()) < 0.1 * logs.std()).all()
    laws = [hb.efwe(**draws.sample(4000, random_state=seed)) for seed, draws in enumerate(sampled)]
    values = hb.stress_strength(*laws, tolerance=1e-4)
    found = hb.fit_stress_strength(hb.efwe, *pair, method=posterior_mean(3)).R
    assert found == pytest.approx(values.mean(), abs=0.1 * values.std())
    assert credible_interval(*pair, 3) == pytest.approx(np.quantile(values, [0.025, 0.975]), abs=0.35 * values.std())


def test_one_law_for_two_orders_of_record_matches_a_dense_grid():
    data = Evidence.of(trial(PRINTED_SETS[2], 8, 1).sample[0], trial(PRINTED_SETS[2], 9, 4).sample[1], as_printed=True)
    assert (data.weight.tolist(), data.surcharge) == ([1, 4], 5)
    assert log_means(posterior(data, PRIOR, FINE)) == pytest.approx(on_a_dense_grid(data, PRIOR), abs=0.01)


def test_a_prior_that_excludes_the_data_gives_no_estimate():
    with pytest.raises(hb.FitError):
        hb.fit_stress_strength(hb.efwe, *trial((1e-8, 1e8, 1) * 2, 50, 5).sample, method=posterior_mean(1))


def test_an_estimate_does_not_depend_on_its_batch():
    together, alone = (posterior_mean(rule="fast")(trial(PRINTED_SETS[5], 100, count=count)) for count in (50, 1))
    assert together["R"][0] == pytest.approx(alone["R"][0], rel=1e-12)


@pytest.mark.parametrize("values", PRINTED_SETS[3:])
def test_both_forms_of_r_match_mpmath(values):
    def survival(x, alpha, beta, lam):
        return mpmath.exp(-lam * mpmath.exp(mpmath.exp(alpha * x - beta / x)))

    def integrand(x):
        return survival(x, *values[3:]) * mpmath.diff(lambda t: -survival(t, *values[:3]), x)

    stress_wins = float(mpmath.quad(integrand, [1e-3, 0.1, 0.5, 2, 5, 12]))
    proper = 1 - stress_wins * np.exp(values[2] + values[5])
    expected = {"R": np.exp(-values[2]) - stress_wins, "complement": 1 - stress_wins}
    ours = hb.stress_strength(hb.efwe(*values[:3]), hb.efwe(*values[3:]))
    assert printed.equation_8(ours, values[2], values[5]) == pytest.approx(expected, abs=1e-6)
    assert rough_reliability(*values) == pytest.approx(proper, abs=0.005)


@pytest.mark.parametrize("single", [maximum_likelihood(True, hb.efwe.names), bayes_plug_in(True, True, rule="fast")])
def test_a_single_estimator_depends_only_on_lam(single):
    found = single(trial(PRINTED_SETS[0], 5, count=30))
    mass = np.exp(-found["lam_stress"])
    assert found["R"] == pytest.approx(mass - mass**2 / 2)


def test_the_printed_fit_solves_the_printed_score_for_lam():
    pair = trial(PRINTED_SETS[3], 15, k=2).sample
    found, last = hb.fit_stress_strength(hb.efwe, *pair, method=maximum_likelihood(True)).params, pair[0].values[0, -1]
    inner = np.exp(found["alpha_strength"] * last - found["beta_strength"] / last)
    assert found["lam_strength"] == pytest.approx(15 / (2 * np.exp(inner)), rel=1e-6)


@pytest.mark.parametrize("options", [{}, {"shared": ["alpha", "lam"]}, {"fixed": {"lam": 1.0}}])
def test_the_repaired_fit_is_the_librarys(options):
    samples = hb.data_set("insulation").to_numpy().T
    ours = hb.fit_stress_strength(hb.efwe, *samples, method=maximum_likelihood(), **options)
    assert ours.params == pytest.approx(hb.fit_stress_strength(hb.efwe, *samples, **options).params, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shared": ["alpha"]}, "cannot share"),
        ({"fixed": {"lam": 1.0}}, "no fixed values"),
        ({"bounds": {"lam": (1, 2)}}, "no fixed values or bounds"),
        ({"stress_event": [1, 1, 1, 0]}, "records or complete samples"),
    ],
)
def test_the_posterior_refuses_what_it_would_ignore(options, message):
    with pytest.raises(ValueError, match=message):
        hb.fit_stress_strength(hb.efwe, [1, 2, 3, 5], [1, 3, 4, 6], method=posterior_mean(), **options)


@pytest.mark.parametrize("method", [maximum_likelihood(), posterior_mean()])
def test_too_few_records_give_no_estimate(method):
    with pytest.raises(ValueError, match="too few records"):
        hb.fit_stress_strength(hb.efwe, hb.Records([1, 2]), hb.Records([1, 3, 4]), method=method)


def test_widely_spread_records_are_fitted():
    assert "failed" not in maximum_likelihood(tries=1)(trial(PRINTED_SETS[5], 5, count=100))["status"]


@pytest.mark.parametrize("estimator", [maximum_likelihood(tries=1, interval=True), posterior_mean(rule="fast")])
def test_intervals_cover_when_the_records_are_informative(estimator):
    found = estimator(trial(PRINTED_SETS[3], 100, k=20, count=300))
    covered = (found["R_lower"] < found["true_R"]) & (found["true_R"] < found["R_upper"])
    assert covered.mean() == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 300))


def test_the_normalising_constant_grows_by_equal_steps():
    log_betas = np.arange(-23.95, 3, 0.1)
    density = printed.marginal_likelihood(np.array([2.1, 3.4, 3.8, 7.4, 8.3]), log_betas)
    masses = [density[log_betas > -decades].sum() for decades in (8, 16, 24)]
    assert masses[1] > 1.1 * masses[0]
    assert masses[2] - masses[1] == pytest.approx(masses[1] - masses[0], rel=1e-6)


def test_the_mean_of_the_printed_density_matches_mpmath():
    tail = mpmath.quad(lambda x: mpmath.exp(-0.4 * mpmath.exp(mpmath.exp(0.1 * x - 0.3 / x))), [0, 0.3, 3, 10, 25])
    assert printed.moments((0.1, 0.3, 0.4))["mean"] == pytest.approx(float(tail), rel=1e-8)


def test_the_printed_definition_of_records():
    assert printed.record_values([3, 1, 2, 0, 5, 4], 1) == [3, 5]
    assert printed.record_values([3, 1, 2, 0, 5, 4], 2) == [1, 2, 3, 4]


def test_the_lower_bound_is_the_smaller_of_its_two_parts():
    strength, stress = hb.data_set("insulation").to_numpy().T

    def minus_loglik(logs):
        pairs = zip((strength, stress), np.exp(logs).reshape(2, 2), strict=True)
        return -sum(stats.weibull_min.logpdf(times, shape, scale=scale).sum() for times, (shape, scale) in pairs)

    def log_odds(logs):
        x, y = (stats.weibull_min(shape, scale=scale) for shape, scale in np.exp(logs).reshape(2, 2))
        return special.logit(integrate.fixed_quad(lambda t: y.cdf(t) * x.pdf(t), 0, 20, n=80)[0])

    best = optimize.minimize(minus_loglik, [1, 1.5, 1, 1.5]).x
    curvature = optimize.approx_fprime(best, lambda at: optimize.approx_fprime(at, minus_loglik, 1e-5), 1e-4)
    slope = optimize.approx_fprime(best, log_odds, 1e-6)
    wald = special.expit(log_odds(best) - 1.96 * np.sqrt(slope @ np.linalg.solve(curvature, slope)))
    assert lower_bound(strength, stress) == pytest.approx(min(wald, credible_interval(strength, stress)[0]), abs=1e-3)


@pytest.mark.parametrize("law", [hb.efwe(1, 0.3, 2), hb.weibull(2, 3), hb.lognormal(0.5, 0.7)])
def test_stretching_a_law_multiplies_its_quantiles(law):
    assert drawn.stretched(law, 7).ppf([0.1, 0.9]) == pytest.approx(7 * law.ppf([0.1, 0.9]))


def test_a_pair_gets_the_risk_asked_for():
    strength, _ = drawn.with_risk(hb.weibull(2, 1), hb.weibull(2, 1), 0.1)
    assert strength.params["scale"] == 3  # with one shape, the risk is 1 / (1 + scale^shape)


def test_a_missing_bound_is_a_miss_and_a_joined_one_is_the_least():
    fits = pd.DataFrame({"cell": 0, "replicate": [0, 1] * 3, "method": list("aabbcc"), "true_R": 0.8})
    fits["R_lower"] = [0.6, np.nan, 0.9, 0.7, np.nan, np.nan]
    scores = drawn.bound_scores(fits, {"both": ["a", "b"]})
    assert scores["coverage"].to_dict() == {"a": 0.5, "b": 0.5, "both": 1}
    assert scores["caution"]["both"] == pytest.approx((0.4 / 0.2 + 0.3 / 0.2) / 2)


def test_the_risk_is_scored_on_its_logarithm():
    fits = drawn.with_log_risk(pd.DataFrame({"R": [0.98, 0.999, 1], "true_R": 0.9}))
    assert np.exp(fits["log risk"] - fits["true_log risk"]).tolist() == pytest.approx([0.2, 0.01, 1e-5])
    assert drawn.understated(fits).tolist() == [False, True, True]


def made_up_block():
    entries = [
        ("0.950", "0.050", "0.0100"),  # with a variance
        ("0.924", "0.0241", "0.0005758"),  # the root is 0.0240
        ("0.920", "0.020", "0.00004"),
        ("0.896", "-0.0004", "0.000016"),
    ]
    rows = pd.DataFrame(entries, columns=["estimate", "bias", "mse"])
    return rows.assign(table="T", set="s", method="m", exact="0.900", n=[5, 15, 50, 100])


def test_the_relations_within_a_printed_row():
    checks = side_studies.self_checks(made_up_block())
    expected = {
        "bias_is_distance": [5, 15, 50],
        "bias_is_a_tenth": [100],
        "last_digit_differs": [15],
        "mse_is_a_tenth": [50],
        "mse_is_squared_distance": [100],
        "mse_is_squared_bias": [],
    }
    assert {name: checks["n"][checks[name]].tolist() for name in expected} == expected


def test_a_bias_keeps_its_sign_only_where_one_is_printed():
    summary = pd.DataFrame({"set": "s", "n": [5, 100], "method": "m", "bias": -0.1})
    assert side_studies.signed_as_printed(summary, made_up_block())["bias"].tolist() == [0.1, -0.1]


def test_a_trend_is_judged_at_every_step_and_by_its_ends():
    table = pd.DataFrame({"block": list("aaabbb"), "n": [5, 15, 50] * 2, "bias": [3, -2, 1] * 2})
    found = side_studies.trends(table.assign(mse=[9, 4, 1, 9, 10, 1]), ["block"])
    assert found[["throughout", "ends"]].to_numpy().tolist() == [[True, True], [False, True]]


def test_one_centre_gives_table_1_only_if_it_was_truncated():
    table = hb.data_set("published/efwe/table-1")
    assert side_studies.one_centre_gives(table, 0) and not side_studies.one_centre_gives(table, -0.5)
    second = mpmath.quad(
        lambda x: 2 * (x - 0.05) * mpmath.exp(-mpmath.exp(mpmath.exp(0.1 * x - 0.3 / x))), [0, 0.3, 3, 10, 25]
    )
    about_a_twentieth = float(second) + 0.05**2 * np.exp(-1)  # by parts
    assert side_studies.centre_for((0.1, 0.3, 1.0), "variance", about_a_twentieth) == pytest.approx(0.05)


def test_the_finest_riemann_sum_is_equation_8():
    mass = np.exp(-0.5)  # for one common law (8) has a closed form
    assert side_studies.riemann_sums([PRINTED_SETS[2]])[0, 0] == pytest.approx(mass - mass**2 / 2, abs=1e-4)


def test_no_chance_match_is_counted_and_formulas_in_printed_numbers_are_marked():
    rows = pd.DataFrame(stored("efwe").ledger).query("kind == 'number'")
    assert set(rows.query("basis == 'rerun'")["table"]) == {"Table 1"}
    fitted = rows.query("basis == 'fitted'")
    assert set(fitted.query("table == 'Table 1'")["column"]) == {"variance", "skewness", "kurtosis"}
    others = fitted.query("table != 'Table 1'").groupby(["table", "column", "verdict"]).size().to_dict()
    assert others == {("Table 4", "MSE", "agrees_if_amended"): 7, ("Table 5", "MSE", "agrees_if_amended"): 11}


@pytest.mark.slow
def test_the_full_study_is_the_papers():
    notebook = Notebook.find("efwe")
    studies = notebook.studies(notebook.settings(False, {}))
    assert set(studies) >= {"single-other-k", "double-other-k", "corrected", "range", "k", "prior", "shared"}
    assert [(len(studies[name].cells), studies[name].replications) for name in ("single", "double")] == [
        (12, 10_000)
    ] * 2
    assert {cell.labels["set"] for cell in studies["corrected"].cells} == {"set 4", "set 6"}  # 5 mirrors 4
    simulated = [cell for name in ("single", "double") for cell in studies[name].cells[::4]]
    assert [(*cell.law[0].params.values(), *cell.law[1].params.values()) for cell in simulated] == PRINTED_SETS
    assert not {str(cell.law) for cell in studies["range"].cells[:56]} & {
        str(cell.law) for cell in studies["fresh"].cells
    }


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sample_sizes": [2]}, "cannot identify"),
        ({"k": 0}, "k must be"),
        ({"prior_decades": 4}, "outside the prior's range"),
        ({"parameter_sets": [[1, 1, 1]]}, "alpha1, beta1"),
        ({"data": "absent.csv"}, "there is no file"),
    ],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        Notebook.find("efwe").settings(False, values)


@pytest.mark.slow
def test_a_rival_is_one_line_and_other_settings_get_no_verdict(tmp_path):
    rows = [f"{2 + i * 7 % 23 / 5 + i / 9:.2f},{f'{1 + i * 5 % 17 / 6 + i / 11:.2f}' * (i < 24)}" for i in range(30)]
    record = run_elsewhere(
        "efwe",
        tmp_path,
        {"parameter_sets": [0.4, 0.8, 0.5, 0.2, 0.1, 1.5], "sample_sizes": 8, "k": 4, "side_replications": 3},
        edit=('# "gamma": hb', '"gamma": hb'),
        data="\n".join(["strength,stress", *rows]),
    )
    assert ",gamma," in record.items["range-of-r"]["csv"]
    assert "k = 4:" in record.items["insulation-estimates"]["csv"]
    verdicts = {row["item"]: row["verdict"] for row in record.ledger}
    expected = dict.fromkeys(range(1, 29), "agrees") | dict.fromkeys((22, 26), "disagrees")
    expected |= dict.fromkeys((1, 5, 6, 13, 20, 23, 24, 25, 27, 28), "agrees_if_amended")
    assert {number: verdicts[f"Eq. ({number})"] for number in expected} == expected
