"""What each release offered still works. Each expectation is read from its commit."""

import doctest
import importlib
import inspect
import json
import re
import subprocess
import sys

import pytest

import hazardbook as hb
from chapters import RELEASES, SECOND, released_copy, released_tree, run_released
from hazardbook.compendium.build import render
from hazardbook.compendium.cli import _parser, main
from hazardbook.compendium.notebooks import Notebook
from hazardbook.compendium.record import Record

NOTEBOOKS = ["across", "apste", "efwe", "kmofwe", "tlew", "wpp", "your_data"]
OFFERED = """
import inspect, json, hazardbook as hb
from hazardbook.compendium.cli import _parser
from hazardbook.compendium.notebooks import Notebook
public = {n: getattr(hb, n) for n in hb.__all__ if not n.endswith(("Error", "Warning"))}
notebooks = {name: Notebook.find(name) for name in %r}
settings = {name: notebook.settings(False, {}) for name, notebook in notebooks.items()}
studies = lambda one: one.studies if hasattr(one, "studies") else one.module("studies").studies
print(json.dumps({
    "arguments": {n: [[p.name, p.kind] for p in inspect.signature(f).parameters.values()] for n, f in public.items()},
    "flags": {n: list(p._option_string_actions) for n, p in _parser()._actions[-1].choices.items()},
    "parameters": {name: own.as_parameters() for name, own in settings.items()},
    "studies": {n: list(studies(notebooks[n])(s)) for n, s in settings.items() if n != "your_data"},
}))
""" % (NOTEBOOKS,)  # noqa: UP031


@pytest.fixture(scope="module", params=RELEASES)
def tree(tmp_path_factory, request):
    return released_tree(tmp_path_factory.mktemp("release"), request.param)


@pytest.fixture(scope="module")
def offered(tree):
    return json.loads(run_released(tree, OFFERED))


@pytest.mark.slow
def test_every_argument_and_flag_is_still_taken_in_its_place(offered):
    for name, arguments in offered["arguments"].items():
        now = inspect.signature(getattr(hb, name)).parameters
        positional = [argument for argument, kind in arguments if kind == inspect.Parameter.POSITIONAL_OR_KEYWORD]
        assert list(now)[: len(positional)] == positional, name
        assert {argument for argument, _ in arguments if argument[0] != "_"} <= set(now), name
    for command, flags in offered["flags"].items():
        assert set(flags) <= set(_parser()._actions[-1].choices[command]._option_string_actions)


@pytest.mark.slow
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_takes_its_parameters_and_names_its_studies(offered, name):
    notebook, parameters = Notebook.find(name), offered["parameters"][name]
    settings = notebook.settings(False, parameters)
    assert parameters.items() <= settings.as_parameters().items()
    assert set(offered["studies"].get(name, ())) <= set(notebook.studies(settings))


@pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
def test_the_examples_of_its_manual_still_run(tree, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    count = 0
    for page in (tree / "README.md", *tree.glob("book/*.md")):
        namespace = {"__name__": "__main__"}
        text = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
        for example in doctest.DocTestParser().get_examples(text):
            if not example.exc_msg:
                exec(example.source, namespace)
                count += 1
    assert count > 50


@pytest.mark.slow
def test_its_documented_paths_and_members_remain(tree):
    for path in re.findall(r"auto\w+:: (hazardbook[\w.]+)", (tree / "book/api.md").read_text(encoding="utf-8")):
        module, name = path.rsplit(".", 1)
        listing = f"import {module} as m; print(*(n for n in dir(m.{name}) if n[0] != '_'))"
        thing = getattr(importlib.import_module(module), name)
        if module != "hazardbook":  # the classes of results
            assert set(run_released(tree, listing).split()) <= set(dir(thing)), path


def test_its_modules_for_chapters_can_be_imported():
    from hazardbook.audit.ledger import Claim, Finding, Ledger
    from hazardbook.papers.settings import NotebookSettings
    from hazardbook.report import page

    ledger = Ledger("mine")
    ledger.claim = Claim("It is so.", False, "It is not.")
    ledger.findings.append(Finding("key", "A slip.", True, "cosmetic", "Evidence.", "Mend it.", "table"))
    page.verdict(ledger, NotebookSettings())
    page.findings(ledger)
    assert NotebookSettings().is_full_size()


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_its_executed_notebooks_open_whole(tree, name):
    record = Record.read(tree / "notebooks" / f"{name}.ipynb")
    assert len(record.files()) >= sum(item["kind"] != "ledger" for item in record.items.values()) > 0
    assert bool(record.ledger) == (name not in ("across", "your_data"))


@pytest.mark.slow
def test_an_edited_copy_runs_with_its_own_library(tmp_path, capfd):
    notebook = released_copy(tmp_path) / "notebooks/kmofwe.ipynb"
    notebook.write_text(notebook.read_text("utf-8").replace("replications = 20 ", "replications = 3 "), "utf-8")
    assert main(["replicate", str(notebook)]) == 0  # the edit stands, and the rest is at full size
    assert "complete-reference: 18 cells of 3 replicates" in capfd.readouterr().out
    small = ["-p", "sample_sizes", "40", "-p", "censored_sample_sizes", "60", "-p", "parameter_sets", "[1, 1, 1, 1]"]
    assert main(["run", str(notebook), "--quick", *small, "--workers", "1", "--out", str(tmp_path)]) == 0
    assert main(["audit", "kmofwe", "--out", str(tmp_path)]) == 0
    assert "Log-likelihood: disagrees" in capfd.readouterr().out


@pytest.fixture(scope="module")
def second_copy(tmp_path_factory):
    return released_copy(tmp_path_factory.mktemp("second"), SECOND)


def test_a_copy_of_the_second_release_is_at_full_size_unless_edited(second_copy, tmp_path):
    text = (second_copy / "notebooks/apste.ipynb").read_text("utf-8").replace("epsilon = 0.1 ", "epsilon = 2 / 10 ")
    (tmp_path / "apste.ipynb").write_text(text, "utf-8")
    full, quick = (Notebook(tmp_path / "apste.ipynb").settings(small, {}) for small in (False, True))
    assert (full.replications, full.epsilon, quick.replications, quick.epsilon) == (1000, 0.2, 20, 0.2)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*NOTEBOOKS, "your_law"])
def test_the_second_releases_notebooks_run_under_plain_papermill(second_copy, name, tmp_path):
    path = second_copy / "notebooks" / f"{name}.ipynb"
    done = subprocess.run([sys.executable, "-m", "papermill", path, tmp_path / "out.ipynb"], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-2000:]
    before, now = Record.read(path), Record.read(tmp_path / "out.ipynb")
    assert set(before.items) == set(now.items)
    assert [row["item"] for row in before.ledger] == [row["item"] for row in now.ledger]


@pytest.mark.slow
def test_the_second_releases_folder_builds_from_its_stored_outputs(second_copy):
    site = render(second_copy, [])
    assert b"See the check" in site["html/book/apste.html"] and b"not a full build" in site["html/book/index.html"]


@pytest.mark.slow
def test_the_first_releases_notebooks_run_in_jupyter_with_their_own_library(tmp_path):
    mine = released_copy(tmp_path)
    assert main(["within", str(mine), "jupyter", "execute", "--inplace", str(mine / "notebooks/apste.ipynb")]) == 0
    assert Record.read(mine / "notebooks/apste.ipynb").ledger
    assert main(["within", str(mine), "no-such-program"]) == 1
