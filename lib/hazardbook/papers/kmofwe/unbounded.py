"""A path through the parameters along which the likelihood grows without limit."""

import math
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np

from hazardbook._types import Array
from hazardbook.papers.kmofwe.printed import LifeTest, Phi
from hazardbook.papers.kmofwe.procedures import Search
from hazardbook.simulation.design import Cell

GAIN = math.log(10) / 2  # what the derivation predicts for each tenfold fall in ε
_MOST_DECADES = 600


class Escape(NamedTuple):
    """The log-likelihood of one sample along the path, beside the local maximum that is found from the truth."""

    test: LifeTest
    p: float
    decades: Array  # ε is ten to the minus this
    loglik: Array
    local_maximum: float

    @property
    def gain(self) -> float:
        return float((self.loglik[-1] - self.loglik[-2]) / (self.decades[-1] - self.decades[-2]))

    @property
    def overtakes_at(self) -> int:
        """The decade from which the path's straight tail is above the local maximum."""
        return max(math.ceil(self.decades[-1] - (self.loglik[-1] - self.local_maximum) / self.gain), 0)


def escaping_parameters(test: LifeTest, p: float, epsilon: Any) -> Phi:
    """a = ε, α = c/ε and β = αT², with b at half of the largest value for which the likelihood diverges."""
    last = mp.mpf(test.times[-1])
    c = len(test.times) / mp.fsum(last**2 / t - t for t in test.times)  # any c > 0 will do; this one fits the rest
    b = 1 / mp.mpf(2 * (test.n - len(test.times) + 1))
    return Phi(epsilon, b, mp.mpf(p), c / epsilon, c / epsilon * last**2)


def _log_likelihood(test: LifeTest, q: Phi) -> Any:
    """Written with expm1, since 1 - ω is far below any working precision on the path."""
    total = mp.mpf(0)
    for t in map(mp.mpf, test.times):
        z = q.alpha * t - q.beta / t
        log_g, log_below = mp.log(-mp.expm1(-mp.exp(z))), mp.log(1 - q.p * mp.exp(-mp.exp(z)))
        log_rest = mp.log(-mp.expm1(q.a * (log_g - log_below)))
        total += mp.log(q.a * q.b * (1 - q.p) * (q.alpha + q.beta / t**2)) + z - mp.exp(z)
        total += (q.a - 1) * log_g - (q.a + 1) * log_below + (q.b - 1) * log_rest
    return total + (test.n - len(test.times)) * q.b * log_rest


def on_path(test: LifeTest, p: float, decades: int) -> float:
    with mp.workdps(decades + 30):  # αT - β/T must cancel although each is of size 1/ε
        return float(_log_likelihood(test, escaping_parameters(test, p, mp.mpf(10) ** -decades)))


def escape(cell: Cell, seed: int) -> Escape:
    """The path for the first replicate of a cell."""
    trial, p = cell.draw(seed, range(1)), cell.law.params["p"]
    test = LifeTest(trial.sample.times[0][trial.sample.failed[0]].tolist(), cell.scheme.n)
    local = -float(Search()(trial)["objective"][0])
    needed = 10 + (local - on_path(test, p, 10)) / GAIN
    step = math.ceil(min(max(1.5 * needed, 20), _MOST_DECADES) / 12)
    decades = np.unique([0, 1, 2, 3, *range(0, 12 * step + 1, step)])
    return Escape(test, p, decades, np.array([on_path(test, p, int(d)) for d in decades]), local)
