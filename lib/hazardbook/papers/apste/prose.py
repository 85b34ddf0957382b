"""The sentences of the chapter that depend on its results."""

import numpy as np

from hazardbook.audit.ledger import Ledger
from hazardbook.papers.apste.conclusions import reliability_verdict
from hazardbook.papers.apste.evidence import SAME_OPTIMUM, Evidence
from hazardbook.papers.apste.studies import EPSILONS, LIBRARY_METHODS, METHODS
from hazardbook.papers.apste.summaries import settled, typical_factor
from hazardbook.report.tables import figures
from hazardbook.report.words import span


def study(evidence: Evidence) -> str:
    settings = evidence.settings
    return (
        f"Each experiment draws {settings.replications:,} complete samples at each size "
        f"$k$ = {', '.join(map(str, settings.sample_sizes))}. Every method sees the same samples and is scored by its "
        f"mean squared error (MSE) for α, β and the reliability $R$. "
        f"The paper gives no ε; here it is {settings.epsilon:g}."
    )


def reproduction(evidence: Evidence) -> str:
    methods = tuple(method for method in METHODS if method != "ls2")
    plain, found = (evidence.ratios(name, methods) for name in ("described", "reconstructed"))
    if settled(found, "alpha").empty:
        return "This run has no printed setting with $k \\ge 40$, so the two readings are not compared here."
    before, after = (
        [figures(typical_factor(settled(ratios, name))) for name in ("alpha", "beta", "R")] for ratios in (plain, found)
    )
    return (
        "For $k \\ge 40$, and leaving LS2 aside, the printed and recomputed MSEs typically differ by factors of "
        f"{before[0]} for α, {before[1]} for β and {before[2]} for $R$ when the methods run as described. "
        f"Reconstructed, the factors are **{after[0]}, {after[1]} and {after[2]}**."
    )


def epsilon(evidence: Evidence) -> str:
    mse = evidence.mse["epsilon"]["mse"].drop("R", level="estimand").unstack("method")
    printed = evidence.printed.xs("mle", level="method").reindex(mse.index).dropna()
    if printed.empty:
        return "The largest size of this run is not printed for these experiments, so no ε can be singled out."
    ratios = mse.loc[printed.index].div(printed, axis=0)
    worst = np.maximum(ratios, 1 / ratios).fillna(np.inf).max()
    best = {centre: EPSILONS[worst[[f"{centre} {e}" for e in EPSILONS]].argmin()] for centre in ("median", "mean")}
    misses = {centre: figures(worst[f"{centre} {value}"]) for centre, value in best.items()}
    return (
        f"With the median, the nearest of the {len(EPSILONS)} values tried is ε = {best['median']:g}, which still "
        f"misses one of these {len(printed)} printed MSEs by a factor of {misses['median']}. With the mean it is "
        f"ε = {best['mean']:g}, whose largest miss is a factor of {misses['mean']}."
    )


def unexplained(ledger: Ledger) -> str:
    rows = ledger.frame().query("kind == 'number'")
    left = rows[rows["verdict"] == "disagrees"]
    if left.empty:
        return "No entry disagrees under both readings." if len(rows) else "No printed entry was compared."
    listed = "; ".join(f"{row.item}, printed as {row.printed}" for row in left.head(5).itertuples())
    verb, more = "disagrees" if len(left) == 1 else "disagree", "; and others" * (len(left) > 5)
    return f"Of the {len(rows)} entries, {len(left)} {verb} under both readings: {listed}{more}."


def pseudo_inverse(evidence: Evidence) -> str:
    mse = evidence.mse["readings"]["mse"].xs(("LS2: pseudo-inverse", "alpha"), level=("method", "estimand"))
    ratios = (mse / evidence.printed.xs(("ls2", "alpha"), level=("method", "estimand"))).dropna()
    found = f" It has {span(ratios, 3)} times the printed MSE at $k = {evidence.largest}$." if len(ratios) else ""
    return f"All exact least-squares solutions share one estimate of α, which the pseudo-inverse gives.{found}"


def far_peaks(evidence: Evidence) -> str:
    fits = evidence.runs["corrected"].query("method == 'mle' and k == @evidence.largest")
    far = (fits["alpha"] > 100 * fits["true_alpha"]).groupby(fits["experiment"], sort=False).mean()
    shares = ", ".join(f"{share:.0%} in {name}" for name, share in far.items())
    return f"At $k = {evidence.largest}$, the share of samples whose MLE of α is over 100 times the truth is {shares}."


def bound(evidence: Evidence) -> str:
    start = settled(evidence.ratios("reconstructed", ("ls2",)), "alpha")
    match = f" For $k \\ge 40$ the start alone has {span(start, 3)} times the printed MSE of LS2." if len(start) else ""
    return (
        f"The printed MSEs of LS2 are **{span(evidence.bound_over_printed.round(), 2)} times smaller** than the least "
        f"variance of an unbiased estimator.{match}"
    )


def solvers(evidence: Evidence) -> str:
    gaps = [evidence.solver_gaps(method) for method in ("mle", "ols")]
    same, count = sum(int((gap.abs() <= SAME_OPTIMUM).sum()) for gap in gaps), sum(map(len, gaps))
    rest = " In the rest they end at different optima, or one of them finds none." * (same < count)
    return f"The two solvers reach the same value of the objective in {same:,} of {count:,} fits.{rest}"


def survival_of_claim(evidence: Evidence) -> str:
    holds, reason = reliability_verdict(evidence)
    relative, versus = evidence.relative_ise, evidence.against_mle["exponential"]
    outcome = "survives" if holds else "does not survive" if evidence.mle_beaten() else "is not confirmed"
    mean = relative[list(METHODS[1:])].mean().sort_values()
    order = ", ".join(f"{figures(ratio)} for {method.upper()}" for method, ratio in mean.items())
    return (
        f"**The claim {outcome}.** {reason} Averaged over the settings, the error "
        f"relative to the MLE's is {order}.\n\n"
        "The repairs of LS1 and WLS involve choices of ours: the smallest root when there are several, and the nearest "
        "miss when there is none. The first keeps α away from a far peak. OLS and LS2 need no such choice, and "
        f"one of them clearly beats MLE in {evidence.mle_beaten(LIBRARY_METHODS)} of the settings.\n\n"
        f"The exponential law, which is the wrong model, has {span(relative['exponential'], 2)} times the MLE's error. "
        f"It is clearly better in {(versus < 0).sum()} of the settings and clearly worse in {(versus > 0).sum()}."
    )
