"""The papers' data sets and printed tables."""

from typing import Any

import pandas as pd

from hazardbook._storage import compendium_root


def data_set(name: str) -> pd.DataFrame:
    """One of the book's data sets, such as "insulation", or a printed table, such as "published/kmofwe/table-1a"."""
    folder = compendium_root() / "data"
    if not (folder / f"{name}.csv").is_file():
        known = sorted(path.stem for path in folder.glob("*.csv") if path.stem != "headlines")
        raise ValueError(f"there is no data set {name!r}; choose from {', '.join(known)}")
    # A printed entry stays text, because its trailing zeros set its tolerance.
    as_text: dict[str, Any] = {"dtype": str, "keep_default_na": False} if name.startswith("published/") else {}
    return pd.read_csv(folder / f"{name}.csv", **as_text)
