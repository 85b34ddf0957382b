"""An accelerated test: life against stress, and a probability plot with a line for each level."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hazardbook.estimation.result import Fit
from hazardbook.report import style
from hazardbook.report.fit_plots import mark_percents, paper, plotting_positions, time_label
from hazardbook.report.sections import setting_in_words
from hazardbook.samples.covariates import Covariate

_LIVES = {"median": (0.5, "-"), "B10 life": (0.1, "--")}


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _life_against_stress(axes: Axes, fit: Fit, use: Mapping[str, Any], stress: Covariate) -> None:
    """On the stress's own scale in the model, where the lines are straight. Other covariates are brought to use."""
    sample, design = fit.sample, fit.sample.design
    column, in_use = design.labels.index(stress.name), design.encode(use)
    slopes, places = np.array([fit.params[label] for label in design.labels]), sample.covariates[0][:, column]
    others = np.delete(in_use - sample.covariates[0], column, axis=1) @ np.delete(slopes, column)
    times = np.where(sample.failed, (sample.lower + sample.upper) / 2, sample.lower)[0] * np.exp(others)
    shown = np.arange(len(times)) % (1 + len(times) // 2000) == 0
    for chosen, marker, label in ((sample.failed[0], "o", "failed"), (~sample.failed[0], "^", "still working")):
        if (chosen := chosen & shown).any():
            look: dict[str, Any] = {"color": style.BLACK, "fillstyle": "full" if marker == "o" else "none"}
            axes.plot(places[chosen], times[chosen], marker=marker, linestyle="", markersize=4, label=label, **look)
    ends = np.array([min(places.min(), in_use[column]), max(places.max(), in_use[column])])
    for label, (share, dash) in _LIVES.items():
        life = fit.at(**use).law.ppf(share) * np.exp(slopes[column] * (ends - in_use[column]))
        axes.plot(ends, life, color=style.BLACK, linestyle=dash, linewidth=1, label=label)
    axes.axvline(
        in_use[column], color=style.GREY, linewidth=4, alpha=0.4, label=_plain(f"in use: {use[stress.name]:g}")
    )
    ticks = np.unique([*places, in_use[column]])
    ticks = ticks if len(ticks) <= 6 else np.linspace(ends[0], ends[1], 4)
    axes.set_xticks(ticks, [f"{stress.decode(np.array([tick])):.4g}" for tick in ticks])
    axes.xaxis.set_inverted(stress.kind.startswith("arrhenius"))  # so that the stress rises to the right
    axes.set(xlabel=_plain(stress.name), yscale="log", ylabel=time_label(sample), title="Life against stress")


def _probability_by_level(axes: Axes, fit: Fit, use: Mapping[str, Any], most: int) -> None:
    sample, in_use = fit.sample, fit.at(**use).law
    (name, scale), (levels, codes) = paper(in_use), np.unique(sample.covariates[0], axis=0, return_inverse=True)
    shares = np.geomspace(0.01, 0.99, 40) * in_use.cdf(np.inf)
    for index, level in enumerate(levels if len(levels) <= most else ()):
        setting, colour = sample.design.decode(level), style.PALETTE[index % len(style.PALETTE)]
        law, marker = fit.at(**setting).law, "os^DvPX*"[index % 8]
        axes.plot(law.ppf(shares), scale(shares), color=colour, linestyle="-", linewidth=1)
        ages, failed = plotting_positions(sample.units(codes.ravel() == index), law)
        label = _plain(setting_in_words(setting))
        axes.plot(ages, scale(failed), color=colour, marker=marker, markersize=4, linestyle="", label=label)
    axes.plot(in_use.ppf(shares), scale(shares), color=style.GREY, linestyle="-", linewidth=4, alpha=0.4)
    mark_percents(axes, scale, scale(shares[[0, -1]]))
    axes.set(xscale="log", xlabel=time_label(sample, "log scale"), ylabel="percent failed")
    axes.set(title=f"{name} probability plot" if name else "Probability plot")


def accelerated_test(fit: Fit, use: Mapping[str, Any], most_levels: int) -> Figure:
    stresses = [one for one in fit.sample.design.covariates if not one.levels]
    figure, axes = style.panels(1, 1 + bool(stresses), height=4.2, squeeze=False)
    if stresses:
        _life_against_stress(axes[0, 0], fit, use, stresses[0])
    _probability_by_level(axes[0, -1], fit, use, most_levels)
    style.shared_legend(figure, 4)
    return figure
