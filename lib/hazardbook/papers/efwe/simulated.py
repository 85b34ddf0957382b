"""Tables 2 to 5: each printed entry against its recomputed value, and against the other entries of its row."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from hazardbook.audit.ledger import Ledger, Recomputed
from hazardbook.audit.tolerance import MonteCarlo, last_place
from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe.estimators import equation_8, plug_in
from hazardbook.papers.efwe.settings import NAMES, PRINTED_SETS, ParameterSet, Settings, is_common
from hazardbook.papers.inputs import published

TABLES = {2: "mle", 3: "mle", 4: "bayes", 5: "bayes"}
_ENTRIES = {"estimate": "mean", "bias": "bias", "mse": "mse"}  # a printed column, and the measure that recomputes it
_COMPLEMENT, _PROPER = r"(8) read as $1 - \int (1 - F_Y) f_X\,dx$", "the proper law"
Summaries = Mapping[str, pd.DataFrame]


@cache
def exact(values: ParameterSet) -> dict[str, float]:
    """R under the proper law and under both readings of (8)."""
    pair = efwe(*values[:3]).params, efwe(*values[3:]).params
    return {"proper": float(plug_in(*pair)), **{name: float(value) for name, value in equation_8(*pair).items()}}


@cache
def printed_rows() -> pd.DataFrame:
    """The 48 rows, with the checks that need nothing but the printed numbers. Each allows for one last digit."""
    rows = pd.concat(
        [published("efwe", f"table-{table}").assign(table=table, method=method) for table, method in TABLES.items()],
        ignore_index=True,
    )
    rows["values"] = [tuple(map(float, row)) for row in rows[list(NAMES)].to_numpy()]
    rows["n"] = rows["n"].astype(int)
    value, slack = (rows[["exact", *_ENTRIES]].map(read) for read in (float, last_place))
    bias, error = value["bias"].abs(), (value["estimate"] - value["exact"]).abs()

    def is_square_of(size: pd.Series, margin: pd.Series) -> pd.Series:
        return value["mse"].between((size - margin).clip(0) ** 2 - slack["mse"], (size + margin) ** 2 + slack["mse"])

    return rows.assign(
        size_of_bias=bias,
        size_of_mse=value["mse"],
        no_variance=is_square_of(bias, slack["bias"]),
        impossible=value["mse"] + slack["mse"] < (bias - slack["bias"]).clip(0) ** 2,
        squared_error=is_square_of(error, slack["estimate"] + slack["exact"]),
        bias_adds_up=(bias - error).abs() <= slack[["exact", "estimate", "bias"]].sum(axis=1) * (1 + 1e-9),
    )


def printed_exact() -> dict[ParameterSet, float]:
    return {row.values: float(row.exact) for row in printed_rows().itertuples()}


def mirrored_exact() -> list[float]:
    """The printed R of the two sets that differ only in which law is the strength."""
    printed = printed_exact()
    return [value for values, value in printed.items() if not is_common(values) and values[3:] + values[:3] in printed]


def _measure(row: Any, entry: str, signed: bool) -> MonteCarlo:
    value = row[_ENTRIES[entry]]
    return MonteCarlo(value if signed else abs(value), row[f"{_ENTRIES[entry]}_se"], row["used"])


def _check_row(ledger: Ledger, row: Any, label: str, name: str, summaries: Summaries) -> None:
    def chosen(study: str, estimand: str) -> list[pd.Series]:
        table = summaries[study]
        same = (table[["set", "n", "method", "estimand"]] == [label, row.n, row.method, estimand]).all(axis=1)
        return [each for _, each in table[same].iterrows()]

    study = "single" if is_common(row.values) else "double"
    (main,), (complement,), other_k = chosen(study, "R"), chosen(study, "complement"), chosen(f"{study}-other-k", "R")
    for entry in _ENTRIES:
        text = getattr(row, entry)
        signed, column = text.startswith("-"), "MSE" if entry == "mse" else entry
        proper: Recomputed = 0.5 * (entry == "estimate")  # a single estimator is the constant 1/2, with no error
        if study == "double":
            proper = _measure(chosen("corrected", "R" if row.method == "mle" else "plug_in")[0], entry, signed)
        by_k = [_measure(each, entry, signed).value for each in (main, *other_k)]
        ledger.number(
            f"Table {row.table}, {name}, n = {row.n}, {column}",
            text,
            _measure(main, entry, signed),
            place=f"table-{row.table}",
            cell=({"parameters": label, "n": row.n}, column),
            amended={_COMPLEMENT: _measure(complement, entry, signed), _PROPER: proper},
            omitted="k",
            span=(float(np.min(by_k)), float(np.max(by_k))),
            note="With the likelihood for its logarithm, and a proper prior." * (row.method == "bayes"),
        )


def check_tables(ledger: Ledger, settings: Settings, summaries: Summaries) -> None:
    """Items follow the paper's own order of sets. An "Exact R" needs no simulation, so it is always checked."""
    for (table, values), rows in printed_rows().groupby(["table", "values"], sort=False):
        name, truth = f"set {PRINTED_SETS.index(values) + 1}", exact(values)
        ledger.number(
            f"Table {table}, {name}, exact R",
            rows["exact"].iloc[0],
            truth["R"],
            place="exact-r",
            cell=({"(α₁, β₁, λ₁), (α₂, β₂, λ₂)": describe_set(values)}, "Tables 2, 3" if table < 4 else "Tables 4, 5"),
            amended={_COMPLEMENT: truth["complement"], _PROPER: truth["proper"]},
            note=f"The proper law gives {truth['proper']:.4f}.",
        )
        for row in rows.itertuples():
            if values in settings.parameter_sets and row.n in settings.sample_sizes:
                _check_row(ledger, row, settings.label(values), name, summaries)


def describe_set(values: ParameterSet) -> str:
    return "({:g}, {:g}, {:g}), ({:g}, {:g}, {:g})".format(*values)


def reproduced_rows(ledger: Ledger) -> tuple[int, int]:
    """In how many simulated rows all three entries agree under some reading, and how many rows are compared."""
    rows = ledger.frame()
    rows = rows[rows["place"].isin([f"table-{table}" for table in TABLES])]
    whole = rows["verdict"].str.startswith("agrees").groupby([item.rpartition(",")[0] for item in rows["item"]]).all()
    return int(whole.sum()), len(whole)
