"""An estimator comparison as a paper would print it, and as a file."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from hazardbook._storage import write_atomically
from hazardbook.report.latex import tabular
from hazardbook.report.tables import csv_text
from hazardbook.report.workbook import workbook


def method_table(summary: pd.DataFrame, measure: str = "rmse") -> pd.DataFrame:
    """From ``performance``: a row for each cell and estimand, and for each method the measure and its error.

    Rows for ``ise`` give its mean. The last column counts the fits that did not converge, over all methods.
    """
    if f"{measure}_se" not in summary:
        known = ", ".join(name[:-3] for name in summary if name.endswith("_se"))
        raise ValueError(f"measure must be one of the summary's ({known}), not {measure!r}")
    labels = [name for name in summary.columns[: summary.columns.get_loc("estimand")] if name not in ("cell", "method")]
    rows = []
    for (_, estimand), group in summary.groupby(["cell", "estimand"], sort=False):
        shown = "mean" if group["truth"].isna().all() else measure
        row = {**{name: group[name].iloc[0] for name in labels}, "estimand": estimand, "measure": shown}
        for method, value, error in zip(group["method"], group[shown], group[f"{shown}_se"], strict=True):
            row |= {method: value, f"{method}_se": error}
        rows.append({**row, "boundary": group["boundary"].sum(), "failed": group["failed"].sum()})
    return pd.DataFrame(rows)


_WRITERS: dict[str, Callable[[pd.DataFrame], bytes]] = {
    ".csv": lambda table: csv_text(table).encode(),
    ".xlsx": lambda table: workbook({"table": csv_text(table)}),
    ".tex": lambda table: tabular(table).encode(),
}


def export(table: pd.DataFrame, path: str | Path) -> None:
    """Write a table as ``.csv`` or ``.xlsx``, at full precision, or as ``.tex``, with each error in brackets."""
    path = Path(path)
    if path.suffix.lower() not in _WRITERS:
        raise ValueError(f"the file's name must end in .csv or .tex, or .xlsx for a spreadsheet, not {path.name!r}")
    labelled = table.reset_index(drop=not any(table.index.names) and table.index.dtype.kind == "i")
    write_atomically(path, _WRITERS[path.suffix.lower()](labelled))
