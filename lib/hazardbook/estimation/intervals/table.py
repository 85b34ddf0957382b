"""Wald, bootstrap and credible intervals for any quantity."""

from __future__ import annotations

import warnings
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.estimation.bayes.losses import Loss, limits_around
from hazardbook.estimation.intervals.bootstrap import refits
from hazardbook.estimation.intervals.profile import profile_limits
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.model.procedures import CONVERGED, FAILED, STATUSES
from hazardbook.estimation.status.solution import Solution

if TYPE_CHECKING:
    import pandas as pd

    from hazardbook.estimation.bayes.posterior import Posterior

_NORMAL = NormalDist()
CONFIDENCE, CREDIBLE = ("wald", "profile", "bootstrap"), ("credible", "hpd")


def regular(solution: Solution) -> Array:
    """Which fits are interior maxima of the likelihood, so that its curvature measures their precision."""
    return solution.has_curvature & (solution.codes == CONVERGED)


def standard_errors(solution: Solution, quantity: Quantity) -> Array:
    """Delta-method errors on the quantity's unbounded scale, for each sample; NaN where the fit is not regular."""
    space, usable = solution.problem.space, solution.has_curvature
    errors = np.full((space.size, len(quantity.labels)), np.nan)
    if usable.any():
        # Differences along the principal axes, each scaled by its own error, are well conditioned even on a ridge.
        curvatures, axes = np.linalg.eigh(solution.searches.jets[usable, 1:, 1:])
        spreads = 1 / np.sqrt(np.maximum(curvatures, 1e-300))
        lengths = np.minimum(1e-3 * spreads, 1e-3)
        steps = np.pad(axes.swapaxes(1, 2) * lengths[..., None], ((0, 0), (0, 0), (0, len(space.fixed))))
        points = solution.searches.points[usable, None] + np.array([steps, -steps])
        ahead, behind = quantity.unbounded(
            {name: value.ravel() for name, value in space.params(points, np.flatnonzero(usable)[:, None]).items()}
        ).reshape(*points.shape[:3], -1)
        moves = np.where(ahead == behind, 0, (ahead - behind) / (2 * lengths[..., None]) * spreads[..., None])
        errors[usable] = np.sqrt((moves**2).sum(axis=1))
    return errors


def _limits(draws: Array, estimate: float, z: float) -> Array:
    bias = _NORMAL.inv_cdf((np.sum(draws < estimate) + 0.5 * np.sum(draws == estimate) + 0.5) / (len(draws) + 1))
    if abs(bias) <= 1:
        return np.quantile(draws, [_NORMAL.cdf(2 * bias + side * z) for side in (-1, 1)], method="nearest")
    # Nearly all refits fall on one side, as for a threshold. The correction would then pick a few stray ones, so
    # the interval spans both the plain percentiles and their reflections about the estimate.
    ends = np.quantile(draws, [_NORMAL.cdf(-z), _NORMAL.cdf(z)], method="nearest")
    both = np.concatenate([ends, 2 * estimate - ends])
    return np.array([np.nanmin(both), np.nanmax(both)])


def _bootstrap(
    solution: Solution, quantity: Quantity, centre: Array, z: float, resamples: int, random_state: Any
) -> tuple[Array, dict[str, int]]:
    """The bias-corrected percentile interval. Fits at an edge count like any other; failed ones are reported."""
    values, codes = [], []
    for batch in refits(solution, resamples, random_state):
        codes.append(batch.codes)
        if (found := batch.codes != FAILED).any():
            values.append(quantity.unbounded({name: value[found] for name, value in batch.values.items()}))
    counts = dict(zip(STATUSES, np.bincount(np.concatenate(codes), minlength=3).tolist(), strict=True))
    if counts["failed"] > 0.5 * resamples:
        raise ValueError(f"{counts['failed']} of {resamples} bootstrap samples could not be fitted; try 'profile'")
    if counts["failed"] > 0.01 * resamples:
        warnings.warn(
            f"the interval leaves out {counts['failed']} of {resamples} bootstrap fits that failed", stacklevel=5
        )
    limits = [_limits(column, middle, z) for column, middle in zip(np.concatenate(values).T, centre, strict=True)]
    return np.transpose(limits), counts


def interval_table(
    solution: Solution,
    posterior: Posterior | None,
    quantity: Quantity,
    level: float = 0.95,
    method: str | None = None,
    resamples: int = 999,
    random_state: Any = 0,
    loss: Loss | None = None,
) -> pd.DataFrame:
    """The table's ``attrs`` record the method, the level and, for the bootstrap, the count of fits by status."""
    import pandas as pd

    z = _NORMAL.inv_cdf(1 - (1 - number_between("level", level, 0, 1)) / 2)
    details: dict[str, Any] = {}
    allowed = CREDIBLE if posterior else CONFIDENCE
    method = method or ("credible" if posterior else "wald" if regular(solution)[0] else "bootstrap")
    if method not in allowed:
        raise ValueError(f"the interval method for this fit must be {' or '.join(map(repr, allowed))}, not {method!r}")
    if not solution.problem.space.free:
        raise ValueError("every parameter is fixed, so there is nothing to give an interval for")
    if method in ("wald", "profile") and solution.problem.method != "mle":
        raise ValueError(f"a {method} interval needs a maximum likelihood fit; use method='bootstrap'")
    if method == "wald" and not solution.has_curvature[0]:
        raise ValueError("a Wald interval does not apply at an edge or a threshold; use 'profile' or 'bootstrap'")
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        if posterior:
            draws = posterior.of(quantity.at)[0]
            if quantity.name == "parameter":
                params = posterior.params(loss or Loss())
                estimate = np.array([params[name][0] for name in solution.problem.space.free])
            else:
                estimate, frail = (loss or Loss()).reported(draws, quantity.bounded)
                details = {"medians": [label for label, own in zip(quantity.labels, frail, strict=True) if own]}
            limits = limits_around(estimate, draws, level, method)
        else:
            centre = quantity.unbounded(solution.values)[0]
            if method == "wald":
                limits = centre + np.array([[-z], [z]]) * standard_errors(solution, quantity)
            elif method == "profile":
                limits = profile_limits(solution, quantity, centre, standard_errors(solution, quantity)[0], z)
            else:
                limits, details = _bootstrap(solution, quantity, centre, z, resamples, random_state)
            estimate, limits = quantity.back(centre), quantity.back(limits)
    table = pd.DataFrame(
        {"estimate": estimate, "lower": limits[0], "upper": limits[1]},
        pd.Index(quantity.labels, name=quantity.name or None),
    )
    table.attrs = {"method": method, "level": level, **details}
    return table
