"""The paper's five estimators: as printed, one step from given parameters; and repaired, from the data alone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.estimation.fitter import Fitter
from hazardbook.estimation.model.procedures import Batch
from hazardbook.kernel.formula import Formula
from hazardbook.laws.apste import apste
from hazardbook.laws.law import Law
from hazardbook.papers.apste import printed
from hazardbook.papers.apste.printed import alpha, beta, p, x
from hazardbook.samples.lifetimes import Lifetimes

METHODS = ("mle", "ls1", "ls2", "ols", "wls")  # in the order of the paper's columns
# Values of c = ln(alpha) at which to look for a change of sign. The formulas are 0/0 at c = 0, so it steps over that.
GRID = np.sinh(np.linspace(-3.5, 4.7, 28))

_STARTS = [Formula((x, alpha, beta), form) for form in printed.starts()]
_RESPONSE = Formula((p, alpha), printed.response())
_COLUMNS = [Formula((p, alpha, beta), form) for form in printed.ls2_columns()]
_TERMS = {
    method: [Formula((x, p, alpha, beta), term) for term in terms]
    for method, terms in (("mle", printed.mle_terms()), ("ols", printed.ols_terms()))
}
_EXP = Formula([x], sp.exp(x))  # the same bits on every processor, unlike NumPy's


def _total(values: Array) -> Array:
    return values.sum(axis=1, keepdims=True)


def _positions(times: Array) -> Array:
    """Equation (13)."""
    return np.arange(1, times.shape[1] + 1) / (times.shape[1] + 1)


def _equation(method: str, parameter: int, times: Array, a: Array, b: Array) -> Array:
    """h1 or h2 for "ols" and h3 or h4 for "mle", where ``parameter`` is 0 for alpha and 1 for beta."""
    return _total(_TERMS[method][parameter](times, _positions(times), a, b))


def _one_of(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _sorted_times(batch: Batch) -> Array:
    sample = batch.sample
    if batch.fixed or batch.bounds:
        raise ValueError("the paper's estimators take no fixed values or bounds; use method='mle'")
    if not (isinstance(sample, Lifetimes) and sample.is_right_censored and sample.one_per_unit().failed.all()):
        raise ValueError("the paper's estimators need a complete sample; use method='mle'")
    return np.sort(sample.one_per_unit().times, axis=1)


def eliminated(matrices: Array, sums: Array) -> Array:
    """Solve each system by LU with row pivoting. Unlike LAPACK's, its rounding is the same on every processor."""
    rows, each, size = np.concatenate([matrices, sums[..., None]], axis=2), np.arange(len(sums)), sums.shape[1]
    for step in range(size):
        pivot = step + np.abs(rows[:, step:, step]).argmax(axis=1)
        rows[each, step], rows[each, pivot] = rows[each, pivot], rows[each, step]
        factors = rows[:, step + 1 :, step] / rows[:, step, step, None]
        rows[:, step + 1 :] -= factors[..., None] * rows[:, None, step]
    solution = np.zeros_like(sums)
    for step in reversed(range(size)):
        solution[:, step] = (rows[:, step, -1] - (rows[:, step, :-1] * solution).sum(axis=1)) / rows[:, step, step]
    return solution


@dataclass(frozen=True)
class Step:
    """One of the paper's procedures, or its "start" alone. The defaults follow the paper's description."""

    method: str
    epsilon: float = 0.1
    centre: str = "median"  # or "mean": the statistic that enters (6) and (9)
    together: bool = True  # whether both parameters move by epsilon, as the displays after (63) and (69) show
    given_response: bool = False  # whether (17) takes the given alpha, not its start
    intercept: str = "fitted"  # or the equation, "30", "39" or "40", that gives it from the starting beta
    literal: bool = False  # whether (44) and (66) are taken to the letter, not as cases of (18) and (12)
    signed: bool = False  # whether LS1 and WLS are extended to alpha < 1
    by_lu: bool = False  # whether LS2 solves its singular system by elimination, as a program would

    def __post_init__(self) -> None:
        _one_of("method", self.method, (*METHODS, "start"))
        _one_of("centre", self.centre, ("median", "mean"))
        _one_of("intercept", self.intercept, ("fitted", "30") if self.method == "ls1" else ("fitted", "39", "40"))
        number_between("epsilon", self.epsilon, 0, 1)

    def chord(self, times: Array, a0: Array, b0: Array) -> tuple[Array, Array]:
        """MLE and OLS: one chord for each parameter, whether or not its ends bracket a root."""
        estimates = []
        for parameter, start in enumerate((a0, b0)):
            da, db = (self.epsilon * (self.together or parameter == which) for which in (0, 1))
            ends = [_equation(self.method, parameter, times, a0 + sign * da, b0 + sign * db) for sign in (-1, 1)]
            step = printed.step_66 if self.literal and (self.method, parameter) == ("ols", 1) else printed.secant
            estimates.append(step(start - self.epsilon, start + self.epsilon, *ends))
        return estimates[0], estimates[1]

    def regression(self, times: Array, a0: Array, b0: Array) -> tuple[Array, Array]:
        """LS1 and WLS. Unless it is ``signed``, the response has no real value when ``a0`` is below 1."""
        levels, phi = _positions(times), -times
        gamma = np.log(np.abs(np.log(levels * (1 - a0) + a0))) if self.signed else _RESPONSE(levels, a0)
        if self.method == "ls1":
            slope = printed.ls1_slope(gamma, phi, _total, _total(phi**2))
            delta = printed.ls1_intercept(gamma, phi, _total, slope if self.intercept == "fitted" else b0)
        else:
            slope = printed.wls_slope(gamma, phi, _total)
            both = printed.wls_intercepts(gamma, phi, _total, slope if self.intercept == "fitted" else b0)
            delta = both[self.intercept == "40"]
        return _EXP(delta) if self.literal and self.method == "wls" else _EXP(np.sign(a0 - 1) * _EXP(delta)), slope

    def shortest_solution(self, times: Array, a0: Array, b0: Array) -> tuple[Array, Array]:
        """LS2, with the Moore-Penrose inverse in place of the inverse that (55) asks for and that does not exist."""
        psi, _, omega = (column(_positions(times), a0, b0) for column in _COLUMNS)
        apart = omega - psi * _total(psi * omega) / _total(psi**2)
        s3 = _total(apart * times) / _total(apart**2)
        along = _total(psi * (times - s3 * omega)) / _total(psi**2)  # S1 - S2 / b0: all that the data say of either
        return a0 + s3, b0 - along * b0 / (1 + b0**2)

    def rounded_solution(self, times: Array, a0: Array, b0: Array) -> tuple[Array, Array]:
        """LS2 with (55) solved by elimination. Only rounding errors make that possible, so they decide beta."""
        psi, eta, omega = (column(_positions(times), a0, b0) for column in _COLUMNS)
        products = np.stack(
            [np.hstack([_total(one * other) for other in (psi, eta, omega)]) for one in (psi, eta, omega)], 1
        )
        sums = np.hstack([_total(one * times) for one in (psi, eta, omega)])
        _, s2, s3 = eliminated(products, sums).T
        return a0 + s3[:, None], b0 + s2[:, None]

    def __call__(self, batch: Batch) -> dict[str, Any]:
        """Here "converged" only means real and positive estimates, and "boundary" real ones that are not positive."""
        times, given = _sorted_times(batch), batch.start or {}
        if not {"alpha", "beta"} <= set(given):
            raise ValueError("equations (6) and (9) need both parameters; give start={'alpha': ..., 'beta': ...}")
        centre = (np.median if self.centre == "median" else np.mean)(times, axis=1, keepdims=True)
        with np.errstate(all="ignore"):
            a, b = (formula(centre, given["alpha"], given["beta"]) for formula in _STARTS)
            if self.method in ("mle", "ols"):
                a, b = self.chord(times, a, b)
            elif self.method in ("ls1", "wls"):
                a, b = self.regression(times, np.full_like(a, given["alpha"]) if self.given_response else a, b)
            elif self.method == "ls2":
                a, b = (self.rounded_solution if self.by_lu else self.shortest_solution)(times, a, b)
        a, b = a[:, 0], b[:, 0]
        return {"alpha": a, "beta": b, "status": np.where((a > 0) & (b > 0), "converged", "boundary")}


def as_printed(method: str, epsilon: float = 0.1, *, scores: Any = (), **changes: Any) -> Fitter:
    """One of ``METHODS``, or "start", with any ``changes`` that ``Step`` lists.

    It must be given α and β: a study gives the true ones, and ``fit`` its ``start``.
    """
    step = Step(method, epsilon, **changes)
    return Fitter(step, apste, start="truth", scores=scores, batch=True, name=f"{method} as printed", as_reported=True)


def false_position(h: Callable[[Array], Array], lower: Array, upper: Array, steps: int = 100) -> Array:
    """A root of h between each pair of ends; NaN where the ends do not bracket one or the steps run out.

    An end that is kept has its value halved (the Illinois rule), or a convex h would hold it for ever.
    """
    kept, latest, h_kept, h_latest = lower, upper, h(lower), h(upper)
    bracketed = h_kept * h_latest <= 0
    for _ in range(steps):
        active = bracketed & (np.abs(latest - kept) > 1e-10 * (1 + np.abs(latest))) & (h_latest != 0)
        if not active.any():
            break
        with np.errstate(divide="ignore", invalid="ignore"):
            new = np.where(active, printed.secant(kept, latest, h_kept, h_latest), latest)
        h_new = h(new)
        crossed = h_new * h_latest < 0
        kept, h_kept = np.where(crossed, latest, kept), np.where(crossed, h_latest, h_kept / 2)
        latest, h_latest = new, h_new
    return np.where(bracketed & ~active, latest, np.nan)


def _unit_quantiles(times: Array, c: Any) -> Array:
    """z: the quantiles at the plotting positions when beta is 1. They are real on both sides of alpha = 1."""
    return -np.log(np.log1p((1 - _positions(times)) * np.expm1(c)) / c)


def _line(method: str, times: Array, c: Any) -> tuple[Array, Array]:
    """The slope of z on x, and the intercept as a share of the mean of z."""
    z = _unit_quantiles(times, c)
    weights = (np.log(np.abs(c)) - z) ** -2 if method == "wls" else np.ones_like(z)  # 1 / gamma^2, as in (34)
    weights = weights / weights.sum(axis=-1, keepdims=True)
    mean_z, mean_x = ((weights * values).sum(axis=-1, keepdims=True) for values in (z, times))
    centred = times - mean_x
    slope = _total(weights * (z - mean_z) * centred) / _total(weights * centred**2)
    return slope, (mean_z - slope * mean_x) / z.mean(axis=-1, keepdims=True)


def self_consistent(method: str, times: Array) -> tuple[Array, Array, Array]:
    """LS1 or WLS, at the least c that the regression returns unchanged: c, beta, and whether there is such a c."""
    intercepts = np.hstack([_line(method, times, c)[1] for c in GRID])
    crossings = intercepts[:, :-1] * intercepts[:, 1:] <= 0
    first, solved = crossings.argmax(axis=1)[:, None], crossings.any(axis=1)
    c, own = GRID[np.abs(intercepts).argmin(axis=1)][:, None], times[solved]
    c[solved] = false_position(lambda c: _line(method, own, c)[1], GRID[first[solved]], GRID[first[solved] + 1])
    return c, _line(method, times, c)[0], solved


def objective(method: str, times: Array, fitted: Law) -> Array:
    """What "mle" or "ols" minimises, for each row of sorted times."""
    return _total(-fitted.logpdf(times) if method == "mle" else (fitted.cdf(times) - _positions(times)) ** 2)


def _beta_given(method: str, times: Array, c: Array) -> Array:
    """The root of h4 or h2. The ends for h4 always bracket one; h2 can have more, far from the best fit."""
    if method == "mle":
        reach, middle = 2 + np.abs(c), 1 / times.mean(axis=1, keepdims=True)
    else:
        reach, middle = np.array(3.0), np.median(_unit_quantiles(times, c) / times, axis=1, keepdims=True)
    ends = np.log(middle / reach), np.log(middle * reach)
    return np.exp(false_position(lambda log_beta: _equation(method, 1, times, np.exp(c), np.exp(log_beta)), *ends))


def bracketed(method: str, times: Array) -> tuple[Array, Array, Array]:
    """MLE or OLS by false position, with one iteration for beta inside another for c."""

    def slope(times: Array, c: Array) -> Array:
        """A positive multiple of the objective's slope in c, at the best beta."""
        sign = -1 if method == "mle" else 1
        return sign * np.exp(c) * _equation(method, 0, times, np.exp(c), _beta_given(method, times, c))

    def depth(times: Array, c: Array) -> Array:
        law = Law(apste, {"alpha": np.exp(c), "beta": _beta_given(method, times, c)})
        return np.nan_to_num(objective(method, times, law), nan=np.inf)

    grid = [np.full((len(times), 1), c) for c in GRID]
    slopes = np.hstack([slope(times, c) for c in grid])
    # Two dips can be nearly level, so every bracket is closed before they are compared. So are the grid's two ends.
    rows, lower = np.nonzero((slopes[:, :-1] < 0) & (slopes[:, 1:] >= 0))
    places, depths = np.hstack(grid), np.full(slopes.shape, np.inf)
    depths[:, :1], depths[:, -1:] = depth(times, grid[0]), depth(times, grid[-1])
    if len(rows):
        roots = false_position(partial(slope, times[rows]), GRID[lower, None], GRID[lower + 1, None])
        places[rows, lower], depths[rows, lower] = roots[:, 0], depth(times[rows], roots)[:, 0]
    c = np.take_along_axis(places, depths.argmin(axis=1)[:, None], axis=1)
    return c, _beta_given(method, times, c), ~np.isin(c[:, 0], GRID[[0, -1]])


def _repaired(method: str, batch: Batch) -> dict[str, Any]:
    with np.errstate(all="ignore"):
        c, rate, solved = (bracketed if method in _TERMS else self_consistent)(method, _sorted_times(batch))
    return {"alpha": np.exp(c[:, 0]), "beta": rate[:, 0], "status": np.where(solved, "converged", "boundary")}


def repaired(method: str, *, scores: Any = Fitter.scores) -> Fitter:
    """One of ``METHODS`` from the data alone. With no root for α, the status is "boundary" and α is the best tried."""
    _one_of("method", method, METHODS)
    if method == "ls2":  # with the redundant column dropped, its iteration minimises this objective
        return Fitter("percentile", apste, scores=scores)
    return Fitter(partial(_repaired, method), apste, scores=scores, batch=True, name=f"{method} repaired")
