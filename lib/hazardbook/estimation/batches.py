"""The fits of a batch as columns: estimates of the parameters and of other quantities, with their intervals."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.bayes.losses import Loss, limits_around
from hazardbook.estimation.bayes.posterior import Posterior
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.intervals.table import interval_table, within_ends
from hazardbook.estimation.intervals.wald import standard_errors
from hazardbook.estimation.model.problem import Problem, loglik
from hazardbook.estimation.model.procedures import FAILED, STATUSES
from hazardbook.estimation.status.solution import Solution

_RESAMPLES = 199
_DRAWS_OF_R = 512  # each costs a quadrature


class Asked(NamedTuple):
    quantities: list[tuple[list[str], Quantity]]  # each with a column's name for each of its labels
    intervals: str | None
    level: float


def _spread(names: list[str], suffix: str, values: Array) -> dict[str, Array]:
    return {name + suffix: values[:, j] for j, name in enumerate(names)}


def _wald_limits(solution: Solution, quantity: Quantity, level: float) -> Array:
    reach = NormalDist().inv_cdf((1 + level) / 2) * standard_errors(solution, quantity)
    return within_ends(quantity, quantity.back(quantity.unbounded(solution.values) + np.array([-reach, reach])))


def _limits(solution: Solution, asked: Asked, generator: Callable[[int], Any]) -> list[Array]:
    """For each quantity. A row is finished before the next, so that its refits serve them all and are then let go."""
    quantities = [quantity for _, quantity in asked.quantities]
    if asked.intervals == "wald":
        return [_wald_limits(solution, quantity, asked.level) for quantity in quantities]
    found = [np.full((2, len(solution.codes), len(quantity.labels)), np.nan) for quantity in quantities]
    for row in np.flatnonzero(solution.codes != FAILED).tolist():
        alone = solution.row(row)
        for limits, quantity in zip(found, quantities, strict=True):
            own = quantity if quantity.ends is None else quantity._replace(ends=quantity.ends[:, [row]])
            draws = (_RESAMPLES, generator(row)) if asked.intervals == "bootstrap" else (None, 0)  # as a user gets it
            with suppress(ValueError), warnings.catch_warnings(action="ignore"):  # no interval counts as a miss
                table = interval_table(alone, None, own, asked.level, asked.intervals, *draws)
                limits[:, row] = table[["lower", "upper"]].to_numpy().T
    return found


def point_columns(solution: Solution, asked: Asked, generator: Callable[[int], Any]) -> dict[str, Array]:
    columns, limits = solution.columns(), _limits(solution, asked, generator) if asked.intervals else []
    for (names, quantity), own in zip_longest(asked.quantities, limits):
        if names[0] not in columns:
            columns |= _spread(names, "", quantity.at(solution.values))
        if own is not None:
            columns |= _spread(names, "_lower", own[0]) | _spread(names, "_upper", own[1])
    return columns


def _summary(posterior: Posterior, asked: Asked, loss: Loss) -> dict[str, Array]:
    columns = posterior.params(loss)
    for names, quantity in asked.quantities:
        if names[0] in posterior.draws:
            draws = np.stack([posterior.draws[name] for name in names], axis=1)
        else:
            draws = posterior.of(quantity.at, _DRAWS_OF_R if names == ["R"] else 4000)
            columns |= _spread(names, "", loss.reported(draws, quantity.bounded, names[0])[0])
        if asked.intervals:
            estimates = np.column_stack([columns[name] for name in names])
            lower, upper = limits_around(estimates, draws, asked.level, asked.intervals)
            columns |= _spread(names, "_lower", lower) | _spread(names, "_upper", upper)
    return {**columns, "effective_draws": posterior.effective_draws, "status": np.array(STATUSES)[posterior.codes]}


def _joined(pieces: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def posterior_columns(
    problem: Problem, pieces: Iterable[Posterior], asked: Asked, loss: Loss
) -> tuple[dict[str, Array], dict[str, Array]]:
    """With the parameters of the laws nearest to the posteriors' curves."""
    found = [(_summary(piece, asked, loss), piece.nearest) for piece in pieces]
    columns, nearest = (_joined(each) for each in zip(*found, strict=True))
    params = {name: columns[name] for name in problem.space.parameters}
    return {**params, "loglik": loglik(problem.parts, nearest), **columns}, nearest
