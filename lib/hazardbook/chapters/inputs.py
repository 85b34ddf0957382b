"""The papers' data sets and printed tables."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from hazardbook._storage import compendium_root

NOTEBOOK_FOLDER = "HAZARDBOOK_NOTEBOOK_FOLDER"  # set where a notebook is run from another folder than its own


def data_set(name: str) -> pd.DataFrame:
    """One of the book's data sets, such as "insulation", or a printed table, such as "published/kmofwe/table-1a".

    Any other name is looked for in a folder ``data`` of your own, beside your ``notebooks`` folder.
    """
    book, here = compendium_root() / "data", Path(os.environ.get(NOTEBOOK_FOLDER, ".")).absolute()
    paths = (folder / f"{name}.csv" for folder in (book, here / "data", here.parent / "data"))
    if not (path := next(filter(Path.is_file, paths), None)):
        known = sorted(path.stem for path in book.glob("*.csv") if path.stem != "headlines")
        raise ValueError(f"there is no data set {name!r}; choose from {', '.join(known)}")
    # A printed entry stays text, because its trailing zeros set its tolerance.
    as_text: dict[str, Any] = {"dtype": str, "keep_default_na": False} if name.startswith("published/") else {}
    return pd.read_csv(path, **as_text)
