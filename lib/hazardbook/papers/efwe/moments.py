"""Table 1: the moments of the printed density, and where the printed ones come from."""

from collections.abc import Callable
from functools import cache
from math import comb, exp

import pandas as pd
from scipy.optimize import brentq

from hazardbook.audit.ledger import Ledger
from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe import printed
from hazardbook.papers.inputs import published

MEASURES = ("mean", "variance", "skewness", "kurtosis")
Values = tuple[float, ...]


def table_1_sets() -> list[Values]:
    return [tuple(map(float, row)) for row in published("efwe", "table-1")[list(efwe.names)].to_numpy()]


def describe(values: Values) -> str:
    return "α = {:g}, β = {:g}, λ = {:g}".format(*values)


@cache
def _raw_moments(values: Values) -> list[float]:
    return [float(efwe(*values).moment(order)) for order in range(5)]


def moment_about(values: Values, order: int, centre: float, mass: float) -> float:
    """The integral of (x - centre)^order times the proper density scaled to this mass."""
    return mass * sum(comb(order, j) * _raw_moments(values)[j] * (-centre) ** (order - j) for j in range(order + 1))


def summary(values: Values, centre: float | None = None, proper: bool = False) -> dict[str, float]:
    """Equations (4) to (7). The printed density is the proper one times exp(-lam). The usual centre is the mean."""
    mass = 1.0 if proper else exp(-values[2])
    mean = moment_about(values, 1, 0.0, mass)
    second, third, fourth = (moment_about(values, j, mean if centre is None else centre, mass) for j in (2, 3, 4))
    skewness = third / second**1.5 if proper else printed.skewness(second, third)
    return dict(zip(MEASURES, (mean, second, skewness, printed.kurtosis(second, fourth)), strict=True))


def _at_unit_rate(values: Values) -> Values:
    return (*values[:2], 1.0)


def implied_centres() -> list[float]:
    """A forensic step: for each row, the centre at which lam = 1 gives its printed kurtosis."""

    def miss(values: Values, text: str) -> Callable[[float], float]:
        return lambda centre: summary(_at_unit_rate(values), centre)["kurtosis"] - float(text)

    kurtoses = published("efwe", "table-1")["kurtosis"]
    return [brentq(miss(values, text), -0.1, 0.1) for values, text in zip(table_1_sets(), kurtoses, strict=True)]


def check_table_1(ledger: Ledger) -> None:
    """Each row is tried with the centre implied by the row before it, so that no entry vouches for itself."""
    rows, centres = published("efwe", "table-1"), implied_centres()
    for index, values in enumerate(table_1_sets()):
        centre = centres[index - 1]
        shifted = f"λ = 1, and moments about {centre:.4f} (inferred from another row's kurtosis) in place of the mean"
        readings = {"λ = 1": summary(_at_unit_rate(values)), shifted: summary(_at_unit_rate(values), centre)}
        for measure, value in summary(values).items():
            ledger.number(
                f"Table 1, {describe(values)}, {measure}",
                rows[measure][index],
                value,
                place="table-1",
                cell=({"parameters": describe(values)}, measure),
                amended={change: reading[measure] for change, reading in readings.items()},
            )


def skewed_and_peaked(unit_rate: bool = False) -> list[bool]:
    """For each row, whether the printed formulas give a positive third central moment and a kurtosis above 3."""
    found = []
    for values in map(_at_unit_rate, table_1_sets()) if unit_rate else table_1_sets():
        own = summary(values)
        found.append(moment_about(values, 3, own["mean"], exp(-values[2])) > 0 and own["kurtosis"] > 3)
    return found


def proper_moments() -> pd.DataFrame:
    return pd.DataFrame([{"parameters": describe(v), **summary(v, proper=True)} for v in table_1_sets()])
