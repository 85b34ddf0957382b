"""Folders that `hazardbook copy` wrote when each chapter's study was a part of the package.

Their notebooks import modules that are gone. Such a folder carries the package of its time, so that runs the command.
"""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from pathlib import Path

import nbformat

from hazardbook._storage import PACKAGE, compendium_root, scratch_folder

_MAIN = (
    "import sys, hazardbook._processes as p; p.end_with({}); "
    "from hazardbook.compendium.cli import main; sys.exit(main())"
)


def _exists(module: str) -> bool:
    path = PACKAGE.parent.joinpath(*module.split("."))
    return (path / "__init__.py").is_file() or path.with_suffix(".py").is_file()


def own_library(notebooks: Iterable[Path]) -> Path | None:
    """The package beside some notebooks, if they cannot run without it."""
    for path in filter(Path.is_file, notebooks):
        modules = re.findall(r"from (hazardbook\.papers[\w.]*) import", path.read_text("utf-8", "replace"))
        if gone := [module for module in modules if not _exists(module)]:
            library = path.resolve().parents[1] / "lib" / "hazardbook"
            if not (library / "compendium" / "cli.py").is_file():
                raise ValueError(
                    f"{path} imports {gone[0]}, which this version does not have; keep the notebook in the folder "
                    "that `hazardbook copy` made, whose lib can run it"
                )
            return library
    return None


def _bundle(folder: Path) -> None:
    """What that package expects of an installation: the data, and the values that it shipped with."""
    shipped = json.loads((PACKAGE / "compendium" / "older_copies.json").read_bytes())
    shutil.copytree(compendium_root() / "data", folder / "data", copy_function=shutil.copyfile)
    (folder / "data").chmod(0o700)
    (folder / "data" / "headlines.csv").write_text("\n".join(shipped["headlines"]) + "\n")
    (folder / "notebooks").mkdir()
    for name, values in shipped["parameters"].items():  # by these it tells an edited parameter from a quick one
        source = "\n".join(f"{key} = {value!r}" for key, value in values.items())
        cell = nbformat.v4.new_code_cell(source, metadata={"tags": ["parameters"]})
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "notebooks" / f"{name}.ipynb")


def run_command(library: Path | None, command: Sequence[str]) -> int:
    """Run any program so that it, and every kernel that it starts, imports that package in place of this one."""
    scripts = os.pathsep.join([os.environ.get("PATH", ""), sysconfig.get_path("scripts")])
    if not (program := shutil.which(command[0], path=scripts)):
        raise ValueError(f"there is no program {command[0]!r} on the PATH")
    variables = dict(os.environ)
    with scratch_folder() as folder:
        if library:
            print(f"This copy is from an earlier release, so it runs with its own {library}.", file=sys.stderr)
            shutil.copytree(library, folder / "hazardbook", ignore=shutil.ignore_patterns("__pycache__", "_bundle"))
            _bundle(folder / "hazardbook" / "_bundle")
            variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
        process = subprocess.Popen([program, *command[1:]], env=variables)
        while True:  # Ctrl-C reaches the program too, which decides whether to stop
            with contextlib.suppress(KeyboardInterrupt):
                return process.wait()


def run_with(library: Path, arguments: Sequence[str]) -> int:
    """Have that package run one of our commands."""
    return run_command(library, [sys.executable, "-P", "-c", _MAIN.format(os.getpid()), *arguments])
