"""The cross-paper chapter: its rivals, its arithmetic, and what its fixed text says of the stored results."""

import ast
import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sympy import exp, log

import hazardbook as hb
from chapters import run_elsewhere
from hazardbook._storage import compendium_root
from hazardbook.compendium.notebooks import Notebook
from hazardbook.compendium.record import Record
from hazardbook.laws import catalogue
from hazardbook.papers.across import choosing, inputs, rivals, scoring, shapes
from hazardbook.papers.across.estimators import Candidate

NOTEBOOK = Notebook.find("across")
NEW = ["KMO-FWE", "EFWE", "TLEW", "APSTE", "WPP"]
SIMPLE = ["exponential", "Weibull", "gamma", "lognormal", "log-logistic"]
AARSET, GLASS, BLADDER, CIRCUITS = "Aarset's devices", "glass fibres", "bladder remissions", "integrated circuits"


def stored(name, table=None):
    record = Record.read(compendium_root() / "notebooks" / f"{name}.ipynb")
    return pd.read_csv(io.StringIO(record.items[table]["csv"]), index_col=0) if table else record


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"percent_failed": [120]}, "cannot exceed 100"),
        ({"estimator_sizes": [10]}, "fewer than 7 failures"),
        ({"parameter_sets": [["gompertz", 1]]}, "at most one setting"),
        ({"parameter_sets": [["apste", 2]]}, "beta not given"),
        ({"parameter_sets": [["apste", -2, 1]]}, "alpha"),
        ({"parameter_sets": [["apste", "two", 1]]}, "alpha must be a number"),
        ({"parameter_sets": [3]}, "a family's name"),
        ({"parameter_sets": [["apste", 2, 1], ["APSTE", 3, 1]]}, "one setting for each"),
    ],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        NOTEBOOK.settings(True, values)


def test_the_best_simple_law_is_the_one_that_compare_ranks_first():
    study = NOTEBOOK.studies(NOTEBOOK.settings(True, {}))["families-tlew"]
    ages = study.cells[0].law.ppf(np.linspace(0.0005, 0.9995, 1000))
    for number in range(study.replications):
        trial, rows = study.replicate(0, number)
        best = hb.compare(trial.sample, families=["exponential", "weibull", "gamma", "lognormal", "loglogistic"]).best
        error = np.mean((best.law.sf(ages) - trial.law.sf(ages)) ** 2)
        assert rows.set_index("method")["ise"]["simple"] == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize("name", ["aarset", "glass", "carbon", "bladder", "pumps", "bearings", "lung"])
def test_the_weibull_fit_to_each_standard_sample_is_scipys(name):
    frame = hb.data_set(name)
    times, event = frame.iloc[:, 0], frame.get("event", np.ones(len(frame)))
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(times, event == 0), floc=0)
    assert list(hb.fit(hb.weibull, times, event).params.values()) == pytest.approx([shape, scale], rel=1e-3)


@pytest.mark.parametrize("unit", [1, 3600])
def test_the_maximum_beside_the_spike_on_aarsets_devices_is_found_in_any_unit(unit):
    """A higher one, at -204.89, heaps its density on the five failures at 85."""
    times = hb.data_set("aarset")["time"] * unit
    for fit in (hb.fit(hb.kmofwe, times), hb.compare(times, families=["kmofwe", "weibull"]).best):
        assert fit.status == "converged" and fit.loglik + 50 * np.log(unit) == pytest.approx(-206.85, abs=0.01)


@pytest.fixture(scope="module")
def aicc():
    return stored("across", "every-fit").pivot(columns="law", values="aicc").loc[stored("across", "held-out").index]


def test_no_new_law_clearly_beats_the_best_established_one():
    lead, held_out = stored("across", "standard-data")[NEW], stored("across", "held-out")
    assert len(lead) == 8 and lead.max(axis=None) < 6 and held_out.max(axis=None) < 6
    assert stored("across", "papers-data")[NEW].max(axis=None) < 6
    assert lead["KMO-FWE"][GLASS] > 0 and held_out["KMO-FWE"][GLASS] < -99
    rounded = stored("across", "as-intervals")
    assert (rounded["AICc"] < 6).all() and (rounded["held out"] < 0).all()


def test_what_each_law_is_said_to_be_good_for(aicc):
    over_simple = aicc.rsub(aicc[SIMPLE].min(axis=1), axis=0)
    wins, lead = over_simple.index[over_simple["KMO-FWE"] > 6], stored("across", "standard-data")
    assert list(wins) == [AARSET, GLASS, CIRCUITS] and over_simple["KMO-FWE"].idxmin() == BLADDER
    assert list(over_simple.index[over_simple[NEW].max(axis=1) > 6]) == list(wins)  # the picture's title
    assert lead["KMO-FWE"][wins].between(-6, 3).all() and -6 < lead["WPP"][CIRCUITS] < 0
    assert list(lead["best established law"][wins]) == ["additive Weibull", "Weibull mixture", "cured Weibull"]
    assert 6 < over_simple["EFWE"][AARSET] < over_simple["exponentiated Weibull"][AARSET]
    assert (aicc["exponentiated Weibull"] < aicc["TLEW"]).all() and over_simple["APSTE"].max() < 2

    worth = stored("across", "worth")
    assert list(worth.index[(worth[["law is true", "true, fresh draw"]] < 0.8).all(axis=1)]) == ["WPP"]
    assert worth[["law is false", "false, fresh draw"]].min(axis=None) > 0.95


def test_where_each_law_is_said_to_be_dangerous():
    chance, reach = stored("across", "beyond-the-last"), stored("across", "extrapolation")["median"]
    assert (chance[["KMO-FWE", "EFWE", "TLEW"]].min() < 1e-6).all() and chance["TLEW"].idxmin() == "ball bearings"
    assert chance[["Weibull", "additive Weibull"]].min().between(1e-6, 1e-3).all()
    assert reach["KMO-FWE"] < 0.6 and reach["EFWE"] < 0.6 and reach["WPP"] > 100
    lead = stored("across", "standard-data")
    assert lead["EFWE"][BLADDER] < -50 and (lead["APSTE"][[AARSET, GLASS]] < -30).all()


@pytest.mark.parametrize(("family", "end"), [(hb.kmofwe, -1), (hb.wpp, 0)])
def test_one_fibre_at_an_end_causes_the_large_loss(family, end):
    sample = inputs.sample_of("glass")
    assert scoring.held_out({"law": family}, sample, 10)["law"].iloc[end] < -99


def test_the_rule_passes_on_the_fresh_draw():
    regret = stored("across", "fresh-draw")
    assert regret["typical"]["our rule"] < min(1.7, regret["typical"]["lowest AICc of all"])
    assert regret["bad case"]["our rule"] < min(4, regret["bad case"]["best simple law"])


def test_the_captions_of_the_drawn_settings():
    rows = stored("across", "map").reset_index().set_index(["estimand", "method", "region"]).sort_index()
    bad = rows["90th percentile"]["survival curve"]
    assert (bad["best simple law"] / bad["our rule"]).idxmax() == "over 80% failed"
    assert rows["median"]["99% life"][:, "up to half failed"].min() > 3
    cost = stored("across", "spacings")
    assert cost["survival curve"].between(0.8, 1).all() and cost[["B10 life", "99% life"]].min(axis=None) > 1.1


def test_the_shapes_and_faults_that_the_text_names():
    found = stored("across", "shapes").notna()
    assert found.loc["TLEW", ["rising", "falling", "bathtub", "hump"]].all()
    assert found.loc[["KMO-FWE", "EFWE"], ["rising", "rise, dip, rise"]].all(axis=None)
    assert list(found.columns[found.loc["APSTE"]]) == ["rising", "falling"]
    assert set(stored("across", "law-checks").index) == {"KMO-FWE", "WPP", "TLEW", "EFWE"}
    for family in (hb.exponentiated_weibull, rivals.generalised_gamma):
        assert shapes.shapes_found(family)[["rising", "falling", "bathtub", "hump"]].all()
    assert shapes.shapes_found(rivals.modified_weibull)["bathtub"]
    assert not any(shapes.shapes_found(family, 200)["bathtub"] for family in catalogue.SIMPLE)


@pytest.mark.parametrize(
    ("hazards", "name"),
    [([1, 1, 2], "rising"), ([3, 1, 2], "bathtub"), ([1, 3, 2, 4], "rise, dip, rise"), ([2, 2, 2], "other")],
)
def test_a_hazards_shape(hazards, name):
    assert shapes.shape_of(np.array(hazards, dtype=float)) == name


@pytest.mark.parametrize(("sigma", "q"), [(0.5, 1), (1.2, 0.3), (0.2, 8)])
def test_the_generalised_gamma_is_scipys(sigma, q):
    """At q = 8, the first ages are in the branch that avoids underflow."""
    ours = rivals.generalised_gamma(3, sigma, q)
    theirs = stats.gengamma(q**-2, q / sigma, scale=3 * q ** (2 * sigma / q))
    ages = theirs.ppf([0.001, 0.1, 0.5, 0.9, 0.999])
    assert ours.cdf(ages) == pytest.approx(theirs.cdf(ages), rel=1e-8)
    assert ours.pdf(ages) == pytest.approx(theirs.pdf(ages), rel=1e-8)
    assert ours.ppf(0.1) == pytest.approx(ages[1], rel=1e-8)


def test_the_generalised_gamma_reaches_its_limit_on_aarsets_devices():
    """That limit is the law with cdf (x / largest)^power, whose maximum has a closed form."""
    times = hb.data_set("aarset")["time"]
    power = -1 / np.log(times / times.max()).mean()
    with pytest.warns(hb.BoundaryWarning):
        fit = hb.fit(rivals.generalised_gamma, times)
    assert fit.loglik == pytest.approx(stats.powerlaw(power, scale=times.max()).logpdf(times).sum(), abs=0.01)


def test_the_modified_weibull_has_its_closed_forms():
    ages, law = np.array([0.01, 1, 6]), rivals.modified_weibull(0.5, 2, 0.3)
    cumulative = np.sqrt(ages / 2) * np.exp(0.3 * ages)
    assert law.sf(ages) == pytest.approx(np.exp(-cumulative))
    assert law.hazard(ages) == pytest.approx(cumulative * (0.5 / ages + 0.3))


def test_each_kind_of_observation_is_scored():
    truth = stats.weibull_min(2, scale=3)
    sample = scoring.lifetimes([0, 1, 2, 3, 4], upper=[0.5, 1, 2.5, np.inf, 4], entry=[0, 0, 0, 0, 2])
    chances = [truth.cdf(0.5), truth.pdf(1), truth.cdf(2.5) - truth.cdf(2), truth.sf(3), truth.pdf(4) / truth.sf(2)]
    assert scoring.log_scores(hb.weibull(2, 3), sample) == pytest.approx(np.log(chances))
    truncated = scoring.log_scores(hb.weibull(2, 3), scoring.lifetimes([1], cutoff=[2]))
    assert truncated == pytest.approx(np.log([truth.pdf(1) / truth.cdf(2)]))


def test_leaving_one_out_of_an_exponential_sample_has_a_closed_form():
    times, failed = np.array([1, 2, 2, 2, 5, 9, 9.0]), np.array([1, 1, 1, 1, 1, 0, 0])
    rates = (failed.sum() - failed) / (times.sum() - times)
    sample = scoring.lifetimes(times, failed)
    scores = scoring.held_out({"law": hb.exponential}, sample, 10)
    assert scoring.deviances(scores, sample)["law"] == pytest.approx(
        -2 * (failed * np.log(rates) - rates * times).sum()
    )


def test_every_value_is_held_out_once_and_a_law_that_cannot_be_fitted_loses():
    sample = scoring.lifetimes([1, 2, 3, 4, 5], counts=[1, 2, 1, 3, 1])
    held, rests = zip(*scoring.splits(sample, 2), strict=True)
    assert (np.sum(held, axis=0) == 1).all() and [rest.counts()[0] for rest in rests] == [5, 6]
    assert list(rests[0].times[0]) == [2, 4]
    assert (scoring.held_out({"law": hb.weibull}, scoring.lifetimes([1, 2]), 2) == -np.inf).all(axis=None)


def test_a_leads_error_is_that_of_a_sum_over_units():
    sample, gains = scoring.lifetimes([1, 2, 3], counts=[1, 3, 2]), pd.Series([1, -0.5, 2])
    units = 2 * np.repeat(gains, [1, 3, 2])
    assert scoring.lead_with_error(gains, 0 * gains, sample) == pytest.approx((units.sum(), 6 * stats.sem(units)))


def test_the_chance_beyond_the_last_failure_has_a_closed_form():
    chance = scoring.beyond_the_last(hb.exponential, scoring.lifetimes([1, 2, 4, 10]))
    assert chance == pytest.approx(np.exp(-10 * 3 / (1 + 2 + 4 + 4)))


def test_a_larger_law_must_lead_by_the_margin_and_have_a_likelihood():
    """With 50 units, TLEW's four free parameters cost 4.63 more than a Weibull's two."""
    seen = pd.DataFrame({"n": 50, "simple": 0.0, "large": [2.3, 2.4, 5.3, 5.4, np.nan]})
    choose = partial(choosing.lowest_aicc, seen, {"simple": hb.weibull}, {"large": hb.tlew})
    assert list(choose() == "large") == [False, True, True, True, False]
    assert list(choose(margin=6) == "large") == [False, False, False, True, False]


def test_a_candidate_is_a_fitter_that_withholds_the_likelihood_of_a_spike():
    cell, family = hb.Cell(hb.weibull(2, 1), hb.TypeII(30, 10)), rivals.additive_weibull
    trial = cell.draw(0, range(12))
    ours, usual = Candidate(hb.gamma)(trial), hb.Fitter(family=hb.gamma, quantiles=[0.1, 0.99])(trial)
    for name in ("loglik", "ise", "quantile(0.1)", "quantile(0.99)", "true_quantile(0.99)"):
        assert ours[name] == pytest.approx(usual[name])
    with np.errstate(all="ignore"):
        withheld = np.isnan(Candidate(family)(trial)["loglik"])
    sharpest = hb.fit_many(family, trial.sample)[["shape_1", "shape_2"]].max(axis=1)
    assert (sharpest > 1e6).any() and withheld[sharpest > 1e6].all() and not withheld[sharpest < 5].any()


def test_each_cited_finding_is_in_its_chapter():
    cited = ast.literal_eval(ast.parse(NOTEBOOK._source("cited")).body[0].value)
    for paper, key in {pair for keys in cited.values() for pair in keys.items()}:
        assert {item["key"]: item["holds"] for item in stored(paper).audit["findings"]}[key] is not False


@pytest.mark.slow
def test_another_law_and_a_users_file(tmp_path):
    other = {"parameter_sets": ["lognormal", 0, 1], "sample_sizes": 30, "percent_failed": 80, "replications": 3}
    assert "\nyours,30," in run_elsewhere("across", tmp_path, other).items["standard-data"]["csv"]


def test_every_call_in_the_checklist_runs():
    text = next(cell.source for cell in NOTEBOOK.content.cells if "## A checklist" in cell.source)
    calls = re.findall(r"`([^`]*\([^`]*)`", text[text.index("| ask") : text.index("## Rerun")])
    family = hb.define_family("mine", survival := lambda x, rate: exp(-rate * x))
    times = family(2).rvs(30, random_state=0)
    names = {
        "hb": hb,
        "S": survival,
        "f": lambda x, rate: rate * exp(-rate * x),
        "Q": lambda p, rate: -log(1 - p) / rate,
    }
    names |= {"family": family, "law": family(2), "times": times, "event": times < 1, "low": times, "high": times + 0.1}
    names |= {"fit": hb.fit(family, times), "equations": lambda times: {"rate": 1 / times.mean()}}
    names["results"] = hb.Study([hb.Cell(family(2), hb.Complete(9))], replications=5).run()
    assert len([eval(call, names) for call in calls if "..." not in call]) > 12
