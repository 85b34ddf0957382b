"""A table of estimates and intervals for any quantity, by any method."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.estimation.bayes.losses import Loss, limits_around
from hazardbook.estimation.intervals.bootstrap import bootstrap_limits, refitted_values
from hazardbook.estimation.intervals.calibration import Draws
from hazardbook.estimation.intervals.default import can_be_calibrated, default_method, usual_resamples
from hazardbook.estimation.intervals.limits import limits_at
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.status.solution import Solution

if TYPE_CHECKING:
    import pandas as pd

    from hazardbook.estimation.bayes.posterior import Posterior

CONFIDENCE, CREDIBLE = ("calibrated", "wald", "profile", "bootstrap"), ("credible", "hpd")
SIDES = {"both": [0, 1], "lower": [0], "upper": [1]}
Interval = tuple[Array, Array, dict[str, Any]]  # the estimates, their two rows of limits, and what to record


def _credible(posterior: Posterior, quantity: Quantity, level: float, side: str, method: str, loss: Loss) -> Interval:
    if method == "hpd" and side != "both":
        raise ValueError("a one-sided bound is a quantile of the posterior, so it takes no method='hpd'")
    draws, details = posterior.of(quantity.at)[0], {}
    if quantity.name == "parameter":
        estimate = np.array([value[0] for name, value in posterior.params(loss).items() if name in posterior.priors])
    else:
        estimate, frail = loss.reported(draws, quantity.bounded)
        details = {"medians": [label for label, own in zip(quantity.labels, frail, strict=True) if own]}
    if side == "both":
        return estimate, limits_around(estimate, draws, level, method), details
    return estimate, np.quantile(draws, [1 - level, level], axis=-1, method="nearest"), details


def _check_applies(solution: Solution, method: str) -> None:
    if method in ("wald", "profile") and solution.problem.method != "mle":
        raise ValueError(f"a {method} interval needs a maximum likelihood fit; leave out the method")
    if method == "calibrated" and not can_be_calibrated(solution.problem):
        raise ValueError(f"a fit by {solution.problem.method} has no calibrated interval; use method='bootstrap'")
    if method == "wald" and not solution.has_curvature[0]:
        raise ValueError("a Wald interval does not apply at an edge or a threshold; leave out the method")


def _confidence(
    solution: Solution, quantity: Quantity, level: float, side: str, method: str | None, resamples: Any, seed: Any
) -> Interval:
    centre = quantity.unbounded(solution.values)[0]
    _check_applies(solution, method := method or default_method(solution, centre))
    z = NormalDist().inv_cdf((1 + level) / 2 if side == "both" else level)
    details: dict[str, Any] = {"method": method}
    if method == "bootstrap":
        refitted, counts = refitted_values(solution, 999 if resamples is None else resamples, seed)
        return quantity.back(centre), quantity.back(bootstrap_limits(quantity, refitted, centre, z)), details | counts
    draws = Draws(usual_resamples(solution.problem) if resamples is None else resamples, seed)
    limits = np.tile(centre, (2, 1))
    limits[SIDES[side]] = limits_at(solution, quantity, centre, np.array([z, -z])[SIDES[side]], method, draws)
    if side == "both":  # a biased estimate can lie outside a narrow interval
        limits = np.array([np.minimum(limits[0], centre), np.maximum(limits[1], centre)])
    details |= {"resamples": draws.resamples} if method == "calibrated" else {}
    return quantity.back(centre), quantity.back(limits), details


def within_ends(quantity: Quantity, limits: Array) -> Array:
    """For limits indexed by side, sample and label."""
    return limits if quantity.ends is None else np.clip(limits, *quantity.ends)


def interval_table(
    solution: Solution,
    posterior: Posterior | None,
    quantity: Quantity,
    level: float = 0.95,
    method: str | None = None,
    resamples: int | None = None,
    random_state: Any = 0,
    side: str = "both",
    loss: Loss | None = None,
) -> pd.DataFrame:
    """The table's ``attrs`` record the method, the level, the side and, for the bootstrap, its fits by status."""
    import pandas as pd

    level, allowed = number_between("level", level, 0, 1), CREDIBLE if posterior else CONFIDENCE
    if (method := None if method == "default" else method) not in (None, *allowed):
        raise ValueError(f"the interval method for this fit must be {' or '.join(map(repr, allowed))}, not {method!r}")
    if not isinstance(side, str) or side not in SIDES:
        raise ValueError(f"side must be 'lower', 'upper' or 'both', not {side!r}")
    if not solution.problem.space.free:
        raise ValueError("every parameter is fixed, so there is nothing to give an interval for")
    with np.errstate(all="ignore"):
        if posterior:
            estimate, limits, details = _credible(
                posterior, quantity, level, side, method or "credible", loss or Loss()
            )
        else:
            estimate, limits, details = _confidence(solution, quantity, level, side, method, resamples, random_state)
        domain = quantity.back(np.outer([-np.inf, np.inf], np.ones(len(estimate))))
    limits = np.where(np.isin([[0], [1]], SIDES[side]), limits, domain)
    limits = within_ends(quantity, limits[:, None])[:, 0]
    table = pd.DataFrame(
        {"estimate": estimate, "lower": limits[0], "upper": limits[1]},
        pd.Index(quantity.labels, name=quantity.name or None),
    )
    table.attrs = {"method": method or "credible", "level": level, "side": side, **details}
    return table
