"""The figures that a paper on a new law prints."""

import contextlib
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hazardbook._types import Array
from hazardbook.estimation.fitting import fit as fit_family
from hazardbook.estimation.result import Fit, FitError
from hazardbook.laws.law import Law
from hazardbook.laws.typeset import symbol_tex
from hazardbook.report import style
from hazardbook.samples.lifetimes import survival_steps

_HALF_CHI_SQUARE = 1.92  # the drop in log-likelihood at the ends of a 95% interval
_ACROSS = 3


def shapes(laws: Sequence[Law]) -> Figure:
    figure, panels = style.panels(1, 3, 2.9)
    for number, law in enumerate(laws, 1):
        times = np.linspace(law.ppf(0.01), law.ppf(0.99), 200)
        values = ", ".join(f"${symbol_tex(name)}$ = {value:g}" for name, value in law.params.items())
        curves = {"density": law.pdf, "survival": law.sf, "hazard": law.hazard}
        for axes, (title, curve) in zip(panels, curves.items(), strict=True):
            axes.plot(times, curve(times), label=f"set {number}: {values}")
            axes.set(title=title, xlabel="$x$")
    for axes in panels:
        axes.set_ylim(bottom=0)
    return figure


def densities(fits: Mapping[str, Fit], times: Array) -> Figure:
    figure, axes = style.panels(height=3.2)
    bins = min(max(round(len(times) ** 0.5), 5), 40)
    heights = axes.hist(times, bins, density=True, color="#dddddd", edgecolor="white", linestyle="-")[0]
    ages = np.linspace(times[0], times[-1], 300)
    for index, (name, fit) in enumerate(fits.items()):
        look = {"color": style.PALETTE[index % 8], "linestyle": style.DASHES[index % 8]}
        axes.plot(ages, fit.law.pdf(ages), label=name.replace("$", r"\$"), **look)
    axes.set(xlabel="$x$", ylabel="density", ylim=(0, 1.6 * heights.max()))
    return figure


def probability_plots(fit: Fit) -> Figure:
    """Under censoring, the observed probabilities are the middles of the Kaplan-Meier steps."""
    times, survival = survival_steps(fit.sample)
    observed = 1 - (np.concatenate([[1.0], survival[:-1]]) + survival) / 2
    figure, panels = style.panels(1, 2, 3.4)
    pairs = {"P-P plot": (fit.law.cdf(times), observed), "Q-Q plot": (fit.law.ppf(observed), times)}
    for axes, (title, pair), what in zip(panels, pairs.items(), ("probability", "quantile"), strict=True):
        axes.plot(*pair, marker="o", markersize=3, linestyle="")
        axes.axline((pair[1][0],) * 2, slope=1, color=style.GREY, linewidth=0.8, linestyle="-")
        axes.set(title=title, xlabel=f"fitted {what}", ylabel=f"observed {what}")
    return figure


def profile(fit: Fit, name: str, steps: int = 8) -> tuple[Array, Array]:
    """Values of one parameter about three standard errors either way, and the best log-likelihood at each."""
    parameter, points = fit.family.parameters[fit.family.names.index(name)], {fit.params[name]: fit.loglik}
    with warnings.catch_warnings(action="ignore"):
        error = fit.standard_errors()[name] / np.exp(parameter.log_jacobian(np.array(fit.params[name])))
        reach, centre = np.fmin(3 * error, 3), parameter.to_coordinate(fit.params[name])
        for side in (-1, 1):
            start: Any = fit.params
            for place in centre + side * reach * np.arange(1, steps + 1) / steps:
                value, others = float(parameter.at(np.array(place))), {k: v for k, v in start.items() if k != name}
                with contextlib.suppress(FitError, ValueError):  # such as beyond a threshold
                    held = fit_family(fit.family, fit.sample, fixed={name: value}, start=others or None)
                    points[value], start = held.loglik, held.params
    values, heights = np.transpose(sorted(points.items()))
    return values, heights


def profiles(fit: Fit) -> Figure:
    names = fit.family.names
    down = -(-len(names) // _ACROSS)
    figure, panels = style.panels(down, -(-len(names) // down), 2.6, sharey=True, squeeze=False)
    for axes, name in zip(panels.flat, names, strict=False):
        values, heights = profile(fit, name)
        axes.plot(values, heights)
        axes.plot(fit.params[name], fit.loglik, marker="o", color=style.BLUE)
        axes.axhline(fit.loglik - _HALF_CHI_SQUARE, color=style.GREY, linewidth=0.8, linestyle="--")
        axes.set(xlabel=f"${symbol_tex(name)}$", xscale="log" if 0 < 20 * values[0] < values[-1] else "linear")
    for axes in panels.flat[len(names) :]:
        axes.remove()
    for axes in panels[:, 0]:
        axes.set(ylabel="log-likelihood", ylim=(fit.loglik - 6, fit.loglik + 0.5))
    return figure
