"""The paper's five procedures, on a batch of sorted samples, under each reading of what it leaves open."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.kernel.formula import Formula
from hazardbook.laws.apste import apste
from hazardbook.laws.law import Law
from hazardbook.papers.apste import printed
from hazardbook.papers.apste.printed import alpha, beta, p, x
from hazardbook.simulation.design import Trial

_STARTS = [Formula((x, alpha, beta), form) for form in printed.starts()]
_RESPONSE = Formula((p, alpha), printed.response())
_COLUMNS = [Formula((p, alpha, beta), form) for form in printed.ls2_columns()]
_TERMS = {
    method: [Formula((x, p, alpha, beta), term) for term in terms]
    for method, terms in (("mle", printed.mle_terms()), ("ols", printed.ols_terms()))
}
_EXP = Formula([x], sp.exp(x))  # the same bits on every processor, unlike NumPy's


def total(values: Array) -> Array:
    return values.sum(axis=1, keepdims=True)


def positions(times: Array) -> Array:
    """Equation (13)."""
    return np.arange(1, times.shape[1] + 1) / (times.shape[1] + 1)


def estimating_function(method: str, parameter: int, times: Array, a: Array, b: Array) -> Array:
    """h1 or h2 for "ols" and h3 or h4 for "mle", where ``parameter`` is 0 for alpha and 1 for beta."""
    return total(_TERMS[method][parameter](times, positions(times), a, b))


def ls2_matrix(times: Array, a0: Array, b0: Array) -> Array:
    """M of (54), for each sample."""
    return np.stack([column(positions(times), a0, b0) for column in _COLUMNS], axis=-1)


@dataclass(frozen=True)
class Reading:
    """One of the paper's procedures, or its "start" alone. The defaults follow the paper's description."""

    method: str
    epsilon: float = 0.1
    centre: str = "median"  # or "mean": the statistic that enters (6) and (9)
    together: bool = True  # whether both parameters move by epsilon, as the displays after (63) and (69) show
    true_response: bool = False  # whether (17) takes the true alpha, not its start
    intercept: str = "fitted"  # or the equation, "30", "39" or "40", that gives it from the starting beta
    literal: bool = False  # whether (44) and (66) are taken to the letter, not as cases of (18) and (12)

    def start(self, times: Array, given: dict[str, Any]) -> tuple[Array, Array]:
        """Equations (9) and (6), which cannot be evaluated unless the parameters are ``given``."""
        centre = (np.median if self.centre == "median" else np.mean)(times, axis=1, keepdims=True)
        a0, b0 = (formula(centre, given["alpha"], given["beta"]) for formula in _STARTS)
        return a0, b0

    def one_step(self, times: Array, a0: Array, b0: Array) -> tuple[Array, Array]:
        """MLE and OLS: one chord for each parameter, whether or not its ends bracket a root."""
        estimates = []
        for parameter, start in enumerate((a0, b0)):
            da, db = (self.epsilon * (self.together or parameter == which) for which in (0, 1))
            ends = [
                estimating_function(self.method, parameter, times, a0 + sign * da, b0 + sign * db) for sign in (-1, 1)
            ]
            step = printed.step_66 if self.literal and (self.method, parameter) == ("ols", 1) else printed.secant
            estimates.append(step(start - self.epsilon, start + self.epsilon, *ends))
        return estimates[0], estimates[1]

    def regression(self, times: Array, a0: Array, b0: Array) -> tuple[Array, Array]:
        """LS1 and WLS. The response has no real value when ``a0`` is below 1."""
        gamma, phi = _RESPONSE(positions(times), a0), -times
        if self.method == "ls1":
            slope = printed.ls1_slope(gamma, phi, total, total(phi**2))
            delta = printed.ls1_intercept(gamma, phi, total, slope if self.intercept == "fitted" else b0)
        else:
            slope = printed.wls_slope(gamma, phi, total)
            both = printed.wls_intercepts(gamma, phi, total, slope if self.intercept == "fitted" else b0)
            delta = both[self.intercept == "40"]
        return _EXP(delta) if self.literal else _EXP(_EXP(delta)), slope

    def shortest_solution(self, times: Array, a0: Array, b0: Array) -> tuple[Array, Array]:
        """LS2, with the Moore-Penrose inverse in place of the inverse that (55) asks for and that does not exist."""
        psi, _, omega = np.moveaxis(ls2_matrix(times, a0, b0), -1, 0)
        apart = omega - psi * total(psi * omega) / total(psi**2)
        s3 = total(apart * times) / total(apart**2)
        along = total(psi * (times - s3 * omega)) / total(psi**2)  # S1 - S2 / b0: all that the data say of S1 and S2
        return a0 + s3, b0 - along * b0 / (1 + b0**2)

    def estimate(self, times: Array, given: dict[str, Any]) -> tuple[Array, Array]:
        """A column of alphas and one of betas."""
        a0, b0 = self.start(times, given)
        if self.method in ("mle", "ols"):
            return self.one_step(times, a0, b0)
        if self.method in ("ls1", "wls"):
            return self.regression(times, np.full_like(a0, given["alpha"]) if self.true_response else a0, b0)
        return self.shortest_solution(times, a0, b0) if self.method == "ls2" else (a0, b0)

    def __call__(self, trial: Trial) -> dict[str, Any]:
        """Here "converged" only means a real estimate inside the parameter space, and "boundary" one outside it."""
        a, b = self.estimate(trial.sample.times, trial.law.params)
        real, inside = np.isfinite(a + b)[:, 0], (a > 0) & (b > 0)
        fitted = Law(apste, {"alpha": np.where(inside, a, np.nan), "beta": np.where(inside, b, np.nan)})
        return {
            "alpha": a[:, 0],
            "beta": b[:, 0],
            **reliability_scores(trial, fitted),
            "status": np.where(real, np.where(inside[:, 0], "converged", "boundary"), "failed"),
        }


def reliability_scores(trial: Trial, fitted: Law) -> dict[str, Array]:
    """``R`` is the reliability averaged over the sample's own times; the others are squared errors."""
    times = trial.sample.times
    estimated, true = fitted.sf(times), trial.law.sf(times)
    others = {"at_tenths": np.arange(1, 11) / 10, "at_mean": times.mean(axis=1, keepdims=True)}
    return {
        "R": estimated.mean(axis=1),
        "true_R": true.mean(axis=1),
        "at_sample": ((estimated - true) ** 2).mean(axis=1),
        **{name: ((fitted.sf(at) - trial.law.sf(at)) ** 2).mean(axis=1) for name, at in others.items()},
    }


def ls2_by_cramer(matrix: Array, times: Array) -> Array:
    """Equation (55) for one sample in floating point, using only operations that every processor rounds alike."""

    def determinant(m: Array) -> float:
        return sum(m[0, i] * (m[1, i - 2] * m[2, i - 1] - m[1, i - 1] * m[2, i - 2]) for i in range(3))

    normal = (matrix[:, :, None] * matrix[:, None]).cumsum(axis=0)[-1]  # cumsum adds strictly in order
    right = (matrix * times[:, None]).cumsum(axis=0)[-1]
    replaced = [determinant(np.where(np.arange(3) == column, np.c_[right], normal)) for column in range(3)]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array(replaced) / determinant(normal)
