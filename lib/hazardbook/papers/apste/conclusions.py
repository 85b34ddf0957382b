"""The paper's conclusions, each put to a test."""

import pandas as pd

from hazardbook.audit.ledger import Claim, Ledger
from hazardbook.papers.apste.evidence import Evidence
from hazardbook.papers.apste.information import leverage_of_beta
from hazardbook.report.words import span


def lowest_printed(evidence: Evidence, estimand: str) -> pd.Series:
    return evidence.printed.xs(estimand, level="estimand").unstack("method").idxmin(axis=1)


def reliability_verdict(evidence: Evidence) -> tuple[bool, str]:
    """Whether the MLE is best for reliability once no method is told the truth, and the figures that say so."""
    winners = evidence.winners("ise")
    wins = int((winners == "mle").sum())
    beaten = evidence.mle_beaten()
    return beaten == 0 and 2 * wins > len(winners), (
        f"With data alone, MLE has the least error in the reliability curve in {wins} of {len(winners)} settings, "
        f"and another method is better beyond Monte Carlo error in {beaten}."
    )


def check_conclusions(ledger: Ledger, evidence: Evidence) -> None:
    def tally(estimand: str, method: str) -> tuple[bool, str]:
        rows = lowest_printed(evidence, estimand) == method
        return bool(rows.all()), f"It is lowest in {rows.sum()} of the {len(rows)} printed rows."

    for estimand, symbol, method in (("alpha", "α", "ls2"), ("beta", "β", "mle")):
        (in_print, count), wins = tally(estimand, method), evidence.winners(estimand) == method
        ledger.conclusion(
            f"Conclusion on {symbol}",
            f"{method.upper()} estimates {symbol} best in every experiment and at every size.",
            in_print and wins.all(),
            f"{count} With data alone, its median error in log {symbol} is least in {wins.sum()} of {len(wins)} "
            "settings.",
            amended={"the methods see only the data and are ranked by median error": wins.all()},
        )
    (in_print, count), (holds, reason) = tally("R", "mle"), reliability_verdict(evidence)
    ledger.conclusion(
        "Conclusion on reliability", "MLE estimates reliability best.", in_print and holds, f"{count} {reason}"
    )
    ledger.claim = Claim(
        "Maximum likelihood estimates reliability better than four least-squares methods.",
        holds,
        f"MLE does lead in the paper's tables, but there every method is given the true parameters. {reason}",
    )
    leverage = [leverage_of_beta(*params) for params in evidence.experiments.values()]
    ledger.conclusion(
        "Conclusion on the weight of β",
        "For reliability, estimating β well matters more than estimating α well.",
        min(leverage) > 1,
        f"A small relative error in β moves R {span(leverage, 2)} times as far as the same error in α.",
    )
    reach, epsilon = evidence.reach_of_mle(), evidence.settings.epsilon
    ledger.conclusion(
        "Premise of (11) and (12)",
        "The estimates lie within ε of their starting values, for an ε below 1.",
        (reach < 1).all(),
        f"The two intervals hold the maximum of the likelihood in {(reach <= epsilon).mean():.0%} of the samples for "
        f"ε = {epsilon:g}, and in {(reach < 1).mean():.0%} as ε nears 1.",
    )
    below, fits, _ = regressions_below_one(evidence, "described")
    ledger.conclusion(
        "Conclusion on complex values",
        "LS1 and WLS give complex values when α is below 1.",
        below == fits,
        f"The response (17) is not real in {below:,} of {fits:,} such fits." if fits else "No α below 1 was run.",
    )


def regressions_below_one(evidence: Evidence, study: str) -> tuple[int, int, int]:
    """Of the LS1 and WLS fits with a true alpha below 1: those with no real estimate, all, and the boundary ones."""
    fits = evidence.runs[study].query("true_alpha < 1 and method in ('ls1', 'wls')")
    return int((fits["status"] == "failed").sum()), len(fits), int((fits["status"] == "boundary").sum())
