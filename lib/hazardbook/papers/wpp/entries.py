"""Every printed number, entered in the ledger."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hazardbook.audit.ledger import Ledger
from hazardbook.audit.tolerance import last_place
from hazardbook.papers.wpp import arithmetic
from hazardbook.papers.wpp.arithmetic import PER, SIMPLEX, SYMBOLS
from hazardbook.papers.wpp.results import Simulations, tabulated_p
from hazardbook.papers.wpp.settings import PRINTED_REPLICATIONS, PRINTED_SETS, Settings
from hazardbook.papers.wpp.table_ten import TABLE, TESTS, investigate, tests_of_curve
from hazardbook.papers.wpp.thalassemia import CLASSES, YEARS

RERUN_AS = {PER: "mean", SIMPLEX: "simplex"}


def _in_design(rows: pd.DataFrame, settings: Settings) -> Iterator[Any]:
    for row in rows.itertuples():
        if PRINTED_SETS[row.set] in settings.parameter_sets and row.n in settings.sample_sizes:
            yield row


def check_parameters(ledger: Ledger, settings: Settings) -> None:
    for row in _in_design(arithmetic.parameters(), settings):
        symbol, place = SYMBOLS[row.parameter], f"table-{row.table}"
        item, labels = f"Table {row.table}, n = {row.n}, {symbol}, {row.method}", {"n": row.n, "parameter": symbol}
        ledger.number(
            item,
            row.estimate,
            math.nan,
            place=place,
            cell=(labels, row.method),
            omitted="the gamma law that was sampled, the sample drawn and the starting values",
        )
        single = f"one squared error, divided by {PRINTED_REPLICATIONS:,}"
        ledger.number(
            f"{item}, MSE",
            row.mse,
            float(row.squared),
            place=place,
            cell=(labels, f"{row.method} MSE"),
            amended={
                single: row.squared / PRINTED_REPLICATIONS,
                f"{single}, from Table 3's true value": row.squared_3 / PRINTED_REPLICATIONS,
            },
            note="The value as described is the squared bias, the least possible MSE if the estimate is a mean."
            + ("" if row.own or row.borrowed else " Divided by 1,000 it misses by a digit, perhaps in conversion."),
        )


def check_reliabilities(ledger: Ledger, simulations: Simulations) -> None:
    settings = simulations.settings
    for row in _in_design(arithmetic.reliabilities(), settings):
        if float(row.time) not in settings.times:
            continue
        item, labels = f"Table {row.table}, n = {row.n}, t = {row.time}", {"n": row.n, "t": row.time}
        place = f"table-{row.table}"
        if row.method == PER:
            ledger.number(f"{item}, Real", row.real, row.at_truth, place=place, cell=(labels, "Real"))
        ledger.number(
            f"{item}, {row.method}",
            row.estimate,
            row.at_estimates,
            place=place,
            cell=(labels, row.method),
            note=f"Eq. (6) at the printed estimates of Table {row.table - 3}."
            + ("" if row.follows else " The entry repeats the row above, perhaps in conversion."),
        )
        estimand = simulations.at_times[settings.times.index(float(row.time))]
        number = settings.parameter_sets.index(PRINTED_SETS[row.set]) + 1
        ledger.number(
            f"{item}, {row.method}, MSE",
            row.mse,
            float(simulations.rerun.loc[(estimand, RERUN_AS[row.method], number, row.n), "mse"]),
            place=place,
            cell=(labels, f"{row.method} MSE"),
            amended={
                "one squared difference of the two printed reliabilities": row.squared,
                "one squared difference, with the estimate recomputed": row.squared_again,
            },
            note="As described means the rerun. Its gamma law is a guess, so no Monte Carlo error is allowed.",
        )


def check_application(ledger: Ledger) -> None:
    readings = {
        "ks": (f"the printed statistic, with n = {len(YEARS) - 1}", len(YEARS) - 1),
        "chi2": (f"the printed statistic, on {CLASSES - 1} degrees of freedom", len(YEARS)),
    }
    for key, value in tests_of_curve().items():
        test, statistic, p_value = TESTS.loc[key]
        change, n = readings[key]
        # The paper cuts its decimals short, so the statistic is taken from the middle of its last place.
        from_printed = tabulated_p(key, float(statistic) + last_place(statistic) / 2, n)
        ledger.number(
            f"Table 9, {test}",
            statistic,
            value,
            place="table-9",
            cell=({"test": test}, "statistic"),
            note="Computed from Table 10." + (f" The classes are not stated; {CLASSES} are used." * (key == "chi2")),
        )
        ledger.number(
            f"Table 9, {test}, p-value",
            p_value,
            tabulated_p(key, value),
            place="table-9",
            cell=({"test": test}, "p-value"),
            amended={change: from_printed},
            note=f"From {change}, it is {from_printed:.9f}.",
        )
    for number, (row, value) in enumerate(zip(TABLE.itertuples(), investigate().closest, strict=True), 1):
        ledger.number(
            f"Table 10, row {number}",
            row.reliability,
            float(value),
            place="table-10",
            cell=({"row": number, "time": row.time}, "reliability"),
            note="The estimates are not printed. This is Eq. (6) at the parameters that come closest to the table.",
        )
