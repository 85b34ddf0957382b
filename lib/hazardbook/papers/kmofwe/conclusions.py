"""The paper's conclusions, each put to a test.

A trend holds under a reading if more than half of the comparisons go its way. A conclusion agrees if it holds under
every reading, is underspecified if it holds under some, and disagrees if it holds under none.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from hazardbook.audit.ledger import Claim
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.papers.kmofwe.entries import OMITTED
from hazardbook.papers.kmofwe.procedures import METHODS
from hazardbook.papers.kmofwe.results import TRADITIONAL, Results
from hazardbook.papers.kmofwe.settings import PRINTED_SETS
from hazardbook.papers.kmofwe.studies import READING_NAMES, set_name
from hazardbook.papers.kmofwe.summaries import falls, part, rmse_by, wins
from hazardbook.report.style import METHOD_NAMES

NEARLY = 1.25  # a method whose error is within this factor of the best one's counts as useful
Count = Callable[[pd.DataFrame], tuple[int, int]]


def _under_readings(results: Results, item: str, text: str, outcomes: Mapping[str, bool], evidence: str) -> None:
    omitted = OMITTED if any(outcomes.values()) else ""
    results.ledger.conclusion(item, text, all(outcomes.values()), evidence, omitted=omitted)


def _trend(results: Results, item: str, text: str, count: Count) -> None:
    """A run with a single value of the quantity that varies has nothing to compare, and makes no entry."""
    counts = {name: count(measures) for name, measures in results.readings.items()}
    if total := counts["reference"][1]:
        shares = ", ".join(f"{hits / total:.0%} ({READING_NAMES[name]})" for name, (hits, _) in counts.items())
        hits, known = count(results.printed)
        own = f" In the printed tables: {hits} of {known}." if known else ""
        outcomes = {name: 2 * hits > total for name, (hits, _) in counts.items()}
        _under_readings(results, item, text, outcomes, f"Of {total} comparisons, true in {shares}.{own}")


def _rises_with_shapes(measures: pd.DataFrame, complete: bool = True) -> tuple[int, int]:
    """The paper's only change of a and b is from its second setting to its third."""
    sets = [set_name(PRINTED_SETS[key]) for key in "bc"]
    rmse = part(measures, complete)["rmse"].unstack("set").reindex(columns=sets)
    steps = np.diff(rmse.to_numpy(), axis=1)
    return int((steps > 0).sum()), int(np.isfinite(steps).sum())


def _bias(measures: pd.DataFrame) -> pd.Series:
    return (measures["mean"] - measures["truth"]).abs()


def check_comments(results: Results) -> None:
    trends: dict[str, tuple[str, Count]] = {
        "Comment 1a, RMSE": ("RMSE falls as n grows.", lambda m: falls(part(m)["rmse"], "n")),
        "Comment 1a, AVG": ("AVG nears the truth as n grows.", lambda m: falls(_bias(part(m)), "n")),
        "Comment 1b": ("RMSE falls as p grows.", lambda m: falls(part(m)["rmse"], "tilt")),
        "Comment 1c": ("RMSE rises with a and b (α and β rise with them in the design).", _rises_with_shapes),
        "Comment 2, n": ("Under censoring, RMSE falls as n grows.", lambda m: falls(part(m, False)["rmse"], "n")),
        "Comment 2, AVG": (
            "Under censoring, AVG nears the truth as n grows.",
            lambda m: falls(_bias(part(m, False)), "n"),
        ),
        "Comment 2, a and b": ("Under censoring, RMSE rises with a and b.", lambda m: _rises_with_shapes(m, False)),
        "Comment 2, p": ("Under censoring, RMSE falls as p grows.", lambda m: falls(part(m, False)["rmse"], "tilt")),
        "Comment 2, r": ("RMSE falls as more failures are seen.", lambda m: falls(part(m, False)["rmse"], "fraction")),
        "Conclusion on MLE": (
            "MLE is biased in small samples, and better in large ones.",
            lambda m: falls(_bias(part(m)[part(m).index.get_level_values("method") == "mle"]), "n"),
        ),
    }
    for item, (text, count) in trends.items():
        _trend(results, item, text, count)


def check_convergence(results: Results) -> None:
    """A search that is stopped early never converges, so only the reference reading is used."""
    run = results.runs["complete-reference"]
    stuck = (run["status"] != "converged")[run["method"] == "mle"].groupby(run["n"]).mean()
    if len(stuck) > 1:
        results.ledger.conclusion(
            "Conclusion on convergence",
            "MLE has trouble converging in small samples.",
            stuck.iloc[0] > stuck.iloc[-1],
            f"Under the reference reading, {stuck.iloc[0]:.0%} of its fits fail or end at the box at "
            f"n = {stuck.index[0]}, and {stuck.iloc[-1]:.0%} at n = {stuck.index[-1]}.",
        )


def check_ranking(results: Results) -> None:
    leads = {name: counts["percentile"] == counts.max() for name, counts in results.wins.items()}
    total = results.wins["reference"].sum()
    counts = ", ".join(f"{own['percentile']} ({READING_NAMES[name]})" for name, own in results.wins.items())
    own = wins(results.printed)
    printed = f" In the printed tables: {own['percentile']} of {own.sum()}." if own.sum() else ""
    _under_readings(
        results,
        "Comment 1d",
        "Percentile estimation has the lowest RMSE.",
        leads,
        f"Of {total} comparisons it wins {counts}, and leads under {sum(leads.values())} of the "
        f"{len(leads)} readings.{printed}",
    )
    leaders = results.leaders["percentile"]
    holds = all(leads.values()) and bool(leaders.all())
    support = ["in the paper's own tables"] * bool(own.sum() and own["percentile"] == own.max())
    support += ["in our reference rerun"] * bool(leads["reference"])
    results.ledger.claim = Claim(
        "Of five estimators of the KMO-FWE law, percentile estimation has the lowest RMSE.",
        holds,
        f"Percentile estimation does win most often {' and '.join(support)}. "
        * bool(support)
        + "The RMSEs depend on a numerical search that the paper does not describe. Of "
        f"{len(leaders)} ways to search, {leaders.sum()} put percentile estimation first or joint first, and "
        f"{(~leaders).sum()} favour another method.",
        "is not established" if leaders.any() else "does not hold",
    )


def ratio_to_mle(results: Results, method: str, fraction: float) -> float:
    return float(results.corrected["ratio"][fraction, method])


def check_methods(results: Results) -> None:
    ledger, heaviest = results.ledger, min(results.settings.failure_fractions)
    rmse = {name: rmse_by(part(measures), "method") for name, measures in results.readings.items()}
    ratios = ", ".join(f"{own['mps'] / own['mle']:.2f} ({READING_NAMES[name]})" for name, own in rmse.items())
    printed = rmse_by(part(results.printed), "method")
    _under_readings(
        results,
        "Conclusion on MPS",
        "MPS is a stable alternative where MLE struggles.",
        {name: own["mps"] < own["mle"] for name, own in rmse.items()},
        f"Its typical RMSE over that of MLE is {ratios}."
        + (f" In the printed tables: {printed['mps'] / printed['mle']:.2f}." if len(printed) else ""),
    )
    losses = {method: [ratio_to_mle(results, method, share) for share in (1, heaviest)] for method in ("ls", "wls")}
    ledger.conclusion(
        "Conclusion on LS and WLS",
        "LS and WLS are less robust under censoring.",
        all(censored > complete for complete, censored in losses.values()),
        f"From complete samples to {heaviest:.0%} failed, the error of the survival curve relative to MLE goes "
        + " and ".join(f"from {a:.2f} to {b:.2f} for {METHOD_NAMES[method]}" for method, (a, b) in losses.items())
        + ".",
        omitted="their censored form, or any result for it",
        note="Here the i-th failure keeps its position i/(n + 1).",
    )
    b10 = results.corrected["b10"].unstack("method")[list(METHODS)]
    behind = (b10["percentile"] / b10.min(axis=1)).max()
    ledger.conclusion(
        "Conclusion on PE",
        "Percentile estimation is useful where percentiles are the aim.",
        behind < NEARLY,
        f"Its median error in the B10 life is at most {behind:.2f} times the best method's.",
        note=f"Up to {NEARLY} counts as useful.",
    )


def check_law(results: Results) -> None:
    law = kmofwe(a=0.75, b=1.5, p=0.3, alpha=0.5, beta=0.1)
    slopes = np.sign(np.diff(np.log(law.hazard(np.geomspace(1e-3, 10, 200)))))
    phases = ["rises" if slope > 0 else "falls" for slope in slopes[np.diff(slopes, prepend=0) != 0]]
    results.ledger.conclusion(
        "Hazard shapes",
        "The hazard can be increasing, decreasing or bathtub-shaped.",
        phases[0] == "falls",
        f"For {law} it {', then '.join(phases)}.",
        amended={"the first rise is ignored": "falls" in phases},
        note="At any parameters it starts from zero and ends by growing without limit.",
    )
    aicc = [found.table.set_index("family")["aicc"] for found in results.real_data.values()]
    best = sum(own["kmofwe"] < own[list(TRADITIONAL)].min() for own in aicc)
    results.ledger.conclusion(
        "Fit to real data",
        "The law fits real data better than traditional laws.",
        best == len(results.real_data),
        f"By AICc it beats the Weibull, gamma and lognormal laws on {best} of the {len(aicc)} insulation samples.",
        omitted="which data are meant; the paper analyses none",
    )


def check_conclusions(results: Results) -> None:
    for check in (check_ranking, check_comments, check_convergence, check_methods, check_law):
        check(results)
