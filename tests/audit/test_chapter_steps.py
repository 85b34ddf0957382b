"""What the chapters have in common: equations, joins on the ledger, causes, and trying several methods."""

import io

import numpy as np
import openpyxl
import pytest
import sympy as sp

import hazardbook as hb
from hazardbook.report import blocks
from hazardbook.report.drawn import outline
from hazardbook.report.workbook import workbook

X = sp.Symbol("x")
TABLE = "n,parameter,MLE mean\n10,rate,1.11\n20,rate,3.00\n"


def summary(rate):
    cells = hb.grid(lambda n: (hb.exponential(rate), hb.Complete(n)), n=[10, 20])
    return hb.performance(hb.Study(cells, ["mle"], 500).run(cache=False), ["rate"])


def test_an_equation_is_judged_as_printed_and_as_amended():
    forms = {"printed": ("x", X), "derived": ("2x", sp.diff(X**2, X)), "points": [{"x": 3.0}]}
    ledger = hb.Ledger()
    ledger.equations(
        hb.Equation("wrong", "a slope", **forms, note=lambda: "Half of it."),
        hb.Equation("mended", "a slope", **forms, amendment="it is doubled", amended=("2x", lambda x: x + x)),
        hb.Equation("open", "a slope", ("?", None), ("2", 2), omitted="what it is"),
        hb.Equation("several", "a pair", ("a", lambda: [1, 2]), ("b", lambda: np.array([1.0, 2.0]))),
    )
    rows = ledger.frame()
    assert list(rows["verdict"]) == ["disagrees", "agrees_if_amended", "underspecified", "agrees"]
    assert list(rows.loc[0, ["recomputed", "note"]]) == ["relative gap 0.5", "Half of it."]
    assert rows["amendment"][1] == "it is doubled" and ledger.disagrees("wrong") and not ledger.disagrees("mended")
    with pytest.raises(ValueError, match="must be a pair"):
        hb.Equation("bare", "a slope", X, ("2x", 2 * X))


def test_numbers_join_on_the_studys_labels():
    ledger, first, second = hb.Ledger(), summary(1), summary(3)
    ledger.table("Table 1", TABLE, first)
    joined = ledger.numbers().merge(first, on=["n", "method", "estimand"])
    assert list(joined["recomputed"]) == list(joined["mean"]) and list(joined["printed"]) == [1.11, 3]
    assert list(joined.loc[0, ["table", "row", "column"]]) == ["Table 1", "n = 10, parameter = rate", "MLE mean"]
    other = ledger.numbers(second.query("n == 20"))
    assert other["ratio"].item() == second["mean"][1] / 3


def test_a_miss_has_a_cause_or_is_unexplained_and_a_chance_match_is_not_counted():
    ledger = hb.Ledger()
    ledger.table("Table 1", TABLE, summary(1))
    ledger.number("fitted", "2.0", None, place="text", amended={"a line through the others": 2.01}, fitted=True)
    assert list(ledger.frame()["cause"]) == ["", "unexplained", ""]
    assert list(ledger.frame()["basis"]) == ["rerun", "", "fitted"]
    ledger.explain(ledger.numbers().query("n == 10"), "luck", discount=True)
    assert list(ledger.frame()["cause"]) == ["luck", "unexplained", ""] and ledger.score()["matched"] == 1


def test_a_new_ledger_says_why_it_is_empty():
    ledger = hb.Ledger()
    with pytest.raises(ValueError, match="run the cells below"):
        ledger.disagrees("Eq. (1)")
    with pytest.raises(ValueError, match="run the cells below"):
        ledger.judge(lambda: True, offer="", claim="It is so.", verdict="holds", reason="", advice="")


def test_lettering_starts_again_with_each_run(monkeypatch):
    shown = []
    monkeypatch.setattr(blocks, "display", lambda bundle, **_: shown.append(bundle["text/html"]))
    for names in (["one", "two"], ["two"]):
        hb.settings({}, {"seed": 0})
        for name in names:
            hb.show(hb.data_set("pumps"), name)
    assert ["Table A" in html for html in shown] == [True, False, True]


def test_methods_are_tried_and_a_refusal_is_a_row():
    times, event = [1.0, 2.0, 3.0, 6.0], [1, 1, 1, 0]
    methods = {"mle": "mle", "other law": hb.Fitter(family=hb.weibull), "refuses": lambda times: {"rate": 1}}
    table = hb.try_methods("exponential", times, methods, event=event).set_index("method")
    assert table["rate"]["mle"] == pytest.approx(3 / 12) and table["shape"]["other law"] > 0
    assert "event" in table["outcome"]["refuses"] and table.columns[-1] == "outcome"
    pair = hb.try_methods(hb.exponential, times, ["mle"], stress=[1.0, 1.0, 1.0, 1.5], report=lambda fit: {"R": fit.R})
    assert pair["R"].item() == pytest.approx(3 / (3 + 1.125))


def test_a_span():
    assert (hb.span([0.694, np.nan, -0.651]), hb.span([0.301, 0.304], ".0%")) == ("−0.65 to 0.69", "30%")


def test_a_figures_outline_changes_with_what_it_draws_but_not_with_its_last_bits():
    def drawn(heights, label="a"):
        figure, axes = hb.panels()
        axes.plot([0, 1, 2], heights, label=label)
        return outline(figure)

    plain = drawn([0, 0.125, 1])
    assert plain == drawn([1e-17, 0.125 - 1e-16, 1])
    assert len({plain, drawn([1, 0.125, 0]), drawn([0, 0.25, 2]), drawn([0, 0.2, 1]), drawn([0, 0.125, 1], "b")}) == 5


def test_a_workbook_keeps_text_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(workbook({"t": "item,printed,x\n'=1+1 α,0.50,0.50\n"})))["t"]
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [("=1+1 α", "s"), ("0.50", "s"), (0.5, "n")]
