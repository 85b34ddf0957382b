"""The picture of a map: each method's typical regret, and its regret in a bad case."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hazardbook.report import style
from hazardbook.simulation.maps import regret

_WORDS = {"ise": "survival curve", "quantile(0.1)": "B10 life"}
_FARTHEST = 30  # a regret beyond this is drawn at the edge
_MOST_ACROSS = 3


def _summary(regrets: pd.DataFrame, regions: list[str]) -> pd.DataFrame:
    groups = regrets.groupby([*regions, "estimand", "method"], observed=True, sort=False)["regret"]
    return pd.DataFrame({"cells": groups.size(), "median": groups.median(), "bad": groups.quantile(0.9)}).reset_index()


def _draw(axes: Any, rows: pd.DataFrame, methods: list[str], estimands: list[str]) -> None:
    for index, estimand in enumerate(estimands):
        own = rows[rows["estimand"] == estimand]
        heights = own["method"].map(methods.index).to_numpy(float) + 0.3 * (index - (len(estimands) - 1) / 2)
        typical, bad = (np.minimum(own[name], _FARTHEST) for name in ("median", "bad"))
        look = {"color": style.PALETTE[index], "linestyle": ""}
        axes.hlines(heights, typical, bad, color=look["color"], linestyle="-", linewidth=1.4)
        axes.plot(typical, heights, marker="osD^"[index % 4], label=_WORDS.get(estimand, estimand), **look)
        for beyond, marker in ((False, "|"), (True, ">")):
            chosen = (own["bad"] > _FARTHEST).to_numpy() == beyond
            axes.plot(bad[chosen], heights[chosen], marker=marker, **look)


def plot_regret(results: pd.DataFrame, by: str | None = None) -> Figure:
    """For each method, a dot at its median regret over the cells and a line out to the 90th percentile.

    Args:
        results: A study's results, or the table that :func:`regret` makes of them.
        by: A column that names regions of the map, each of which gets a panel.
    """
    regrets = results if "regret" in results else regret(results)
    if by is not None and by not in regrets:
        raise ValueError(f"the table has no column {by!r}; it has {', '.join(map(str, regrets.columns))}")
    methods, estimands = list(regrets["method"].unique()), list(regrets["estimand"].unique())
    summary = _summary(regrets, [by] if by else [])
    regions = list(summary.groupby(by, observed=True)) if by else [("", summary)]
    down = -(-len(regions) // _MOST_ACROSS)
    height = 0.9 + len(methods) * (0.14 + 0.09 * len(estimands))
    figure, grid = style.panels(down, -(-len(regions) // down), height, sharex=True, sharey=True, squeeze=False)
    with style.styled():
        for axes, (region, rows) in zip(grid.flat, regions, strict=False):
            _draw(axes, rows, methods, estimands)
            axes.set(title=str(region), xscale="log")
        for axes in grid.flat[len(regions) :]:
            axes.set_visible(False)
        right = 1.2 * min(max(summary["bad"].max(), 2), _FARTHEST)
        ticks = [tick for tick in (1, 1.5, 2, 3, 5, 10, 30) if tick < right and (right < 4 or tick != 1.5)]
        grid[0, 0].set(xlim=(min(0.9, 0.9 * summary["median"].min()), right), ylim=(len(methods) - 0.5, -0.5))
        grid[0, 0].set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        grid[0, 0].minorticks_off()
        grid[0, 0].set_yticks(range(len(methods)), list(map(style.method_name, methods)))
        for axes in grid[-1]:
            axes.set_xlabel("regret")
        style.shared_legend(figure)
    figure.data = summary.rename(columns={"bad": "90th percentile"})  # type: ignore[attr-defined]
    return figure
