"""Store fresh outputs in the notebooks and the README: python -m hazardbook.compendium.refresh [NAME]..."""

import os
import sys

from hazardbook._storage import compendium_root, write_atomically
from hazardbook.compendium.build import notebook_bytes
from hazardbook.compendium.executing import Resources
from hazardbook.compendium.notebooks import Notebook, notebook_paths
from hazardbook.compendium.readme import current_files


def refresh(notebook: Notebook) -> None:
    record = notebook.as_it_stands(Resources(int(os.environ.get("HAZARDBOOK_WORKERS") or os.cpu_count() or 1)))
    if record.warnings:
        raise SystemExit(f"{notebook.name} is not stored, because it warns:\n{''.join(record.warnings)}")
    for number, cell in enumerate(record.notebook["cells"]):
        cell["id"] = f"cell-{number}"
    write_atomically(notebook.path, notebook_bytes(record.notebook))


if __name__ == "__main__":
    for chosen in sys.argv[1:] or [path.stem for path in notebook_paths(compendium_root())]:
        refresh(Notebook.find(chosen))
    for name, content in current_files(compendium_root()).items():
        write_atomically(compendium_root() / name, content)
