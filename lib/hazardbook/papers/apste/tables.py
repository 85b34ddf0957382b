"""The chapter's own tables."""

import numpy as np
import pandas as pd

from hazardbook.estimation.solving import STATUSES
from hazardbook.laws.apste import apste
from hazardbook.papers.apste.evidence import CELL, ESTIMANDS, SAME_OPTIMUM, Evidence
from hazardbook.papers.apste.procedures import Reading, ls2_by_cramer, ls2_matrix
from hazardbook.papers.apste.studies import METHODS
from hazardbook.report.style import METHOD_NAMES
from hazardbook.report.words import span

NAMES = METHOD_NAMES | {"exponential": "Exponential"}
_SCORINGS = {
    "R": "averaged over the sample's times, then squared ★",
    "at_sample": "squared at the sample's times, then averaged",
    "at_mean": "squared at the sample mean",
    "at_tenths": "squared at 0.1, 0.2, …, 1, then averaged",
}


def _spanned(ratios: pd.Series) -> str:
    ratios = ratios.dropna()
    return span(ratios, 3) if len(ratios) else "–"


def design(evidence: Evidence) -> pd.DataFrame:
    rows = [
        (name, *params, apste(*params).median(), apste(*params).mean()) for name, params in evidence.experiments.items()
    ]
    return pd.DataFrame(rows, columns=["experiment", "α", "β", "median life", "mean life"])


def readings_tried(evidence: Evidence) -> pd.DataFrame:
    """Recomputed over printed MSE at the largest size, as a range over the experiments."""
    rows = []
    for label, measures in evidence.mse["readings"].groupby("method", sort=False):
        column = label.partition(":")[0].lower()
        mse = measures["mse"].rename(index={label: column})
        ratios = mse / evidence.unscrambled.reindex(mse.index)
        counts = measures.xs("alpha", level="estimand")[["boundary", "failed"]].sum()
        spans = {symbol: _spanned(ratios.xs(name, level="estimand")) for name, symbol in ESTIMANDS.items()}
        rows.append({"reading": label, **spans, "outside": counts["boundary"], "not real": counts["failed"]})
    return pd.DataFrame(rows)


def scoring_times(evidence: Evidence) -> pd.DataFrame:
    """Recomputed over printed MSE of R at the largest size, under each way of scoring it."""
    fits = evidence.runs["reconstructed"].query("method != 'ls2' and k == @evidence.largest")
    means = fits.assign(R=(fits["R"] - fits["true_R"]) ** 2).groupby([*CELL, "method"])[list(_SCORINGS)].mean()
    ratios = means.div(evidence.printed.xs("R", level="estimand").reindex(means.index), axis=0)
    return pd.DataFrame(
        {"the error in R is": text, **{NAMES[m]: _spanned(part[name]) for m, part in ratios.groupby("method")}}
        for name, text in _SCORINGS.items()
    )


def rerun_errors(evidence: Evidence, study: str) -> pd.DataFrame:
    """The MSEs of one study in the layout of the paper's tables, with their Monte Carlo errors."""
    rows: dict[tuple, dict] = {}
    for (name, k, method, estimand), measures in evidence.mse[study].iterrows():
        if method == "ls2" and estimand != "alpha":  # the start stands in for LS2's alpha only
            continue
        row = rows.setdefault((name, k, estimand), {"setting": f"{name}, k = {k}", "of": ESTIMANDS[estimand]})
        heading = NAMES["start" if method == "ls2" else method]
        row[heading], row[f"{heading}_se"] = measures["mse"], measures["mse_se"]
    return pd.DataFrame(rows.values())


def _counts(fits: pd.DataFrame, headings: tuple[str, ...]) -> pd.DataFrame:
    counts = fits.groupby("method", sort=False)["status"].value_counts().unstack().reindex(columns=STATUSES)
    return counts.set_axis(headings, axis=1).rename(index=NAMES).reset_index()


def printed_fits(evidence: Evidence) -> pd.DataFrame:
    parts = [
        _counts(evidence.runs[study].replace({"method": {"ls2": "start"}}), ("inside", "outside", "not real")).assign(
            track=study
        )
        for study in ("described", "reconstructed")
    ]
    return pd.concat(parts).set_index("track").reset_index()


def corrected_fits(evidence: Evidence) -> pd.DataFrame:
    return _counts(evidence.runs["corrected"], STATUSES)


def corrected_ranks(evidence: Evidence) -> pd.DataFrame:
    """For each method that sees only the data, the number of settings that it wins, and how it fares against MLE."""
    measures = {"ise": "R", "paper_score": "average R", "alpha": "α", "beta": "β"}
    winners, rows = {heading: evidence.winners(measure) for measure, heading in measures.items()}, []
    for method in METHODS:
        row = {f"best for {heading}": str((best == method).sum()) for heading, best in winners.items()}
        for sign, heading in ((-1, "clearly beats MLE for R"), (1, "clearly loses to it")):
            row[heading] = "–" if method == "mle" else str((evidence.against_mle[method] == sign).sum())
        rows.append({"method": NAMES[method], **row})
    return pd.DataFrame(rows)


def corrected_errors(evidence: Evidence) -> pd.DataFrame:
    measures = {"ise": "1000 × ISE", "excess": "less the MLE's", "alpha": "log α", "beta": "log β"}
    table = evidence.corrected.reset_index()
    shown = table[CELL].assign(method=table["method"].map(NAMES))
    for name, heading in measures.items():
        for suffix in ("", "_se"):
            shown[heading + suffix] = table[name + suffix] * (1 if name in ESTIMANDS else 1000)
    return shown


def rounding_decides(evidence: Evidence, orders: int = 6) -> pd.DataFrame:
    """Equation (55) on one sample, with the rows of M and X rotated: in exact arithmetic, no change at all."""
    times, truth = evidence.example(1), apste(*next(iter(evidence.experiments.values()))).params
    a0, b0 = Reading("ls2").start(times, truth)
    matrix, rows = ls2_matrix(times, a0, b0)[0], []
    for first in np.unique(np.arange(orders) * times.shape[1] // orders):
        _, s2, s3 = ls2_by_cramer(np.roll(matrix, -first, axis=0), np.roll(times[0], -first))
        rows.append({"sums begin at row": first + 1, "estimate of α": a0.item() + s3, "estimate of β": b0.item() + s2})
    return pd.DataFrame(rows)


def solver_agreement(evidence: Evidence) -> pd.DataFrame:
    rows = []
    for method in ("mle", "ols"):
        gaps = evidence.solver_gaps(method)
        ends = evidence.runs["solvers"].query("method == @method + ' bracketed'")["status"]
        rows.append(
            {
                "method": NAMES[method],
                "samples": len(gaps),
                "same optimum": (gaps.abs() <= SAME_OPTIMUM).sum(),
                "false position better": (gaps < -SAME_OPTIMUM).sum(),
                "library better": (gaps > SAME_OPTIMUM).sum(),
                "no bracket": (ends == "boundary").sum(),
                "either failed": gaps.isna().sum(),
            }
        )
    return pd.DataFrame(rows)
