"""The chapter's figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from hazardbook.estimation.fitting import fit_many
from hazardbook.laws.apste import apste
from hazardbook.papers.apste.corrected import Bracketed
from hazardbook.papers.apste.evidence import Evidence
from hazardbook.papers.apste.information import cramer_rao
from hazardbook.papers.apste.procedures import Reading
from hazardbook.papers.apste.studies import EPSILONS, METHODS
from hazardbook.papers.apste.summaries import echo
from hazardbook.papers.apste.tables import NAMES
from hazardbook.report import plots
from hazardbook.report.style import BLACK, GREY, PALETTE, family_style, method_style, panels, shared_legend

CEILING = 30  # larger MSEs are drawn here, or a few wild values would flatten the rest


def _experiment_panels(evidence: Evidence, **options: Any) -> tuple[Figure, Iterator[tuple[Axes, str]]]:
    count = len(evidence.experiments)
    figure, grid = panels(-(-count // 4), min(count, 4), height=3.3, squeeze=False, **options)
    for axes in grid.flat[count:]:
        axes.remove()
    for axes, (name, (a, b)) in zip(grid.flat, evidence.experiments.items(), strict=False):
        title = f"{name}: " * (name[0] == "E") + f"α = {a:g}, β = {b:g}"
        axes.set(title=title, xlabel="sample size $k$", xticks=evidence.settings.sample_sizes)
    return figure, zip(grid.flat, evidence.experiments, strict=False)


def _plain_log(axis: Any, ticks: list[float] | None = None) -> None:
    if ticks:
        axis.set_ticks(ticks)
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def shapes() -> Figure:
    laws = {f"α = {a:g}" + " (exponential)" * (a == 1): apste(a, 1) for a in (0.1, 0.5, 1, 2.5)}
    return plots.law_shapes(laws, np.linspace(0.01, 4, 120))


def one_step(evidence: Evidence) -> Figure:
    """The likelihood of one sample, with the paper's start and estimate and the true maximum."""
    times, truth = evidence.example(1), apste(*next(iter(evidence.experiments.values()))).params
    best = fit_many(apste, times).iloc[0]
    alphas, betas = (np.array([truth[name], best[name]]) for name in apste.names)
    a, b = np.meshgrid(
        np.geomspace(np.nanmin(alphas) / 6, np.nanmax(alphas) * 6, 90),
        np.linspace(np.nanmin(betas) / 3, np.nanmax(betas) * 1.8, 90),
    )
    drop = best["loglik"] - apste(a[..., None], b[..., None]).logpdf(times[0]).sum(axis=-1)
    figure, axes = panels(height=3.6)
    axes.contour(a, b, drop, levels=[0.5, 3], colors=GREY, linewidths=1, linestyles=[":", "-"])
    axes.plot(*truth.values(), "*", color=BLACK, markersize=12, label="truth")
    axes.plot(best["alpha"], best["beta"], "D", color=PALETTE[3], markersize=7, label="maximum of the likelihood")
    for centre, colour in (("median", PALETTE[0]), ("mean", PALETTE[1])):
        reading = Reading("mle", evidence.settings.epsilon, centre)
        with np.errstate(all="ignore"):
            path = np.hstack([reading.start(times, truth), reading.estimate(times, truth)])[..., 0]
        axes.plot(*path, "o-", color=colour, markerfacecolor="white")
        axes.plot(*path[:, 1], "o", color=colour, label=f"one step from the {centre} start")
    axes.set(xscale="log", xlabel="α", ylabel="β")
    _plain_log(axes.xaxis)
    shared_legend(figure, 2)
    return figure


def estimate_follows_input(evidence: Evidence) -> Figure:
    told = np.geomspace(1.1, 8, 12)
    figure, axes = panels(height=3.4)
    for method in ("start", "mle", "ols", "ls1", "wls"):
        axes.plot(told, echo(evidence, told, method), label=NAMES[method], **method_style(method), linewidth=1.1)
    axes.plot(told[[0, -1]], told[[0, -1]], color=BLACK, linestyle="--", linewidth=0.9, label="the α given")
    axes.set(xlabel="the α that (6) and (9) are given", ylabel="estimate of α")
    shared_legend(figure, 6)
    return figure


def printed_and_recomputed(evidence: Evidence) -> Figure:
    figure, grid = panels(1, 2, height=3.7, sharex=True, sharey=True)
    ends = (2e-4, CEILING)
    for axes, study, title in zip(
        grid, ("described", "reconstructed"), ("As described", "As reconstructed"), strict=True
    ):
        rows = evidence.mse[study].join(evidence.printed, how="inner").reset_index()
        rows = rows[(rows["method"] != "ls2") | (rows["estimand"] == "alpha")]
        for method in METHODS:
            own, look = rows[rows["method"] == method], method_style(method) | {"linestyle": "", "markersize": 4}
            axes.plot(own["printed"], own["mse"].clip(upper=ends[1]), label=NAMES[method], alpha=0.8, **look)
        axes.plot(ends, ends, color=GREY, linestyle="-", linewidth=0.8, zorder=0)
        axes.set(
            title=title, xlabel="printed MSE", xscale="log", yscale="log", xlim=ends, ylim=(ends[0], 1.5 * ends[1])
        )
    grid[0].set_ylabel("recomputed MSE")
    shared_legend(figure)
    return figure


def effect_of_epsilon(evidence: Evidence) -> Figure:
    figure, grid = panels(2, 2, height=2.3, sharex=True, sharey="row")
    mse, k = evidence.mse["epsilon"]["mse"], evidence.largest
    for row, (estimand, symbol) in zip(grid, (("alpha", "α"), ("beta", "β")), strict=True):
        for axes, centre in zip(row, ("median", "mean"), strict=True):
            for index, name in enumerate(evidence.experiments):
                colour = PALETTE[index % len(PALETTE)]
                values = np.minimum([mse[name, k, f"{centre} {epsilon}", estimand] for epsilon in EPSILONS], CEILING)
                axes.plot(
                    EPSILONS, values, color=colour, linestyle="-", marker="os^D"[index % 4], markersize=3.5, label=name
                )
                if (key := (name, k, "mle", estimand)) in evidence.printed.index:
                    axes.plot([0.01, 0.9], [evidence.printed[key]] * 2, color=colour, linestyle=":", linewidth=1.3)
            axes.set(title=f"MSE of {symbol}, start from the {centre}", xscale="log", yscale="log")
        row[0].set_ylabel("MSE")
    for axes in grid[1]:
        axes.set_xlabel("ε")
        _plain_log(axes.xaxis, [0.01, 0.03, 0.1, 0.3, 0.9])
    shared_legend(figure)
    return figure


def errors_and_bound(evidence: Evidence) -> Figure:
    figure, cells = _experiment_panels(evidence, sharey=True)
    sizes = np.sort(evidence.settings.sample_sizes)
    for axes, name in cells:
        bound = cramer_rao(*evidence.experiments[name])["alpha"]
        axes.plot(sizes, bound / sizes, color=BLACK, linestyle="--", marker="_", label="Cramér-Rao bound")
        for method in METHODS:
            values = evidence.printed.reindex([(name, k, method, "alpha") for k in sizes])
            if values.notna().any():
                axes.plot(sizes, values, label=f"{NAMES[method]}, printed", **method_style(method), linewidth=1)
        start = evidence.mse["described"].loc[[(name, k, "start", "alpha") for k in sizes], "mse"]
        axes.plot(sizes, start, "o", markersize=10, fillstyle="none", color=BLACK, label="start alone, recomputed")
        axes.set_yscale("log")
    figure.axes[0].set_ylabel("MSE of α")
    shared_legend(figure, 4)
    return figure


def profile_likelihoods(evidence: Evidence, count: int = 6) -> Figure:
    times, grid = evidence.example(count), np.linspace(-3.1, 19.9, 93)
    values, _ = Bracketed("mle").profile(np.repeat(times, len(grid), axis=0), np.tile(grid, count)[:, None])
    figure, axes = panels(height=3.2)
    for number, curve in enumerate(-values.reshape(count, -1), 1):
        axes.plot(grid, curve - np.nanmax(curve), label=f"sample {number}", linewidth=1.3)
    axes.axhline(-1.92, color=BLACK, linestyle="-", linewidth=0.8)
    axes.set(xlabel="log α", ylabel="log-likelihood below its maximum", ylim=(-4, 0.2))
    shared_legend(figure, count)
    return figure


def reliability_errors(evidence: Evidence) -> Figure:
    figure, cells = _experiment_panels(evidence, sharey=True)
    for axes, name in cells:
        rows = evidence.corrected.loc[name].sort_index()
        baseline = rows.xs("mle", level="method")["ise"]
        for method in (*METHODS, "exponential"):
            own = rows.xs(method, level="method")
            look = method_style(method) if method in METHODS else family_style(method) | {"marker": "x"}
            (line,) = axes.plot(own.index, own["ise"] / baseline, label=NAMES[method], **look, linewidth=1.2)
            low, high = ((own["ise"] + sign * 2 * own["excess_se"]) / baseline for sign in (-1, 1))
            axes.vlines(own.index, low, high, color=line.get_color(), linewidth=1)
    figure.axes[0].set_ylabel("ISE of reliability, relative to MLE")
    shared_legend(figure, 6)
    return figure
