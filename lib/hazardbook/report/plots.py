"""Plots that more than one chapter needs, and the numbers behind any figure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hazardbook._types import Array
from hazardbook.audit.ledger import Audit
from hazardbook.laws.law import Law
from hazardbook.report.style import BLACK, GREY, VERDICT_COLOURS, panels, shared_legend
from hazardbook.samples.lifetimes import Lifetimes, survival_steps

_AXIS_NAMES = {"pdf": "density", "cdf": "cdf", "sf": "survival", "hazard": "hazard"}
_VERDICT_MARKERS = {"agrees": "o", "agrees_if_amended": "s", "disagrees": "x", "underspecified": "^"}


def law_shapes(laws: Mapping[str, Law], times: Array, functions: Sequence[str] = ("pdf", "sf", "hazard")) -> Figure:
    figure, grid = panels(1, len(functions), squeeze=False)
    for axes, function in zip(grid[0], functions, strict=True):
        for label, law in laws.items():
            axes.plot(times, getattr(law, function)(times), label=label)
        axes.locator_params(axis="x", nbins=4)
        axes.set(xlabel="time $x$", ylabel=_AXIS_NAMES[function], ylim=(0, None))
    shared_legend(figure, 2)
    return figure


def draw_survival_steps(
    axes: Axes, sample: Lifetimes, label: str | None = None, law: Law | None = None, **style: Any
) -> None:
    """The Kaplan-Meier curve (Turnbull's for intervals), as far as the data reach.

    Right-truncated data cannot say how many units outlive them, so that share is taken from the ``law``.
    """
    steps, survival = survival_steps(sample)
    if law and sample.cutoff is not None:
        survival, label = 1 - (1 - survival) * law.cdf(steps[-1]), label or "data, scaled to the fit"
    keep = np.unique(np.linspace(0, len(steps) - 1, min(len(steps), 1000)).astype(int))
    times = [0, *steps[keep], max(sample.times.max(), steps.max(initial=0))]
    options = {"color": BLACK, "linestyle": "-", "linewidth": 1.2, "where": "post", **style}
    name = label or ("Turnbull" if sample.has_intervals else "Kaplan-Meier")
    axes.step(times, [1, *survival[keep], survival.min(initial=1)], label=name, **options)


def agreement(ledger: Audit, groups: Mapping[str, Sequence[str]], log: bool = True) -> Figure:
    """Recomputed against printed numbers, with a panel for each titled group of places."""
    rows = ledger.frame()
    rows = rows[rows["tolerance"].notna() & (rows["kind"] == "number")]
    figure, grid = panels(1, len(groups), height=3.5, squeeze=False)
    for axes, (title, places) in zip(grid[0], groups.items(), strict=True):
        for verdict, marker in _VERDICT_MARKERS.items():
            chosen = rows[rows["place"].isin(places) & (rows["verdict"] == verdict)]
            if len(chosen):
                look = {
                    "color": VERDICT_COLOURS[verdict],
                    "marker": marker,
                    "markersize": 4,
                    "alpha": 0.7,
                    "linestyle": "",
                }
                axes.plot(
                    chosen["printed"].astype(float),
                    chosen["recomputed"].astype(float),
                    label=verdict.replace("_", " "),
                    **look,
                )
        scale = "log" if log else "linear"
        axes.set(title=title, xlabel="printed", ylabel="recomputed", xscale=scale, yscale=scale)
        ends = axes.get_xlim()
        axes.plot(ends, ends, color=GREY, linestyle="-", linewidth=0.8, zorder=0, scalex=False)
    shared_legend(figure)
    return figure
