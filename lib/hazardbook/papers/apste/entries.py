"""The ledger's rows for the four tables of mean squared errors."""

import math
from typing import Any

import pandas as pd

from hazardbook.audit.ledger import Ledger
from hazardbook.audit.tolerance import MonteCarlo, critical_value
from hazardbook.papers.apste.evidence import ESTIMANDS, EXCHANGED, TABLES, Evidence, printed_tables
from hazardbook.papers.apste.studies import METHODS

_TITLES = {"E1": "Table 2", "E2": "Table 3", "E3": "Table 4 (E3)", "E4": "Table 4 (E4)"}
_MEAN = "the sample mean replaces the median in (6) and (9)"
_INTERCEPTS = {"ls1": "(30)", "wls": "(40)"}
_NO_INVERSE = "how the singular matrix in (55) was inverted, which decides the estimate of β"
Key = tuple[str, int, str, str]


def _simulated(table: pd.DataFrame, key: Key) -> MonteCarlo:
    row = table.loc[key]
    return MonteCarlo(row["mse"], row["mse_se"], int(row["used"]))


def _amendment(method: str, estimand: str) -> str:
    if method == "ls2":
        return "the estimate is the starting value (9), with no step taken"
    if method in _INTERCEPTS and estimand != "beta":
        return f"{_MEAN} and, as a second change, the intercept comes from {_INTERCEPTS[method]} with the starting β"
    return _MEAN


def _mse_entry(ledger: Ledger, evidence: Evidence, key: Key, item: str, text: str, where: dict[str, Any]) -> None:
    *_, method, estimand = key
    described, found = evidence.mse["described"], evidence.mse["reconstructed"]
    if text == "Complex":
        real = described.loc[key, "used"]
        ledger.label(item, text, f"{real} real estimates" if real else "Complex", **where)
        return
    if method == "ls2" and estimand != "alpha":
        ledger.number(item, text, math.nan, omitted=_NO_INVERSE, **where)
        return
    amended = {_amendment(method, estimand): _simulated(found, key)}
    if key in EXCHANGED:
        other = EXCHANGED[1 - EXCHANGED.index(key)]
        exchange = f"this entry is the MSE of {ESTIMANDS[other[3]]}, where {_amendment(method, other[3])}"
        amended[exchange] = _simulated(found, other)
    notes = [
        f"The paper gives no ε; here it is {evidence.settings.epsilon:g}." * (method in ("mle", "ols")),
        "R is averaged over the sample's times before its error is squared." * (estimand == "R"),
    ]
    value = math.nan if method == "ls2" else _simulated(described, key)
    ledger.number(item, text, value, amended=amended, note=" ".join(filter(None, notes)), **where)


def _ranked(table: pd.DataFrame, name: str, k: int, estimand: str) -> pd.DataFrame:
    """The methods of one row, best first. LS2 has a reading for alpha alone."""
    rows = table.xs((name, k, estimand), level=("experiment", "k", "estimand"))
    methods = [method for method in METHODS if method in rows.index and (method != "ls2" or estimand == "alpha")]
    return rows.loc[methods].dropna(subset="mse").sort_values("mse", kind="stable").rename(index=str.upper)


def _best_entry(
    ledger: Ledger, evidence: Evidence, row: tuple[str, int, str], item: str, text: str, where: dict[str, Any]
) -> None:
    plain, found = (_ranked(evidence.mse[study], *row) for study in ("described", "reconstructed"))
    first, second = (ranking.index[0] if len(ranking) else "none" for ranking in (plain, found))
    amended = {"the methods are those that return the printed MSEs": second}
    if text in found.index:
        noise = math.hypot(found.loc[text, "mse_se"], found["mse_se"].iloc[0])
        if found.loc[text, "mse"] - found["mse"].iloc[0] <= critical_value(1) * noise:
            amended[f"the methods are those that return the printed MSEs, and {text} ties with {second}"] = text
    note = "LS2 is left out of the ranking, as it has no value here." * (row[2] != "alpha")
    ledger.label(item, text, first, amended=amended, note=note, **where)


def check_tables(ledger: Ledger, evidence: Evidence) -> None:
    """Every entry of the printed tables whose experiment and sample size were run."""
    for (name, k, estimand), entries in printed_tables().iterrows():
        if name not in evidence.experiments or k not in evidence.settings.sample_sizes:
            continue
        symbol = ESTIMANDS[estimand]
        for column, text in entries.items():
            heading = "Best" if column == "best" else column.upper()
            item = f"{_TITLES[name]}, k = {k}, {heading}, MSE of {symbol}"
            where = {"place": TABLES[name], "cell": ({"k": k, "of": symbol}, heading)}
            if column == "best":
                _best_entry(ledger, evidence, (name, k, estimand), item, text, where)
            else:
                _mse_entry(ledger, evidence, (name, k, column, estimand), item, text, where)
