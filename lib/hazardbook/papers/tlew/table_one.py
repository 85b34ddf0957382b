"""The reconstruction of the paper's Table 1. No entry plays a part in its own prediction."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hazardbook._types import Array
from hazardbook.papers.tlew.derived import weibull_link


def longest_gap(times: Array) -> tuple[float, float]:
    """The two successive times that lie farthest apart."""
    before = int(np.diff(times).argmax())
    return float(times[before]), float(times[before + 1])


def listed_ranks(times: Array, rows: int) -> Array:
    """The place of each listed time among ``rows``, from 0, if all the unlisted ones lie in the longest gap."""
    return np.arange(len(times)) + (rows - len(times)) * (times > longest_gap(times)[0])


def predict_from_stream(stream: Array, column: Array, ranks: Array, length: int) -> Array:
    """Each entry of a falling column, from the ``length`` consecutive draws that best fit its other entries.

    The draws are sorted downward, and the column stands for those at ``ranks``. An entry is NaN if stretches that fit
    the others equally well disagree about it.
    """
    candidates = -np.sort(-sliding_window_view(stream, length))[:, ranks]
    errors = np.abs(candidates - column).T.copy()  # by entry and candidate
    predicted = np.full(len(column), np.nan)
    for entry in range(len(column)):
        misfit = np.delete(errors, entry, axis=0).max(axis=0)
        values = np.unique(candidates[misfit == misfit.min(), entry])
        if len(values) == 1:
            predicted[entry] = values[0]
    return predicted


def predict_by_link(first: Array, second: Array) -> Array:
    """Each entry of ``second`` from that of ``first``, by the Weibull link that is fitted to the other entries."""
    links = (weibull_link(np.delete(first, entry), np.delete(second, entry)) for entry in range(len(first)))
    return np.array([link(value) for link, value in zip(links, first, strict=True)])


def chance_of_match(stretches: int, length: int, entries: int, tolerance: float) -> float:
    """A bound on the chance that any of some stretches of uniform draws holds every entry of an unrelated column."""
    return stretches * math.perm(length, entries) * (2 * tolerance) ** entries


def step_summaries(reliabilities: Array) -> dict[str, float]:
    """Of the steps down a column, and from its end to zero: their mean, and their variance with no mean subtracted."""
    steps = -np.diff(reliabilities, append=0)
    return {"average": float(steps.mean()), "variance": float((steps**2).sum() / (len(steps) - 1))}
