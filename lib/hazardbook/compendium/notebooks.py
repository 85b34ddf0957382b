"""Finding a notebook, checking its parameters, and running it unless the same run is in the cache."""

import contextlib
import hashlib
import json
import os
import platform
import re
import sys
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat
from tqdm import tqdm

from hazardbook import __version__
from hazardbook._storage import cache_root, code_version, compendium_root, digest_files, write_atomically
from hazardbook.chapters.parameters import plain
from hazardbook.chapters.settings import INJECTED, NotebookSettings
from hazardbook.compendium.executing import Resources, execute
from hazardbook.compendium.record import Record
from hazardbook.simulation.fingerprint import environment
from hazardbook.simulation.study import Study


def notebook_paths(source: Path) -> list[Path]:
    """The book's notebooks, in the order of its table of contents."""
    if not (source / "_toc.yml").is_file():
        raise ValueError(f"{source} has no _toc.yml; `hazardbook copy` makes a folder to build from")
    return [
        source / f"{name}.ipynb"
        for name in re.findall(r"file: *(notebooks/\w+)", (source / "_toc.yml").read_text("utf-8"))
    ]


class Notebook:
    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        self.content = nbformat.read(path, as_version=4)

    @classmethod
    def find(cls, name: str) -> "Notebook":
        """One of the book's notebooks by name, or an edited copy by path."""
        known = {path.stem: path for path in (compendium_root() / "notebooks").glob("*.ipynb")}
        if name.lower() in known:
            return cls(known[name.lower()])
        if name.endswith(".ipynb") and Path(name).is_file():
            return cls(Path(name))
        raise ValueError(f"there is no notebook {name!r}; choose from {', '.join(sorted(known))}, or give a path")

    def _source(self, *tags: str) -> str:
        cells = (cell for cell in self.content.cells if cell.cell_type == "code")
        return "\n".join(cell.source for cell in cells if not tags or set(tags) & set(cell.metadata.get("tags", ())))

    def _execute_here(self, namespace: dict[str, Any], *tags: str) -> dict[str, Any]:
        """Run the cells with some tags in this process. They only check and define, so this is quick."""
        try:
            exec(compile(self._source(*tags), self.path, "exec"), namespace)
        except (ValueError, OSError):
            raise
        except Exception as error:
            raise ValueError(f"the notebook {self.name} stopped with {type(error).__name__}: {error}") from error
        return namespace

    def _package(self) -> str:
        """A notebook without a settings cell takes its ``Settings`` from a package."""
        if not (found := re.search(r"from ([\w.]+)\.settings import Settings", self._source())):
            raise ValueError(f"{self.path} is not a hazardbook notebook: it has no cell tagged settings")
        return found[1]

    def parameters(self) -> dict[str, Any]:
        """The namespace that the parameters cell leaves."""
        return self._execute_here({"__name__": "__main__"}, "imports", "parameters")

    def _configured(self, quick: bool, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """The namespace after the settings cell, reached as papermill reaches it."""
        namespace = self.parameters()
        if quick and "quick" in namespace:
            namespace["quick"] = True
        elif not quick:
            # The second release's notebooks have quick values in that cell. Those not edited give way to the paper's.
            for name, value in self.content.metadata.get("hazardbook", {}).get("quick", {}).items():
                if "quick" not in namespace and plain(namespace.get(name)) == value:
                    del namespace[name]
        namespace |= {**overrides, "In": [INJECTED + "\n".join(f"{name} = ..." for name in overrides)]}
        if self._source("settings"):
            return self._execute_here(namespace, "settings")
        kind = import_module(f"{self._package()}.settings").Settings
        return namespace | {"settings": kind.from_notebook(namespace)}

    def settings(self, quick: bool, overrides: Mapping[str, Any]) -> NotebookSettings:
        if not isinstance(found := self._configured(quick, overrides).get("settings"), NotebookSettings):
            raise ValueError(f"the settings cell of {self.path} must have the line settings = hb.settings(...)")
        return found

    def studies(self, settings: NotebookSettings) -> dict[str, Study]:
        """The designs, by name, from the cells that define them. None is run."""
        if self._source("settings"):
            namespace = self._configured(False, settings.as_parameters())
            return dict(self._execute_here(namespace, "design").get("studies", {}))
        module = f"{self._package()}.studies"
        return dict(import_module(module).studies(settings)) if find_spec(module) else {}

    def as_it_stands(self, resources: Resources) -> Record:
        """Execute the notebook with nothing injected, as Run All does."""
        return Record(self.name, execute(self.path, {}, resources, 0))

    def run(self, settings: NotebookSettings, resources: Resources, position: int = 0) -> Record:
        """Execute the notebook, unless the same one was run before with the same code, data and settings."""
        parameters, data = settings.as_parameters(), compendium_root() / "data"
        cells = [(cell.cell_type, cell.source, cell.metadata) for cell in self.content.cells]
        inputs = (path for path in data.rglob("*.csv") if path.name != "headlines.csv")
        identity = json.dumps(
            [cells, parameters, environment(), code_version(), digest_files(data, inputs)], sort_keys=True
        )
        saved = (
            cache_root() / "results" / environment()["code"] / f"{hashlib.sha256(identity.encode()).hexdigest()}.json"
        )
        # A notebook that reads a user's file, or code from elsewhere, depends on more than can be seen from here.
        names_a_file = any(parameters.get(name) for name in ("file", "data", "printed", "printed_fits"))
        reuse = not names_a_file and self.path.is_relative_to(compendium_root())
        if reuse and (found := _load(saved)):
            return Record(self.name, found)
        began = time.perf_counter()
        executed = execute(self.path, parameters, resources, position)
        if not settings.within:  # these cells argue from the paper's own settings
            executed["cells"] = [c for c in executed["cells"] if "paper-only" not in c["metadata"].get("tags", ())]
        executed["metadata"]["hazardbook"] = {"run": _provenance(parameters, resources, time.perf_counter() - began)}
        record = Record(self.name, executed)
        for text in record.warnings:
            tqdm.write(f"{self.name}: {text.rstrip()}", file=sys.stderr)
        for cell in executed["cells"]:  # they have been passed on, and may hold this machine's paths
            if "outputs" in cell:
                cell["outputs"] = [output for output in cell["outputs"] if output.get("name") != "stderr"]
        if reuse:
            with contextlib.suppress(OSError):
                body = json.dumps(executed)
                write_atomically(saved, json.dumps({"format": 1, "sha256": _sha(body), "notebook": body}).encode())
        return record


def _sha(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _load(saved: Path) -> dict[str, Any] | None:
    try:
        entry = json.loads(saved.read_bytes())
        if entry["sha256"] != _sha(entry["notebook"]):
            raise ValueError("its checksum differs")
        return dict(json.loads(entry["notebook"]))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, LookupError, TypeError) as error:
        tqdm.write(f"warning: recomputing the damaged cache entry {saved}: {error}", file=sys.stderr)
        return None


def hardware() -> str:
    processor = platform.processor() or "unknown processor"
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = found[1]
    return f"{processor}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"


def _provenance(parameters: dict[str, Any], resources: Resources, seconds: float) -> dict[str, Any]:
    return {
        "format": 1,
        "parameters": parameters,
        "versions": {"hazardbook": __version__, **environment(), "code": code_version()},
        "hardware": hardware(),
        "workers": "Dask" if resources.scheduler else resources.workers,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "seconds": round(seconds, 1),
    }
