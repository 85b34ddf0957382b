"""The auditor, audited."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import hazardbook as hb
from hazardbook.audit.equations import gap
from hazardbook.audit.ledger import Audit
from hazardbook.audit.tolerance import STATED_RATE, MonteCarlo, last_place, tolerance

REPLICATIONS = 1000


def simulated_table(seed):
    cells = [hb.Cell(hb.weibull(2, 3), hb.Complete(n)) for n in (10, 25)]
    summary = hb.performance(hb.Study(cells, {"mle": hb.Fitter(scores=())}, REPLICATIONS, seed).run(cache=False))
    return [
        MonteCarlo(row[name], row[f"{name}_se"], REPLICATIONS)
        for _, row in summary.iterrows()
        for name in ("mean", "mse", "rmse")
    ]


def verdicts(printed, recomputed):
    ledger = Audit("test", REPLICATIONS)
    for index, (text, value) in enumerate(zip(printed, recomputed, strict=True)):
        ledger.number(str(index), text, value, place="table")
    return ledger.frame()["verdict"].tolist()


def test_a_correct_table_raises_false_alarms_no_more_often_than_stated():
    pairs = [(simulated_table(seed), simulated_table(seed + 1)) for seed in range(0, 240, 2)]
    alarms = sum("disagrees" in verdicts([f"{cell.value:.4f}" for cell in paper], ours) for paper, ours in pairs)
    assert alarms <= STATED_RATE * len(pairs)


def test_planted_errors_are_caught_and_nothing_else():
    printed = [cell.value for cell in simulated_table(0)]
    planted = {0: printed[0] * 1.1, 4: printed[4] * 10, 8: printed[8] ** 2, 9: printed[6]}
    found = verdicts([f"{planted.get(i, value):.4f}" for i, value in enumerate(printed)], simulated_table(1))
    assert {i for i, verdict in enumerate(found) if verdict != "agrees"} == set(planted)


def test_the_rule():
    assert [last_place(text) for text in ("0.900", "12", "3.75410237e-05")] == pytest.approx([1e-3, 1, 1e-13])
    expected = 0.01 + stats.norm.isf(0.01 / 2 / 50) * math.sqrt(0.2**2 + 0.1**2)
    assert tolerance("1.50", MonteCarlo(1.4, 0.2, 250), 1000, 50) == pytest.approx(expected)
    assert verdicts(["0.2571", "0.2572", "0.2573"], [0.25719] * 3) == ["agrees", "agrees", "disagrees"]
    with pytest.raises(ValueError, match="as its text"):
        last_place(0.9)


@pytest.mark.parametrize(
    ("recomputed", "options", "verdict"),
    [
        (1.0, {"amended": {"a change": 5.0}}, "agrees"),
        (2.0, {"amended": {"one": 3.0, "two": 1.0}}, "agrees_if_amended"),
        (2.0, {"amended": {"one": 3.0}}, "disagrees"),
        (2.0, {"omitted": "the start", "span": (0.5, 3)}, "underspecified"),
        (2.0, {"omitted": "the start", "span": (1.5, 3)}, "disagrees"),
        (2.0, {"omitted": "the start"}, "disagrees"),
        (np.nan, {"omitted": "the parameters"}, "underspecified"),
        (np.inf, {}, "disagrees"),
    ],
)
def test_each_verdict(recomputed, options, verdict):
    ledger = Audit("test")
    ledger.number("item", "1.00", recomputed, place="table", **options)
    row = ledger.frame().iloc[0]
    assert row["verdict"] == verdict and row["source"].endswith(":test_each_verdict") and "nan" not in row["note"]


def test_a_wide_tolerance_is_flagged():
    ledger = Audit("test")
    for error in (0.01, 1.0):
        ledger.number(str(error), "1.00", MonteCarlo(1.0, error, 1000), place="table")
    assert ledger.frame()["weak"].tolist() == [False, True]


def test_equation_gaps():
    t, points = sp.Symbol("t"), [{"t": 1e-20}, {"t": 2.0}]
    assert gap(1 - sp.exp(-t), 2 * sp.exp(-t / 2) * sp.sinh(t / 2), points) < 1e-25
    assert gap(lambda t: 1.5 * t, t, points) == pytest.approx(0.5)
    assert gap(sp.log(-t), sp.log(t), points) == math.inf
