"""The fits of a batch as columns: estimates of the parameters and of other quantities, with their intervals."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.bayes.losses import Loss, limits_around
from hazardbook.estimation.bayes.posterior import Posterior
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.intervals.table import interval_table, standard_errors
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


def _limits(solution: Solution, quantity: Quantity, method: str, level: float, generator: Any) -> Array:
    if method == "wald":
        reach = NormalDist().inv_cdf((1 + level) / 2) * standard_errors(solution, quantity)
        return quantity.back(quantity.unbounded(solution.values) + np.array([-reach, reach]))
    limits = np.full((2, len(solution.codes), len(quantity.labels)), np.nan)
    for row in np.flatnonzero(solution.codes != FAILED).tolist():
        try:
            with warnings.catch_warnings(action="ignore"):
                table = interval_table(solution.row(row), None, quantity, level, method, _RESAMPLES, generator(row))
            limits[:, row] = table[["lower", "upper"]].to_numpy().T
        except ValueError:  # a replicate without an interval counts as a miss
            continue
    return limits


def point_columns(solution: Solution, asked: Asked, generator: Callable[[int], Any]) -> dict[str, Array]:
    columns = solution.columns()
    for names, quantity in asked.quantities:
        if names[0] not in columns:
            columns |= _spread(names, "", quantity.at(solution.values))
        if asked.intervals:
            lower, upper = _limits(solution, quantity, asked.intervals, asked.level, generator)
            columns |= _spread(names, "_lower", lower) | _spread(names, "_upper", upper)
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
