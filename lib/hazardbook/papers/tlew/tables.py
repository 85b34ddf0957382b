"""The chapter's tables."""

import numpy as np
import pandas as pd

from hazardbook.estimation.solving import STATUSES
from hazardbook.laws.tlew import tlew
from hazardbook.papers.tlew.checks import GREEK
from hazardbook.papers.tlew.equations import moment, series
from hazardbook.papers.tlew.nebulizer import LAST, READINGS, SIMPLE, Analysis
from hazardbook.papers.tlew.procedure import UNKNOWNS, sample_moments
from hazardbook.papers.tlew.scores import METHODS, RANGES, Scores
from hazardbook.papers.tlew.settings import Settings
from hazardbook.papers.tlew.table_one import ESTIMATES, MOM, RESCALINGS, TIMES, Forensics


def equations_at_estimates() -> pd.DataFrame:
    orders = range(1, 6)
    return pd.DataFrame(
        {
            "Eq.": [f"({14 + r})" for r in orders],
            "TLEW moment": [float(moment(r, 1.0, **ESTIMATES)) for r in orders],
            "left side": [float(series(r, **ESTIMATES)) for r in orders],
            **{f"right, {reading.label}": sample_moments(reading.filled())[0] for reading in READINGS},
        }
    )


def solver_ends(analyses: list[Analysis]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "reading": analysis.reading.label,
            **{GREEK[name]: analysis.as_printed[name] for name in UNKNOWNS},
            f"R({TIMES[0]})": tlew(*(analysis.as_printed[name] for name in tlew.names)).sf(TIMES[0]),
            "worst equation": f"{analysis.as_printed['mismatch']:.0%} off",
            "at the nearest match": f"{analysis.nearest_match:.0%} off",
        }
        for analysis in analyses
    )


def other_units(forensics: Forensics) -> pd.DataFrame:
    factors = {"times in weeks, as printed": 1.0, **RESCALINGS, "the unit that fits best": forensics.unit}
    curves = {reading: tlew(**ESTIMATES).sf(factor * TIMES) for reading, factor in factors.items()}
    return pd.DataFrame(
        {"reading": reading, "first row": curve[0], "last row": curve[-1], "largest error": np.abs(curve - MOM).max()}
        for reading, curve in {"Table 1": MOM, **curves}.items()
    )


def corrected_fits(analyses: list[Analysis]) -> pd.DataFrame:
    rows = []
    for analysis in analyses:
        fits = {"TLEW, moments": analysis.by_moments}
        fits |= {f"{name}, MLE": analysis.by_likelihood[name] for name in ("TLEW", *SIMPLE)}
        rows += [
            {
                "reading": analysis.reading.label,
                "fit": name,
                "B10 life": fit.law.ppf(0.1),
                **{f"R({time:g})": fit.law.sf(time) for time in (LAST, 52)},
                "status": fit.status,
            }
            for name, fit in fits.items()
        ]
    return pd.DataFrame(rows)


def rivals(analyses: list[Analysis]) -> pd.DataFrame:
    table = pd.DataFrame(
        {"law": name, "parameters": fit.free_parameters} for name, fit in analyses[0].by_likelihood.items()
    )
    for analysis in analyses:
        table[analysis.reading.label] = [
            f"{fit.aic:.1f}" + " †" * (fit.status != "converged") for fit in analysis.by_likelihood.values()
        ]
    return table


def design(settings: Settings) -> pd.DataFrame:
    laws = [tlew(*values) for values in settings.parameter_sets]
    return pd.DataFrame(
        {
            "set": number,
            **{GREEK[name]: f"{value:g}" for name, value in law.params.items()},
            "mean life": law.mean(),
            "standard deviation": law.std(),
        }
        for number, law in enumerate(laws, 1)
    )


def record(scores: Scores) -> pd.DataFrame:
    return pd.DataFrame(
        [
            (METHODS[method], words, *scores.record(method, score))
            for method in ("moments", "weibull")
            for score, words in RANGES.items()
        ],
        columns=["method", "IMSE", "better", "no clear difference", "worse"],
    )


def statuses(scores: Scores) -> pd.DataFrame:
    return pd.DataFrame(
        {"method": name, **{status: scores.count(method, status) for status in STATUSES}}
        for method, name in METHODS.items()
    )


def imse_values(scores: Scores) -> pd.DataFrame:
    seen, whole = (scores.table[scores.table["estimand"] == score].reset_index() for score in ("ise_seen", "ise"))
    table = seen[["set", "percent", "n"]].rename(columns={"percent": "% failed"})
    table["method"] = [METHODS[method] for method in seen["method"]]
    for name, rows in (("at failures", seen), ("whole life", whole)):
        table[name], table[f"{name}_se"] = 1000 * rows["mean"], 1000 * rows["mean_se"]
    return table.assign(boundary=seen["boundary"], failed=seen["failed"])
