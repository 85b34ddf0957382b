"""The chapter's figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hazardbook.estimation.result import Fit
from hazardbook.laws.tlew import tlew
from hazardbook.papers.tlew.equations import moment, series
from hazardbook.papers.tlew.nebulizer import SIMPLE, Analysis
from hazardbook.papers.tlew.scores import METHODS, RANGES, Scores
from hazardbook.papers.tlew.table_one import ESTIMATES, MOM, REAL, TIE, TIMES, Forensics
from hazardbook.report.plots import draw_survival_steps, law_shapes
from hazardbook.report.style import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    family_style,
    method_style,
    panels,
    shared_legend,
)

_LOOKS: dict[str, dict[str, Any]] = {
    "printed": {"color": VERMILION, "marker": "X", "linestyle": "-"},
    "half": {"color": PURPLE, "marker": "v", "linestyle": "--"},
    "moments": method_style("moments"),
    "mle": method_style("mle"),
    "weibull": {**family_style("weibull"), "marker": "s"},
}
_PRINTED_POINTS: dict[str, Any] = {"color": VERMILION, "marker": "x", "linestyle": "", "markersize": 4}


def shapes() -> Figure:
    laws = {"the printed estimates": tlew(**ESTIMATES)} | {
        f"α = {alpha}, θη = {product}, β = {beta}, γ = {gamma}": tlew(alpha, product, beta, gamma, 1)
        for alpha, product, beta, gamma in ((1, 1, 2, 0.7), (0.4, 0.3, 4, 0.45), (3, 1, 0.5, 2))
    }
    figure = law_shapes(laws, np.linspace(0.02, 2, 199))
    figure.axes[2].set_ylim(0, 4)
    return figure


def ridge(sample: Any, fit: Fit) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.2)
    grid = np.geomspace(1, 20, 41)
    params: dict[str, Any] = {**fit.params, "theta": grid[:, None], "eta": grid[:, None, None]}
    laws = tlew(**params)
    drop = fit.loglik - laws.logpdf(sample.times[0]).sum(axis=-1)
    lines = left.contour(grid, grid, drop, [20, 200, 1000], colors=GREY, linewidths=0.9)
    product = fit.params["theta"] * fit.params["eta"]
    left.plot(grid, product / grid, color=BLACK, label=f"the maximum, θη = {product:.3g}")
    times = np.linspace(0.8, 1.3, 61)
    for i, (theta, marker, colour) in enumerate(((1.3, "o", BLUE), (3.3, "s", ORANGE), (12, "^", PURPLE))):
        look = {"color": colour, "marker": marker, "linestyle": ""}
        left.plot(theta, product / theta, markersize=8, label=f"θ = {theta}, η = {product / theta:.3g}", **look)
        law = tlew(**{**fit.params, "theta": theta, "eta": product / theta})
        right.plot(times[i::3], law.pdf(times[i::3]), **look)
    left.set(xscale="log", yscale="log", ylim=(1, 20), xlabel="θ", ylabel="η", title="Log-likelihood")
    for axis in (left.xaxis, left.yaxis):
        axis.set_ticks([1, 2, 5, 10, 20], ["1", "2", "5", "10", "20"])
    left.minorticks_off()
    left.clabel(lines, fmt="−%d", fontsize=8)  # after the scales are set, since they decide each label's angle
    right.set(xlabel="time $x$", ylabel="density", title="Three splits, one law")
    shared_legend(figure)
    return figure


def two_sides() -> Figure:
    figure, (left, right) = panels(1, 2)
    orders, shares = np.arange(0.25, 6.6, 0.25), np.linspace(0.05, 1, 20)
    law = tlew(**ESTIMATES)
    left.plot(orders, list(map(law.moment, orders)), color=BLACK, linestyle="-", label="the TLEW law")
    printed = [float(series(r, **ESTIMATES)) for r in orders]
    left.plot(orders, printed, color=VERMILION, linestyle="--", label="as printed")
    left.set(yscale="log", xlabel="order $k$", ylabel="$E X^k$", title="Left side: Eq. (3)")
    right.plot(shares, np.full(len(shares), law.mean()), color=BLACK, linestyle="-")
    right.plot(shares, [float(moment(1, share, **ESTIMATES)) for share in shares], color=VERMILION, linestyle="--")
    right.set(xlabel="share that failed, $r/n$", ylabel="mean", ylim=(0, 1.15), title="Right side: its limit for $k=1$")
    shared_legend(figure)
    return figure


def table_against_time(forensics: Forensics) -> Figure:
    figure, (left, right) = panels(1, 2, sharey=True)
    law, times = tlew(**ESTIMATES), np.geomspace(0.5, 30, 200)
    left.plot(times, law.sf(times), color=BLUE, label="Eq. (20)")
    left.plot(TIMES, MOM, label="R_MOM", **_PRINTED_POINTS)
    left.set(xscale="log", xlabel="weeks", ylabel="reliability", title="The printed estimates")
    left.set_xticks([0.5, 1, 2, 5, 10, 20], ["0.5", "1", "2", "5", "10", "20"])
    times = np.linspace(9, 28, 100)
    right.plot(times, law.sf(forensics.unit * times), color=BLUE, linestyle="--", label="Eq. (20), best unit of time")
    right.plot(TIMES, MOM, **_PRINTED_POINTS)
    right.plot(TIMES, REAL, color=BLACK, marker=".", linestyle="", label="R_Real")
    arrow = {"arrowstyle": "->", "color": GREY}
    right.annotate("one time,\ntwo values", (TIMES[TIE], MOM[TIE + 1]), (11, 0.25), arrowprops=arrow, fontsize=9)
    right.set(xlabel="weeks", title="The table, close up")
    shared_legend(figure)
    return figure


def column_against_column(forensics: Forensics) -> Figure:
    figure, (left, right) = panels(1, 2)
    left.plot(-np.log(REAL), -np.log(forensics.link(REAL)), color=BLUE, label="two Weibull curves")
    left.plot(-np.log(REAL), -np.log(MOM), label="Table 1", **_PRINTED_POINTS)
    left.set(xscale="log", yscale="log", xlabel="−ln R_Real", ylabel="−ln R_MOM", title="On Weibull paper")
    rows = np.arange(1, len(TIMES) + 1)
    right.fill_between(rows[[0, -1]], -1, 1, color="#dddddd", label="rounding")
    right.plot(rows, 1e5 * forensics.link_errors, color=BLUE, marker="o", markersize=3, linestyle="")
    rival = {"color": ORANGE, "marker": "s", "markersize": 3, "linestyle": "--", "linewidth": 1}
    right.plot(rows, np.round(1e5 * forensics.rival_errors, 1), label="two TLEW curves, one as printed", **rival)
    right.set(xlabel="row", ylabel="error, in the fifth decimal", title="What each account leaves")
    shared_legend(figure)
    return figure


def readings(analyses: list[Analysis]) -> Figure:
    figure, grid = panels(2, 2, height=2.5, sharex=True, sharey=True)
    times = np.linspace(0.2, 40, 200)
    for axes, analysis in zip(grid.flat, analyses, strict=True):
        draw_survival_steps(axes, analysis.reading.filled())
        axes.plot(times, analysis.by_likelihood["TLEW"].law.sf(times), label="TLEW, MLE", **family_style("tlew"))
        colour = method_style("moments")["color"]
        axes.plot(times, analysis.by_moments.law.sf(times), color=colour, linestyle="-.", label="TLEW, moments")
        for name, family in SIMPLE.items():
            axes.plot(times, analysis.by_likelihood[name].law.sf(times), label=name, **family_style(family.name))
        axes.plot(TIMES, MOM, label="R_MOM", **_PRINTED_POINTS)
        axes.set(title=analysis.reading.label, xlabel="weeks", ylabel="reliability")
        axes.label_outer()
    shared_legend(figure, 3)
    return figure


def _by_setting(scores: Scores, label: str) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    """A row of panels for each parameter set, and a column for each share of failures."""
    table = scores.table.sort_values("n", kind="stable")
    figure, grid = panels(
        table["set"].nunique(), table["percent"].nunique(), height=2.5, squeeze=False, sharex=True, sharey=True
    )
    groups, sizes = table.groupby(["set", "percent"]), table["n"].unique()
    for axes, (number, percent) in zip(grid.flat, groups.groups, strict=True):
        axes.set(title=f"Set {number}, {percent}% failed", xlabel="units on test, $n$", ylabel=label, xscale="log")
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.label_outer()
    return figure, zip(grid.flat, (rows for _, rows in groups), strict=True)


def _with_errors(axes: Axes, rows: pd.DataFrame, column: str, label: str, shift: float = 1.0, **look: Any) -> None:
    axes.plot(rows["n"] * shift, rows[column], label=label, **look)
    reach = 2 * rows[f"{column}_se"]
    axes.vlines(rows["n"] * shift, rows[column] - reach, rows[column] + reach, color=look["color"], linewidth=1)


def imse(scores: Scores) -> Figure:
    figure, settings = _by_setting(scores, "IMSE")
    for axes, rows in settings:
        for method, name in METHODS.items():
            _with_errors(axes, Scores(rows).of(method), "mean", name, **_LOOKS[method])
        axes.set_yscale("log")
    shared_legend(figure, 3)
    return figure


def against_mle(scores: Scores) -> Figure:
    figure, settings = _by_setting(scores, "IMSE ÷ that of MLE")
    for axes, rows in settings:
        axes.axhline(1, color=BLUE, linewidth=1)
        for method, shift in (("moments", 0.985), ("weibull", 1.015)):
            for (score, words), line, face in zip(RANGES.items(), ("-", ":"), (None, "white"), strict=True):
                look = {**_LOOKS[method], "linestyle": line, "markerfacecolor": face}
                _with_errors(
                    axes, Scores(rows).of(method, score), "ratio", f"{METHODS[method]}, {words}", shift, **look
                )
    shared_legend(figure, 2)
    return figure
