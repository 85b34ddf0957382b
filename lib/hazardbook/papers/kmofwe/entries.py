"""The 1,152 numbers of Tables 1 and 2, entered in the ledger."""

import pandas as pd

from hazardbook.audit.tolerance import MonteCarlo
from hazardbook.papers.kmofwe.equations import SYMBOLS
from hazardbook.papers.kmofwe.results import Results
from hazardbook.papers.kmofwe.settings import PARAMETERS
from hazardbook.papers.kmofwe.summaries import KEYS, printed_entries
from hazardbook.report.style import METHOD_NAMES
from hazardbook.report.tables import figures
from hazardbook.simulation.performance import performance

MEASURES = {"mean": "AVG", "rmse": "RMSE"}
OMITTED = "the start, bounds and stopping rule"
OMITTED_WITH_BAR = f"{OMITTED}, and whether the cdf has p or 1 − p"


def place(table: str) -> str:
    return f"table-{table.replace('.', '')}"


def check_tables(results: Results) -> None:
    summary = pd.concat(performance(run, PARAMETERS) for run in results.reading_runs("reference"))
    recomputed = summary.set_index(KEYS).to_dict("index")
    readings = [measures.to_dict("index") for measures in results.readings.values()]
    for key, entry in printed_entries().to_dict("index").items():
        if key not in recomputed:
            continue
        (_, p, n, fraction, method, name), row = key, recomputed[key]
        column = METHOD_NAMES[method] if fraction == 1 else f"r = {fraction:.0%} of n"
        barred = (key[0], round(1 - p, 9), *key[2:])  # the same cell if the cdf's p with a bar is 1 - p
        tried = [reading[own] for reading in readings for own in (key, barred) if own in reading]
        for measure, heading in MEASURES.items():
            values, what = [own[measure] for own in tried], f"{heading} of {SYMBOLS[name]}"
            results.ledger.number(
                f"Table {entry['table']}, p = {p:g}, n = {n}, {column}, {what}",
                entry[measure],
                MonteCarlo(row[measure], row[f"{measure}_se"], row["used"]),
                place=place(entry["table"]),
                cell=({"p": p, "n": n, "measure": what}, column),
                omitted=OMITTED_WITH_BAR,
                span=(min(values), max(values)),
                note=f"Readings give {figures(min(values))} to {figures(max(values))}.",
            )
