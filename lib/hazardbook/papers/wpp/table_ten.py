"""Which curve Table 10 lies on. These are fits to printed numbers, and serve only to explain them."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import least_squares

from hazardbook._types import Array
from hazardbook.papers.inputs import published
from hazardbook.papers.wpp.printed import reliability
from hazardbook.papers.wpp.thalassemia import YEARS, statistics

TABLE = published("wpp", "table-10")
CURVE = TABLE["reliability"].astype(float).to_numpy()
TESTS = published("wpp", "table-9").set_axis(["ks", "chi2"])
# A row whose time repeats the row above, but whose value does not.
SLIPPED = np.append(False, (np.diff(YEARS) == 0) & (np.diff(CURVE) != 0))


@dataclass(frozen=True)
class Forensics:
    closest: Array  # Eq. (6) at the parameters that come nearest to the table
    frechet: Array  # the share that ever dies, the rate and the power
    frechet_errors: Array

    @property
    def errors(self) -> Array:
        return (self.closest - CURVE)[~SLIPPED]


def defective_frechet(x: Array, share: float, rate: float, power: float) -> Array:
    return 1 - share * np.exp(-rate * x**-power)


@cache
def investigate() -> Forensics:
    x, y = YEARS[~SLIPPED], CURVE[~SLIPPED]
    starts = [(alpha, theta, 0.5, gamma) for alpha in (0.5, 1.5) for theta in (0.3, 2) for gamma in (0.9, 2)]
    searches = [least_squares(lambda p: reliability(x, *np.exp(p)) - y, np.log(s), bounds=(-6, 3)) for s in starts]
    best = np.exp(min(searches, key=lambda search: search.cost).x).round(3)  # the same on every processor
    other = least_squares(lambda p: defective_frechet(x, *p) - y, [0.5, 1, 1], xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return Forensics(reliability(YEARS, *best), other.x, other.fun)


def tests_of_curve() -> dict[str, float]:
    """The two statistics for the paper's own fitted curve."""
    return {name: float(value[0]) for name, value in statistics(YEARS[None], 1 - CURVE[None]).items()}
