"""The template chapter, by every way of running a notebook."""

import json
import subprocess
import sys

import pytest

from chapters import stored
from hazardbook._storage import compendium_root
from hazardbook.compendium.cli import main
from hazardbook.compendium.notebooks import Notebook
from hazardbook.compendium.record import Record

TEMPLATE = compendium_root() / "notebooks/template.ipynb"


def edited(folder, *changes):
    text = TEMPLATE.read_text(encoding="utf-8")
    for old, new in changes:
        old, new = (json.dumps(part, ensure_ascii=False)[1:-1] for part in (old, new))
        assert old in text
        text = text.replace(old, new, 1)
    (folder / "mine.ipynb").write_text(text, encoding="utf-8")
    return folder / "mine.ipynb"


def module(*arguments):
    return subprocess.run([sys.executable, "-m", *arguments], capture_output=True, text=True)


def papermill(path, *parameters):
    done = module("papermill", path, path.with_name("out.ipynb"), *parameters)
    assert done.returncode == 0, done.stderr
    return Record.read(path.with_name("out.ipynb"))


@pytest.mark.parametrize(
    "sizes", ["range(10, 31, 20)", "__import__('numpy').arange(10, 31, 20)", "[10 * k for k in (1, 3)]"]
)
def test_ordinary_python_in_the_parameters_cell(sizes, tmp_path):
    notebook = Notebook(edited(tmp_path, ("sample_sizes = [10, 30, 100]", f"helper = 1\nsample_sizes = {sizes}")))
    full, quick = notebook.settings(False, {}), notebook.settings(True, {})
    assert (full.sample_sizes, full.replications) == ((10, 30), 2000)
    assert (quick.sample_sizes, quick.replications) == ((10, 30), 50)
    assert notebook.settings(True, {"replications": 2000}).replications == 2000


def test_a_name_misspelt_in_the_cell_is_refused(tmp_path):
    with pytest.raises(ValueError, match="Did you mean 'replications'"):
        Notebook(edited(tmp_path, ("replications = 2000", "replicatons = 20"))).settings(False, {})


def test_a_path_is_a_files_name():
    path = compendium_root() / "data/pumps.csv"
    assert Notebook.find("your_data").settings(False, {"file": path}).file == str(path)


def test_a_small_run_says_so_before_any_count(tmp_path):
    record = papermill(edited(tmp_path), "-p", "quick", "True")
    box = "".join(record.notebook["cells"][1]["outputs"][0]["data"]["text/html"])
    assert 0 < box.index("smaller run (replications = 50)") < box.index("agrees") and record.run == "small"


@pytest.mark.slow
def test_papermill_and_the_command_read_an_edited_cell_alike(tmp_path, capsys):
    path = edited(tmp_path, ("sample_sizes = [10, 30, 100]", "sample_sizes = range(10, 31, 20)"))
    assert main(["run", str(path), "--workers", "1", "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().out.startswith("These counts are from a small run")
    ours, plain = Record.read(tmp_path / "mine/mine.ipynb"), papermill(path)
    values = [[row["recomputed"] for row in record.ledger] for record in (ours, plain, stored("template"))]
    assert values[0] == values[1] == values[2][:5]


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        ('summary["rmse"] / 5', 'summary["rmse"] / 500'),  # the verdict, which is filled in from the last cell
        ("{density.gap():.0%}", "{density.gap() / 2:.0%}"),  # a finding's evidence, likewise
        ("rayleigh(s=2)", "rayleigh(s=2.1)"),
    ],
)
def test_nbval_fails_on_a_changed_result(change, tmp_path):
    done = module("pytest", "-q", "--nbval", "--nbval-current-env", edited(tmp_path, change))
    assert done.returncode == 1 and "Cell outputs differ" in done.stdout


@pytest.mark.slow
def test_the_manuals_steps_give_a_page_and_then_a_chapter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["copy", "mine"]) == 0
    (tmp_path / "mine/data/published").mkdir(parents=True)
    (tmp_path / "mine/data/published/table-1.csv").write_text("n,parameter,MLE RMSE\n10,s,0.315\n")
    changes = [
        ('Ledger("template"', 'Ledger("sixth"'),
        ('"Table 1", TABLE_1', '"Table 1", hb.data_set("published/table-1")'),
    ]
    edited(tmp_path, *changes).rename("mine/notebooks/sixth.ipynb")
    assert main(["run", "mine/notebooks/sixth.ipynb", "--workers", "1"]) == 0
    assert "The claim holds." in (tmp_path / "_build/sixth/sixth.html").read_text(encoding="utf-8")

    (tmp_path / "_build/sixth/sixth.ipynb").replace("mine/notebooks/sixth.ipynb")
    contents = (tmp_path / "mine/_toc.yml").read_text()
    across = "      - file: notebooks/across\n"
    (tmp_path / "mine/_toc.yml").write_text(contents.replace(across, f"      - file: notebooks/sixth\n{across}"))
    done = subprocess.run(
        [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", "mine", "-W", "-q"]
    )
    assert done.returncode == 0
    assert "needs no correction" in (tmp_path / "mine/_build/html/book/index.html").read_text(encoding="utf-8")
    assert "sixth,Eq. (2)" in (tmp_path / "mine/_build/html/results/ledger.csv").read_text(encoding="utf-8")
