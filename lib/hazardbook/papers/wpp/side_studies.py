"""The arithmetic of the chapter's smaller studies."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.laws.law import Law
from hazardbook.papers.wpp import derived


def duel(fits: pd.DataFrame, one: str, other: str, by: str) -> pd.DataFrame:
    """For each value of ``by``: the ``pairs`` that both methods fit, and the ``share`` where ``one`` errs less."""
    errors = fits[fits["status"] != "failed"].pivot(index=[by, "replicate"], columns="method", values="error")
    errors = errors.reindex(columns=[one, other]).dropna()
    wins = (errors[one] < errors[other]).groupby(by, observed=True)
    return pd.DataFrame({"pairs": wins.size(), "share": wins.mean()})


def lower_mse(summary: pd.DataFrame, one: str, other: str) -> pd.Series:
    """By cell and estimand, whether ``one`` method has a lower MSE than the ``other``."""
    errors = summary.pivot(index=["cell", "estimand"], columns="method", values="mse")
    return errors[one] < errors[other]


def counting_error(n: int) -> float:
    """The curve error of the share that survives in a complete sample: the mean of S (1 - S) / n, for any law."""
    return 1 / (6 * n)


def bootstrap_tests(times: Array, laws: Mapping[str, Law], refits: pd.DataFrame) -> pd.DataFrame:
    """Both statistics of each law on one sorted sample, with p-values from those of its ``refits``.

    A refit that failed counts as more extreme than the data, which favours the law.
    """
    rows: dict[str, dict[str, float]] = {name: {} for name in laws}
    for name, law in laws.items():
        for test, (seen,) in derived.statistics(times[None], law.cdf(times[None])).items():
            simulated = refits.loc[refits["law"] == name, test]
            as_extreme = len(simulated) - (simulated < seen).sum()
            rows[name] |= {test: seen, f"{test}_p": (1 + as_extreme) / (1 + len(simulated))}
    return pd.DataFrame(rows).T.rename_axis("law")


def decimals_as_months(times: Array) -> Array:
    """Years, if 27.3 means 27 years and 3 months, and 1.11 means a year and 11 months."""
    parts = (f"{time:.2f}".rstrip("0").split(".") for time in times)
    return np.array([int(years) + int(months or 0) / 12 for years, months in parts])
