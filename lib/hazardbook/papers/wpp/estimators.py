"""The estimators of the two simulations, as functions of a trial."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.problem import Problem
from hazardbook.estimation.quantities import laws_in_rows
from hazardbook.estimation.solving import starting_points
from hazardbook.laws.classical import gamma
from hazardbook.laws.law import Law
from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp import printed
from hazardbook.papers.wpp.newton import FLAT, ROOT, newton_raphson
from hazardbook.papers.wpp.simplex import Descent, Objective, density_misfit, downhill
from hazardbook.simulation.design import Trial

WIDTH = 2.0  # random starting values lie between 0 and this, a range that holds every true value of Table 1
CORNERS = np.eye(5, 4, -1)  # a point, and one step from it along each parameter

# The paper draws from "the gamma distribution" and names no parameters. Each reading gives shape, scale and shift.
GENERATORS: dict[str, Callable[..., tuple[float, float, float]] | None] = {
    "λ + gamma(α, θ)": lambda alpha, theta, lam, **_: (alpha, theta, lam),
    "gamma(α, θ)": lambda alpha, theta, **_: (alpha, theta, 0.0),
    "gamma(2, 2)": lambda **_: (2.0, 2.0, 0.0),
    "the corrected law": None,
}
MAIN = next(iter(GENERATORS))


def samples(trial: Trial, generator: str) -> Array:
    """The trial's samples carried over to a gamma law, so that every reading has the same random numbers."""
    if (reading := GENERATORS[generator]) is None:
        return trial.sample.times
    shape, scale, shift = reading(**trial.law.params)
    drawn = gamma(shape, scale).time_at(printed.machine.log(-trial.law.logsf(trial.sample.times)))
    # Gamma quantiles differ between processors in their last bits, which Newton's method would magnify.
    return shift + drawn.astype(np.float32).astype(float)


def _truth(trial: Trial) -> Array:
    return np.array([trial.law.params[name] for name in wpp.names])


def _random_rows(trial: Trial) -> Array:
    return np.stack([WIDTH * trial.generator(number).random(CORNERS.shape) for number in trial.replicates])


def _columns(points: Array, status: Any) -> dict[str, Any]:
    points = np.where(np.reshape(status, (-1, 1)) == "failed", np.nan, points)
    return {**dict(zip(wpp.names, points.T, strict=True)), "status": status}


def _descended(descent: Descent, points: Array | None = None) -> dict[str, Any]:
    """Here "converged" means only that the paper's stopping rule was met."""
    status = np.where(descent.stopped, "converged", "failed")
    columns = _columns(descent.best if points is None else points, status)
    return {**columns, "steps": descent.steps, "objective": descent.values}


def _errors(estimated: Array, true: Array) -> dict[str, Any]:
    columns = {"error": ((estimated - true) ** 2).mean(axis=1)}
    for j, value in enumerate(true):
        columns |= {f"r{j}": estimated[:, j], f"true_r{j}": value}
    return columns


def _scored_as_printed(trial: Trial, columns: Mapping[str, Any], times: Sequence[float]) -> dict[str, Any]:
    """As in Tables 5 to 7, Eq. (6) gives both the estimated and the real reliability."""
    estimated = printed.reliability(np.array(times), **laws_in_rows(wpp, columns).params)
    return {**columns, **_errors(estimated, printed.reliability(np.array(times), **trial.law.params))}


def percentiles_as_printed(
    trial: Trial, times: Sequence[float], generator: str = MAIN, position: str = "mean", amended: bool = False
) -> dict[str, Any]:
    """The paper gives no start, so this gets the truth."""
    points, endings = newton_raphson(samples(trial, generator), _truth(trial), position, amended)
    status = np.select([endings == ROOT, endings == FLAT], ["converged", "boundary"], "failed")
    return _scored_as_printed(trial, {**_columns(points, status), "ending": endings}, times)


def simplex_as_printed(
    trial: Trial, times: Sequence[float], generator: str = MAIN, from_truth: bool = False
) -> dict[str, Any]:
    near = np.tile(_truth(trial) * (1 + 0.05 * CORNERS), (len(trial.replicates), 1, 1))
    descent = downhill(density_misfit(samples(trial, generator)), near if from_truth else _random_rows(trial))
    return _scored_as_printed(trial, _descended(descent), times)


def score(trial: Trial, fitted: Law, times: Sequence[float]) -> dict[str, Any]:
    """The errors of reliability under the corrected law, and the threshold, where its support begins."""
    threshold, first = fitted.support()[0][:, 0], trial.sample.times[:, 0]
    return {
        **_errors(fitted.sf(times), trial.law.sf(times)),
        "threshold": threshold,
        "true_threshold": trial.law.support()[0],
        "at_first": np.abs(threshold / first - 1) < 1e-9,
    }


def _scored(trial: Trial, columns: Mapping[str, Any], times: Sequence[float]) -> dict[str, Any]:
    return {**columns, **score(trial, laws_in_rows(wpp, columns), times)}


def _corrected_density(x: Array, *params: Array) -> Array:
    return printed.machine.exp(Law(wpp, dict(zip(wpp.names, params, strict=True))).logpdf(x))


def simplex_on_misfit(trial: Trial, times: Sequence[float]) -> dict[str, Any]:
    """Eq. (17) with the corrected density, so that only the objective is still as printed."""
    descent = downhill(density_misfit(trial.sample.times, _corrected_density), _random_rows(trial))
    return _scored(trial, _descended(descent), times)


def guess(trial: Trial, times: Sequence[float]) -> dict[str, Any]:
    """The first of the simplex's random rows. It never sees the data."""
    return _scored(trial, _columns(_random_rows(trial)[:, 0], "converged"), times)


def _from_data(trial: Trial, problem: Problem, objective: Objective, times: Sequence[float]) -> dict[str, Any]:
    """The paper's moves and stopping rule, in the library's logarithmic coordinates and from its likeliest start."""
    candidates = starting_points(problem, None)
    best = np.argmin([problem.values(points) for points in candidates], axis=0)
    descent = downhill(objective, candidates[best, np.arange(len(best)), None] - 0.5 * CORNERS)
    params = problem.space.params(descent.best)
    columns = _descended(descent, np.stack([params[name] for name in wpp.names], axis=1))
    return _scored(trial, columns, times)


def simplex_on_likelihood(trial: Trial, times: Sequence[float]) -> dict[str, Any]:
    problem = Problem.of(wpp, trial.sample)

    def objective(points: Array, rows: Array) -> Array:
        below_data = (points <= problem.box[rows, 1]).all(axis=1)
        return np.where(below_data, problem.values(points, rows), np.inf)

    return _from_data(trial, problem, objective, times)


def simplex_helped(trial: Trial, times: Sequence[float]) -> dict[str, Any]:
    """Eq. (17) from the same start as the likelihood, less the constant mean of x^2 that trips the stopping rule."""
    problem = Problem.of(wpp, trial.sample)

    def objective(points: Array, rows: Array) -> Array:
        x = trial.sample.times[rows]
        density = _corrected_density(x, *laws_in_rows(wpp, problem.space.params(points)).params.values())
        values = (density * (density - 2 * x)).mean(axis=1)
        return np.where(np.isfinite(values), values, np.inf)

    return _from_data(trial, problem, objective, times)
