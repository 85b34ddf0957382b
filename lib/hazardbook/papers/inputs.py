"""The papers' data sets and printed tables."""

import pandas as pd

from hazardbook._storage import compendium_root


def data_set(name: str) -> pd.DataFrame:
    return pd.read_csv(compendium_root() / "data" / f"{name}.csv")


def published(paper: str, table: str) -> pd.DataFrame:
    """A printed table. Every entry stays text, because its trailing zeros set its tolerance."""
    return pd.read_csv(
        compendium_root() / "data" / "published" / paper / f"{table}.csv", dtype=str, keep_default_na=False
    )
