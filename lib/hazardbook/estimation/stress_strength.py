"""The probability that strength exceeds stress."""

from typing import Any

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.laws.law import Law

_LEVELS = np.array([-40, -20, -10, -5, -2.5, -1, 0, 1, 2, 3, 3.7])  # beyond these lies a mass of 1e-17
_PAIRS_AT_ONCE = 1000


def _clenshaw_curtis(intervals: int) -> tuple[Array, Array]:
    nodes = np.cos(np.pi * np.arange(intervals + 1) / intervals)
    integrals = [0 if n % 2 else 2 / (1 - n * n) for n in range(intervals + 1)]
    return nodes, np.linalg.solve(np.polynomial.chebyshev.chebvander(nodes, intervals).T, integrals)


# Nested rules that include their end points, so that a monotone factor cannot hide a step between the nodes.
_NODES, _FINE = _clenshaw_curtis(16)
_COARSE = _clenshaw_curtis(8)[1]


def _rows(law: Any, rows: Array) -> Any:
    if not isinstance(law, Law):
        return law
    return Law(law.family, {name: value[rows, None] for name, value in law.params.items()}).in_doubles


def _time_at(law: Any, levels: Array) -> Array:
    if isinstance(law, Law):
        return law.family.time_at(levels, law.params)
    return np.where(levels < 0, law.ppf(-np.expm1(-np.exp(levels))), law.isf(np.exp(-np.exp(levels))))


def _integrate(strength: Any, stress: Any, rows: Array, tolerance: float) -> Array:
    """R is the integral of F_stress(x(h)) exp(h - exp h) over the strength's log cumulative hazard h.

    Panels end at quantiles of both laws, so neither can be too narrow to see, and are halved until two rules agree.
    """
    own = np.broadcast_to(_LEVELS, (len(rows), len(_LEVELS)))
    with np.errstate(divide="ignore"):
        other = np.log(-_rows(strength, rows).logsf(_time_at(_rows(stress, rows), own)))
    edges = np.sort(np.clip(np.concatenate([own, other], axis=1), _LEVELS[0], _LEVELS[-1]), axis=1)
    owner = np.repeat(np.arange(len(rows)), edges.shape[1] - 1)
    middle, half = (edges[:, 1:] + edges[:, :-1]).ravel() / 2, np.diff(edges).ravel() / 2
    total = np.zeros(len(rows))
    keep = ~(half <= 0) & ~(np.exp(middle + half) < 1e-3 * tolerance)
    for depth in range(40):
        owner, middle, half = owner[keep], middle[keep], half[keep]
        if not len(owner):
            break
        levels = middle[:, None] + half[:, None] * _NODES
        times = _time_at(_rows(strength, rows[owner]), levels)
        heights = -np.expm1(_rows(stress, rows[owner]).logsf(times)) * np.exp(levels - np.exp(levels))
        fine, coarse = half * (heights * _FINE).sum(axis=1), half * (heights[:, ::2] * _COARSE).sum(axis=1)
        split = (np.abs(fine - coarse) > 0.1 * tolerance) & (depth < 39)
        total += np.bincount(owner[~split], fine[~split], len(rows))
        owner, half = np.repeat(owner[split], 2), np.repeat(half[split] / 2, 2)
        middle = np.repeat(middle[split], 2) + half * np.tile([-1, 1], split.sum())
        keep = np.full(len(owner), True)
    return np.clip(total, 0, 1)


def stress_strength(strength: Any, stress: Any, tolerance: float = 1e-10) -> Any:
    """P(stress < strength) for two independent laws, to an absolute ``tolerance``.

    A law is one of this package's or a frozen ``scipy.stats`` distribution. If this package's laws have arrays for
    parameters, they broadcast and the result is an array.
    """
    number_between("tolerance", tolerance, 1e-15, 1)
    for role, law in (("strength", strength), ("stress", stress)):
        if not isinstance(law, Law) and not (hasattr(law, "dist") and hasattr(law, "isf")):
            raise ValueError(f"{role} must be a law such as weibull(shape=2, scale=1); fit_stress_strength takes data")
    ours = [law for law in (strength, stress) if isinstance(law, Law)]
    shape = np.broadcast_shapes(*(np.shape(value) for law in ours for value in law.params.values()))
    strength, stress = (
        Law(law.family, {name: np.broadcast_to(value, shape).ravel() for name, value in law.params.items()})
        if isinstance(law, Law)
        else law
        for law in (strength, stress)
    )
    result = np.full(shape, np.nan).ravel()
    missing = sum(
        np.isnan(value) for law in (strength, stress) if isinstance(law, Law) for value in law.params.values()
    )
    rows = np.flatnonzero(np.broadcast_to(missing == 0, result.shape))
    for first in range(0, len(rows), _PAIRS_AT_ONCE):
        chosen = rows[first : first + _PAIRS_AT_ONCE]
        result[chosen] = _integrate(strength, stress, chosen, tolerance)
    return result.reshape(shape) if shape else float(result[0])
