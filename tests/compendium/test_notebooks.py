"""What the committed notebooks hold, and how their parameters are checked."""

import json
import re
import subprocess
import sys

import pytest

from chapters import PAPERS, stored
from hazardbook._storage import compendium_root
from hazardbook.audit.entries import VERDICTS
from hazardbook.compendium import headlines
from hazardbook.compendium.cli import main
from hazardbook.compendium.notebooks import Notebook, notebook_paths
from hazardbook.compendium.record import Record

PATHS = notebook_paths(compendium_root())


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_outputs_are_stored_since_nbval_passes_without_them(path):
    record = Record.read(path)
    code = [cell for cell in record.notebook["cells"] if cell["cell_type"] == "code"]
    assert all(cell["execution_count"] for cell in code)
    assert all(
        cell["outputs"] for cell in code if re.search(r"^(page\.|hb\.show)", "".join(cell["source"]), re.MULTILINE)
    )
    assert not record.warnings and "papermill" not in record.notebook["metadata"]
    assert all(len(item["alt"]) > 20 for item in record.items.values() if item["kind"] == "figure")


@pytest.mark.parametrize("paper", PAPERS)
def test_every_row_and_finding_has_a_place_on_its_page(paper):
    record = stored(paper)
    assert {row["kind"] for row in record.ledger} == {"number", "equation", "conclusion"}
    assert {row["verdict"] for row in record.ledger} <= set(VERDICTS)
    shown = [finding for finding in record.audit["findings"] if finding["holds"]]
    assert {entry["place"] for entry in (*record.ledger, *shown)} <= set(record.items)


@pytest.mark.parametrize("paper", [*PAPERS, "across", "your_law", "template"])
def test_the_parameters_cell_holds_every_setting_at_full_size(paper):
    notebook = Notebook.find(paper)
    full, quick = notebook.settings(False, {}), notebook.settings(False, {"quick": True})
    assert full.is_full_size() and quick.within and quick.replications < full.replications
    assert set(notebook.parameters()) >= set(full.as_parameters()) >= {"quick", "replications", "seed", "sample_sizes"}


@pytest.mark.parametrize("paper", PAPERS)
def test_the_stored_run_is_the_full_one_with_its_verdict_first(paper):
    record = stored(paper)
    assert record.run == "full" and record.audit["claim"]["borne_out"]
    assert all(finding["holds"] for finding in record.audit["findings"])
    assert record.notebook["cells"][1]["outputs"][0]["metadata"]["hazardbook"]["name"] == "verdict"


def test_the_stored_headlines_are_the_recorded_ones():
    assert headlines.changed_headlines(list(map(stored, PAPERS))) == []


@pytest.mark.parametrize("paper", [*PAPERS, "across"])
def test_a_cell_fits_on_a_screen(paper):
    assert max(len(cell["source"]) for cell in stored(paper).notebook["cells"] if cell["cell_type"] == "code") <= 50


@pytest.mark.parametrize("paper", [*PAPERS, "across", "your_law"])
@pytest.mark.parametrize(
    "name, value, cause",
    [
        ("replicatons", "10", "Did you mean 'replications'"),
        ("replications", "0", "replications"),
        ("replications", "2.5", "replications"),
        ("seed", "-1", "seed"),
        ("sample_sizes", "[20, 0]", "sample_sizes"),
        ("sample_sizes", "[20,", "sample_sizes"),
    ],
)
def test_a_bad_parameter_is_refused_before_any_work(paper, name, value, cause, tmp_path, capsys):
    assert main(["run", paper, "-p", name, value, "--out", str(tmp_path / "out")]) == 1
    message = capsys.readouterr().err
    assert cause in message and message.count("\n") == 1 and not (tmp_path / "out").exists()


def papermill(output, *parameters):
    command = [sys.executable, "-m", "papermill", compendium_root() / "notebooks/apste.ipynb", output, *parameters]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
def test_plain_papermill_refuses_a_misspelt_name(tmp_path):
    done = papermill(tmp_path / "out.ipynb", "-p", "replicatons", "10")
    assert done.returncode and "Did you mean 'replications'" in done.stderr


@pytest.mark.slow
def test_plain_papermill_runs_settings_that_the_paper_did_not_print(tmp_path):
    done = papermill(
        tmp_path / "out.ipynb", "-p", "replications", "2e1", "-p", "quick", "True", "-p", "sample_sizes", "[33]"
    )
    assert done.returncode == 0, done.stderr
    record = Record.read(tmp_path / "out.ipynb")
    assert len(record.ledger) < len(stored("apste").ledger) / 2
    assert "replications = 20" in json.dumps(record.notebook)


def test_the_guard_names_a_headline_that_changes(tmp_path, monkeypatch):
    records = [Record.read(compendium_root() / "notebooks/apste.ipynb")]
    for item in records[0].audit["findings"]:
        item["holds"] = True
    records[0].audit["claim"]["borne_out"] = True
    lines = [f"{paper},{key},{holds}" for (paper, key), holds in headlines.outcomes(records).items()]
    monkeypatch.setattr(headlines, "_PATH", tmp_path / "headlines.csv")
    headlines._PATH.write_text("\n".join(["paper,finding,holds", *lines]))
    assert headlines.changed_headlines(records) == []
    finding = next(item for item in records[0].audit["findings"] if item["headline"])
    finding["holds"] = not finding["holds"]
    assert [change.split()[1] for change in headlines.changed_headlines(records)] == [finding["key"]]


def test_every_headline_is_recorded_under_other_seeds():
    recorded = headlines.recorded()
    assert set(recorded) == set(headlines.outcomes(list(map(stored, PAPERS))))
    assert all(int(row["other_seeds"]) >= 3 for row in recorded.values())
