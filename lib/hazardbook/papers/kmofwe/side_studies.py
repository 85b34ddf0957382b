"""The arithmetic of the chapter's smaller studies."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hazardbook.laws.law import Law
from hazardbook.simulation.summaries import pooled

_LABELS = ("set", "p", "n", "fraction", "method", "estimand")


def every_fit(fits: pd.DataFrame) -> pd.DataFrame:
    """Count each search where it stopped, whether or not it converged."""
    return fits.assign(status="converged")


def standings(summary: pd.DataFrame) -> pd.DataFrame:
    """Each method's typical ``rmse``, and its ``wins``: for how many cells and parameters its RMSE is the least."""
    by_method = summary.pivot(index=["cell", "estimand"], columns="method", values="rmse").dropna(how="all")
    typical = pooled(summary, relative=True).set_index("method")
    return typical.assign(wins=by_method.idxmin(axis=1).value_counts().reindex(typical.index, fill_value=0))


def median_gap(ratios: Any) -> float:
    """The median distance of some ratios from 1. One that could not be computed is infinitely far."""
    gaps = np.abs(np.asarray(ratios, dtype=float) - 1)
    return float(np.median(np.where(np.isnan(gaps), np.inf, gaps)))


class Trend(NamedTuple):
    """The share of some comparisons that go the stated way."""

    share: float
    comparisons: int

    @property
    def is_clear(self) -> bool:
        """Whether the share is two standard errors above what tossing a coin would give."""
        return bool(self.share > 0.5 + self.comparisons**-0.5)


def trend(summary: pd.DataFrame, measure: str, along: str, rising: bool = False) -> Trend:
    """Whether the size of a measure falls at each step in one label, while the other labels are held."""
    held = [name for name in _LABELS if name != along and name in summary]
    sizes = summary.pivot(index=held, columns=along, values=measure).abs()
    steps = np.diff(sizes.to_numpy(), axis=1)
    return Trend(float(np.mean(steps > 0 if rising else steps < 0)), steps.size)


def hazard_phases(law: Law) -> list[str]:
    """Whether the hazard "rises" or "falls", in order of age, over all but the extremes of the law's lifetimes."""
    ages = np.geomspace(law.ppf(1e-6), law.isf(1e-6), 400)
    slopes = np.sign(np.diff(law.hazard(ages)))
    return ["rises" if slope > 0 else "falls" for slope in slopes[np.diff(slopes, prepend=0) != 0]]
