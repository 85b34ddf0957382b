"""The insulation data of Table 6, as complete samples and as k-records."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hazardbook.audit.ledger import Ledger
from hazardbook.estimation.fitting import fit
from hazardbook.estimation.result import BoundaryWarning, Fit
from hazardbook.estimation.two_sample import MannWhitney, fit_stress_strength, mann_whitney
from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe.estimators import AsPrinted, equation_8, maximise, wald
from hazardbook.papers.efwe.posterior import FINE_GRID, Evidence, Prior, posterior
from hazardbook.papers.efwe.reliability import FINE_LATTICE, reliability_values, summarise
from hazardbook.papers.efwe.studies import METHODS
from hazardbook.papers.inputs import data_set, published
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.records import Records, k_records

FAMILIES = {
    "efwe": "EFWE",
    "flexible_weibull": "flexible Weibull",
    "weibull": "Weibull",
    "gamma": "gamma",
    "lognormal": "lognormal",
}
ORDERS = {"by rows": "C", "by columns": "F"}  # ways to read a printed block of five by five
RECORD_KS = (1, 2, 3, 5, 10)


class Insulation(NamedTuple):
    fits: dict[tuple[str, str], Fit]  # by family and sample
    goodness: pd.DataFrame
    estimates: pd.DataFrame  # of R
    as_printed: pd.DataFrame  # equation (8) by the paper's estimators, for each order and k
    mann_whitney: MannWhitney

    def complete(self, method: str) -> Any:
        return self.estimates.query("data == 'complete' and method == @method").iloc[0]

    @property
    def total_aic(self) -> pd.Series:
        return self.goodness.groupby("family", sort=False)["AIC"].sum()


def records(order: str, k: int) -> list[Records]:
    columns = data_set("insulation").to_numpy().T
    series = np.sort(columns) if order == "sorted" else [each.reshape(5, 5).ravel(ORDERS[order]) for each in columns]
    return [Records(k_records(each, k), k) for each in series]


def _first(columns: dict[str, Any]) -> list[float]:
    return [float(values[0]) for values in columns.values()]


def _bayes(evidence: Sequence[Evidence], prior: Prior) -> list[float]:
    strength, stress = (posterior(each, prior, FINE_GRID) for each in evidence)
    return _first(summarise(reliability_values(strength, stress, FINE_LATTICE)))


def _by_library(family: str, strength: Any, stress: Any, shared: Sequence[str] = ()) -> list[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BoundaryWarning)  # the status is shown instead
        found = fit_stress_strength(family, strength, stress, shared)
    return [*_first(wald(found._estimates)), found.status]


def _estimates(data: pd.DataFrame, check: MannWhitney, prior: Prior) -> pd.DataFrame:
    complete = [Evidence.of_complete(Lifetimes.observed(data[name].to_numpy())) for name in data]
    rows: list[list[Any]] = [
        ["complete", "Mann-Whitney", *check, ""],
        ["complete", "EFWE, MLE", *_by_library("efwe", data["x"], data["y"])],
        ["complete", "EFWE, Bayes", *_bayes(complete, prior), ""],
        ["complete", "EFWE, shared α and λ", *_by_library("efwe", data["x"], data["y"], ("alpha", "lam"))],
        ["complete", "Weibull, MLE", *_by_library("weibull", data["x"], data["y"])],
    ]
    for order in ORDERS:
        for k in RECORD_KS:
            pair = records(order, k)
            label, found = f"k = {k}, {order}", maximise(efwe, pair, prior, tries=12)
            rows += [
                [label, "EFWE, MLE", *_first(wald(found)), found.status[0]],
                [label, "EFWE, Bayes", *_bayes([Evidence.of_records(each) for each in pair], prior), ""],
                [label, "Weibull, MLE", *_by_library("weibull", pair[0], pair[1])],
            ]
    return pd.DataFrame(rows, columns=["data", "method", "R", "lower", "upper", "status"])


def _as_printed(prior: Prior) -> pd.DataFrame:
    rows = [
        [order, k, method, *_first(equation_8(*AsPrinted(method, False, prior).parameters(records(order, k))[0]))]
        for order in (*ORDERS, "sorted")
        for k in RECORD_KS
        for method in METHODS
    ]
    return pd.DataFrame(rows, columns=["order", "k", "method", "R", "complement"])


def analyse(prior: Prior, seed: int) -> Insulation:
    data = data_set("insulation")
    fits = {(family, name): fit(family, data[name]) for name in data for family in FAMILIES}
    rows = []
    for (family, name), found in fits.items():
        tests = found.goodness_of_fit(random_state=seed)
        rows.append(
            {
                "sample": name.upper(),
                "family": FAMILIES[family],
                "log-likelihood": found.loglik,
                "AIC": found.aic,
                "KS": tests["statistic"].iloc[0],
                "p of KS": tests["p_value"].iloc[0],
                "AD": tests["statistic"].iloc[1],
                "p of AD": tests["p_value"].iloc[1],
            }
        )
    check = mann_whitney(data["x"], data["y"])
    return Insulation(fits, pd.DataFrame(rows), _estimates(data, check, prior), _as_printed(prior), check)


def check_table_7(ledger: Ledger, found: Insulation) -> None:
    for row in published("efwe", "table-7").itertuples():
        name = "MLE" if row.method == "mle" else "Bayes"
        own = found.as_printed[found.as_printed["method"] == row.method]
        readings = own[["R", "complement"]].to_numpy()
        ledger.number(
            f"Table 7, {name}, R",
            row.estimate,
            own["R"].iloc[0],
            place="table-7",
            cell=({"method": name}, "R"),
            amended={"complete samples and the proper law": found.complete(f"EFWE, {name}")["R"]},
            omitted="k, and the order of observation",
            span=(readings.min(), readings.max()),
            note=f"From 1-records read by rows. Other orders, values of k and readings of (8) give "
            f"{readings.min():.2f} to {readings.max():.2f}.",
        )
        for measure, text in (("bias", row.bias), ("MSE", row.mse)):
            ledger.number(
                f"Table 7, {name}, {measure}",
                text,
                np.nan,
                place="table-7",
                cell=({"method": name}, measure),
                omitted="the true R and the repeated samples from which a bias or an MSE could be found",
            )
