"""The chapter's figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from hazardbook.estimation.quantities import laws_in_rows
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.papers.kmofwe import printed
from hazardbook.papers.kmofwe.entries import place
from hazardbook.papers.kmofwe.equations import POINTS, SYMBOLS, density_factor, law_at
from hazardbook.papers.kmofwe.procedures import METHODS
from hazardbook.papers.kmofwe.results import Results
from hazardbook.papers.kmofwe.settings import PARAMETERS, PRINTED_SETS, Settings
from hazardbook.papers.kmofwe.studies import BOXES, READING_NAMES, STARTS, STOPS, VARIANTS, set_name
from hazardbook.papers.kmofwe.summaries import part, rmse_by, wins
from hazardbook.papers.kmofwe.unbounded import Escape, escaping_parameters
from hazardbook.report.plots import agreement
from hazardbook.report.style import BLACK, BLUE, GREY, METHOD_NAMES, VERMILION, method_style, panels, shared_legend

ESTIMATOR_NAMES = METHOD_NAMES | {"free p": "MLE, p free", "baseline": "Flexible Weibull"}
SHOWN_FITS = 100
_OTHER_LOOKS: dict[str, dict[str, Any]] = {
    "free p": {"color": BLUE, "marker": "o", "markerfacecolor": "white", "linestyle": "--"},
    "baseline": {"color": BLACK, "marker": "X", "linestyle": ":"},
}


def shapes(settings: Settings) -> Figure:
    figure, grid = panels(len(settings.parameter_sets), 3, height=1.9, squeeze=False)
    for row, (a, b, alpha, beta) in zip(grid, settings.parameter_sets, strict=True):
        laws = {p: kmofwe(a, b, p, alpha, beta) for p in sorted({0.0, *settings.p_values})}
        times = np.linspace(0, max(law.isf(0.005) for law in laws.values()), 121)[1:]
        for axes, (function, name) in zip(
            row, {"cdf": "cdf", "pdf": "density", "hazard": "hazard"}.items(), strict=True
        ):
            for p, law in laws.items():
                axes.plot(times, getattr(law, function)(times), label=f"p = {p:g}")
            axes.set(ylabel=name, ylim=(0, None), xlabel="time $x$" * (axes in grid[-1]))
        row[1].set_title(f"(a, b, α, β) = {set_name((a, b, alpha, beta))}")
    shared_legend(figure)
    return figure


def printed_forms() -> Figure:
    figure, (left, right) = panels(1, 2, height=2.9)
    q, law = POINTS[1], law_at(POINTS[1])
    times, levels = np.linspace(0.05, 1.5, 146), np.linspace(0.005, 0.995, 199)
    look: dict[str, Any] = {"color": VERMILION, "linestyle": "--", "label": "as printed"}
    left.plot(times, law.pdf(times), label="derived from the cdf")
    left.plot(times, law.pdf(times) * [density_factor(t, q) for t in times], **look)
    left.set(title="Density", xlabel="time $x$", ylabel="$f(x)$")
    roots = np.array([complex(printed.quantile_root(printed.quantile_level(u, q), q)) for u in levels])
    real = roots.imag == 0
    right.plot(levels, law.ppf(levels))
    right.plot(levels[real], roots.real[real], **look)
    right.axvspan(levels[real].max(), 1, color=GREY, alpha=0.15, linewidth=0, label="printed form not real")
    right.set(title="Quantile function", xlabel="$u$", ylabel="$Q(u)$", xlim=(0, 1))
    shared_legend(figure)
    return figure


def rmse_against_size(results: Results) -> Figure:
    columns = {"printed": results.printed} if len(results.printed) else {}
    columns |= {READING_NAMES[name]: measures for name, measures in results.readings.items()}
    figure, grid = panels(2, len(columns), height=2.5, sharey=True)
    for (top, bottom), (title, measures) in zip(grid.T, columns.items(), strict=True):
        for method, own in rmse_by(part(measures), "method", "n").groupby("method"):
            top.plot(own.droplevel(0), label=METHOD_NAMES[str(method)], **method_style(str(method)))
        for fraction, own in rmse_by(part(measures, False), "fraction", "n").groupby("fraction"):
            bottom.plot(own.droplevel(0), color=BLUE, label=f"MLE, {fraction:.0%} failed", marker=".")
        top.set(title=title.capitalize(), xticks=results.settings.sample_sizes)
        bottom.set(xlabel="n", xticks=results.settings.censored_sample_sizes)
    grid[0, 0].set(ylabel="RMSE / truth, complete", yscale="log")
    grid[1, 0].set_ylabel("RMSE / truth, censored")
    shared_legend(figure, 4)
    return figure


def entries(results: Results) -> Figure:
    groups = {"Tables 1.a to 1.c, complete": "1", "Tables 2.a to 2.c, censored": "2"}
    return agreement(results.ledger, {title: [place(n + key) for key in PRINTED_SETS] for title, n in groups.items()})


def escape(paths: Sequence[Escape]) -> Figure:
    figure, (spike, *climbs) = panels(1, 1 + len(paths), height=3.0)
    first = paths[0]
    last = first.test.times[-1]
    times = last * np.sort(np.r_[np.linspace(0.02, 1.2, 119), 1 - np.geomspace(1e-5, 0.02, 30), 1.0001, 1.001])
    for epsilon in (0.1, 0.01, 0.001):
        law = law_at(escaping_parameters(first.test, first.p, epsilon))
        spike.plot(times, law.pdf(times), label=f"ε = {epsilon:g}", linewidth=1.3)
    spike.plot(first.test.times, np.zeros(len(first.test.times)), "|", color=BLACK, label="failures")
    spike.set(title="Density on the path", xlabel="time $x$", ylabel="$f(x)$")
    for axes, path in zip(climbs, paths, strict=True):
        axes.plot(path.decades, path.loglik, color=VERMILION, marker=".", label="on the path")
        axes.plot(path.decades[[0, -1]], [path.local_maximum] * 2, "--", color=BLACK, label="local maximum")
        title = f"{len(path.test.times)} failures of {path.test.n}"
        axes.set(title=title, xlabel="$-\\log_{10}$ ε", ylabel="log-likelihood")
    shared_legend(figure, 6)
    return figure


def ridge(results: Results) -> Figure:
    figure, (*clouds, right) = panels(1, 3, height=2.7)
    run, law = results.runs["sensitivity"], results.studies["sensitivity"].cells[0].law
    fits = run[(run["cell"] == 0) & (run["method"] == "factor 1000/mle")].dropna(subset="a").head(SHOWN_FITS)
    for axes, name in zip(clouds, ("beta", "b"), strict=True):
        axes.plot(fits["a"], fits[name], "o", markersize=3.5, alpha=0.6, label="one fit")
        axes.plot(law.params["a"], law.params[name], "*", color=VERMILION, markersize=13, label="the truth")
        axes.set(title=f"Estimates of a and {SYMBOLS[name]}", xscale="log", yscale="log")
        axes.set(xlabel="a", ylabel=SYMBOLS[name])
    times = np.linspace(0, law.isf(0.005), 41)
    params = {name: fits[name].to_numpy() for name in PARAMETERS} | {"p": np.full(len(fits), law.params["p"])}
    right.plot(times, laws_in_rows(kmofwe, params).sf(times).T, "-", color=BLUE, alpha=0.15, linewidth=0.8)
    right.plot(times, law.sf(times), "-", color=VERMILION)
    right.set(title="Their survival curves", xlabel="time $x$", ylabel="survival")
    shared_legend(figure)
    return figure


_SWEEPS = {
    "Steps allowed": {name: name.split()[0] for name in STOPS} | {"reference": "all"},
    "Box: factor from the truth": {
        name: f"{VARIANTS[name].reach:g}"
        for name in sorted([*BOXES, "reference"], key=lambda v: VARIANTS[v].reach or 0)
    }
    | {"no box": "none"},
    "Start": dict(zip(["reference", *STARTS], ["truth", "1", "data", "best\nof 6", "data,\n5 steps"], strict=True)),
}


def sensitivity(results: Results) -> Figure:
    figure, grid = panels(2, 3, height=2.6, sharey="row", sharex="col")
    known = rmse_by(results.printed_at_largest, "method")
    for (top, bottom), (title, variants) in zip(grid.T, _SWEEPS.items(), strict=True):
        for i, method in enumerate(METHODS):
            own = results.sensitivity.xs(method, level="method").loc[list(variants)]
            look = method_style(method) | {"linestyle": "" if title == "Start" else "-"}
            places = np.arange(len(own)) + 0.12 * (i - 2) * (title == "Start")
            top.plot(places, own["rmse"].to_numpy(), label=METHOD_NAMES[method], **look)
            bottom.plot(places, 1000 * own["ise"].to_numpy(), **look)
        if len(known):
            top.axhspan(known.min(), known.max(), color=GREY, alpha=0.3, linewidth=0, label="printed")
        top.set_title(title)
        bottom.set_xticks(range(len(variants)), list(variants.values()), fontsize=8.5)
    grid[0, 0].set(ylabel="RMSE / truth", yscale="log")
    grid[1, 0].set(ylabel="curve error × 1,000", ylim=(0, None))
    shared_legend(figure, 6)
    return figure


def ranking(results: Results) -> Figure:
    counts = results.sensitivity["wins"].unstack("method").loc[list(VARIANTS), list(METHODS)]
    if len(results.printed_at_largest):
        counts = pd.concat([wins(results.printed_at_largest).to_frame("printed").T, counts])
    figure, axes = panels(height=4.4)
    for method, left in (counts.cumsum(axis=1) - counts).items():
        colour, own = method_style(str(method))["color"], counts[method]
        bars = axes.barh(counts.index, own, left=left, color=colour, label=METHOD_NAMES[str(method)], edgecolor="white")
        axes.bar_label(bars, [str(count or "") for count in own], label_type="center", color="white", fontsize=8)
    axes.set(xlabel="comparisons won", ylim=(len(counts) - 0.5, -0.5))
    axes.grid(False)
    shared_legend(figure)
    return figure


def against_mle(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.2)
    table = results.corrected
    for axes, names in ((left, METHODS), (right, ("mle", *_OTHER_LOOKS))):
        for i, name in enumerate(names):
            own, look = table.xs(name, level="method"), _OTHER_LOOKS.get(name) or method_style(name)
            apart = own.index + 0.006 * (i - len(names) // 2)
            axes.errorbar(apart, own["ratio"], 2 * own["ratio_se"], label=ESTIMATOR_NAMES[name], **look)
        axes.set(xlabel="share of units that failed", xticks=own.index)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    left.set(title="The five methods, p known", ylabel="curve error relative to MLE")
    right.set(title="When p is not known", ylim=(0, None))
    shared_legend(figure, 4)
    return figure
