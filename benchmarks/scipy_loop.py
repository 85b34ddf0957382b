"""The baseline: KMO-FWE as a careful researcher would fit it, with stable NumPy formulas and L-BFGS-B."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from hazardbook._types import Array

P = 0.3  # held fixed, as in the paper's tables


def _log1mexp(u: Array) -> Array:
    return np.where(u > -0.693, np.log(-np.expm1(u)), np.log1p(-np.exp(u)))


def _pieces(theta: Array, x: Array) -> tuple[Array, Array, Array, Array]:
    """z, log(1 - p s), log H and log(1 - H^a)."""
    a, _, alpha, beta = theta
    z = alpha * x - beta / x
    log_s = -np.exp(z)
    tilt = np.log1p(-P * np.exp(log_s))
    log_rest = np.log1p(-P) + log_s - tilt
    log_h = np.where(z < -30, z - tilt, np.where(z < 0, _log1mexp(log_s) - tilt, _log1mexp(log_rest)))
    return z, tilt, log_h, np.where(log_rest < -30, np.log(a) + log_rest, _log1mexp(a * log_h))


def _logsf(theta: Array, x: Array) -> Array:
    return theta[1] * _pieces(theta, x)[3]


def _likelihood(theta: Array, x: Array, u: Array) -> float:
    a, b, alpha, beta = theta
    z, tilt, log_h, log_tail = _pieces(theta, x)
    terms = np.log(alpha + beta / x**2) + z - np.exp(z) - 2 * tilt + (a - 1) * log_h + (b - 1) * log_tail
    return -(terms.sum() + len(x) * np.log(a * b * (1 - P)))


def _spacings(theta: Array, x: Array, u: Array) -> float:
    logsf = np.concatenate([[0.0], _logsf(theta, x), [-np.inf]])
    return -(logsf[:-1] + _log1mexp(np.diff(logsf))).sum()


def _squares(theta: Array, x: Array, u: Array) -> float:
    return ((np.expm1(_logsf(theta, x)) + u) ** 2).sum()


def _weighted_squares(theta: Array, x: Array, u: Array) -> float:
    return ((np.expm1(_logsf(theta, x)) + u) ** 2 / (u * (1 - u))).sum()


def _percentiles(theta: Array, x: Array, u: Array) -> float:
    a, b, alpha, beta = theta
    log_h = _log1mexp(np.log1p(-u) / b) / a
    z = np.where(log_h < -30, log_h + np.log1p(-P), np.log(np.log1p(-P * np.exp(log_h)) - _log1mexp(log_h)))
    root = np.sqrt(z**2 + 4 * alpha * beta)
    return ((np.where(z > 0, (z + root) / (2 * alpha), 2 * beta / (root - z)) - x) ** 2).sum()


OBJECTIVES: dict[str, Callable[[Array, Array, Array], float]] = {
    "mle": _likelihood,
    "mps": _spacings,
    "ls": _squares,
    "wls": _weighted_squares,
    "percentile": _percentiles,
}


def objective_values(method: str, estimates: Array, samples: Array) -> Array:
    u = np.arange(1, samples.shape[1] + 1) / (samples.shape[1] + 1)
    with np.errstate(all="ignore"):
        return np.array([OBJECTIVES[method](theta, x, u) for theta, x in zip(estimates, samples, strict=True)])


def fit_each(method: str, samples: Array, start: Array) -> Array:
    """Estimates of a, b, alpha and beta for each sorted sample, searching on their logarithms."""
    u, objective = np.arange(1, samples.shape[1] + 1) / (samples.shape[1] + 1), OBJECTIVES[method]

    def in_logs(logs: Array, x: Array) -> float:
        value = objective(np.exp(logs), x, u)
        return value if np.isfinite(value) else 1e100

    with np.errstate(all="ignore"):
        return np.exp([minimize(in_logs, np.log(start), (x,), method="L-BFGS-B").x for x in samples])
