"""What a figure draws, as numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection, QuadMesh
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure


def _series(axes: Axes) -> Iterator[tuple[Any, Any]]:
    for line in axes.lines:
        yield line.get_label(), line.get_xydata()
    for bar in axes.containers:
        if hasattr(bar, "datavalues"):
            upright = getattr(bar, "orientation", "vertical") == "vertical"
            centres = [patch.get_center()[0 if upright else 1] for patch in bar]
            yield bar.get_label(), np.transpose([centres, bar.datavalues][:: 1 if upright else -1])
    for collection in axes.collections:
        if isinstance(collection, PathCollection):
            yield collection.get_label(), collection.get_offsets()
        elif isinstance(collection, ContourSet):
            yield from (
                (f"level {level:g}", path.vertices)
                for level, path in zip(collection.levels, collection.get_paths(), strict=False)
            )
        elif isinstance(collection, PolyCollection):
            yield from ((collection.get_label(), path.vertices) for path in collection.get_paths())
    for grid in (*axes.images, *(item for item in axes.collections if isinstance(item, QuadMesh))):
        yield from (
            (f"row {i}", list(enumerate(row))) for i, row in enumerate(np.atleast_2d(np.asarray(grid.get_array())))
        )


def plotted_values(figure: Figure) -> pd.DataFrame:
    """Every point drawn in a figure, so that each figure has a CSV file."""
    rows = [
        (
            number,
            axes.get_title() or axes.get_ylabel(),
            label if label and label[0] != "_" else f"series {index}",
            *point,
        )
        for number, axes in enumerate(figure.axes, 1)
        if axes.get_label() != "<colorbar>"
        for index, (label, points) in enumerate(_series(axes), 1)
        for point in np.asarray(points, dtype=float).reshape(-1, 2)
    ]
    return pd.DataFrame(rows, columns=["panel", "title", "series", "x", "y"])


def _position(axes: Axes, points: Any) -> str:
    """The mean place of some points in their panel, and their mean product, which tells a rise from a fall."""
    with np.errstate(all="ignore"):
        places = (axes.transScale + axes.transLimits).transform(np.asarray(points, dtype=float).reshape(-1, 2))
    across, up = np.clip(places[np.isfinite(places).all(axis=1)], -1, 2).T
    # The offset keeps a round number, such as 0.0625, from being rounded either way by its last bit.
    means = (f"{part.mean() + 1e-6 * np.pi:z.3f}" for part in (across, up, across * up) if len(part))
    return f"{len(across)} points at {' '.join(means)}"


def outline(figure: Figure) -> str:
    """A figure in a few lines. nbval compares no pictures, so it compares this."""
    lines = []
    for axes in (axes for axes in figure.axes if axes.get_label() != "<colorbar>"):
        words = [axes.get_title(), axes.get_xlabel(), axes.get_ylabel(), *(text.get_text() for text in axes.texts)]
        limits = (f"{end * (1 + 1e-6 * np.pi):.3g}" for end in (*axes.get_xlim(), *axes.get_ylim()))
        lines.append(" | ".join([*filter(None, words), " ".join(limits)]))
        for label, points in _series(axes):
            name = label if label and label[0] != "_" else "unnamed"
            lines.append(f"  {name}: {_position(axes, points)}")
    return "\n".join(lines)
