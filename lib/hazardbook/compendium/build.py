"""From notebooks to a finished site."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

import nbformat

from hazardbook._storage import compendium_root, scratch_folder
from hazardbook.compendium.copies import check_format, copy_compendium
from hazardbook.compendium.executing import Resources
from hazardbook.compendium.manuscript import manuscript
from hazardbook.compendium.notebooks import Notebook, notebook_paths
from hazardbook.compendium.publish import check_writable, publish
from hazardbook.compendium.record import Record, ledger_files
from hazardbook.compendium.standalone import standalone_page
from hazardbook.simulation.executors import connect

_JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


def notebook_bytes(notebook: dict[str, Any]) -> bytes:
    return (nbformat.writes(nbformat.reads(json.dumps(notebook), as_version=4)) + "\n").encode()


def _prepare(resources: Resources) -> None:
    """Fail early on a bad scheduler, and compile the solver once, not once in each process."""
    from hazardbook.estimation.fitting import fit

    if resources.scheduler:
        connect(resources.scheduler).close()
    fit("gamma", [1.0, 2.0, 4.0]).law.median()


def run_notebook(name: str, overrides: Mapping[str, Any], quick: bool, out: Path, resources: Resources) -> Record:
    notebook = Notebook.find(name)
    settings = notebook.settings(quick, overrides)
    check_writable(out, [f"{notebook.name}/{notebook.name}.ipynb"])
    _prepare(resources)
    record = notebook.run(settings, resources)
    files = {
        **record.files(),
        f"{record.name}.ipynb": notebook_bytes(record.notebook),
        f"{record.name}.html": standalone_page(record),
        "tables.xlsx": record.workbook(),
        "provenance.json": json.dumps(record.provenance, indent=1).encode(),
    }
    if record.exports:
        name = record.provenance["parameters"].get("name")
        files["manuscript.tex"] = manuscript(f"The {name} law" if name else record.title, record.items)
    if record.ledger:
        files |= ledger_files([record])
    publish(out, record.name, {f"{record.name}/{path}": content for path, content in files.items()})
    return record


def run_all(
    source: Path, quick: bool, resources: Resources, overrides: Mapping[str, Any] | None = None
) -> list[Record]:
    """Notebooks run side by side, so that one's plotting overlaps another's fitting."""
    notebooks = [Notebook(path) for path in notebook_paths(source)]
    settings = [notebook.settings(quick, overrides or {}) for notebook in notebooks]
    _prepare(resources)
    each = Resources(1, resources.scheduler) if quick else resources  # quick studies end before a worker could start
    # This pool's threads do not hold up an exit, so an error or Ctrl-C ends the other notebooks too.
    with ThreadPool(min(resources.workers, 4)) as pool:
        runs = pool.imap_unordered(lambda i: (i, notebooks[i].run(settings[i], each, i)), range(len(notebooks)))
        return [record for _, record in sorted(runs, key=lambda run: run[0])]


def render(source: Path, records: list[Record]) -> dict[str, bytes]:
    """The site's files. Any warning from Sphinx is an error."""
    with scratch_folder() as folder:
        copy_compendium(source, folder)
        for record in records:
            (folder / "notebooks" / f"{record.name}.ipynb").write_bytes(notebook_bytes(record.notebook))
        command = [sys.executable, "-P", "-c", _JUPYTER_BOOK, "build", str(folder), "-W", "--keep-going", "-q"]
        variables = {**os.environ, "PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8"}
        done = subprocess.run(
            command, env=variables, capture_output=True, encoding="utf-8", errors="replace", stdin=subprocess.DEVNULL
        )
        if done.returncode:
            problems = [
                line for line in done.stderr.splitlines() if "WARNING" in line or "ERROR" in line or "Error" in line
            ]
            raise ValueError(
                "the site did not build:\n" + "\n".join(problems[:20] or [done.stderr]).replace(f"{folder}/", "")
            )
        built = folder / "_build"
        return {
            path.relative_to(built).as_posix(): path.read_bytes()
            for path in (built / "html").rglob("*")
            if path.is_file()
        }


def build(out: Path, quick: bool, resources: Resources, source: Path | None = None) -> list[Record]:
    source = source or compendium_root()
    check_format(source)
    check_writable(out, ["html/index.html", "ledger.csv", "ledger.xlsx"])
    records = run_all(source, quick, resources)
    print("building the site", file=sys.stderr)
    publish(out, "site", render(source, records) | ledger_files([record for record in records if record.is_paper]))
    return records
