"""A folder of the book's notebooks and pages, to edit or to build from."""

import json
import shutil
from pathlib import Path

from hazardbook._storage import PACKAGE, compendium_root, drafts_in

FORMAT, _MARK = 3, "hazardbook.json"  # the first two formats have no such file


def _copy_tree(source: Path, target: Path) -> None:
    """Unlike shutil's, this stops at the first error, and does not copy an installation's read-only modes."""
    target.mkdir(parents=True, exist_ok=True)
    for path in source.iterdir():
        if not path.name.startswith(".") and path.name not in ("__pycache__", "_bundle"):
            (_copy_tree if path.is_dir() else shutil.copyfile)(path, target / path.name)


def copy_compendium(source: Path, target: Path) -> None:
    """Lay out what jupyter-book needs, with the library's source where the derivation pages look for it."""
    for name in ("book", "notebooks"):
        _copy_tree(source / name, target / name)
    # The pages of a copy quote the source that came with it, whose files may since have moved.
    library = own if (own := source / "lib" / "hazardbook").is_dir() else PACKAGE
    _copy_tree(library, target / "lib" / "hazardbook")
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(source / name, target / name)


def make_copy(folder: Path) -> None:
    """All of it or nothing."""
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise ValueError(f"{folder} is not empty; choose a new folder, so that nothing is overwritten")
    existed = folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with drafts_in(folder) as draft:
            copy_compendium(compendium_root(), draft)
            (draft / _MARK).write_text(json.dumps({"format": FORMAT}) + "\n")
            for path in list(draft.iterdir()):
                path.rename(folder / path.name)
    except OSError as error:
        if not existed:
            shutil.rmtree(folder, ignore_errors=True)
        raise OSError(error.errno, f"{error.strerror}, so nothing was copied", str(folder)) from error


def check_format(folder: Path) -> None:
    if (folder / _MARK).is_file() and json.loads((folder / _MARK).read_bytes()).get("format", 0) > FORMAT:
        raise ValueError(f"{folder} was copied by a newer hazardbook; upgrade to build it")
