"""The paper's five moment equations, Eqs. (15) to (19): as printed, with one side repaired, and with both."""

import math
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import gamma as gamma_function

from hazardbook._types import Array
from hazardbook.estimation.fitter import Fitter
from hazardbook.estimation.model.objectives import moments, ordered
from hazardbook.estimation.model.problem import ITERATIONS, Problem
from hazardbook.estimation.model.procedures import Batch
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.search.starts import usual_starts
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.rules import obstacles
from hazardbook.estimation.status.solution import Solution
from hazardbook.kernel.formula import Formula
from hazardbook.kernel.newton import Stop
from hazardbook.laws.law import Law
from hazardbook.laws.tlew import tlew
from hazardbook.samples.lifetimes import Lifetimes

ORDERS = np.arange(1.0, 6.0)
UNKNOWNS = ("alpha", "theta", "beta")  # gamma and eta are not in the equations
STEPS = 40
SOLVED = 1e-6  # the relative error in every equation below which the system counts as solved
_TERMS = np.arange(32.0)  # the weights fall faster than 2^-k
_LARGEST_ALPHA = 15.0  # beyond it, the alternating series needs more terms and more digits
_ROOT_STARTS = ((1.0, 1.0, 1.0), (0.2, 10.0, 0.6), (5.0, 0.3, 0.8))  # alpha, theta, and beta times the variation
_NEWTON_STEPS = 20
_ROOT_ERROR = 1e-9  # tighter than SOLVED, since these equations are nearly dependent

# A search that ends far from any root amplifies last bits, so its powers run on the machine, not in NumPy.
_base, _exponent = sp.symbols("base exponent", positive=True)
_power = Formula((_base, _exponent), _base**_exponent)


def _sample_moments(sample: Lifetimes) -> Array:
    """The right sides: powers of the r failures, summed and divided by n."""
    data = ordered(sample, "moments")
    return (_power(data.times[:, None], ORDERS[:, None]) * data.failed[:, None]).mean(axis=-1)


def series_moments(points: Array) -> Array:
    """The left sides, for each row (alpha, theta, beta), with the weights of ``printed.weight``."""
    alpha, theta, beta = points.T[..., None]
    ratios = np.where(_TERMS > 0, (_TERMS - 1 - alpha) / (2 * np.maximum(_TERMS, 1)), _power(2.0, alpha))
    terms, roots, sums = np.cumprod(ratios, axis=1), _power((alpha + _TERMS) * theta, 1 / beta), []
    for _ in ORDERS:
        terms = terms * roots * alpha
        sums.append(terms.sum(axis=1))
    return np.where(alpha <= _LARGEST_ALPHA, np.transpose(sums) * gamma_function(1 - ORDERS / beta), np.nan)


def _cramer(columns: Array, right: Array) -> Array:
    """Solve systems in three unknowns without a linear algebra library, whose last bits depend on the processor."""
    cofactors = np.cross(np.roll(columns, -1, axis=1), np.roll(columns, -2, axis=1))
    return (cofactors * right[:, None]).sum(axis=-1) / (cofactors[:, 0] * columns[:, 0]).sum(axis=-1)[:, None]


def _damped_step(slopes: Array, errors: Array, damping: Array) -> Array:
    """One Levenberg-Marquardt step."""
    normal = (slopes[:, :, None] * slopes[:, None]).sum(axis=-1)
    normal = normal / np.trace(normal, axis1=1, axis2=2)[:, None, None] + damping[:, None, None] * np.eye(3)
    return -_cramer(normal, (slopes * errors[:, None]).sum(axis=-1) / (slopes**2).sum(axis=(1, 2))[:, None])


def solve_series(target: Array, points: Array, relative: bool = False) -> dict[str, Any]:
    """Minimise the sum of squared errors of the five equations, keeping the parameters positive.

    For each sample, ``target`` has a row of five moments and ``points`` a start (alpha, theta, beta). ``mismatch`` is
    the largest relative error left in an equation.
    """
    damping, units = np.full(len(target), 1e-3), target if relative else 1.0

    def errors_at(points: Array) -> Array:
        return (series_moments(points) - target) / units

    with np.errstate(all="ignore"):
        errors = errors_at(points)
        for _ in range(STEPS):
            nudged = [errors_at(points * (1 + 1e-7 * axis)) for axis in np.eye(3)]
            step = _damped_step((np.stack(nudged, axis=1) - errors[:, None]) / 1e-7, errors, damping)
            trial = points * _power(math.e, step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1))
            trial_errors = errors_at(trial)
            better = (trial_errors**2).sum(axis=1, keepdims=True) < (errors**2).sum(axis=1, keepdims=True)
            points, errors = np.where(better, trial, points), np.where(better, trial_errors, errors)
            damping = np.maximum(damping * np.where(better[:, 0], 0.1, 10), 1e-12)
        mismatch = np.abs(errors * units / target).max(axis=1)
    return {
        **dict(zip(UNKNOWNS, np.where(np.isfinite(mismatch), points.T, np.nan), strict=True)),
        "mismatch": mismatch,
        "status": np.select([mismatch < SOLVED, np.isfinite(mismatch)], ["converged", "boundary"], "failed"),
    }


def _as_printed(relative: bool, batch: Batch) -> dict[str, Any]:
    if held := [name for name in UNKNOWNS if name in batch.fixed]:
        raise ValueError(f"the printed equations are solved for {', '.join(UNKNOWNS)}, so {held[0]} cannot be fixed")
    target = _sample_moments(batch.sample)
    start = usual_starts(Problem.of(tlew, batch.sample, "mle", batch.fixed), batch.start)
    points = np.stack([np.broadcast_to(start[name], len(target)) for name in UNKNOWNS], axis=1)
    return solve_series(target, points.astype(float), relative)


def as_printed(relative: bool = False) -> Fitter:
    """Eqs. (15) to (19), by least squares on their errors, or on their ``relative`` errors.

    They hold neither gamma nor eta, so those are taken as known. In a study the search starts at the truth. The status
    "boundary" means that no root was found.
    """
    search = partial(_as_printed, relative)
    return Fitter(search, tlew, ["gamma", "eta"], "truth", batch=True, name="moments as printed", as_reported=True)


def _printed_sums(tries: int | None, batch: Batch) -> dict[str, Any]:
    data = ordered(batch.sample, "moments")
    zeroed = Lifetimes.observed(np.where(data.failed, data.times, 1e-9 * data.times))
    found = solve(
        Problem.of(tlew, zeroed, "moments", batch.fixed, batch.bounds), Search(start=batch.start, tries=tries)
    )
    return {**found.params, "status": found.status}


def printed_sums(tries: int | None = None) -> Fitter:
    """The law's true moments, equated to the paper's sums: those of a sample whose survivors failed at time zero."""
    return Fitter(partial(_printed_sums, tries), tlew, {"eta": 1.0}, batch=True, name="true moments with printed sums")


def _shape_of(values: Array, weights: Array) -> tuple[Array, Array]:
    """Each row's weighted mean; and its coefficient of variation, skewness and kurtosis, which no scale affects."""
    weights = weights / weights.sum(axis=-1, keepdims=True)
    mean = (weights * values).sum(axis=-1, keepdims=True)
    spread = np.sqrt((weights * (values / mean - 1) ** 2).sum(axis=-1, keepdims=True))
    scores = (values / mean - 1) / spread
    cubes = weights * scores**2 * scores
    return mean[..., 0], np.stack([spread[..., 0], cubes.sum(axis=-1), (cubes * scores).sum(axis=-1)], axis=-1)


def find_roots(sample: Lifetimes) -> Array:
    """For each sample, a root (alpha, theta eta, beta, gamma) of the repaired equations, or NaN if none is found.

    Gamma matches the mean, which leaves three equations for Newton's method. It crosses the narrow valleys in which a
    search for the least squared error stalls.
    """
    data = ordered(sample, "moments")
    nodes = moments(data, 1)[1]
    levels, weights = np.broadcast_arrays(nodes.first, nodes.weight)

    def shape_at(points: Array) -> tuple[Array, Array]:
        params = dict(zip(UNKNOWNS, np.moveaxis(points, -1, 0)[..., None], strict=True))
        return _shape_of(Law(tlew, {**params, "gamma": 1.0, "eta": 1.0}).time_at(levels), weights)

    with np.errstate(all="ignore"):
        mean, target = _shape_of(data.times, 1.0 * data.failed)
        points = np.repeat(np.array(_ROOT_STARTS)[:, None], len(sample), axis=1)  # by start, sample and unknown
        points[..., 2] /= target[:, 0]
        for _ in range(_NEWTON_STEPS):
            here, *nudged = shape_at(points * (1 + 1e-6 * np.eye(4, 3, -1))[:, None, None])[1]
            slopes = np.stack(nudged - here, axis=-2) / 1e-6
            step = _cramer(slopes.reshape(-1, 3, 3), (target - here).reshape(-1, 3)).reshape(points.shape)
            points = points * _power(math.e, step / np.maximum(np.abs(step).max(axis=-1, keepdims=True), 1))
        unscaled, here = shape_at(points)
        solved = np.abs(here - target).max(axis=-1, keepdims=True) < _ROOT_ERROR
        roots = np.where(solved, np.dstack([points, unscaled / mean]), np.nan)
    return roots[solved[..., 0].argmax(axis=0), np.arange(len(sample))]


def _nearest(batch: Batch, tries: int | None, steps: int) -> tuple[Solution, Array]:
    """The search for the least distance, and whether it ended at a law.

    The distance has long, nearly level valleys. A search that runs out of steps in one still gives the nearest law that
    it found, although the library calls that a failure.
    """
    problem = Problem.of(tlew, batch.sample, "moments", batch.fixed)
    nearest = solve(problem, Search(start=batch.start, tries=tries, iterations=steps))
    in_a_valley = nearest.searches.stops == Stop.EXHAUSTED.value
    for applies in obstacles(problem).values():
        in_a_valley &= ~applies
    return nearest, in_a_valley | (nearest.status != "failed")


def _repaired(tries: int | None, steps: int, batch: Batch) -> dict[str, Any]:
    if set(batch.fixed) != {"eta"} or batch.bounds:
        raise ValueError("the repaired equations hold eta alone, with no bounds; otherwise use method='moments'")
    nearest, has_law = _nearest(batch, tries, steps)
    roots = find_roots(batch.sample)
    roots[:, 1] /= batch.fixed["eta"]
    has_root = np.isfinite(roots[:, 0])
    names = (*UNKNOWNS, "gamma")
    return {
        **{name: np.where(has_root, roots[:, i], nearest.ends[name]) for i, name in enumerate(names)},
        "distance": np.where(has_root, 0.0, nearest.searches.values),
        "status": np.select([has_root | (nearest.status == "converged"), has_law], ["converged", "boundary"], "failed"),
    }


def repaired(tries: int | None = None, steps: int = ITERATIONS) -> Fitter:
    """The paper's first four sums, equated to the integrals of Q(u)^k up to r/n, with eta = 1.

    Without a root, the status is "boundary" and the fit is the nearest that ``method="moments"`` finds from ``tries``
    starts, by default eight, of at most ``steps`` steps each. ``distance`` is the sum of squares that is left.
    """
    return Fitter(partial(_repaired, tries, steps), tlew, {"eta": 1.0}, batch=True, name="repaired moments")
