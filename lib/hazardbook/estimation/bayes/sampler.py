"""A Metropolis sampler for many posteriors at once.

Most proposals come from a mixture of Student laws fitted to the previous round, so they need not wait for each other
and are evaluated in bulk. Between them come jumps by the difference of two earlier draws, which follow a ridge beyond
the mixture's reach. Within a round both moves are fixed, so each round is an exact Markov chain, and only the last is
kept. A sample's draws depend on its own generator alone, never on the rest of its batch.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.kernel import chains

Height = Callable[[Array, Array], Array]  # the log posterior of some samples, at points for each
_WARM_UP = 16  # steps in each round that only improves the proposals


class Effort(NamedTuple):
    chains: int
    kept: int  # draws from each chain; a later round runs twice as long as the one before, and is thinned to this
    rounds: int
    wanted: float  # effective draws, at which sampling stops
    least: float  # below this, mixing counts as slow
    for_curve: int  # draws from which the mean curve is found


THOROUGH = Effort(64, 160, 6, 4000, 1600, 2048)  # the error of a posterior mean is then 1.6% of the posterior's spread
FOR_STUDIES = Effort(32, 48, 3, 400, 120, 192)  # sampling then adds at most about 0.25% to a mean squared error


class Mixture(NamedTuple):
    centres: Array
    roots: Array  # Cholesky factors of the scale matrices
    inverse_roots: Array

    @classmethod
    def of(cls, centres: Array, covariances: Array) -> "Mixture":
        spread = np.sqrt(np.einsum("...ii->...i", covariances) + 1e-24)
        unit = covariances / (spread[..., None] * spread[..., None, :])
        diagonal = np.eye(centres.shape[-1], dtype=bool)
        roots = spread[..., None] * np.linalg.cholesky(np.where(diagonal, 1 + 1e-10, unit))
        return cls(np.ascontiguousarray(centres), roots, np.linalg.inv(roots))

    @classmethod
    def along_ridge(cls, draws: Array, slices: int) -> "Mixture":
        """A component for each slice across the longest axis of the draws, and a wider one for them all."""
        middle, whole = _moments(draws)
        order = np.argsort((draws @ np.linalg.eigh(whole).eigenvectors[..., -1:])[..., 0], axis=1, kind="stable")
        cut = np.take_along_axis(draws, order[..., None], axis=1).reshape(len(draws), slices, -1, draws.shape[2])
        centres, own = _moments(cut)
        own += whole[:, None] * (2 / cut.shape[2] + 1 / slices**3)  # neighbours must overlap
        return cls.of(np.concatenate([centres, middle[:, None]], 1), np.concatenate([own, 1.5 * whole[:, None]], 1))

    def log_density(self, points: Array) -> Array:
        out = np.empty(points.shape[:2])
        chains.mixture_density(self.centres, self.inverse_roots, np.ascontiguousarray(points), out)
        return np.log(out + 1e-300)


def _moments(points: Array) -> tuple[Array, Array]:
    middle = np.ones(points.shape[-2]) @ points / points.shape[-2]
    centred = points - middle[..., None, :]
    return middle, centred.swapaxes(-1, -2) @ centred / points.shape[-2]


def effective_draws(draws: Array, count: int) -> Array:
    """For the worst coordinate, from how much the means of ``count`` independent chains differ."""
    by_chain = draws.reshape(len(draws), -1, count * draws.shape[2]).mean(axis=1).reshape(len(draws), count, -1)
    ratio = np.einsum("sii->si", _moments(draws)[1]) / by_chain.var(axis=1, ddof=1)
    return np.minimum(count * np.nan_to_num(ratio).min(axis=1), draws.shape[1])


def _round(
    height: Callable[[Array], Array],
    generators: Sequence[np.random.Generator],
    state: Array,
    mixture: Mixture,
    earlier: Array,
    steps: int,
    jump_every: int,
) -> Array:
    """Move ``state`` on, and return the chains' paths."""
    samples, count, size = state.shape
    proposals = np.array([one.standard_normal((steps * count, size)) for one in generators])
    uniforms = np.array([one.random((steps * count, 1 + chains.FREEDOM // 2)) for one in generators])
    luck = np.array([one.standard_exponential(steps * count) for one in generators])
    chains.spread_out(mixture.centres, mixture.roots, proposals, uniforms)
    offered, paths = height(proposals) - mixture.log_density(proposals), []
    chance = np.array([one.random((4, steps // jump_every, count)) for one in generators])
    ends = earlier[np.arange(samples)[:, None, None, None], (chance[:, :2] * earlier.shape[1]).astype(int)]
    jumps = (ends[:, 0] - ends[:, 1]) * (2.38 / np.sqrt(2 * size) * 0.05 ** chance[:, 2] ** 2)[..., None]
    weights = height(state) - mixture.log_density(state)
    for number in range(steps // jump_every):
        stretch = slice(number * jump_every * count, (number + 1) * jump_every * count)
        parts = [np.ascontiguousarray(part[:, stretch]) for part in (proposals, offered, luck)]
        paths.append(np.empty_like(parts[0]))
        chains.advance(state, weights, *parts, paths[-1])
        trial = state + jumps[:, number]
        there = height(trial)
        moves = there - np.log(chance[:, 3, number]) > weights + mixture.log_density(state)
        state[moves] = trial[moves]
        weights[moves] = (there - mixture.log_density(trial))[moves]
    return np.concatenate(paths, axis=1)


def sample(
    height: Height, generators: Sequence[np.random.Generator], start: Array, first: Mixture, effort: Effort
) -> tuple[Array, Array]:
    """Each posterior's draws, and their effective number. ``start`` is a point where it is positive."""
    rows, size = np.arange(len(start)), start.shape[1]
    state = np.repeat(start[:, None], effort.chains, axis=1)
    draws, effective = np.empty((len(rows), effort.chains * effort.kept, size)), np.empty(len(rows))
    normals = np.array([one.standard_normal((effort.chains, size)) for one in generators])
    latest = start[:, None] + normals @ first.roots[:, 0].swapaxes(1, 2)

    def run(mixture: Mixture, steps: int, jump_every: int) -> Array:
        own = [generators[row] for row in rows.tolist()]
        return _round(lambda points: height(rows, points), own, state, mixture, latest, steps, jump_every)

    latest = run(first, _WARM_UP, 4)[:, _WARM_UP // 2 * effort.chains :]
    latest = run(Mixture.along_ridge(latest, 2), _WARM_UP, 4)
    for number in range(effort.rounds):
        mixture = Mixture.along_ridge(latest, min(4 << number, 16))
        paths = run(mixture, effort.kept << number, 4 if number else 16)
        latest = paths.reshape(len(rows), effort.kept, 1 << number, -1)[:, :, -1].reshape(len(rows), -1, size)
        draws[rows], effective[rows] = latest, effective_draws(latest, effort.chains)
        goes_on = effective[rows] < effort.wanted
        rows, state, latest = rows[goes_on], state[goes_on], latest[goes_on]
        if not len(rows):
            break
    return draws, effective
