"""The paper's estimator: Eqs. (15) to (19), given to a numerical solver."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import least_squares
from scipy.special import gamma as gamma_function

from hazardbook._types import Array
from hazardbook.estimation.problem import Problem
from hazardbook.estimation.solving import solve
from hazardbook.kernel.formula import Formula
from hazardbook.laws.tlew import tlew
from hazardbook.samples.lifetimes import Lifetimes

ORDERS = np.arange(1.0, 6.0)
UNKNOWNS = ("alpha", "theta", "beta")  # gamma and eta are not in the equations
STEPS = 40
SOLVED = 1e-6  # the relative error in every equation below which the system counts as solved
_TERMS = np.arange(32.0)  # the weights fall faster than 2^-k
_LARGEST_ALPHA = 15.0  # beyond it, the alternating series needs more terms and more digits

# A search that ends far from any root amplifies last bits, so its powers run on the machine, not in NumPy.
_base, _exponent = sp.symbols("base exponent", positive=True)
_power = Formula((_base, _exponent), _base**_exponent)


def sample_moments(sample: Lifetimes) -> Array:
    """The right sides: powers of the r failures, summed and divided by n."""
    return (_power(sample.times[:, None], ORDERS[:, None]) * sample.failed[:, None]).mean(axis=-1)


def series_moments(points: Array) -> Array:
    """The left sides, for each row (alpha, theta, beta), with the weights of ``printed.weight``."""
    alpha, theta, beta = points.T[..., None]
    ratios = np.where(_TERMS > 0, (_TERMS - 1 - alpha) / (2 * np.maximum(_TERMS, 1)), _power(2.0, alpha))
    terms, roots, sums = np.cumprod(ratios, axis=1), _power((alpha + _TERMS) * theta, 1 / beta), []
    for _ in ORDERS:
        terms = terms * roots * alpha
        sums.append(terms.sum(axis=1))
    return np.where(alpha <= _LARGEST_ALPHA, np.transpose(sums) * gamma_function(1 - ORDERS / beta), np.nan)


def _damped_step(slopes: Array, errors: Array, damping: Array) -> Array:
    """One Levenberg-Marquardt step in three unknowns, by Cramer's rule, which needs no linear algebra library."""
    normal = (slopes[:, :, None] * slopes[:, None]).sum(axis=-1)
    normal = normal / np.trace(normal, axis1=1, axis2=2)[:, None, None] + damping[:, None, None] * np.eye(3)
    pull = (slopes * errors[:, None]).sum(axis=-1) / (slopes**2).sum(axis=(1, 2))[:, None]
    cofactors = np.cross(np.roll(normal, -1, axis=1), np.roll(normal, -2, axis=1))
    return -(cofactors * pull[:, None]).sum(axis=-1) / (cofactors[:, 0] * normal[:, 0]).sum(axis=-1)[:, None]


def solve_as_printed(target: Array, start: Mapping[str, float]) -> dict[str, Any]:
    """Minimise the sum of squared errors of the five equations, as fsolve does, keeping the parameters positive.

    ``target`` has a row of five moments for each sample. Gamma and eta stay at ``start``. ``mismatch`` is the largest
    relative error left in an equation.
    """
    points = np.tile([float(start[name]) for name in UNKNOWNS], (len(target), 1))
    damping = np.full(len(target), 1e-3)
    with np.errstate(all="ignore"):
        errors = series_moments(points) - target
        for _ in range(STEPS):
            nudged = [series_moments(points * (1 + 1e-7 * axis)) - target for axis in np.eye(3)]
            step = _damped_step((np.stack(nudged, axis=1) - errors[:, None]) / 1e-7, errors, damping)
            trial = points * _power(math.e, step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1))
            trial_errors = series_moments(trial) - target
            better = (trial_errors**2).sum(axis=1, keepdims=True) < (errors**2).sum(axis=1, keepdims=True)
            points, errors = np.where(better, trial, points), np.where(better, trial_errors, errors)
            damping = np.maximum(damping * np.where(better[:, 0], 0.1, 10), 1e-12)
    mismatch = np.abs(errors / target).max(axis=1)
    ends = {**start, **dict(zip(UNKNOWNS, points.T, strict=True))}
    return {
        **{name: np.where(np.isfinite(mismatch), ends[name], np.nan) for name in tlew.names},
        "mismatch": mismatch,
        "status": np.select([mismatch < SOLVED, np.isfinite(mismatch)], ["converged", "boundary"], "failed"),
    }


def nearest_match(target: Array, start: Mapping[str, float]) -> float:
    """The largest relative error in five equations, once their relative errors are minimised to convergence.

    Absolute errors let the fifth moment drown the rest, so this is the fairer test of whether a root exists.
    """

    def errors(logs: Array) -> Array:
        return series_moments(np.exp(logs)[None])[0] / target - 1

    return float(np.abs(least_squares(errors, np.log([start[name] for name in UNKNOWNS])).fun).max())


def solve_half_repaired(sample: Lifetimes, eta: float, tries: int) -> dict[str, Any]:
    """Equate the law's true moments to the paper's sample moments.

    Those are the moments of a complete sample in which every survivor failed at time zero, so the library can do it.
    """
    zeroed = Lifetimes.observed(np.where(sample.failed, sample.times, 1e-9 * sample.times))
    columns = solve(Problem.of(tlew, zeroed, "moments", {"eta": eta}), tries=tries).columns()
    return {name: columns[name] for name in (*tlew.names, "status")}
