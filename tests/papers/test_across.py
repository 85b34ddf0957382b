"""The chapter that compares the papers: its design, its summaries, its table of mistakes and its checklist."""

import math
import re

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import integrate, stats

import hazardbook as hb
from hazardbook._storage import compendium_root
from hazardbook.compendium.record import Record
from hazardbook.laws.catalogue import SIMPLE
from hazardbook.papers.across import figures, prose, tables
from hazardbook.papers.across.chapter import run
from hazardbook.papers.across.mistakes import CITED
from hazardbook.papers.across.scores import against, first_win, standings
from hazardbook.papers.across.settings import Settings
from hazardbook.papers.across.studies import best_simple, has_moments, studies
from hazardbook.papers.inputs import data_set
from hazardbook.report import style

SMALL = Settings(replications=2, sample_sizes=30, estimator_sizes=30, percent_failed=50, parameter_sets=["apste", 9, 1])


@pytest.fixture(scope="module")
def results():
    return run(SMALL)


def stored(name):
    return Record.read(compendium_root() / "notebooks" / f"{name}.ipynb")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"percent_failed": [120]}, "cannot exceed 100"),
        ({"estimator_sizes": [10]}, "fewer than 7 failures"),
        ({"parameter_sets": [["gompertz", 1]]}, "not a family"),
        ({"parameter_sets": [["apste", 2]]}, "beta not given"),
        ({"parameter_sets": [["apste", -2, 1]]}, "alpha"),
        ({"parameter_sets": [["apste", "two", 1]]}, "a parameter in"),
        ({"parameter_sets": [3]}, "a family's name"),
        ({"parameter_sets": [["apste", 2, 1], ["APSTE", 3, 1]]}, "one setting for each family"),
    ],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        Settings(**values)


def test_no_estimator_sees_the_truth():
    planned = studies(Settings(sample_sizes=40, estimator_sizes=40, parameter_sets=["apste", 2, 2]))
    for study in planned.values():
        trial = study.cells[0].draw(0, range(3))
        misled = type(trial)(hb.apste(0.1, 7), trial.scheme, trial.sample, trial.replicates, 0)
        for estimator in (study.estimators[name] for name in study.estimators if name != "simple"):
            np.testing.assert_array_equal(estimator(trial)["loglik"], estimator(misled)["loglik"])


def test_moments_are_tried_only_where_they_exist():
    # A log-logistic law has moments only below the order of its shape, and two are needed.
    assert has_moments(hb.loglogistic(3, 1)) and not has_moments(hb.loglogistic(1.5, 1))


def test_the_best_simple_law_is_the_one_that_compare_ranks_first():
    trial = hb.Cell(hb.weibull(1.2, 1), hb.Complete(15)).draw(0, range(10))
    truth = stats.weibull_min(1.2)
    chosen = [hb.compare(times, families=SIMPLE).best.law for times in trial.sample.times]
    errors = [
        integrate.fixed_quad(lambda u, law=law: (law.sf(truth.isf(u)) - u) ** 2, 0, 1, n=400)[0] for law in chosen
    ]
    assert len({law.family for law in chosen}) > 2
    np.testing.assert_allclose(best_simple(trial)["ise"], errors, rtol=0.01)


def test_ratios_are_paired_and_failures_are_counted():
    base, wobble = np.arange(1.0, 41), np.tile([0.5, 1.5], 20)
    errors = {"mle": base, "mps": np.where(base > 38, np.nan, base / 2), "ls": base * wobble, "wls": 3 * base + wobble}
    replicates = pd.concat(
        pd.DataFrame({"cell": 0, "method": name, "replicate": range(40), "ise": values}).assign(
            status=np.where(np.isnan(values), "failed", "converged")
        )
        for name, values in errors.items()
    )
    table = standings(against([replicates], "mle"))
    assert list(table.index) == ["mps", "mle", "ls", "wls"]
    assert table.loc["mps", ["median", "better", "converged", "failed"]].tolist() == [0.5, 1, 38, 2]
    assert table.loc["ls", "level"] == table.loc["wls", "worse"] == 1


@pytest.mark.parametrize(
    ("sides", "n"), [((-1, -1, -1), 10), ((1, -1, -1), 20), ((-1, 0, -1), 40), ((-1, -1, 0), None)]
)
def test_a_win_must_last_to_the_largest_size(sides, n):
    assert first_win(pd.DataFrame({"n": [10, 20, 40], "side": sides})) == n


def test_the_real_data_against_scipy(results):
    times = data_set("thalassemia")["time"]
    gamma, weibull = (law.logpdf(times, *law.fit(times, floc=0)).sum() for law in (stats.gamma, stats.weibull_min))
    thalassemia, nebulizers = results.data[:2]
    assert thalassemia.best_simple == "gamma"
    assert thalassemia.excess["weibull"] == pytest.approx(2 * (gamma - weibull), abs=1e-4)
    assert nebulizers.sample.counts() == (100, 30)


def test_the_printed_laws_fail_the_checks_that_they_should(results):
    assert [item.papers for item in results.mistakes[:3]] == [("wpp", "efwe"), ("kmofwe",), ("tlew",)]
    assert results.checks["apste"]
    assert f"{math.exp(-0.1):.4g}" in results.checks["efwe"].table.loc["density has mass 1", "detail"]


@pytest.mark.parametrize(("paper", "key"), sorted({pair for keys in CITED.values() for pair in keys.items()}))
def test_each_cited_finding_is_in_its_chapter_and_holds(paper, key):
    assert {finding["key"]: finding["holds"] for finding in stored(paper).audit["findings"]}[key]


def test_the_page_works_with_one_law_and_one_size(results):
    with style.styled():
        assert len(figures.payoff(results).axes) == len(figures.methods(results).axes) == 1
    for text in (prose.lessons, prose.design, prose.payoff, prose.methods):
        assert not re.search(r"\bnan\b|KMO-FWE|WPP", text(results))
    assert "not the full study" in prose.lessons(results)
    for table in (tables.family_errors(results), tables.method_errors(results)):
        assert (table[["converged", "boundary", "failed"]].sum(axis=1) == SMALL.replications).all()


def test_every_call_in_the_checklist_runs():
    text = "".join("".join(cell["source"]) for cell in stored("across").notebook["cells"])
    checklist = text.partition("## A checklist")[2].partition("## Rerun")[0]
    calls = [call for call in re.findall("`([^`]+)`", checklist) if "." in call]
    law = hb.exponential(2.0)
    times = law.rvs(30, random_state=0)
    names = {"hb": hb, "law": law, "times": times, "event": times < 1, "strength": times, "stress": times / 2}
    names |= {
        "S": lambda x, rate: sp.exp(-rate * x),
        "f": lambda x, rate: rate * sp.exp(-rate * x),
        "Q": lambda u, rate: -sp.log(1 - u) / rate,
        "cells": [hb.Cell(law, hb.Complete(10))],
    }
    assert len(calls) >= 12
    for call in sorted(calls, key=lambda call: " = " not in call):  # definitions first
        exec(call, names)
