"""The paper's two estimators, percentiles and the downhill simplex, each as printed and as repaired."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainccinv

from hazardbook._types import Array
from hazardbook.estimation.fitter import Fitter
from hazardbook.estimation.intervals.quantities import laws_in_rows
from hazardbook.estimation.model.objectives import ordered
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.procedures import Batch
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.search.starts import usual_starts
from hazardbook.estimation.solving import solve
from hazardbook.kernel.newton import Stop
from hazardbook.laws.law import Law
from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp import printed
from hazardbook.papers.wpp.printed import EPSILON, POSITIONS, machine, percentile_terms, shrunk, spread, trial_points
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.schemes import Complete

NEWTON_STEPS, SIMPLEX_STEPS = 50, 1000  # the paper sets no limits
SOLVED = 1e-6  # the largest of the four sums at a root
LEVEL = 0.01  # a curve that falls by less than this over the whole sample is flat
ENDINGS = ("proper root", "flat root", "negative root", "undefined", "no root")
ROOT, FLAT, NEGATIVE, UNDEFINED, EXHAUSTED = range(5)
OBJECTIVES = {"likelihood": "mle", "quantiles": "percentile", "density": "mle"}  # with the library's nearest method
CORNERS = np.eye(5, 4, -1)  # a point, and one step from it along each parameter
Objective = Callable[[Array, Array], Array]  # takes points, and the number of the sample that each belongs to


@dataclass(frozen=True)
class GammaTimes(Complete):
    """The paper's sampling: n times from a shifted gamma law, whatever law is then called the truth."""

    shape: float
    scale: float
    shift: float

    def observe(self, law: Law, uniforms: Array) -> Lifetimes:
        drawn = self.scale * gammainccinv(self.shape, uniforms)
        # Gamma quantiles differ between processors in their last bits, which Newton's method would magnify.
        return Lifetimes.observed(np.sort(self.shift + drawn.astype(np.float32).astype(float), axis=1))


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
    times: Array, start: Array, position: str = "mean", amended: bool = False, steps: int = NEWTON_STEPS
) -> tuple[Array, Array]:
    """Full Newton steps with a difference Jacobian. Returns the last points, and indexes into ``ENDINGS``."""
    count, n = times.shape
    levels = machine.log(1 - POSITIONS[position](np.arange(1, n + 1), n))
    points, endings = np.array(np.broadcast_to(start, (count, 4)), dtype=float), np.full(count, EXHAUSTED)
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
    flat = np.ptp(printed.reliability(times, alpha, theta, lam, gamma), axis=1) < LEVEL
    return points, np.select([endings != ROOT, flat, (points <= 0).any(axis=1)], [endings, FLAT, NEGATIVE], ROOT)


class Descent(NamedTuple):
    best: Array
    values: Array
    steps: Array
    stopped: Array  # whether Eq. (24) was met


def density_misfit(times: Array) -> Objective:
    """Eq. (17): the mean squared difference between the density at each observation and the observation itself."""

    def objective(points: Array, samples: Array) -> Array:
        alpha, theta, lam, gamma = points.T[..., None]
        values = ((printed.density(times[samples], alpha, theta, lam, gamma) - times[samples]) ** 2).mean(axis=1)
        return np.where((points > 0).all(axis=1) & np.isfinite(values), values, np.inf)

    return objective


def _at_every_row(objective: Objective, rows: Array, samples: Array) -> Array:
    return objective(rows.reshape(-1, rows.shape[2]), np.repeat(samples, rows.shape[1])).reshape(rows.shape[:2])


def _step(objective: Objective, rows: Array, values: Array, samples: Array) -> tuple[Array, Array]:
    """Steps 7 to 11. Step 8 accepts any reflection that beats the worst row, so Eq. (21) is never reached."""
    point, expanded, _, contracted = trial_points(rows)
    value = objective(point, samples)
    best = value <= values[:, 0]
    shrink = ~best & ~(value < values[:, -1])  # unless the contraction succeeds
    if len(index := np.flatnonzero(best | shrink)):
        second = np.where(best[:, None], expanded, contracted)[index]
        found = objective(second, samples[index])
        won = found < np.where(best, value, values[:, -1])[index]
        point[index[won]], value[index[won]], shrink[index[won]] = second[won], found[won], False
    rows[~shrink, -1], values[~shrink, -1] = point[~shrink], value[~shrink]
    if shrink.any():
        rows[shrink] = shrunk(rows[shrink])
        values[shrink] = _at_every_row(objective, rows[shrink], samples[shrink])
    return rows, values


def downhill(objective: Objective, start: Array, limit: int = SIMPLEX_STEPS) -> Descent:
    """``start`` holds the matrix H of Eq. (16) for each sample."""
    rows, live = np.array(start, dtype=float), np.arange(len(start))
    values, steps = _at_every_row(objective, rows, live), np.zeros(len(start))
    for _ in range(limit):
        if not len(live := live[~(spread(values[live]) < EPSILON)]):
            break
        order = live[:, None], np.argsort(values[live], axis=1, kind="stable")
        rows[live], values[live] = _step(objective, rows[order], values[order], live)
        steps[live] += 1
    best = np.arange(len(start)), values.argmin(axis=1)
    return Descent(rows[best], values[best], steps, spread(values) < EPSILON)


def _start(batch: Batch) -> dict[str, Any]:
    """The start that was given, or else the likeliest of the library's. Every estimator here shares it."""
    if batch.fixed or batch.bounds:
        raise ValueError("the paper's estimators fit all four parameters, so they take neither fixed nor bounds")
    return usual_starts(Problem.of(wpp, batch.sample), batch.start)


def _first_rows(batch: Batch, random: bool) -> Array:
    """Five rows for each sample: uniform from 0 to 2, or the start and a step of 5% along each parameter."""
    start, size = _start(batch), len(batch.sample)
    if random:
        return np.stack([2 * batch.generator(row).random(CORNERS.shape) for row in range(size)])
    return np.stack([np.broadcast_to(start[name], size) for name in wpp.names], axis=1)[:, None] * (1 + 0.05 * CORNERS)


def _complete_times(batch: Batch) -> Array:
    sample = batch.sample
    if not (isinstance(sample, Lifetimes) and sample.is_right_censored and sample.failed.all()):
        raise ValueError("this estimator needs a complete sample; the simplex on the likelihood takes censored ones")
    return ordered(sample, "ls").times


def _outcome(params: Any, descent: Descent) -> dict[str, Any]:
    """Here "converged" means only that the paper's stopping rule was met."""
    status = np.where(descent.stopped, "converged", "failed")
    return {**params, "status": status, "steps": descent.steps, "objective": descent.values}


@np.errstate(all="ignore")
def _printed_percentiles(random: bool, position: str, amended: bool, batch: Batch) -> dict[str, Any]:
    points, endings = newton_raphson(_complete_times(batch), _first_rows(batch, random)[:, 0], position, amended)
    status = np.select([endings == ROOT, endings == FLAT], ["converged", "boundary"], "failed")
    return {**dict(zip(wpp.names, points.T, strict=True)), "status": status, "ending": endings}


@np.errstate(all="ignore")
def _printed_simplex(random: bool, batch: Batch) -> dict[str, Any]:
    descent = downhill(density_misfit(_complete_times(batch)), _first_rows(batch, random))
    return _outcome(dict(zip(wpp.names, descent.best.T, strict=True)), descent)


def _below_data(batch: Batch, method: str) -> Problem:
    """One of the library's objectives, with the threshold kept at or below the first failure."""
    problem = Problem.of(wpp, batch.sample, method)
    problem.box = problem.space.box(below_data=True)
    return problem


def _repaired_percentiles(batch: Batch) -> dict[str, Any]:
    problem = _below_data(batch, "log_survival")
    found = solve(problem, Search(start=_start(batch)))
    params = problem.space.params(found.searches.points)
    # The law changes its form at gamma = 1. A search that stalls in that corner has an estimate, if not a smooth one.
    cornered = (found.searches.stops == Stop.STALLED) & (np.abs(params["gamma"] - 1) < 1e-3)
    return {**params, "status": np.where(cornered, "boundary", found.status)}


@np.errstate(all="ignore")
def _repaired_simplex(objective: str, batch: Batch) -> dict[str, Any]:
    problem = _below_data(batch, OBJECTIVES[objective])
    times = _complete_times(batch) if objective == "density" else np.empty(0)
    # The stopping rule is relative, so it must see the likelihood in the unit that the times came in.
    offsets = -problem.loglik_from(np.zeros(len(batch.sample))) * (objective == "likelihood")

    def misfit(points: Array, rows: Array) -> Array:
        """Eq. (17) less its constant, the mean of x^2, which would trip the stopping rule."""
        density = machine.exp(laws_in_rows(wpp, problem.space.params(points, rows)).logpdf(times[rows]))
        return (density * (density - 2 * times[rows])).mean(axis=1)

    def heights(points: Array, rows: Array) -> Array:
        values = (misfit if objective == "density" else problem.values)(points, rows) + offsets[rows]
        return np.where((points <= problem.box[rows, 1]).all(axis=1) & np.isfinite(values), values, np.inf)

    # The rows hold logarithms, with the threshold in place of lam.
    descent = downhill(heights, problem.into_box(problem.space.points(_start(batch)))[:, None] - 0.5 * CORNERS)
    return _outcome(problem.space.params(descent.best), descent)


def _fitter(search: Callable[..., Any], name: str, start: Any, options: dict[str, Any]) -> Fitter:
    return Fitter(
        search, wpp, start=None if start == "random" else start, batch=True, name=name, as_reported=True, **options
    )


def printed_percentiles(start: Any = None, position: str = "mean", amended: bool = False, **options: Any) -> Fitter:
    """Newton-Raphson on Eqs. (9), (11), (13) and (15). The estimates are parameters of Eq. (6).

    ``start`` is a dict, "truth", "random", or None for one from the data. ``position`` is one of ``POSITIONS``, and
    ``amended`` repairs K1. Other options go to ``Fitter``.
    """
    if position not in POSITIONS:
        raise ValueError(f"the position is one of {', '.join(POSITIONS)}, not {position!r}")
    search = partial(_printed_percentiles, start == "random", position, amended)
    return _fitter(search, "percentiles as printed", start, {"scores": ()} | options)


def printed_simplex(start: Any = None, **options: Any) -> Fitter:
    """The paper's simplex on Eq. (17), with the density of Eq. (4). The estimates are parameters of Eq. (6)."""
    return _fitter(partial(_printed_simplex, start == "random"), "simplex as printed", start, {"scores": ()} | options)


def repaired_percentiles(**options: Any) -> Fitter:
    """The paper's sum of squares for the corrected law, minimised directly, with no failure left impossible."""
    return Fitter(_repaired_percentiles, wpp, batch=True, name="repaired percentiles", **options)


def repaired_simplex(objective: str = "likelihood", **options: Any) -> Fitter:
    """The paper's moves and stopping rule, for the corrected law.

    ``objective`` is the "likelihood", or Eq. (17) with f taken as the fitted "quantiles" or as the "density".
    """
    if objective not in OBJECTIVES:
        raise ValueError(f"the objective is one of {', '.join(OBJECTIVES)}, not {objective!r}")
    return Fitter(partial(_repaired_simplex, objective), wpp, batch=True, name=f"simplex on the {objective}", **options)
