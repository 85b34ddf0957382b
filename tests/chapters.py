"""Ways to run a chapter, for the tests of several."""

import io
import os
import re
import subprocess
import sys
import tarfile
from functools import cache

import pytest

from hazardbook._storage import compendium_root
from hazardbook.compendium.build import run_notebook
from hazardbook.compendium.executing import Resources
from hazardbook.compendium.record import Record

PAPERS = ["apste", "efwe", "kmofwe", "tlew", "wpp"]
RELEASES = FIRST, SECOND = "0d5aaaa", "bee1f4e"
LIFETIMES = "hours\n" + "".join(f"{round(3 + 40 * (i / 31) ** 1.4 + i % 3 / 7, 2)}\n" for i in range(1, 31))


@cache
def stored(name):
    return Record.read(compendium_root() / "notebooks" / f"{name}.ipynb")


def run_elsewhere(paper, folder, parameters, edit=("", ""), data=LIFETIMES):
    """Run an edited copy on a user's file at settings that the paper never used, and see that it judges nothing."""
    text = (compendium_root() / "notebooks" / f"{paper}.ipynb").read_text(encoding="utf-8")
    old, new = (part.replace('"', '\\"') for part in edit)
    assert old in text
    (folder / f"{paper}.ipynb").write_text(text.replace(old, new) if old else text, encoding="utf-8")
    (folder / "mine.csv").write_text(data)
    overrides = {"data": str(folder / "mine.csv"), **parameters}
    record = run_notebook(str(folder / f"{paper}.ipynb"), overrides, True, folder / "out", Resources(1))
    cells = record.notebook["cells"]
    outputs = [out["data"] for cell in cells for out in cell.get("outputs", ()) if "data" in out]
    shown = "".join("".join(data.get(kind, "")) for data in outputs for kind in ("text/html", "text/markdown"))
    assert not record.warnings and not re.search(r"\bnan\b", shown)
    assert not any("paper-only" in cell["metadata"].get("tags", ()) for cell in cells)
    if record.audit:
        assert "passes no judgement" in shown and record.audit["claim"]["reason"] not in shown
        assert {finding["holds"] for finding in record.audit["findings"]} == {None}
        assert "conclusion" not in {row["kind"] for row in record.ledger}
    return record


def released_tree(folder, commit=FIRST):
    done = subprocess.run(["git", "archive", commit], cwd=compendium_root(), capture_output=True)
    if done.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"this checkout lacks the release, commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder / "release", filter="data")
    return folder / "release"


def run_released(tree, code, *arguments):
    variables = {**os.environ, "PYTHONPATH": str(tree / "lib")}
    command = [sys.executable, "-P", "-c", code, *map(str, arguments)]
    return subprocess.run(command, env=variables, capture_output=True, text=True, check=True).stdout


def released_copy(folder, commit=FIRST):
    """The folder that the release's own `hazardbook copy` writes."""
    run_released(
        released_tree(folder, commit), "from hazardbook.compendium.cli import main; main()", "copy", folder / "mine"
    )
    return folder / "mine"
