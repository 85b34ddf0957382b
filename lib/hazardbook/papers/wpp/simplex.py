"""The paper's downhill simplex, Eqs. (16) to (24), for a batch of samples."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.papers.wpp import printed

REFLECTION, EXPANSION, CONTRACTION, SHRINK = 1.0, 2.0, 0.5, 0.5
EPSILON = 0.5e-4
STEPS = 1000  # the paper sets no limit
MOVES = ("reflection", "expansion", "contraction", "shrink")
Objective = Callable[[Array, Array], Array]  # takes points, and the number of the sample that each belongs to


class Descent(NamedTuple):
    best: Array
    values: Array
    steps: Array
    stopped: Array  # whether Eq. (24) was met


def density_misfit(times: Array, density: Callable[..., Array] = printed.density) -> Objective:
    """Eq. (17): the mean squared difference between the density at each observation and the observation itself."""

    def objective(points: Array, samples: Array) -> Array:
        alpha, theta, lam, gamma = points.T[..., None]
        values = ((density(times[samples], alpha, theta, lam, gamma) - times[samples]) ** 2).mean(axis=1)
        return np.where((points > 0).all(axis=1) & np.isfinite(values), values, np.inf)

    return objective


def trial_points(rows: Array) -> tuple[Array, Array, Array, Array]:
    """Eqs. (19) to (22), for simplices sorted from best to worst."""
    mean, worst = rows.mean(axis=-2), rows[..., -1, :]  # Eq. (18) keeps the worst row in the mean
    reflected = mean + REFLECTION * (mean - worst)
    expanded = reflected + EXPANSION * (reflected - mean)
    return reflected, expanded, mean + CONTRACTION * (reflected - mean), mean - CONTRACTION * (mean - worst)


def shrunk(rows: Array) -> Array:
    """Eq. (23)."""
    return rows[..., :1, :] + SHRINK * (rows - rows[..., :1, :])


def spread(values: Array) -> Array:
    """The left side of Eq. (24)."""
    return np.abs((values.max(axis=-1) - values.min(axis=-1)) / values.max(axis=-1))


def _at_every_row(objective: Objective, rows: Array, samples: Array) -> Array:
    return objective(rows.reshape(-1, rows.shape[2]), np.repeat(samples, rows.shape[1])).reshape(rows.shape[:2])


def _step(objective: Objective, rows: Array, values: Array, samples: Array) -> tuple[Array, Array, Array]:
    """Steps 7 to 11. Step 8 accepts any reflection that beats the worst row, so Eq. (21) is never reached."""
    point, expanded, _, contracted = trial_points(rows)
    value = objective(point, samples)
    best, poor = value <= values[:, 0], ~(value < values[:, -1])
    moves = np.where(poor & ~best, MOVES.index("shrink"), MOVES.index("reflection"))
    for move, tried, candidates, to_beat in (
        ("expansion", best, expanded, value),
        ("contraction", poor & ~best, contracted, values[:, -1]),
    ):
        if len(index := np.flatnonzero(tried)):
            found = objective(candidates[index], samples[index])
            won = found < to_beat[index]
            index = index[won]
            point[index], value[index], moves[index] = candidates[index], found[won], MOVES.index(move)
    shrink = moves == MOVES.index("shrink")
    rows[~shrink, -1], values[~shrink, -1] = point[~shrink], value[~shrink]
    if shrink.any():
        rows[shrink] = shrunk(rows[shrink])
        values[shrink] = _at_every_row(objective, rows[shrink], samples[shrink])
    return rows, values, moves


def downhill(objective: Objective, start: Array, watch: Callable[[Array, Array], None] | None = None) -> Descent:
    """``start`` holds the matrix H of Eq. (16) for each sample. ``watch`` sees the new rows and moves of each step."""
    rows, live = np.array(start, dtype=float), np.arange(len(start))
    values, steps = _at_every_row(objective, rows, live), np.zeros(len(start))
    for _ in range(STEPS):
        if not len(live := live[~(spread(values[live]) < EPSILON)]):
            break
        order = live[:, None], np.argsort(values[live], axis=1, kind="stable")
        rows[live], values[live], moves = _step(objective, rows[order], values[order], live)
        steps[live] += 1
        if watch:
            watch(rows[live], moves)
    best = np.arange(len(start)), values.argmin(axis=1)
    return Descent(rows[best], values[best], steps, spread(values) < EPSILON)
