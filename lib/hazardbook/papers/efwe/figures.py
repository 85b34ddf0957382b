"""The chapter's figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe.improper import CUTS
from hazardbook.papers.efwe.insulation import FAMILIES
from hazardbook.papers.efwe.moments import describe, table_1_sets
from hazardbook.papers.efwe.posterior import Evidence, Prior, posterior
from hazardbook.papers.efwe.results import Results
from hazardbook.papers.efwe.settings import PRINTED_SETS, is_common
from hazardbook.papers.efwe.simulated import exact, printed_exact, printed_rows
from hazardbook.papers.efwe.studies import studies
from hazardbook.papers.efwe.tables import NAMES, by_range
from hazardbook.papers.inputs import data_set, published
from hazardbook.report import style
from hazardbook.report.plots import draw_survival_steps
from hazardbook.report.style import family_style, method_style, panels, shared_legend
from hazardbook.samples.lifetimes import Lifetimes

_LOOKS: dict[str, dict[str, Any]] = {
    "mle": method_style("mle"),
    "bayes": method_style("bayes"),
    "plug-in": {"color": style.ORANGE, "marker": "s", "linestyle": "--"},
    "shared": {"color": style.GREEN, "marker": "^", "linestyle": "--"},
}
_PRINTED: dict[str, Any] = {"color": style.VERMILION, "linestyle": ""}
_GUIDE: dict[str, Any] = {"color": style.GREY, "linestyle": ":", "linewidth": 1.2}
_AXES = {"n": "records in each series", "k": "order $k$ of the records", "decades": "prior range, ± decades"}
_MEASURES = {"bias": ("bias", 0.0), "rmse": ("RMSE", None), "coverage": ("coverage", 0.95)}


def _log_ticks(axes: Axes, values: Any) -> None:
    axes.set_xscale("log")
    axes.set_xticks(sorted(set(values)), [f"{value:g}" for value in sorted(set(values))])
    axes.minorticks_off()


def printed_and_proper() -> Figure:
    figure, (left, right) = panels(1, 2)
    times = np.geomspace(0.01, 14, 200)
    for values, colour in zip(table_1_sets(), style.PALETTE, strict=False):
        law, mass = efwe(*values), np.exp(-values[2])
        for scale, dashes, label in ((1.0, "-", describe(values)), (mass, "--", None)):
            left.plot(times, scale * law.pdf(times), color=colour, linestyle=dashes, label=label)
            right.plot(times, 1 - scale * law.sf(times), color=colour, linestyle=dashes)
    left.set(xlabel="time $x$", ylabel="density", xscale="log", ylim=(0, None))
    right.set(xlabel="time $x$", ylabel="cdf", xscale="log", ylim=(0, 1.02))
    shared_legend(figure)
    return figure


def exact_values() -> Figure:
    figure, axes = panels(height=2.8)
    places = np.arange(1, len(PRINTED_SETS) + 1)
    axes.plot(
        [printed_exact()[values] for values in PRINTED_SETS], places, marker="X", ms=8, label="printed", **_PRINTED
    )
    for reading, label, marker, colour in (
        ("proper", "proper law", "o", style.BLUE),
        ("R", r"(8) as $\int F_Y f_X$", "|", style.BLACK),
        ("complement", r"(8) as $1 - \int (1 - F_Y) f_X$", "^", style.GREY),
    ):
        found = [exact(values)[reading] for values in PRINTED_SETS]
        axes.plot(found, places, marker=marker, ms=12 if reading == "R" else 7, color=colour, linestyle="", label=label)
    labels = [
        f"set {i}, {'one law' if is_common(v) else 'two laws'}" for i, v in zip(places, PRINTED_SETS, strict=True)
    ]
    axes.set_yticks(places, labels)
    axes.set(xlabel="$R = P(Y < X)$", ylabel="the paper's sets", xlim=(0, 1), ylim=(len(places) + 0.5, 0.5))
    shared_legend(figure)
    return figure


def printed_estimates(results: Results) -> Figure:
    settings, rows, printed = results.settings, results.as_printed(), printed_rows()
    count = len(settings.parameter_sets)
    figure, grid = panels(-(-count // 3), min(count, 3), height=2.3, squeeze=False, sharey=True)
    for axes, values in zip(grid.flat, settings.parameter_sets, strict=False):
        for method, name in (("mle", "MLE"), ("bayes", "Bayes")):
            own = rows[(rows["set"] == settings.label(values)) & (rows["method"] == method)]
            axes.plot(own["n"], own["mean"], label=f"{name}, rerun", **_LOOKS[method])
            own = printed[printed["values"].isin([values]) & (printed["method"] == method)]
            if len(own):
                look = {**_PRINTED, "marker": _LOOKS[method]["marker"]}
                axes.plot(own["n"], own["estimate"].astype(float), label=f"{name}, printed", **look)
        axes.axhline(exact(values)["R"], label="R by (8)", **_GUIDE)
        axes.axhline(exact(values)["complement"], label="its second reading", **{**_GUIDE, "linestyle": "--"})
        axes.set(title=settings.label(values), xlabel=_AXES["n"], ylim=(0, 1.05))
        _log_ticks(axes, settings.sample_sizes)
    for axes in grid.flat[count:]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel("mean estimate of R")
    shared_legend(figure, 3)
    return figure


def mse_and_bias(results: Results) -> Figure:
    figure, axes = panels(height=3.2)
    printed, rerun = printed_rows(), results.as_printed()
    axes.plot(printed["size_of_bias"], printed["size_of_mse"] ** 0.5, marker="X", label="printed", **_PRINTED)
    axes.plot(rerun["bias"].abs(), rerun["rmse"], marker="o", color=style.BLUE, linestyle="", ms=4, label="rerun")
    axes.plot([4e-5, 0.3], [4e-5, 0.3], label="no variance", **_GUIDE)
    axes.set(xlabel="size of the bias", ylabel="root of the MSE", xscale="log", yscale="log")
    shared_legend(figure)
    return figure


def posterior_shape(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.1)
    left.plot(results.plateau.log_betas, results.plateau.density)
    left.set(xlabel=r"$\log_{10} \beta$", ylabel="relative posterior density", xlim=(-CUTS[1], 3), ylim=(0, None))
    left.set_title("no lower limit: a plateau without end")
    settings = results.settings
    cell = studies(settings)["prior"].cells[0]
    found = posterior(Evidence.of_records(cell.draw(settings.seed, range(1)).sample[0]), Prior(settings.prior_decades))
    shown = found.weight[0] > 1e-5
    alpha, beta, weight = (part[0, shown] for part in (found.alpha, found.beta, found.weight))
    right.scatter(np.log10(beta), np.log10(alpha), s=1 + 70 * weight / weight.max(), linewidths=0, label="node")
    truth = np.log10([cell.law[0].params[name] for name in ("beta", "alpha")])
    right.plot(*truth, marker="+", ms=12, mew=2, label="truth", **_PRINTED)
    right.set(xlabel=r"$\log_{10} \beta$", ylabel=r"$\log_{10} \alpha$", title="a proper prior: the quadrature nodes")
    right.legend()
    return figure


def _by_set(rows: pd.DataFrame, varied: str, measures: Sequence[str]) -> Figure:
    """A column of panels for each parameter set and a row for each measure, with bars of two Monte Carlo errors."""
    sets = rows["set"].unique()
    figure, grid = panels(len(measures), len(sets), height=2.0, squeeze=False, sharex=True, sharey="row")
    for row, measure in zip(grid, measures, strict=True):
        title, target = _MEASURES[measure]
        for axes, label in zip(row, sets, strict=True):
            for method, look in _LOOKS.items():
                own = rows[(rows["set"] == label) & (rows["method"] == method)].dropna(subset=measure)
                if len(own):
                    axes.errorbar(own[varied], own[measure], 2 * own[f"{measure}_se"], label=NAMES[method], **look)
            if target is not None:
                axes.axhline(target, **_GUIDE)
            _log_ticks(axes, rows[varied])
        row[0].set(ylabel=title, ylim=(0 if target is None else None, None))
    for top, bottom, label in zip(grid[0], grid[-1], sets, strict=True):
        top.set_title(f"{label}: R = {rows['truth'][rows['set'] == label].iloc[0]:.3f}")
        bottom.set_xlabel(_AXES[varied])
    shared_legend(figure)
    return figure


def corrected_study(results: Results) -> Figure:
    return _by_set(results.corrected(), "n", ("bias", "rmse", "coverage"))


def effect_of_k(results: Results) -> Figure:
    return _by_set(results.corrected("k"), "k", ("rmse", "coverage"))


def effect_of_the_prior(results: Results) -> Figure:
    return _by_set(by_range(results), "decades", ("bias", "rmse"))


def shared_parameters(results: Results) -> Figure:
    return _by_set(results.corrected("shared"), "n", ("rmse", "coverage"))


def insulation_fits(results: Results) -> Figure:
    figure, grid = panels(1, 2, sharey=True)
    times = np.linspace(0.05, 10, 150)
    for axes, (name, column) in zip(grid, data_set("insulation").items(), strict=True):
        draw_survival_steps(axes, Lifetimes.observed(column.to_numpy()), "data")
        for family in ("efwe", "weibull", "gamma"):
            law = results.insulation.fits[family, str(name)].law
            axes.plot(times, law.sf(times), label=FAMILIES[family], **family_style(family))
        axes.set(title=f"sample {str(name).upper()}", xlabel="time in seconds")
    grid[0].set_ylabel("survival")
    shared_legend(figure)
    return figure


def insulation_estimates(results: Results) -> Figure:
    figure, axes = panels(height=4.2)
    rows = results.insulation.estimates
    groups = list(rows["data"].unique())
    looks = {
        "Mann-Whitney": {"color": style.PURPLE, "marker": "D"},
        "EFWE, MLE": _LOOKS["mle"],
        "EFWE, Bayes": _LOOKS["bayes"],
        "Weibull, MLE": {**family_style("weibull"), "marker": "s"},
    }
    for shift, (method, look) in enumerate(looks.items(), -2):
        own = rows[rows["method"] == method]
        heights = own["data"].map(groups.index) + 0.24 * shift
        bars = [own["R"] - own["lower"], own["upper"] - own["R"]]
        axes.errorbar(own["R"], heights, xerr=bars, label=method, ms=4, elinewidth=1, **{**look, "linestyle": ""})
    for value in published("efwe", "table-7")["estimate"].astype(float):
        axes.axvline(value, color=style.VERMILION, linestyle="--", linewidth=1.2, label="printed")
    axes.set_yticks(range(len(groups)), groups)
    axes.set(xlabel="$R = P(Y < X)$", ylabel="data used", xlim=(0, 1), ylim=(len(groups) - 0.4, -0.9))
    shared_legend(figure)
    return figure
