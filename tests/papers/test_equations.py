"""Every printed equation of every paper, by name."""

import csv
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import hazardbook as hb
from chapters import PAPERS, stored
from hazardbook._storage import compendium_root
from hazardbook.audit.equations import equations_in
from hazardbook.compendium.site.names import modules

NAMED = {
    f"{module.split('.')[2]}.{name}": (f"{module}:{name}", equation)
    for module in sorted(modules())
    if module.startswith("hazardbook.papers.") and ".equations" in module
    for name, equation in equations_in(import_module(module))
}
with (Path(__file__).parent / "misprints.csv").open(encoding="utf-8") as file:
    MISPRINTS = {(row["paper"], row["item"]): row["verdict"] for row in csv.DictReader(file)}


@pytest.mark.parametrize("name", NAMED)
def test_an_equation(name):
    paper, (source, equation) = name.partition(".")[0], NAMED[name]
    ledger = hb.Ledger(paper)
    ledger.equations(equation)
    verdict = ledger.frame()["verdict"].item()
    assert verdict == MISPRINTS.get((paper, equation.item), "agrees")
    assert not (inspect.isfunction(equation.printed[1]) and equation.printed[1] is equation.derived[1])
    assert verdict == "agrees" or equation.printed[0] != equation.derived[0]

    (row,) = (row for row in stored(paper).ledger if row["item"] == equation.item)
    assert (row["verdict"], row["source"], row["printed_tex"]) == (verdict, source, f"${equation.printed[0]}$")
    page = (compendium_root() / "book" / f"{paper}.md").read_text(encoding="utf-8")
    assert verdict == "agrees" or equation.item in page.splitlines(), "it should stand beside its derivation"


@pytest.mark.parametrize("paper", PAPERS)
def test_no_equation_is_checked_anywhere_else(paper):
    entered = {row["item"] for row in stored(paper).ledger if row["kind"] == "equation"}
    assert entered == {equation.item for name, (_, equation) in NAMED.items() if name.startswith(f"{paper}.")}
    assert {item for own, item in MISPRINTS if own == paper} <= entered
