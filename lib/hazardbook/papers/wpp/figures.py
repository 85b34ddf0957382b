"""Figures of the law, and of the paper's two procedures at work."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hazardbook._types import Array
from hazardbook.laws.classical import gamma
from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp import derived, printed
from hazardbook.papers.wpp.estimators import MAIN, samples
from hazardbook.papers.wpp.newton import newton_raphson
from hazardbook.papers.wpp.settings import PRINTED_SETS
from hazardbook.papers.wpp.simplex import MOVES, density_misfit, downhill
from hazardbook.report.plots import law_shapes
from hazardbook.report.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, panels, shared_legend
from hazardbook.samples.schemes import Complete
from hazardbook.simulation.design import Cell

PAIRS = 400_000
FIRST = PRINTED_SETS[0]
_PRINTED: dict[str, Any] = {"color": VERMILION, "linestyle": "--"}
_CORRECTED: dict[str, Any] = {"color": BLUE, "linestyle": "-"}
_DOTS: dict[str, Any] = {"color": BLACK, "marker": "o", "markersize": 3, "linestyle": ""}


def defects(seed: int) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.2)
    law, kept = wpp(*FIRST), derived.construct(*FIRST, PAIRS, seed)
    near, far, edges = np.linspace(FIRST[2], 1.5, 281), np.geomspace(FIRST[2], 1e4, 200), np.linspace(0.1, 1.5, 29)
    left.axhline(0, color=GREY, linestyle="-", linewidth=0.8)
    left.plot(near, printed.density(near, *FIRST), label="as printed", **_PRINTED)
    left.plot(near, law.pdf(near), label="corrected", **_CORRECTED)
    heights = np.histogram(kept, edges)[0] / len(kept) / np.diff(edges)
    left.plot((edges[1:] + edges[:-1]) / 2, heights, label="the construction, simulated", **_DOTS)
    left.set(xlabel="time $x$", ylabel="density", ylim=(-0.7, 0.9), title="Eq. (4) goes negative")
    right.plot(far, printed.reliability(far, *FIRST), **_PRINTED)
    right.plot(far, law.sf(far), **_CORRECTED)
    right.plot(far[::8], 1 - np.searchsorted(kept, far[::8]) / len(kept), **_DOTS)
    right.set(xlabel="time $x$", ylabel="reliability", xscale="log", title="Eq. (6) passes 1, and never nears 0")
    shared_legend(figure)
    return figure


def shapes() -> Figure:
    settings = (FIRST, (2, 0.8, 0.5, 1), (2, 0.8, 0.5, 3), (4, 3, 0.5, 0.5))
    laws = {"α = {}, θ = {}, λ = {}, γ = {}".format(*values): wpp(*values) for values in settings}
    return law_shapes(laws, np.linspace(0.003, 3, 400))


def _example(seed: int) -> Array:
    """One sample of 60 at the paper's first setting, as the rerun draws it."""
    return samples(Cell(wpp(*FIRST), Complete(60)).draw(seed, range(1)), MAIN)


def newton_steps(seed: int) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.0, sharey=True)
    times = _example(seed)
    for axes, amended, title in ((left, False, "as printed"), (right, True, "with $K_1$ amended")):
        axes.plot(times[0], 1 - printed.POSITIONS["mean"](np.arange(1, 61), 60), label="$1-G_i$", **_DOTS)
        for steps in (0, 1, 2, 10):
            with np.errstate(all="ignore"):
                point = newton_raphson(times, np.array(FIRST), amended=amended, steps=steps)[0][0]
                curve = printed.reliability(times[0], *point)
            axes.plot(times[0], curve, label=f"step {steps}" if steps else "the start (true values)")
        axes.set(xlabel="time $x$", xscale="log", ylim=(0, 1.35), title=title)
        axes.set_xticks([0.1, 0.3, 1], ["0.1", "0.3", "1"])
        axes.set_xticks([], minor=True)
    left.set_ylabel("reliability, Eq. (6)")
    shared_legend(figure)
    return figure


def _draw_descent(axes: Axes, times: Array) -> Array:
    """The simplex on alpha and lam alone, so that it is a triangle. Returns all four parameters at its end."""
    misfit = density_misfit(times)

    def completed(points: Array) -> Array:
        return np.insert(points, [1, 2], [FIRST[1], FIRST[3]], axis=1)

    def objective(points: Array, rows: Array) -> Array:
        return misfit(completed(points), rows)

    start, trail = np.array([[0.3, 0.14], [0.95, 0.13], [0.45, 0.08]]), []
    end = downhill(objective, start[None], lambda rows, moves: trail.append((rows[0], moves[0]))).best
    grid = np.stack(np.meshgrid(np.linspace(0.02, 1.1, 45), np.linspace(0.005, 0.16, 45)), axis=-1)
    heights = objective(grid.reshape(-1, 2), np.zeros(45 * 45, dtype=int)).reshape(45, 45)
    levels = np.quantile(heights, [0.03, 0.1, 0.25, 0.45, 0.65, 0.85])
    axes.contour(grid[..., 0], grid[..., 1], heights, levels, colors="#cccccc", linewidths=0.8)
    axes.fill(*start.T, color=GREY, alpha=0.3, linestyle="-", label="first simplex")
    for rows, move in trail:
        look: dict[str, Any] = {"color": (BLUE, ORANGE, GREEN, PURPLE)[move], "linestyle": ("-", "--", "-.", ":")[move]}
        axes.plot(*rows[[0, 1, 2, 0]].T, linewidth=1, label=MOVES[move], **look)
    axes.plot(FIRST[0], FIRST[2], "*", color=BLACK, markersize=10, label="true values")
    axes.plot(*grid.reshape(-1, 2)[heights.argmin()], "o", color=BLACK, fillstyle="none", label="lowest point")
    axes.plot(*end[0], "X", color=VERMILION, markersize=8, label="end")
    axes.set(xlabel="α", ylabel="λ", title=f"{len(trail)} steps down Eq. (17)")
    axes.grid(False)
    return completed(end)[0]


def simplex_steps(seed: int) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.7)
    times = _example(seed)
    with np.errstate(all="ignore"):
        end = _draw_descent(left, times)
    x = np.linspace(times.min() + 0.002, times.max(), 300)
    right.plot(times[0], times[0], label="targets, $f(x_i)=x_i$", **_DOTS)
    right.plot(x, printed.density(x, *end), label="Eq. (4) at the end", **_PRINTED)
    right.plot(x, gamma(*FIRST[:2]).pdf(x - FIRST[2]), color=GREY, linestyle="-", label="density of the sample")
    right.set(xlabel="time $x$", ylabel="density", ylim=(-0.5, 3), title="What Eq. (17) asks for")
    shared_legend(figure, 4)
    return figure
