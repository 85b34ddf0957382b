"""Pictures of any study. Each keeps the table that it draws, as its ``data``."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hazardbook.estimation.model.procedures import STATUSES
from hazardbook.report import style
from hazardbook.simulation.summaries import pooled, ratios, statuses

_MOST_COLUMNS = 4
_Z = 1.96


def _lines(table: pd.DataFrame, x: str, y: str, panels: str | None, label: str, share: bool) -> Figure:
    if table.empty:
        raise ValueError("there is nothing to plot: no method has an estimate of that")
    groups = list(table.groupby(panels, observed=True, sort=False)) if panels else [("", table)]
    down = -(-len(groups) // _MOST_COLUMNS)
    figure, grid = style.panels(down, -(-len(groups) // down), 2.9, squeeze=False, sharey=share)
    looks, numeric = style.method_styles(table["method"].unique()), pd.api.types.is_numeric_dtype(table[x])
    for axes, (title, rows) in zip(grid.flat, groups, strict=False):
        for method, own in rows.groupby("method", observed=True, sort=False):
            own, look = own.sort_values(x) if numeric else own, looks[method]
            places, reach = own[x] if numeric else own[x].astype(str), _Z * own[f"{y}_se"]
            axes.plot(places, own[y], label=style.method_name(method), **look | ({} if numeric else {"linestyle": ""}))
            low = np.maximum(own[y] - reach, own[y] / 10) if (table[y] > 0).all() else own[y] - reach
            axes.vlines(places, low, own[y] + reach, color=look["color"], linestyle="-", linewidth=1)
        axes.set(xlabel=x, title=title if isinstance(title, str) else f"{panels} = {title:g}")
        axes.set_yscale("log" if (table[y] > 0).all() and y != "coverage" else "linear")
        if numeric and len(ticks := sorted(rows[x].unique())) <= 7:
            axes.set_xscale("log" if 0 < 8 * ticks[0] < ticks[-1] else "linear")
            axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks], fontsize=8 if grid.shape[1] > 2 else None)
            axes.set_xticks([], minor=True)
    for axes in grid.flat[len(groups) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel(label)
    return _finished(figure, table)


def _finished(figure: Any, table: pd.DataFrame) -> Figure:
    style.shared_legend(figure)
    figure.data = table
    return figure


def plot_errors(
    summary: pd.DataFrame, measure: str = "rmse", x: str = "n", panels: str | None = "estimand", relative: bool = False
) -> Figure:
    """From ``performance``: each method's :func:`pooled` error against ``x``, with 95% Monte Carlo bars."""
    table = pooled(summary, [*([panels] if panels else []), x], measure, relative)
    label = measure.upper() if measure.endswith("mse") else measure.replace("_", " ")
    if summary["truth"].isna().all():
        label = f"mean {summary['estimand'].iloc[0]}"
    with style.styled():
        return _lines(table, x, measure, panels, label + " / true value" * relative, relative or panels != "estimand")


def plot_ratios(
    results: pd.DataFrame, reference: str, x: str = "n", panels: str | None = None, estimand: str = "ise"
) -> Figure:
    """Each method's error over the ``reference`` method's, with 95% Monte Carlo bars, as :func:`ratios` gives it."""
    table = ratios(results, reference, [*([panels] if panels else []), x], estimand)
    with style.styled():
        return _lines(table, x, "ratio", panels, f"error / error of {style.method_name(reference)}", True)


def plot_statuses(results: pd.DataFrame, by: str | None = None) -> Figure:
    """The share of each method's fits that converged, ended at a boundary, or failed."""
    table = statuses(results, [by] if by else [])
    names = [style.method_name(row["method"]) + (f", {by} = {row[by]}" if by else "") for _, row in table.iterrows()]
    shares, left = table[list(STATUSES)].div(table[list(STATUSES)].sum(axis=1), axis=0) * 100, 0
    with style.styled():
        figure, axes = style.panels(height=0.8 + 0.27 * len(table))
        for status, colour, hatch in zip(STATUSES, (style.BLUE, style.ORANGE, "#bbb"), ("", "", "//"), strict=True):
            axes.barh(names, shares[status], left=left, color=colour, hatch=hatch, edgecolor="white", label=status)
            left = left + shares[status]
        axes.set(xlabel="percent of fits", xlim=(0, 100), ylim=(len(table) - 0.5, -0.5))
        return _finished(figure, table)
