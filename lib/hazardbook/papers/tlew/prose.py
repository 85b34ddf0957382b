"""The passages of the page whose numbers or wording depend on a result."""

import numpy as np

from hazardbook.laws.tlew import tlew
from hazardbook.papers.tlew.chapter import Results
from hazardbook.papers.tlew.checks import printed_imse, ratio_range, wins
from hazardbook.papers.tlew.nebulizer import FAILURES, LAST, SIMPLE
from hazardbook.papers.tlew.procedure import STEPS
from hazardbook.papers.tlew.scores import RANGES
from hazardbook.papers.tlew.table_one import (
    ESTIMATES,
    MOM,
    REAL,
    STATED_FAILURES,
    SUMMARIES,
    TIE,
    TIMES,
    UNLISTED,
    WIDEST,
    variance_range,
)
from hazardbook.report.tables import figures


def _under(count: int, total: int) -> str:
    return f"under {({0: 'none', total: 'all'}).get(count, count)} of the {total} readings"


def ridge(results: Results) -> str:
    fit = results.ridge_fit
    return (
        "A numerical solver stops somewhere on the ridge, and its answer looks like any other. Asked to fit both to "
        f"this sample, `hazardbook.fit` returns the status `{fit.status}` and says why:\n\n> {fit.message}"
    )


def solver(results: Results) -> str:
    analyses = results.analyses
    roots = sum(analysis.as_printed["status"] == "converged" for analysis in analyses)
    *others, last = (f"{analysis.nearest_match:.0%}" for analysis in analyses)
    return (
        "The printed estimates are far from a solution. The paper uses MATLAB's `fsolve`, so we start a solver of the "
        f"same kind from those estimates. It finds a root {_under(roots, len(analyses))}. That is no "
        "surprise, with five equations in three unknowns. A patient search for the nearest match still leaves one "
        f"equation off by {', '.join(others)} and {last} in turn. And no solver can move γ or η, "
        "which the equations do not contain, although γ sets the time scale of the fitted curve."
    )


def units(results: Results) -> str:
    law, found = tlew(**ESTIMATES), results.forensics
    waits, drops = np.diff(TIMES), -np.diff(MOM)
    steep = np.nanargmax(drops / np.where(waits > 0, waits, np.nan))
    return (
        f"At the printed estimates, R(1) = {figures(law.sf(1))} and R(1.2) = {figures(law.sf(1.2))}: hardly a device "
        f"lasts ten days. The table has R({TIMES[0]}) = {MOM[0]}. A mix-up of units does not explain it, for the best "
        f"possible unit of time still leaves an error of {figures(found.unit_error, 2)}. Assigning the five printed "
        f"values to the parameters in any other order brings that down only to {figures(found.shuffled_error, 2)}.\n\n"
        f"In fact no function of time can give either column. Rows {TIE + 1} and {TIE + 2} share the time "
        f"{TIMES[TIE]}, yet R_MOM is {MOM[TIE]:.5f} in one and {MOM[TIE + 1]:.5f} in the other. Nor is that "
        f"one stray entry. R_MOM falls by {drops[steep - 1]:.3f} from {TIMES[steep - 1]} to {TIMES[steep]} weeks, and "
        f"by another {drops[steep]:.3f} in the next {waits[steep]:.2f} of a week."
    )


def link(results: Results) -> str:
    found = results.forensics
    own, rival = (np.abs(errors).max() for errors in (found.link_errors, found.rival_errors))
    return (
        f"Two constants account for all {len(TIMES)} rows:\n\n"
        rf"$$-\ln R_\text{{MOM}} = {found.link.factor:.4f}\,(-\ln R_\text{{Real}})^{{{found.link.power:.4f}}}.$$"
        f"\n\nThe largest error is {1e5 * own:.1f} in the fifth decimal, which is rounding. Suppose instead that R_MOM "
        "is the printed TLEW law at unknown times, and R_Real whichever TLEW law fits best. With four constants to "
        f"choose, the error is {rival / own:.0f} times as large: still small, but systematic and beyond rounding. That "
        "counts against the printed estimates, not the family, of which the Weibull is a member.\n\n"
        "So the columns behave as two Weibull curves, with shapes in the ratio "
        f"{figures(found.link.power)}, evaluated at common times that are not those printed. The relation fixes "
        "nothing more: any shape and scale for the first curve would fit, each with its own times. A known true curve "
        "beside its estimate is what a simulation produces, but the table alone cannot show how it was made."
    )


def averages(results: Results) -> str:
    first, second = SUMMARIES["average"].iloc[:2]
    floor = variance_range(REAL, keep_widest=True)[0]
    return (
        f"Under the table the paper gives an average for each column, {first} for R_MOM and {second} for R_Real. "
        "Conclusion 2 calls the first an average failure time, but the listed times average "
        f"{figures(FAILURES.mean())} weeks. Take instead the steps from one reliability to the next, down to zero. "
        "They add up to the column's first entry, and\n\n"
        rf"$$\frac{{{REAL[0]}}}{{{STATED_FAILURES}}} = {REAL[0] / STATED_FAILURES:.7f}, \qquad "
        rf"\frac{{{MOM[0]}}}{{{STATED_FAILURES}}} = {MOM[0] / STATED_FAILURES:.7f}.$$"
        f"\n\nThese are the printed averages, with their labels exchanged. Any {STATED_FAILURES} steps from near 1 "
        f"down to 0 average about 1/{STATED_FAILURES}, so they say nothing about nebulizers. They do suggest that the "
        f"full table has {STATED_FAILURES} rows.\n\n"
        f"The variances hint at where the other {UNLISTED} belong. R_Real drops by "
        f"{figures(REAL[WIDEST] - REAL[WIDEST + 1])} between {TIMES[WIDEST]} and {TIMES[WIDEST + 1]} weeks. If that "
        f"were a single step, the variance would be at least {figures(floor)}, against {SUMMARIES['variance'].iloc[0]} "
        "printed. So at least one unlisted row lies in that gap. The account is not complete, though: the best places "
        f"we found for the {UNLISTED} rows still miss the printed variances by up to "
        f"{results.forensics.variance_error:.0%}."
    )


def refits(results: Results) -> str:
    analyses, first = results.analyses, results.analyses[0]
    weibull = first.by_likelihood["Weibull"]
    band = weibull.reliability(LAST).iloc[0]
    deficits = [-analysis.lead_over(SIMPLE) for analysis in analyses]
    fits = [first.by_moments, *(first.by_likelihood[name] for name in ("TLEW", *SIMPLE))]
    at_year = [fit.law.sf(52) for fit in fits]
    edges = sum(analysis.by_likelihood["TLEW"].status != "converged" for analysis in analyses)
    return (
        f"The reading matters far more than the law. If {first.reading.label}, the Weibull fit has shape "
        f"{figures(weibull.params['shape'])} and scale {figures(weibull.params['scale'])} weeks. It puts the "
        f"reliability at {LAST} weeks at {band['estimate']:.2f} (95% interval {band['lower']:.2f} to "
        f"{band['upper']:.2f}), where the paper has {MOM[-1]}. Beyond the data the law matters too: the four fits put "
        f"it at anything from {min(at_year):.2f} to {max(at_year):.2f} after a year.\n\n"
        f"The extra parameters do not pay. The TLEW likelihood runs off to an edge {_under(edges, len(analyses))}. "
        f"A two-parameter law has the lower AIC {_under(len(analyses) - wins(analyses, SIMPLE), len(analyses))}, "
        f"though only by {min(deficits):.1f} to {max(deficits):.1f}: so few failures hardly tell these laws apart."
    )


def advice(results: Results) -> str:
    scores = results.scores
    outcome = "is not refuted by this run" if scores.keeps_up("printed") else "does not hold"
    return (
        f"As printed, the advice {outcome}. The solver finds a root in {scores.count('printed', 'converged'):,} of "
        f"{scores.count('printed'):,} samples, and the IMSE is {printed_imse(scores)} that of MLE. "
        f"With true moments but the censoring ignored, the ratio is {ratio_range(scores, 'half')}. With the corrected "
        f"equations it is {ratio_range(scores, 'moments')}."
    )


def closer_look(results: Results) -> str:
    scores = results.scores
    outcome = (
        "So the advice can be rescued: the corrected method is nowhere clearly behind MLE."
        if scores.keeps_up("moments")
        else "So even when corrected, the method is not a safe choice in every cell."
    )
    return (
        f"{outcome} Its IMSE is {ratio_range(scores, 'moments')} times that of MLE {RANGES['ise_seen']}, and "
        f"{ratio_range(scores, 'moments', 'ise')} times {RANGES['ise']}.\n\n"
        "The plain Weibull fit has more bias but less variance, so it can win although the data are TLEW. "
        f"Its ratio {RANGES['ise']} is {ratio_range(scores, 'weibull', 'ise')}."
    )


def statuses(results: Results) -> str:
    scores = results.scores
    mle, moments = (scores.count(method, "converged") / scores.count(method) for method in ("mle", "moments"))
    return (
        f"The likelihood search ends at an interior maximum in {mle:.0%} of samples, and the corrected equations are "
        f"solved exactly in {moments:.0%}. A *boundary* fit has run toward an edge or, for moments, is the nearest "
        "match found. Its reliability curve is scored like any other, but its parameters should not be interpreted. "
        "A *failed* fit has no curve: it is counted here, and a ratio uses the samples in which both fits have one."
    )


def ambiguities(results: Results) -> list[tuple[str, str, str]]:
    surviving = [analysis.reading.surviving for analysis in results.analyses]
    return [
        (
            "The weights in Eq. (3)",
            r"$(-1)^j\,2^{\alpha-j}\binom{\alpha}{j}$",
            "They come from expanding the generator, and make Eq. (3) an exact moment of some law. No other summable "
            "weights make it the TLEW law's.",
        ),
        (
            "The solver's start and stopping rule",
            f"{STEPS} Levenberg-Marquardt steps, from the printed estimates or, in simulation, the truth",
            "With no root, the end point depends on both, so the IMSE as printed is only a rough figure. The estimator "
            "with true moments and printed sums does not use this solver, and has "
            f"{ratio_range(results.scores, 'half')} times the IMSE of MLE.",
        ),
        (
            "Which equations were solved",
            "All five",
            "Section 5 names Eqs. (15) to (19) and Section 6-1 names (16) to (19). The printed estimates satisfy none.",
        ),
        (
            "n and r",
            "Four readings",
            f"The share working at the last time runs from {min(surviving):.2f} to {max(surviving):.2f}. Failures "
            "after the last listed time would leave the first reading's curve as it is up to that time.",
        ),
        ("What R_Real is", "Not recomputed", "Field data have no known true curve; Kaplan-Meier stands in for it."),
        (
            "The times at which IMSE is taken",
            "The failure times, and also the whole life",
            f"For corrected moments the ratio to MLE is {ratio_range(results.scores, 'moments')} by the first, and "
            f"{ratio_range(results.scores, 'moments', 'ise')} by the second.",
        ),
    ]
