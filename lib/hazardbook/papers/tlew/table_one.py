"""Forensic checks of Table 1: its printed numbers are tested against one another, not against the data."""

from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from hazardbook._types import Array
from hazardbook.laws.law import Law
from hazardbook.laws.tlew import tlew
from hazardbook.papers.inputs import published

TABLE = published("tlew", "table-1")
SUMMARIES = published("tlew", "summaries").set_index("source")
ESTIMATES = {str(name): float(text) for name, text in published("tlew", "estimates").iloc[0].items()}
TIMES, REAL, MOM = (TABLE[column].to_numpy(float) for column in ("t", "R_Real", "R_MOM"))
COLUMNS = {"R_Real": REAL, "R_MOM": MOM}
STATED_FAILURES = 40
UNLISTED = STATED_FAILURES - len(TIMES)
WIDEST = int(np.argmax(-np.diff(REAL)))  # the row before the largest drop
TIE = int(np.flatnonzero(np.diff(TIMES) == 0)[0])  # the first of two rows with one time

# Each reading multiplies the times by a factor before they enter Eq. (20).
UNITS = {"days": 7.0, "months": 7 / 30.4375, "years": 7 / 365.25, "fractions of the last time": 1 / TIMES[-1]}
RESCALINGS = {f"times in {unit}": factor for unit, factor in UNITS.items()}
RESCALINGS["γ as a scale, not a rate"] = ESTIMATES["gamma"] ** -2


class Link(NamedTuple):
    """The relation -ln R_MOM = factor (-ln R_Real)^power, which two Weibull curves obey at any common times."""

    factor: float
    power: float

    def __call__(self, real: Array) -> Array:
        return np.exp(-self.factor * (-np.log(real)) ** self.power)


def weibull_link(real: Array, estimated: Array) -> Link:
    """A straight line on Weibull paper, weighted so that the errors count on the scale of the printed decimals."""
    power, intercept = np.polyfit(
        np.log(-np.log(real)), np.log(-np.log(estimated)), 1, w=-estimated * np.log(estimated)
    )
    return Link(float(np.exp(intercept)), float(power))


def tlew_link_errors() -> Array:
    """The rival account: R_MOM is the printed law at unprinted times, and R_Real the TLEW law that fits best there."""
    times = tlew(**ESTIMATES).isf(MOM)

    def errors(logs: Array) -> Array:
        return tlew(*np.exp(logs), eta=ESTIMATES["eta"]).sf(times) - REAL

    start = np.log(list(ESTIMATES.values())[:4])
    return least_squares(errors, start, jac="3-point", ftol=1e-13, xtol=1e-13, gtol=1e-15).fun


def nearest_in_any_unit(law: Law) -> tuple[float, float]:
    """The factor on the times that brings a law nearest to R_MOM, and the largest error then."""
    factors = law.median() / np.geomspace(TIMES[0], TIMES[-1], 400)
    errors = np.abs(law.sf(factors[:, None] * TIMES) - MOM).max(axis=1)
    return float(factors[errors.argmin()]), float(errors.min())


def steps(column: Array) -> Array:
    """The drops from each reliability to the next, and from the last to zero. They add up to the first value."""
    return -np.diff(column, append=0.0)


def step_variance(drops: Array) -> float:
    return float(np.var(drops, ddof=1))


def variance_range(column: Array, keep_widest: bool = False) -> tuple[float, float]:
    """The least and greatest variance of the steps, over all places for the unlisted rows below the first row."""
    drops, pieces = steps(column), np.ones(len(column), dtype=int)
    for _ in range(UNLISTED):  # the sum of squares is convex in the pieces, so the greedy choice is the best
        gain = drops**2 / (pieces * (pieces + 1))
        gain[WIDEST] *= not keep_widest
        pieces[gain.argmax()] += 1
    return step_variance(np.repeat(drops / pieces, pieces)), step_variance(np.pad(drops, (0, UNLISTED)))


def nearest_variances(link: Link) -> float:
    """The relative error left in the two printed variances by the best place found for unlisted rows on the link."""
    stated = SUMMARIES["variance"].iloc[:2].to_numpy(float)  # of R_Real and R_MOM, once the labels are exchanged

    def errors(rows: Array) -> Array:
        columns = (np.append(REAL, rows), np.append(MOM, link(rows)))
        return np.array([step_variance(steps(np.sort(column)[::-1])) for column in columns]) / stated - 1

    # The steps in the widest gap decide the variances, so each start leaves one long step at its top or its bottom.
    low, high = REAL[WIDEST + 1], REAL[WIDEST]
    starts = [np.linspace(end, (low + high) / 2, UNLISTED + 1)[1:] for end in (low, high)]
    return min(float(np.abs(least_squares(errors, start, bounds=(0, REAL[0])).fun).max()) for start in starts)


@dataclass(frozen=True)
class Forensics:
    link: Link
    link_errors: Array
    rival_errors: Array
    variance_error: float
    unit: float  # the best factor on the times, for the printed estimates
    unit_error: float
    shuffled_error: float  # the same, with the five printed values in any order


def investigate() -> Forensics:
    link = weibull_link(REAL, MOM)
    orders = [order for order in permutations(ESTIMATES.values()) if order[1] <= order[4]]  # theta and eta commute
    return Forensics(
        link,
        link(REAL) - MOM,
        tlew_link_errors(),
        nearest_variances(link),
        *nearest_in_any_unit(tlew(**ESTIMATES)),
        min(nearest_in_any_unit(tlew(*order))[1] for order in orders),
    )
