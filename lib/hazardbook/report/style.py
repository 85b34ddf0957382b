"""One visual style: a palette that is safe for colour-blind readers, and one look for each method and family."""

import contextlib
import io
from collections.abc import Iterable, Iterator
from itertools import chain, count
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, BLACK, GREY = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#222222", "#808080"
)  # fmt: skip
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), "-", "--")
_MARKERS = "os^DvPX*"

# The position in the palette. A paper's own procedure borrows the look of the method that it is a form of.
_METHODS = {"mle": 0, "mps": 1, "ls": 2, "wls": 3, "percentile": 4, "moments": 5, "bayes": 6, "start": 7}
_METHODS |= {"ols": 2, "ls1": 5, "ls2": 4, "simplex": 6, "log_survival": 7}
_FAMILIES = {"weibull": 1, "gamma": 2, "lognormal": 4, "loglogistic": 5, "exponential": 7, "exponentiated_weibull": 3}
METHOD_NAMES = {
    "cvm": "CvM",
    "ad": "AD",
    "ad_left": "AD, left tail",
    "ad_right": "AD, right tail",
    "mle": "MLE",
    "mps": "MPS",
    "ls": "LS",
    "wls": "WLS",
    "percentile": "Percentile",
    "moments": "Moments",
}
METHOD_NAMES |= {
    "bayes": "Bayes",
    "start": "Start alone",
    "ols": "OLS",
    "ls1": "LS1",
    "ls2": "LS2",
    "simplex": "Simplex",
    "log_survival": "Log survival",
}
VERDICT_COLOURS = {"agrees": BLUE, "agrees_if_amended": SKY, "disagrees": VERMILION, "underspecified": GREY}

_SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE) + cycler(linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10.5,
    "grid.color": "#e6e6e6",
    "font.size": 10,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.7,
    "lines.markersize": 5,
}


def method_styles(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A different look for each: its usual one where that is free, and otherwise the first that is."""
    places: dict[str, int] = {}
    for method in sorted(methods, key=lambda name: name not in _METHODS):
        places[method] = next(i for i in chain([_METHODS.get(method, 0)], count()) if i not in places.values())
    return {
        method: {"color": PALETTE[i % 8], "marker": _MARKERS[(i + i // 8) % 8], "linestyle": DASHES[i // 8 % 8]}
        for method, i in places.items()
    }


def method_name(method: str) -> str:
    return METHOD_NAMES.get(method, str(method).replace("$", r"\$"))


def family_style(name: str) -> dict[str, Any]:
    """The simple laws have their own looks; any other family, being the one under study, is solid blue."""
    index = _FAMILIES.get(name, 0)
    return {"color": PALETTE[index], "linestyle": DASHES[index]}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Whatever a matplotlibrc says, since a dark one would put white text on our white ground."""
    # How a file is written must not change while it is being written, or a PDF's text has no glyphs.
    output = {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key.startswith(("pdf.", "ps.", "svg."))}
    layers: list[Any] = ["default", _SETTINGS, output]
    with matplotlib.style.context(layers):
        yield


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows the figure without pyplot having been imported."""
        return png(self)

    def draw(self, renderer: Any) -> None:
        with styled():  # ticks are made only now
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:  # type: ignore[override]
        super().savefig(*arguments, **{"facecolor": "white", **options})

    def show(self, warn: bool = True) -> None:
        """Open a window, as for a figure that pyplot made."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            pyplot.figure(FigureClass=lambda *_, **__: self)  # type: ignore[arg-type]
        pyplot.show()


def blank(height: float) -> Figure:
    with styled():
        return _Figure(figsize=(7.6, height), layout="constrained")


def panels(rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any) -> tuple[Figure, Any]:
    """A figure in the book's style and its axes, with ``height`` inches for each row. Options go to ``subplots``."""
    with styled():
        figure = blank(height * rows + 0.3)
        return figure, figure.subplots(rows, columns, **options)


def shared_legend(figure: Figure, columns: int = 5) -> None:
    """One legend under the figure, for the labelled artists of all its axes."""
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        fitting = max(1, min(columns, len(entries), 100 // (max(map(len, entries)) + 7)))
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=fitting)


def _tidy_log_ticks(axis: Axis) -> None:
    """0.3 and 10 in place of powers of ten, and no minor labels, which collide on a short axis."""
    low, high = sorted(axis.get_view_interval())
    axis.set_minor_formatter(NullFormatter())
    if axis.isDefault_majloc and high < 300 * low:
        subs = (1, 3) if high > 20 * low else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=subs) if high > 5 * low else MaxNLocator(4))
    if axis.isDefault_majfmt and (high < 300 * low or 1e-4 < low < high < 1e5):
        axis.set_major_formatter("{x:g}")


def png(figure: Figure) -> bytes:
    from PIL import Image

    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis) if axis.get_scale() == "log"):
        _tidy_log_ticks(axis)
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=140, facecolor="white", pil_kwargs={"compress_level": 0})
    # A palette of 256 colours looks the same and takes a third of the space.
    Image.open(full).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        small, "png"
    )
    return small.getvalue()
