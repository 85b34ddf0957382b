"""How the entries of Tables 2 to 7 follow from one another. Nothing here is simulated."""

from functools import cache

import numpy as np
import pandas as pd

from hazardbook.audit.tolerance import last_place
from hazardbook.laws.wpp import wpp
from hazardbook.papers.inputs import published
from hazardbook.papers.wpp.printed import reliability
from hazardbook.papers.wpp.settings import PRINTED_REPLICATIONS, PRINTED_SETS

SYMBOLS = {"alpha": "α", "theta": "θ", "lam": "λ", "gamma": "γ", "threshold": "threshold"}
PER, SIMPLEX = "Per", "D.S"


def _tables(first: int) -> pd.DataFrame:
    parts = [published("wpp", f"table-{first + k}").assign(table=first + k, set=k) for k in range(len(PRINTED_SETS))]
    return pd.concat(parts, ignore_index=True).astype({"n": int})


def _matches(printed: pd.Series, values: pd.Series) -> pd.Series:
    return (printed.astype(float) - values).abs() <= printed.map(last_place)


@cache
def parameters() -> pd.DataFrame:
    """Tables 2 to 4, with each estimate's squared error from its own truth and from the truth of Table 3."""
    rows = _tables(2)
    truths, column = np.array(PRINTED_SETS), rows["parameter"].map(wpp.names.index)
    rows["squared"] = (rows["estimate"].astype(float) - truths[rows["set"], column]) ** 2
    rows["squared_3"] = (rows["estimate"].astype(float) - truths[1, column]) ** 2
    rows["own"] = _matches(rows["mse"], rows["squared"] / PRINTED_REPLICATIONS)
    rows["borrowed"] = _matches(rows["mse"], rows["squared_3"] / PRINTED_REPLICATIONS) & ~rows["own"]
    return rows


@cache
def reliabilities() -> pd.DataFrame:
    """Tables 5 to 7, with Eq. (6) at the true parameters and at the estimates of Tables 2 to 4."""
    rows, keys = _tables(5), ["set", "n", "method"]
    estimates = parameters().pivot(index=keys, columns="parameter", values="estimate").astype(float)
    rows = rows.join(estimates, on=keys)
    times = rows["time"].astype(float).to_numpy()
    rows["at_truth"] = reliability(times, *np.array(PRINTED_SETS)[rows["set"]].T)
    rows["at_estimates"] = reliability(times, *(rows[name].to_numpy() for name in wpp.names))
    # The printed MSEs come from the reliabilities as printed, cut to eight decimals.
    rows["squared"] = (rows["estimate"].astype(float) - rows["real"].astype(float)) ** 2
    rows["squared_again"] = (np.floor(rows["at_estimates"] * 1e8) / 1e8 - rows["real"].astype(float)) ** 2
    rows["follows"] = _matches(rows["estimate"], rows["at_estimates"])
    rows["single"] = _matches(rows["mse"], rows["squared"]) | _matches(rows["mse"], rows["squared_again"])
    return rows


def simplex_wins(rows: pd.DataFrame, within: str) -> pd.Series:
    """Whether the simplex has the lower printed MSE, by table, size and the column ``within``."""
    mse = rows.pivot(index=["table", "n", within], columns="method", values="mse").astype(float)
    return mse[SIMPLEX] < mse[PER]
