"""The chapter's figures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from hazardbook.estimation.ranking import WEAK
from hazardbook.laws.catalogue import FAMILIES, SIMPLE
from hazardbook.papers.across.chapter import Results
from hazardbook.papers.across.names import family_name, scheme_name
from hazardbook.papers.across.real_data import DataSet
from hazardbook.papers.across.studies import METHODS, RIVALS, free_parameters, large_family
from hazardbook.report import style
from hazardbook.report.fit_plots import time_grid
from hazardbook.report.plots import draw_survival_steps
from hazardbook.report.tables import figures

_WORST_EXCESS, _RATIO_RANGE = 10.0, (0.45, 2.2)  # points beyond these are drawn at the edge, with their values
_SHAPES = "osD^vP"


def _reference_line(draw: Any, at: float) -> None:
    draw(at, color=style.BLACK, linestyle="-", linewidth=0.8, zorder=1)


def _law_panels(count: int, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    columns = min(count, 3)
    figure, grid = style.panels(math.ceil(count / columns), columns, height=height, squeeze=False, **options)
    for spare in grid.flat[count:]:
        spare.remove()
    return figure, list(grid.flat[:count])


def _bars(rows: pd.DataFrame) -> Any:
    """Two Monte Carlo errors either way, on the log scale."""
    factor = np.exp(2 * rows["ratio_se"] / rows["ratio"])
    return np.array([rows["ratio"] * (1 - 1 / factor), rows["ratio"] * (factor - 1)])


def _label_off_scale(axes: Axes, ratio: float, point: tuple[float, float], lower: bool) -> None:
    """Every other label is set ``lower``, since neighbours would overlap."""
    inward, side = (1, "left") if ratio < point[0] else (-1, "right")
    offset = (6 * inward, -2.5 if lower else 1.5)
    axes.annotate(figures(ratio, 2), point, offset, textcoords="offset points", ha=side, va="center", size=8)


def every_family(data: Sequence[DataSet]) -> Figure:
    figure, grid = style.panels(1, len(data), height=3.7, sharex=True, sharey=True)
    order = sorted(FAMILIES.values(), key=lambda family: (family not in SIMPLE, free_parameters(family)))
    for axes, item in zip(grid, data, strict=True):
        axes.axvspan(-WEAK, WEAK, color=style.GREY, alpha=0.15, linewidth=0)
        _reference_line(axes.axvline, 0)
        status = item.comparison.table.set_index("family")["status"]
        for row, family in enumerate(order):
            excess, own = item.excess[family.name], family.name == item.paper
            colour = style.BLUE if own else style.BLACK
            if math.isnan(excess):
                axes.text(WEAK + 0.5, row, "set aside", va="center", fontsize=8)
                continue
            look: dict[str, Any] = {"color": colour, "marker": "D" if own else "o", "linestyle": ""}
            look |= {"label": "the paper's own law" if own else "another family"}
            if status[family.name] != "converged":
                look |= {"markerfacecolor": "white", "label": f"{look['label']}, at a boundary"}
            axes.plot(min(excess, _WORST_EXCESS), row, **look)
            if excess > _WORST_EXCESS:
                axes.text(_WORST_EXCESS - 0.8, row, f"{excess:.0f} →", ha="right", va="center", fontsize=8)
        axes.set(title=item.name, xlim=(-4, _WORST_EXCESS + 1), xticks=[0, 5, 10], xlabel="AICc difference")
    grid[0].set_yticks(range(len(order)), [f"{family_name(f.name)} ({free_parameters(f)})" for f in order])
    grid[0].invert_yaxis()
    style.shared_legend(figure, 2)
    return figure


def fitted_survival(data: Sequence[DataSet]) -> Figure:
    figure, grid = style.panels(1, len(data), height=2.4, sharey=True)
    for axes, item in zip(grid, data, strict=True):
        times, fits = time_grid(item.sample), item.comparison.fits
        draw_survival_steps(axes, item.sample)
        axes.plot(times, fits[item.paper].law.sf(times), label="the paper's own law", **style.family_style(item.paper))
        axes.plot(times, fits[item.best_simple].law.sf(times), label="best simple law", color=style.GREEN, ls="--")
        axes.set(title=item.name, xlabel=item.unit, xlim=(0, None))
    grid[0].set_ylabel("survival")
    style.shared_legend(figure)
    return figure


def payoff(results: Results) -> Figure:
    settings = results.settings
    figure, panels = _law_panels(len(settings.laws), 2.6)
    colours = {"weibull": style.family_style("weibull")["color"], "simple": style.GREEN}
    for axes, law in zip(panels, settings.laws, strict=True):
        _reference_line(axes.axhline, 1)
        for marker, (rival, name) in zip(_SHAPES, RIVALS.items(), strict=False):
            for index, percent in enumerate(settings.percent_failed):
                rows = results.payoff(rival, law.family.name, percent)
                look = {"color": colours[rival], "marker": marker, "linestyle": style.DASHES[index % 6]}
                look |= {"markerfacecolor": "white"} if percent < 100 else {}
                label = f"against the {name}, {scheme_name(percent)}"
                axes.errorbar(rows["n"], rows["ratio"], _bars(rows), label=label, linewidth=1.2, markersize=4, **look)
        truth, fitted = family_name(law.family.name), family_name(large_family(law).name)
        title = truth if truth == fitted else f"{fitted}, when {truth} is true"
        axes.set(title=title, xscale="log", yscale="log", xlabel="units on test, n")
        axes.set_xticks(settings.sample_sizes, [f"{n:,}" for n in settings.sample_sizes])
        low, high = axes.get_ylim()
        low, high = axes.set_ylim(min(low, 0.45), max(high, 2.2))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 60 else (1,)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    for axes in panels[::3]:
        axes.set_ylabel("error relative to the rival")
    style.shared_legend(figure, 2)
    return figure


def methods(results: Results) -> Figure:
    laws, rivals, (low, high) = results.settings.laws, METHODS[1:], _RATIO_RANGE
    figure, panels = _law_panels(len(laws), 3.0, sharey=True)
    sizes = sorted(results.settings.estimator_sizes)
    for axes, law in zip(panels, laws, strict=True):
        _reference_line(axes.axvline, 1)
        own = results.methods[(results.methods["law"] == law.family.name) & (results.methods["method"] != "mle")]
        for place, (_, cell) in enumerate(cells := own.groupby("cell")):
            n, percent = cell["n"].iloc[0], cell["percent"].iloc[0]
            look: dict[str, Any] = {"marker": _SHAPES[sizes.index(n) % 6], "markersize": 4, "linestyle": ""}
            look |= {"markerfacecolor": "white"} if percent < 100 else {}
            axes.plot([], [], color=style.BLACK, label=f"n = {n}, {scheme_name(percent)}", **look)
            for method, row in cell.dropna(subset="ratio").groupby("method"):
                height = rivals.index(method) + 0.8 * ((place + 0.5) / len(cells) - 0.5)
                ratio, colour = row["ratio"].iloc[0], style.method_style(str(method))["color"]
                edge = min(max(ratio, low), high)
                axes.errorbar(edge, height, xerr=_bars(row) if edge == ratio else None, color=colour, lw=1, **look)
                if edge != ratio:
                    _label_off_scale(axes, ratio, (edge, height), lower=place % 2 == 1)
        axes.set(title=family_name(law.family.name), xscale="log", xlim=(low / 1.06, high * 1.06))
        axes.set_xticks([0.5, 0.7, 1, 1.4, 2], ["0.5", "0.7", "1", "1.4", "2"])
        axes.set_xlabel("error relative to MLE")
        axes.set_yticks(range(len(rivals)), [style.METHOD_NAMES[method] for method in rivals])
        axes.set_ylim(len(rivals) - 0.5, -0.5)
        axes.minorticks_off()
    style.shared_legend(figure, 4)
    return figure
