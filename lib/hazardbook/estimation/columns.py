"""The fits of a batch as columns: estimates of the parameters and of other quantities, with their intervals."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from statistics import NormalDist
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.bayes.losses import Loss, credible_limits
from hazardbook.estimation.bayes.posterior import Posterior
from hazardbook.estimation.intervals.quantities import Quantity
from hazardbook.estimation.intervals.table import interval_table, standard_errors
from hazardbook.estimation.model.problem import Problem, loglik
from hazardbook.estimation.solving import FAILED, STATUSES, Estimates

_RESAMPLES = 199
_DRAWS_OF_R = 512  # each costs a quadrature
Named = Iterable[tuple[list[str], Quantity]]  # each quantity, with a column's name for each of its labels


def _spread(names: list[str], suffix: str, values: Array) -> dict[str, Array]:
    return {name + suffix: values[:, j] for j, name in enumerate(names)}


def _limits(estimates: Estimates, quantity: Quantity, method: str, level: float, generator: Any) -> Array:
    if method == "wald":
        reach = NormalDist().inv_cdf((1 + level) / 2) * standard_errors(estimates, quantity)
        return quantity.back(quantity.unbounded(estimates.values) + np.array([-reach, reach]))
    limits = np.full((2, len(estimates.codes), len(quantity.labels)), np.nan)
    for row in np.flatnonzero(estimates.codes != FAILED).tolist():
        try:
            with warnings.catch_warnings(action="ignore"):
                table = interval_table(estimates.row(row), None, quantity, level, method, _RESAMPLES, generator(row))
            limits[:, row] = table[["lower", "upper"]].to_numpy().T
        except ValueError:  # a replicate without an interval counts as a miss
            continue
    return limits


def point_columns(
    estimates: Estimates, quantities: Named, intervals: str | None, level: float, generator: Callable[[int], Any]
) -> dict[str, Array]:
    columns = estimates.columns()
    for names, quantity in quantities:
        if names[0] not in columns:
            columns |= _spread(names, "", quantity.at(estimates.values))
        if intervals:
            lower, upper = _limits(estimates, quantity, intervals, level, generator)
            columns |= _spread(names, "_lower", lower) | _spread(names, "_upper", upper)
    return columns


def posterior_columns(
    problem: Problem, pieces: Iterable[Posterior], quantities: Named, intervals: str | None, level: float, loss: Loss
) -> dict[str, Array]:
    def summarise(piece: Posterior) -> Mapping[str, Array]:
        draws = dict(piece.draws)
        for names, quantity in quantities:
            if names[0] not in draws:
                values = piece.of(quantity.at, _DRAWS_OF_R if names == ["R"] else 4000)
                draws |= _spread(names, "", values)
        columns = {name: loss.estimate(values, name) for name, values in draws.items()}
        for name in [name for name in draws if name not in problem.space.fixed] if intervals else ():
            columns[f"{name}_lower"], columns[f"{name}_upper"] = credible_limits(draws[name], level, str(intervals))
        return {**columns, "effective_draws": piece.effective_draws, "status": np.array(STATUSES)[piece.codes]}

    found = list(map(summarise, pieces))
    columns = {name: np.concatenate([piece[name] for piece in found]) for name in found[0]}
    params = {name: columns[name] for name in problem.space.parameters}
    return {**params, "loglik": loglik(problem.parts, params), **columns}
