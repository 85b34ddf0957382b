"""Arithmetic on the paper's printed tables. No function here makes an entry's value from that entry."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp import derived, printed

TABLE_1 = [[0.5, 0.8, 0.1, 0.5], [0.5, 0.8, 0.2, 0.6], [0.5, 0.4, 0.1, 0.5]]


def stacked(tables: dict[int, pd.DataFrame]) -> pd.DataFrame:
    """Three tables as one, with each row's table ``number``, and its ``setting`` as an index into Table 1."""
    parts = [table.assign(number=number, setting=index) for index, (number, table) in enumerate(tables.items())]
    return pd.concat(parts, ignore_index=True).astype({"n": int})


def squared_error(estimate: str, parameter: str, setting: int) -> float:
    """Of one printed estimate, against the true value at one setting of Table 1."""
    return (float(estimate) - TABLE_1[setting][wpp.names.index(parameter)]) ** 2


def reliability_at_estimates(reliabilities: pd.DataFrame, estimates: pd.DataFrame) -> Array:
    """For each row of Tables 5 to 7, Eq. (6) at the four estimates that Tables 2 to 4 give for its method."""
    labels = ["setting", "n", "method"]
    points = estimates.pivot(index=labels, columns="parameter", values="estimate").astype(float)
    rows = reliabilities.join(points, on=labels)
    return printed.reliability(*(rows[name].to_numpy(float) for name in ("time", *wpp.names)))


def truncated(value: float, decimals: int) -> float:
    """The paper cuts its decimals short, and does not round them."""
    return float(np.floor(value * 10**decimals) / 10**decimals)


def last_digit_differs(value: float, entry: float, unit: float) -> bool:
    """Whether a value, cut short at the place ``unit``, has all the digits of an entry but the last."""
    ours, theirs = int(value / unit), round(entry / unit)
    return ours != theirs and ours // 10 == theirs // 10


def has_a_twin(numbers: pd.DataFrame, within: list[str], differing: str) -> pd.Series:
    """Which printed numbers stand again in their column, in a row with another value of ``differing``."""
    return numbers.groupby([*within, "printed"])[differing].transform("nunique") > 1


def is_consistent(times: Array, curve: Array) -> Array:
    """False for a row that repeats the time above it with another value, which no curve can do."""
    return np.append(True, (np.diff(times) != 0) | (np.diff(curve) == 0))


def frechet_left_out(times: Array, curve: Array) -> Array:
    """Each value of a curve, as ``derived.nearest_frechet`` predicts it from the rows at all other times."""
    usable, predicted = is_consistent(times, curve), np.empty(len(times))
    for time in np.unique(times):
        others = usable & (times != time)
        (share, rate, power), _ = derived.nearest_frechet(times[others], curve[others])
        predicted[times == time] = 1 - share * np.exp(-rate * time**-power)
    return predicted.round(10)  # the search's last digits differ between processors


def simplex_wins(rows: pd.DataFrame, within: str) -> pd.Series:
    """Whether the simplex has the lower printed MSE, by table, sample size and ``within``."""
    errors = rows.pivot(index=["number", "n", within], columns="method", values="mse").astype(float)
    return errors["D.S"] < errors["Per"]


def leads_only_at(wins: pd.Series, sizes: Collection[int]) -> bool:
    """Whether a method wins most comparisons at each of some sample sizes, and loses most at every other."""
    return all(share > 0.5 if n in sizes else share < 0.5 for n, share in wins.groupby("n").mean().items())
