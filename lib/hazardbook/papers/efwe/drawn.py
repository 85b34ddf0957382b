"""Pairs of laws for the chapter's map, and the scores of R and of its lower bound there."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from hazardbook.estimation.stress_strength import stress_strength
from hazardbook.laws.classical import lognormal, weibull
from hazardbook.laws.efwe import efwe
from hazardbook.laws.law import Law
from hazardbook.samples.schemes import KRecords
from hazardbook.simulation.design import Cell

_LEAST_RISK = 1e-6  # R is computed no more finely than this


def stretched(law: Law, factor: float) -> Law:
    """The law of ``factor`` times an EFWE, Weibull or lognormal variable."""
    own = law.params
    if law.family is efwe:
        return efwe(own["alpha"] / factor, own["beta"] * factor, own["lam"])
    if law.family is weibull:
        return weibull(own["shape"], own["scale"] * factor)
    return lognormal(own["mu"] + np.log(factor), own["sigma"])


def with_risk(strength: Law, stress: Law, risk: float) -> tuple[Law, Law]:
    """The pair, with the strength stretched until it is below the stress with probability ``risk``."""

    def excess(log_factor: float) -> float:
        return float(1 - stress_strength(stretched(strength, np.exp(log_factor)), stress, 1e-7) - risk)

    found = stretched(strength, np.exp(brentq(excess, -8, 12, xtol=1e-4)))
    # A cell's random numbers depend on every bit of its parameters, so they are rounded.
    return found.family(**{name: float(f"{value:.3g}") for name, value in found.params.items()}), stress


def record_cell(pair: tuple[Law, Law], n: float, k: float) -> Cell:
    """A setting in which n upper k-records are seen of each law. Both are rounded to whole numbers."""
    scheme = KRecords(round(n), round(k))
    return Cell(pair, (scheme, scheme), {"family": pair[0].family.name, "n": round(n), "k": round(k)})


def with_log_risk(fits: pd.DataFrame) -> pd.DataFrame:
    """Add the estimand ``log risk``, the logarithm of 1 - R, in which a tenfold error counts alike at any R."""
    logs = np.log((1 - fits[["R", "true_R"]]).clip(lower=_LEAST_RISK))
    return fits.assign(**{"log risk": logs["R"], "true_log risk": logs["true_R"]})


def understated(fits: pd.DataFrame) -> pd.Series:
    """Whether each fit puts the risk 1 - R below a tenth of the true one."""
    return 1 - fits["R"] < (1 - fits["true_R"]) / 10


def bound_scores(fits: pd.DataFrame, joined: Mapping[str, list[str]]) -> pd.DataFrame:
    """How the lower bounds on R perform: a row for each method that gives one, and for each in ``joined``.

    A joined bound is the least of those of some methods. A sample without a bound counts as a miss. ``coverage`` is
    the share of all samples whose bound is at most R, and ``bad case`` is the 10th percentile of that share over the
    cells. ``caution`` is the median ratio of the risk at the bound to the true risk.
    """
    bounds = fits.astype({"method": str}).pivot(index=["cell", "replicate"], columns="method", values="R_lower")
    bounds = bounds[list(fits["method"].unique())]
    bounds = bounds.assign(**{name: bounds[methods].min(axis=1) for name, methods in joined.items()})
    bounds = bounds.dropna(axis=1, how="all")
    truth = fits.groupby(["cell", "replicate"])["true_R"].first()
    by_cell = bounds.le(truth, axis=0).groupby("cell").mean()
    scores = {
        "coverage": by_cell.mean(),
        "bad case": by_cell.quantile(0.1),
        "worst": by_cell.min(),
        "caution": (1 - bounds).div(1 - truth, axis=0).median(),
    }
    return pd.DataFrame(scores)
