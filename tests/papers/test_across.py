"""The cross-paper chapter: its data, its design, and what its opening table says."""

import ast
import io
import re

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

NOTEBOOK = Notebook.find("across")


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
    for number in range(3):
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


def test_the_opening_table_says_what_the_fits_show():
    lead, shapes = stored("across", "standard-data"), stored("across", "shapes").notna()
    assert (
        lead["KMO-FWE"].max() > 50
        and lead["KMO-FWE"].min() < -20
        and (stored("across", "as-intervals")["KMO-FWE"] > 6).all()
    )
    assert lead["EFWE"]["Aarset's devices"] > 30 and (lead["TLEW"] < lead["exp. Weibull"]).all()
    assert lead["APSTE"].max() < 2 and (lead["WPP"].drop("integrated circuits") < -6).all()
    assert shapes.loc["TLEW", ["rising", "falling", "bathtub", "hump"]].all()
    assert shapes.loc[["KMO-FWE", "EFWE"], ["rising", "rise, dip, rise"]].all(axis=None)
    assert list(shapes.columns[shapes.loc["APSTE"]]) == ["rising", "falling"]
    assert set(stored("across", "law-checks").index) == {"KMO-FWE", "WPP", "TLEW", "EFWE"}


def test_each_cited_finding_is_in_its_chapter():
    cited = ast.literal_eval(ast.parse(NOTEBOOK._source("cited")).body[0].value)
    for paper, key in {pair for keys in cited.values() for pair in keys.items()}:
        assert {item["key"]: item["holds"] for item in stored(paper).audit["findings"]}[key] is not False


def test_another_law_and_a_users_file(tmp_path):
    other = {"parameter_sets": ["lognormal", 0, 1], "sample_sizes": 30, "percent_failed": 80, "replications": 3}
    assert "\nyours,30,30," in run_elsewhere("across", tmp_path, other).items["standard-data"]["csv"]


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
