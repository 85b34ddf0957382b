"""One notebook through papermill, in a process of its own."""

import json
import logging
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from tqdm import tqdm

from hazardbook._storage import scratch_folder, write_atomically
from hazardbook.chapters.inputs import NOTEBOOK_FOLDER
from hazardbook.simulation.progress import PROGRESS_FILE

_PAPERMILL = "import hazardbook._processes as p; p.end_with({}); import papermill.cli as c; c.papermill()"
_FOLD_LABELS = {"parameters": "parameters", "injected-parameters": "parameters of this run"}
_CLOCK_ONLY = "{desc}: {elapsed}"  # until the notebook reaches a study


@dataclass(frozen=True)
class Resources:
    """Where studies run. Nothing here changes a result."""

    workers: int
    scheduler: str | None = None


def _variables(folder: Path, resources: Resources) -> dict[str, str]:
    """With this interpreter's own kernel, whatever else is registered as python3."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel = {"argv": argv, "language": "python", "display_name": "Python 3"}
    write_atomically(folder / "kernels/python3/kernel.json", json.dumps(kernel).encode())
    return {
        **os.environ,
        PROGRESS_FILE: str(folder / "progress"),
        "JUPYTER_PATH": str(folder),
        "HAZARDBOOK_WORKERS": str(resources.workers),
        "HAZARDBOOK_SCHEDULER": resources.scheduler or "",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONUTF8": "1",
    }


def _cause(output: Path, log: Path) -> str:
    logging.getLogger("hazardbook").debug(text := log.read_text("utf-8", "replace"))
    cells = json.loads(output.read_bytes())["cells"] if output.is_file() and output.stat().st_size else []
    errors = [out for cell in cells for out in cell.get("outputs", ()) if "ename" in out]
    return f"{errors[0]['ename']}: {errors[0]['evalue']}" if errors else text.strip().rpartition("\n")[2]


def execute(path: Path, parameters: dict[str, Any], resources: Resources, position: int) -> dict[str, Any]:
    """The executed notebook. ``position`` is the line of its progress bar."""
    with scratch_folder() as folder:
        output, log = folder / "out.ipynb", folder / "log"
        (folder / "parameters.yml").write_text(yaml.safe_dump(parameters, sort_keys=False))
        (folder / "progress").touch()
        command: list[Any] = [sys.executable, "-P", "-c", _PAPERMILL.format(os.getpid())]
        # papermill takes its two paths as templates for str.format.
        command += [str(one).replace("{", "{{").replace("}", "}}") for one in (path, output)]
        command += ["-k", "python3", "-f", folder / "parameters.yml"]
        command += ["--no-progress-bar", "--no-request-save-on-cell-execute", "--autosave-cell-every", "0"]
        with log.open("wb") as stream:
            variables = _variables(folder, resources) | {NOTEBOOK_FOLDER: str(path.resolve().parent)}
            process = subprocess.Popen(command, env=variables, stdout=stream, stderr=stream, stdin=subprocess.DEVNULL)
        try:
            _follow(process, folder / "progress", path.stem, position)
        finally:
            process.kill()
            process.wait()  # until then it holds the log open, and Windows cannot delete that
        if process.returncode:
            raise ValueError(f"the notebook {path.stem} stopped with {_cause(output, log)}")
        return _tidied(json.loads(output.read_bytes()))


def _follow(process: subprocess.Popen[bytes], counts: Path, name: str, position: int) -> None:
    """Show the fits done so far. The total grows as the notebook reaches each of its studies."""
    pause = 0.3 if sys.stderr.isatty() else 15
    options: dict[str, Any] = {"unit": " fits", "unit_scale": True, "mininterval": pause, "miniters": 0}
    options["bar_format"] = _CLOCK_ONLY
    with tqdm(desc=f"{name:<10}", position=position if sys.stderr.isatty() else 0, **options) as bar:
        while True:
            finished = process.poll() is not None
            pairs = [line.split() for line in counts.read_text().split("\n")[:-1]]
            bar.total = sum(int(work) for work, _ in pairs) or None
            bar.bar_format = None if bar.total else _CLOCK_ONLY
            bar.update(sum(int(done) for _, done in pairs) - bar.n)
            if finished:
                return
            time.sleep(0.2)


def _tidied(notebook: dict[str, Any]) -> dict[str, Any]:
    """Without papermill's timings and paths, and with the code folded."""
    notebook["metadata"] = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        if cell["cell_type"] == "code" and not {"hide-input", "remove-input", "show-input"} & set(tags):
            tags = [*tags, "hide-input"]
        cell["metadata"] = {"tags": tags} if tags else {}
        for tag in _FOLD_LABELS.keys() & set(tags):
            cell["metadata"]["mystnb"] = {"code_prompt_show": _FOLD_LABELS[tag]}
    return notebook
