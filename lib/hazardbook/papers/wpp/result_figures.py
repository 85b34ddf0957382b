"""Figures of the printed tables, the corrected study and the thalassemia data."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp import arithmetic
from hazardbook.papers.wpp.results import CORRECTED, PROPER, Simulations
from hazardbook.papers.wpp.settings import PRINTED_REPLICATIONS
from hazardbook.papers.wpp.table_ten import CURVE
from hazardbook.papers.wpp.thalassemia import YEARS, fits
from hazardbook.report.plots import draw_survival_steps
from hazardbook.report.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    family_style,
    method_style,
    panels,
    shared_legend,
)
from hazardbook.samples.lifetimes import Lifetimes

_LOOKS: dict[str, dict[str, Any]] = {
    "mle": method_style("mle"),
    "mps": method_style("mps"),
    "log_survival": method_style("log_survival"),
    "likelihood": method_style("simplex"),
    "misfit": {"color": PURPLE, "marker": "P", "linestyle": "--"},
    "helped": {"color": GREEN, "marker": "^", "linestyle": "--"},
    "guess": {"color": SKY, "marker": "v", "linestyle": "--"},
}


def mse_arithmetic() -> Figure:
    figure, (left, right) = panels(1, 2, height=3.4)
    parameters, reliabilities = arithmetic.parameters(), arithmetic.reliabilities()
    borrowed = parameters["borrowed"]
    for axes, rows, column, colour, marker, label in (
        (left, parameters[~borrowed], "squared", BLUE, "o", "from the table's own truth"),
        (left, parameters[borrowed], "squared", ORANGE, "^", "Table 4, from its own truth"),
        (left, parameters[borrowed], "squared_3", SKY, "s", "Table 4, from Table 3's truth"),
        (right, reliabilities, "squared_again", BLUE, "o", None),
    ):
        axes.loglog(rows[column], rows["mse"].astype(float), marker, color=colour, markersize=4, label=label)
    for axes, title, ends in ((left, "Tables 2 to 4", (3e-5, 5)), (right, "Tables 5 to 7", (3e-7, 0.3))):
        line = np.array(ends)
        axes.plot(line, line, color=BLACK, linestyle="-", linewidth=0.9, label="one squared error")
        axes.set(title=title, xlabel="(printed estimate − truth)²", ylabel="printed MSE")
    line = np.array([3e-5, 5])
    left.plot(line, line / PRINTED_REPLICATIONS, color=GREY, linestyle="--", linewidth=0.9, label="a thousandth of it")
    shared_legend(figure, 3)
    return figure


def reliability_errors(simulations: Simulations) -> Figure:
    count, sizes = len(simulations.settings.parameter_sets), sorted(simulations.settings.sample_sizes)
    columns = min(count, 3)
    figure, grid = panels(-(-count // columns), columns, height=3.8, sharey=True, squeeze=False)
    for number, axes in enumerate(grid.flat, 1):
        if number > count:
            axes.set_visible(False)
            continue
        for method, name in CORRECTED.items():
            rows = simulations.scores.loc[("error", method, number)]
            axes.errorbar(sizes, rows["mean"], 2 * rows["mean_se"], **_LOOKS[method]).lines[0].set_label(name)
        axes.plot(sizes, simulations.counting_mse[number], "_:", color=BLACK, label="Counting survivors")
        values = ", ".join(f"{value:g}" for value in simulations.settings.parameter_sets[number - 1])
        axes.set(title=f"({values})", xlabel="sample size", xticks=sizes, yscale="log")
    grid[0, 0].set_ylabel("MSE of reliability")
    shared_legend(figure, 4)
    return figure


def parameter_spread(simulations: Simulations) -> Figure:
    names, n = (*wpp.names, "threshold"), max(simulations.settings.sample_sizes)
    figure, grid = panels(1, len(names), height=2.2, sharey=True, sharex=True)
    fitted = simulations.corrected[(simulations.corrected["set"] == 1) & (simulations.corrected["n"] == n)]
    for axes, name in zip(grid, names, strict=True):
        axes.axvline(1, color=GREY, linestyle="-", linewidth=0.8)
        for height, method in enumerate(PROPER):
            rows = fitted[fitted["method"] == method]
            ends = (rows[name] / rows[f"true_{name}"]).quantile([0.1, 0.25, 0.5, 0.75, 0.9]).clip(1e-3, 1e3).to_numpy()
            look = _LOOKS[method]
            for part, width in ((ends[::4], 1), (ends[1:4:2], 4)):
                axes.plot(part, [-height] * 2, color=look["color"], linestyle="-", linewidth=width)
            axes.plot(ends[2], -height, **look, markeredgecolor="white", markersize=8)
        axes.set(title=arithmetic.SYMBOLS[name], xscale="log", xlim=(0.02, 50), ylim=(0.5 - len(PROPER), 0.5))
        axes.set_xticks([0.1, 1, 10], ["0.1", "1", "10"])
    grid[0].set_yticks(-np.arange(len(PROPER)), [CORRECTED[method].replace(" the ", "\nthe ") for method in PROPER])
    figure.supxlabel("estimate divided by the true value", fontsize=10)
    return figure


def survival_curves() -> Figure:
    figure, axes = panels(height=3.9)
    years = np.linspace(0.01, 28, 400)
    draw_survival_steps(axes, Lifetimes.observed(YEARS[None]), "the 60 patients")
    axes.plot(YEARS, CURVE, "x", color=VERMILION, markersize=4, label="Table 10")
    for name, fit in fits().items():
        parent = {"color": SKY, "linestyle": ":"} if name == "Pareto-Poisson" else {}
        axes.plot(years, fit.law.sf(years), label=name, **(family_style(fit.law.family.name) | parent))
    axes.set(xlabel="years", ylabel="share surviving", xlim=(0, 28), ylim=(0, 1.02))
    shared_legend(figure, 4)
    return figure
