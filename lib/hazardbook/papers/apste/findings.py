"""What a reader of the paper should know."""

import numpy as np
import pandas as pd

from hazardbook.audit.ledger import Finding, Ledger
from hazardbook.papers.apste.conclusions import regressions_below_one, reliability_verdict
from hazardbook.papers.apste.evidence import EXCHANGED, Evidence, printed_tables
from hazardbook.papers.apste.studies import METHODS
from hazardbook.papers.apste.summaries import echo, settled, typical_factor
from hazardbook.report.tables import figures
from hazardbook.report.words import span

_NOT_RUN = "No printed setting of 40 or more observations was run."


def _reconstruction(evidence: Evidence, methods: tuple[str, ...]) -> tuple[bool, str]:
    plain, found = (settled(evidence.ratios(study, methods), "alpha") for study in ("described", "reconstructed"))
    if found.empty:
        return False, _NOT_RUN
    return typical_factor(found) < 1.25 < typical_factor(plain), (
        f"For k ≥ 40, the recomputed and printed MSEs of α typically differ by a factor of "
        f"{figures(typical_factor(plain))} as described, and of {figures(typical_factor(found))} under this reading."
    )


def _serious(evidence: Evidence, verdicts: pd.Series) -> list[Finding]:
    low, high = echo(evidence, (1.5, 5.0), "mle")
    start = settled(evidence.ratios("reconstructed", ("ls2",)), "alpha")
    holds, reason = reliability_verdict(evidence)
    by_mean, mean_evidence = _reconstruction(evidence, ("mle", "ols"))
    return [
        Finding(
            "true-parameters",
            "All five estimators are given the true parameters, so none can be used on data.",
            high > 2 * low > 0,
            "changes the conclusion",
            "The starts (6) and (9) have α and β on their right sides, and each method takes one step from them. "
            f"On one fixed sample, the MLE of (70) is {figures(low)} if α is said to be 1.5, and {figures(high)} if it "
            "is said to be 5, with β set to keep the same median.",
            "Take starts from the data, and iterate the estimating equations until they are solved.",
            "estimate-follows-input",
            headline=True,
        ),
        Finding(
            "singular-ls2",
            "LS2 inverts a singular matrix, and its winning MSE for α matches that of the starting value.",
            verdicts["Eq. (55) to (58)"] == "disagrees" and not start.empty and typical_factor(start) < 1.25,
            "changes the conclusion",
            r"In (54) $\psi=-\hat\beta_0\eta$, so (55) has no value. The printed MSEs of α are "
            f"{span(evidence.bound_over_printed.round(), 2)} times smaller than the Cramér-Rao bound for an unbiased "
            "estimator. "
            + (f"For k ≥ 40 the start (9) alone gives {span(start, 3)} times those MSEs." if len(start) else _NOT_RUN),
            "Hold the coefficient of ψ at 1, regress on η and Ω, and iterate.",
            "errors-and-bound",
            headline=True,
        ),
        Finding(
            "mle-not-best",
            "With data alone, maximum likelihood is not the best method for reliability in every setting.",
            not holds,
            "changes the conclusion",
            f"{reason} The best of the five has {span(evidence.relative_ise[list(METHODS)].min(axis=1), 2)} times the "
            f"MLE's error, and a fitted exponential law {span(evidence.relative_ise['exponential'], 2)} times.",
            "Compare methods that see only the data, with Monte Carlo errors and the exponential law as a baseline.",
            "reliability-errors",
            headline=True,
        ),
        Finding(
            "mean-for-median",
            "The MLE and OLS columns reproduce with the sample mean in place of the median.",
            by_mean,
            "changes numbers",
            f"The reading puts the mean in (6) and (9); ε is not stated, and is {evidence.settings.epsilon:g} here. "
            f"{mean_evidence} With the mean the starts are not consistent, so the MSEs level off as k grows.",
            "Use the median as described, and state ε and the times at which R is scored.",
            "printed-and-recomputed",
            headline=True,
        ),
    ]


def _lesser(evidence: Evidence, verdicts: pd.Series) -> list[Finding]:
    by_start, start_evidence = _reconstruction(evidence, ("ls1", "wls"))
    complex_fits, fits, _ = regressions_below_one(evidence, "described")
    failed, _, unsolved = regressions_below_one(evidence, "corrected")
    best = printed_tables()["best"].xs("beta", level="estimand")
    exceptions = ", ".join(f"{name} at k = {k}: {method}" for (name, k), method in best[best != "MLE"].items())
    slips = ("Exponential cdf", "Eq. (2), α = 1", "Eq. (3), α = 1", "Eq. (29), (31)", "Eq. (66)")
    return [
        Finding(
            "intercepts",
            "The LS1 and WLS columns reproduce with the mean, and with the starting β in the intercept.",
            by_start,
            "changes numbers",
            "The reading starts from the sample mean, and takes the intercept from (30) for LS1 and from (40) for WLS. "
            + start_evidence,
            "Use the fitted slope, as (30) and (42) say.",
            "readings-tried",
        ),
        Finding(
            "complex",
            "The “Complex” cells are avoidable.",
            complex_fits > failed,
            "changes numbers",
            "For α < 1 both logarithms in (14) are negative, so their ratio is positive; (15) separates them. "
            f"As printed, {complex_fits:,} of {fits:,} fits have no real value. With the ratio kept and α taken from "
            f"the data, {fits - failed:,} are real, though in {unsolved:,} the equation for α has no exact root.",
            "Keep the ratio inside the logarithm, or take absolute values in (15).",
            "corrected-fits",
        ),
        _exchange(evidence),
        Finding(
            "slips",
            "Several formulas and statements have slips.",
            all(verdicts[item] == "disagrees" for item in slips) and bool(exceptions),
            "cosmetic",
            "The exponential cdf has an extra β. The α = 1 branches of (2) and (3) are exchanged. (29) and (31) keep "
            "a factor μ in their last sum. (66) is not a case of (12). Two tables are numbered 4, the conclusions call "
            "the first of them Table 3, and the introduction counts three experiments where there are four. MLE is "
            f"said to be best for β throughout, but the tables have exceptions ({exceptions}).",
            "Amend the formulas and counts, and qualify the statement on β.",
            "equations",
        ),
    ]


def _exchange(evidence: Evidence) -> Finding:
    found, printed = evidence.mse["reconstructed"], evidence.printed.loc[EXCHANGED].to_numpy()
    holds, shown = False, "This setting was not run."
    if EXCHANGED[0] in found.index:
        again = found.loc[EXCHANGED, "mse"].to_numpy()
        holds = np.abs(again - printed[::-1]).sum() < np.abs(again - printed).sum()
        shown = f"The reading that returns the rest of the column gives {figures(again[0])} and {figures(again[1])}."
    return Finding(
        "exchanged",
        "Two WLS entries of Table 3 appear to be in each other's place.",
        holds,
        "cosmetic",
        f"At k = 100 the MSEs of α and β are printed as {printed[0]:g} and {printed[1]:g}. {shown}",
        "Exchange them. The “Best” column does not change.",
        "table-3",
    )


def add_findings(ledger: Ledger, evidence: Evidence) -> None:
    verdicts = ledger.frame().set_index("item")["verdict"]
    ledger.findings += [*_serious(evidence, verdicts), *_lesser(evidence, verdicts)]
