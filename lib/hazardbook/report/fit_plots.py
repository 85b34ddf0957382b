"""Pictures of a law, and of fitted laws beside their data."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from hazardbook._types import Array
from hazardbook.estimation.intervals.wald import regular
from hazardbook.estimation.model.space import ROLES
from hazardbook.estimation.result import Fit
from hazardbook.estimation.subsets import GroupFits, ModeFits
from hazardbook.estimation.two_sample import StressStrengthFit
from hazardbook.laws.catalogue import SIMPLE
from hazardbook.laws.law import Law
from hazardbook.report import style
from hazardbook.report.plots import draw_survival_steps, law_shapes
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.lifetimes import Lifetimes, survival_steps

Bands = Mapping[str, pd.DataFrame | None] | None
_BAND_POINTS, _BAND_RESAMPLES = 12, 199


def time_grid(sample: Lifetimes) -> Array:
    end = max(sample.lower.max(), sample.upper[sample.failed].max(initial=0))
    return 1.05 * end * np.linspace(0.02, 1, 80) ** 1.5


def log_grid(sample: Lifetimes) -> Array:
    return np.geomspace(min(sample.upper.min(), sample.lower.max() or np.inf) / 1.2, time_grid(sample)[-1] * 1.15, 60)


def reliability_band(fit: Fit, seed: int = 0) -> pd.DataFrame:
    """Pointwise intervals for reliability, at times that are dense on both a linear and a logarithmic axis.

    A calibrated limit is costly, so its distance from the fitted curve is found at a few times and interpolated.
    """
    times = np.union1d(time_grid(fit.sample)[::2], log_grid(fit.sample)[::-2])
    if fit.posterior:
        return fit.reliability(times)
    few = times[np.linspace(0, len(times) - 1, _BAND_POINTS).astype(int)]
    table = fit.reliability(few, resamples=_BAND_RESAMPLES, random_state=seed).drop(columns="estimate")

    def level(survival: Any) -> Array:
        return np.log(-np.log(np.clip(survival, 1e-12, 1 - 1e-12)))

    gaps = {side: np.interp(np.log(times), np.log(few), level(table[side]) - level(fit.law.sf(few))) for side in table}
    return pd.DataFrame({side: np.exp(-np.exp(level(fit.law.sf(times)) + gap)) for side, gap in gaps.items()}, times)


def time_label(sample: Lifetimes, remark: str = "") -> str:
    unit = getattr(sample, "unit", "").replace("$", r"\$")
    return f"time ({', '.join(filter(None, [unit, remark]))})" if unit or remark else "time"


def _looks(laws: Sequence[Law]) -> list[dict[str, Any]]:
    """Each family's usual look, except that two families without one must still differ."""
    looks: list[dict[str, Any]] = []
    for law in laws:
        look = style.family_style(law.family.name)
        looks.append(
            look if look not in looks else {"color": style.VERMILION, "linestyle": style.DASHES[len(looks) % 5]}
        )
    return [{**look, "label": law.family.name.replace("$", r"\$")} for look, law in zip(looks, laws, strict=True)]


def paper(law: Law) -> tuple[str, Callable[[Array], Array]]:
    """A scale for the share failed on which the law is straight against log time, if it is a plain one."""
    if law.family.defective or law.family.components or law.family.lower != 0 or law.family.upper.is_finite:
        return "Weibull", lambda failed: np.log(-np.log1p(-failed))
    return law.family.name.capitalize() * (law.family in SIMPLE), lambda failed: np.log(law.in_doubles.ppf(failed))


def plotting_positions(sample: Lifetimes, law: Law) -> tuple[Array, Array]:
    """Up to 300 ages of failure, with the share failed halfway up each step."""
    steps, survival = survival_steps(sample)
    midway = 1 - (np.concatenate([[1.0], survival[:-1]]) + survival) / 2
    midway *= 1 if sample.cutoff is None else law.cdf(steps[-1])
    inside = np.flatnonzero((midway > 0) & (midway < 1))
    keep = inside[np.unique(np.linspace(0, len(inside) - 1, min(len(inside), 300)).astype(int))]
    return steps[keep], midway[keep]


def mark_percents(axes: Axes, scale: Callable[[Array], Array], ends: Array) -> None:
    ticks = list[tuple[float, str]]()
    for percent in (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 1e-3, 1e-4, 30, 70, 3, 0.3, 0.03):  # as many as have room
        place = float(scale(np.array(percent / 100)))
        if ends[0] <= place <= ends[1] and all(abs(place - other) > np.ptp(ends) / 12 for other, _ in ticks):
            ticks.append((place, f"{percent:g}"))
    axes.set_yticks([place for place, _ in ticks], [text for _, text in ticks])


def _probability_plot(axes: Axes, sample: Lifetimes, laws: Sequence[Law], bands: Bands = None) -> None:
    (ages, failed), (name, scale) = plotting_positions(sample, laws[0]), paper(laws[0])
    axes.plot(ages, scale(failed), "o", color=style.BLACK, markersize=3, linestyle="")
    censored = np.unique(sample.times[0][~sample.failed[0]])
    if len(censored):
        marks = censored[:: 1 + len(censored) // 300]
        look: dict[str, Any] = {"color": style.BLACK, "linestyle": "", "marker": "|", "label": "censored"}
        axes.plot(marks, np.full(len(marks), 0.03), transform=axes.get_xaxis_transform(), **look)
    times = log_grid(sample)
    with np.errstate(divide="ignore", invalid="ignore"):
        for law, look in zip(laws, _looks(laws), strict=True):
            axes.plot(times, scale(law.cdf(times)), **look)
        if (band := (bands or {}).get(laws[0].family.name)) is not None:
            low, high = (scale(np.clip(1 - band[side].to_numpy(), 1e-12, 1 - 1e-12)) for side in ("lower", "upper"))
            axes.fill_between(band.index, low, high, color=_looks(laws)[0]["color"], alpha=0.15, linewidth=0)
    least, most = (failed.min(), failed.max()) if len(failed) else (0.01, 0.5)
    mark_percents(axes, scale, ends := scale(np.array([least / 2.5, 1 - (1 - most) ** 2])))
    axes.set(xscale="log", xlabel=time_label(sample, "log scale"), ylabel="percent failed", xlim=(times[0], times[-1]))
    axes.set(title=f"{name} probability plot" if name else "Probability plot")
    if np.isfinite(ends).all() and ends[0] < ends[1]:
        axes.set_ylim(*ends)
    axes.tick_params(axis="x", which="minor", labelsize=7, labelbottom=bool(times[-1] < 6 * times[0]))


def fitted_curves(sample: Lifetimes, laws: Sequence[Law], bands: Bands = None) -> Figure:
    """Survival with any bands, by family name; a probability plot on the first law's paper; and hazard."""
    figure = style.blank(6.2)
    axes = figure.subplot_mosaic([["survival", "survival"], ["probability", "hazard"]])
    times, highest = time_grid(sample), 0.0
    draw_survival_steps(axes["survival"], sample, law=laws[0])
    for law, look in zip(laws, _looks(laws), strict=True):
        axes["survival"].plot(times, law.sf(times), **look)
        if (band := (bands or {}).get(law.family.name)) is not None:
            axes["survival"].fill_between(
                band.index, band["lower"], band["upper"], color=look["color"], alpha=0.15, linewidth=0
            )
        hazard = law.hazard(times)
        axes["hazard"].plot(times, hazard, **look)
        highest = max(highest, 1.3 * np.quantile(hazard[np.isfinite(hazard)], 0.95))
    axes["survival"].set(
        xlabel=time_label(sample), ylabel="probability of survival", title="Survival", xlim=(0, times[-1])
    )
    axes["hazard"].locator_params(axis="x", nbins=4)
    axes["hazard"].set(
        xlabel=time_label(sample), ylabel="failures per unit of time", title="Hazard", ylim=(0, highest or None)
    )
    _probability_plot(axes["probability"], sample, laws, bands)
    style.shared_legend(figure, 4)
    return figure


def two_curves(fit: StressStrengthFit) -> Figure:
    figure, (left, right) = style.panels(1, 2, height=3.3)
    samples = [_lifetimes(part.sample) for part in fit.solution.problem.parts]
    times = max(map(time_grid, samples), key=max)
    for role, sample, law, colour, dash in zip(
        ROLES, samples, (fit.strength, fit.stress), style.PALETTE, style.DASHES, strict=False
    ):
        draw_survival_steps(left, sample, f"{role}, data", color=colour, linewidth=0.8)
        left.plot(times, law.sf(times), color=colour, linestyle=dash, label=f"{role}, fitted")
        right.plot(times, law.pdf(times), color=colour, linestyle=dash)
    left.set(xlabel="value", ylabel="probability of exceeding")
    right.set(xlabel="value", ylabel="fitted density")
    style.shared_legend(figure)
    return figure


def residual_plots(fit: Fit) -> Figure:
    """The times brought to the reference setting, which should follow one law, with no trend against predicted life."""
    sample, law = fit.sample, Law(fit.family, {name: fit.law_params[name] for name in fit.family.names})
    residuals = sample.at_reference(fit.params)
    figure, (left, right) = style.panels(1, 2, height=3.4)
    _probability_plot(left, residuals, [law])
    left.set_xlabel("time at the reference setting (log scale)")
    typical = law.ppf(0.5 * law.cdf(np.inf))
    predicted, shown = typical * sample.stretch(fit.params)[0], slice(None, None, 1 + sample.times.size // 2000)
    times = np.where(sample.failed, (sample.lower + sample.upper) / 2, sample.lower)[0]
    for chosen, marker, label in ((sample.failed[0], "o", "failed"), (~sample.failed[0], "^", "still working")):
        if chosen.any():
            points = predicted[chosen][shown], (times / predicted)[chosen][shown]
            look = {
                "linestyle": "",
                "markersize": 4,
                "color": style.BLACK,
                "fillstyle": "full" if marker == "o" else "none",
            }
            right.plot(*points, marker=marker, label=label, **look)
    right.axhline(1, color=style.GREY, linewidth=1)
    right.set(
        xscale="log", yscale="log", xlabel="predicted median", ylabel="time / predicted median", title="Residuals"
    )
    for axis in (right.xaxis, right.yaxis):
        axis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0)))
    style.shared_legend(figure)
    return figure


def overlaid(parts: GroupFits | ModeFits) -> Figure:
    figure, axes = style.panels(height=4)
    samples = [fit.sample for fit in parts.fits.values()]
    times = max(map(time_grid, samples), key=max)
    for index, ((label, fit), sample) in enumerate(zip(parts.fits.items(), samples, strict=True)):
        colour, dash = style.PALETTE[index % len(style.PALETTE)], style.DASHES[index % len(style.DASHES)]
        draw_survival_steps(axes, sample, "_data", law=fit.law, color=colour, linewidth=0.7)
        axes.plot(times, fit.law.sf(times), color=colour, linestyle=dash, label=" " + label.replace("$", r"\$"))
    if isinstance(parts, ModeFits):
        draw_survival_steps(axes, parts.sample, "_data", linewidth=0.7)
        axes.plot(times, parts.law.sf(times), color=style.BLACK, linestyle="-", label="the system")
    axes.set(
        xlabel=time_label(samples[0]),
        ylabel="probability of survival",
        title="Fitted laws, with the data as steps",
        xlim=(0, None),
    )
    style.shared_legend(figure)
    return figure


def _lifetimes(sample: Any) -> Lifetimes:
    if not isinstance(sample, Lifetimes):
        raise ValueError("records have no Kaplan-Meier curve to plot beside a fit; plot the fitted law instead")
    return sample


def plot(thing: Law | Fit | StressStrengthFit | GroupFits | ModeFits) -> Figure:
    """A matplotlib figure of a law's density, survival and hazard, or of any fit beside its data.

    A regular fit has pointwise 95% bands, and one with covariates shows its residuals.
    """
    with style.styled():
        if isinstance(thing, Law):
            first, last = thing.ppf(thing.cdf(np.inf) * np.array([0.001, 0.99]))
            return law_shapes({repr(thing): thing}, np.linspace(first, last, 200))
        if isinstance(thing, StressStrengthFit):
            return two_curves(thing)
        if isinstance(thing, GroupFits | ModeFits):
            return overlaid(thing)
        if isinstance(thing, Fit):
            if (sample := _lifetimes(thing.sample)).design:
                return plot(thing.law) if thing.setting else residual_plots(thing)
            has_band = thing.posterior or (regular(thing.solution)[0] and thing.solution.problem.space.free)
            return fitted_curves(
                sample, [thing.law], {thing.family.name: reliability_band(thing) if has_band else None}
            )
    raise ValueError(f"plot takes a law such as weibull(2, 1) or the result of a fit, not {thing!r}")


def plot_ttt(times: Any, event: Any = None, **data: Any) -> Figure:
    """The scaled total-time-on-test plot of data given as for :func:`fit`. Its ``data`` holds the points.

    It is concave if the hazard rises and convex if it falls; convex and then concave means a bathtub. For censored
    data it comes from the nonparametric survival curve, and ends at the last failure.
    """
    steps, survival = survival_steps(_lifetimes(as_sample(times, event, **data)))
    if not len(steps):
        raise ValueError("a total-time-on-test plot needs at least one failure")
    exposure = np.cumsum(np.diff(steps, prepend=0.0) * np.append(1.0, survival[:-1]))
    shares = {"failed": (1 - survival) / (1 - survival[-1]), "time_on_test": exposure / exposure[-1]}
    points = pd.DataFrame({name: np.append(0.0, values) for name, values in shares.items()})
    with style.styled():
        figure, axes = style.panels(height=3.6)
        axes.plot(
            points["failed"], points["time_on_test"], color=style.BLUE, marker="." * (len(steps) < 100), label="data"
        )
        axes.plot([0, 1], [0, 1], color=style.BLACK, linestyle=":", label="constant hazard")
        axes.set(xlabel="share of the failures", ylabel="share of the total time on test", aspect=1)
        style.shared_legend(figure)
    figure.data = points  # type: ignore[attr-defined]
    return figure
