"""The paper's percentile estimator: Newton-Raphson on Eqs. (9), (11), (13) and (15), for a batch of samples."""

import numpy as np

from hazardbook._types import Array
from hazardbook.papers.wpp.printed import POSITIONS, machine, percentile_terms, reliability

STEPS = 50
SOLVED = 1e-6  # the largest of the four sums at a root
LEVEL = 0.01  # a curve that falls by less than this over the whole sample is flat
ENDINGS = ("proper root", "flat root", "negative root", "undefined", "no root")
ROOT, FLAT, NEGATIVE, UNDEFINED, EXHAUSTED = range(5)


def equations(times: Array, levels: Array, points: Array, amended: bool = False) -> Array:
    """The four sums, for each row of sorted ``times`` and of ``points``."""
    alpha, theta, lam, gamma = points.T[..., None]
    residual, factors = percentile_terms(times, levels, alpha, theta, lam, gamma, amended=amended)
    return np.stack([(residual * factor).sum(axis=1) for factor in factors], axis=1)


def _solve(matrices: Array, sides: Array) -> Array:
    """Gauss-Jordan with pivoting. LAPACK rounds differently on each processor, and raises at one singular matrix."""
    table, rows = np.concatenate([matrices, sides[..., None]], axis=2), np.arange(len(sides))
    for k in range(sides.shape[1]):
        best = k + np.abs(table[:, k:, k]).argmax(axis=1)
        pivot = table[rows, best] / table[rows, best, k, None]
        table[rows, best] = table[:, k]
        table -= table[:, :, k, None] * pivot[:, None]
        table[:, k] = pivot
    return table[..., -1]


def _jacobian(times: Array, levels: Array, points: Array, sums: Array, amended: bool) -> Array:
    widths = 1e-7 * np.maximum(np.abs(points), 0.01)
    moved = [equations(times, levels, points + widths * unit, amended) for unit in np.eye(4)]
    return (np.stack(moved, axis=2) - sums[..., None]) / widths[:, None]


def newton_raphson(
    times: Array, start: Array, position: str = "mean", amended: bool = False, steps: int = STEPS
) -> tuple[Array, Array]:
    """Full Newton steps with a difference Jacobian. Returns the last points, and indexes into ``ENDINGS``."""
    count, n = times.shape
    levels = machine.log(1 - POSITIONS[position](np.arange(1, n + 1), n))
    points, endings = np.tile(np.asarray(start, dtype=float), (count, 1)), np.full(count, EXHAUSTED)
    for _ in range(steps):
        if not len(live := np.flatnonzero(endings == EXHAUSTED)):
            break
        sums = equations(times[live], levels, points[live], amended)
        size = np.abs(sums).max(axis=1)
        endings[live] = np.select([~np.isfinite(size), size < SOLVED], [UNDEFINED, ROOT], EXHAUSTED)
        going = endings[live] == EXHAUSTED
        live, sums = live[going], sums[going]
        if len(live):
            points[live] -= _solve(_jacobian(times[live], levels, points[live], sums, amended), sums)
    alpha, theta, lam, gamma = points.T[..., None]
    flat = np.ptp(reliability(times, alpha, theta, lam, gamma), axis=1) < LEVEL
    return points, np.select([endings != ROOT, flat, (points <= 0).any(axis=1)], [endings, FLAT, NEGATIVE], ROOT)
