"""The paper's printed numbers and conclusions, each put to a test."""

import math
from collections.abc import Iterable

import numpy as np

from hazardbook.audit.ledger import Claim, Ledger
from hazardbook.laws.tlew import tlew
from hazardbook.papers.tlew.equations import depends_on_split
from hazardbook.papers.tlew.nebulizer import FAILURES, GENERATED, READINGS, SIMPLE, Analysis
from hazardbook.papers.tlew.scores import RANGES, Scores
from hazardbook.papers.tlew.table_one import (
    COLUMNS,
    ESTIMATES,
    MOM,
    REAL,
    RESCALINGS,
    STATED_FAILURES,
    SUMMARIES,
    TABLE,
    TIMES,
    UNLISTED,
    Forensics,
    variance_range,
)
from hazardbook.report.tables import figures
from hazardbook.report.words import span

GREEK = {"alpha": "α", "theta": "θ", "beta": "β", "gamma": "γ", "eta": "η"}
STATED_UNITS = READINGS[0].n


def _table_one(ledger: Ledger, forensics: Forensics) -> None:
    law, rescalings = tlew(**ESTIMATES), {**RESCALINGS, "the unit of time that fits best": forensics.unit}
    for row, time in zip(TABLE.itertuples(), TIMES, strict=True):
        labels, item = {"row": row.row, "weeks": row.t}, f"Table 1, row {row.row}, t = {row.t}"
        ledger.number(
            f"{item}, R_Real",
            row.R_Real,
            math.nan,
            place="table-1",
            cell=(labels, "R_Real"),
            omitted="how a real reliability is obtained for field data",
        )
        ledger.number(
            f"{item}, R_MOM",
            row.R_MOM,
            law.sf(time),
            place="table-1",
            cell=(labels, "R_MOM"),
            amended={change: law.sf(factor * time) for change, factor in rescalings.items()},
            note="Eq. (20) at the printed estimates.",
        )


def _margin(ledger: Ledger) -> None:
    for name, value in ESTIMATES.items():
        ledger.number(
            f"Table 1, estimate of {GREEK[name]}",
            str(value),
            math.nan,
            place="margin",
            omitted="the weights of Eq. (3) and the solver's start",
            note="No root is found with the generator's own weights."
            if name in ("alpha", "theta", "beta")
            else "The parameter does not appear in the equations.",
        )
    implied = REAL[0] / float(SUMMARIES["average"].iloc[0])
    ledger.number(
        "Table 1, r",
        str(STATED_FAILURES),
        len(TIMES),
        place="margin",
        amended={"count the steps that the stated averages imply, not the rows": implied},
    )
    ledger.number(
        "Section 6-1, rate in percent",
        "30",
        100 * (1 - STATED_FAILURES / STATED_UNITS),
        place="margin",
        amended={"take the listed rows as a share of n": 100 * len(TIMES) / STATED_UNITS},
        note="With r = 40, 60% are censored and 40% fail.",
    )


def _summaries(ledger: Ledger) -> None:
    for (name, column), other in zip(COLUMNS.items(), (MOM, REAL), strict=True):
        ledger.number(
            f"Section 6-1, average step of {name}",
            SUMMARIES.loc[name, "average"],
            column[0] / STATED_FAILURES,
            place="summaries",
            cell=({"stated for": name}, "average"),
            amended={"exchange the labels of the two columns": other[0] / STATED_FAILURES},
            note="The mean of r = 40 steps from the first reliability down to zero.",
        )
        low, high = variance_range(other)
        ledger.number(
            f"Section 6-1, variance of the steps of {name}",
            SUMMARIES.loc[name, "variance"],
            math.nan,
            place="summaries",
            cell=({"stated for": name}, "variance"),
            omitted=f"{UNLISTED} of the {STATED_FAILURES} rows",
            note=f"With the labels exchanged, those rows could put it anywhere from {figures(low)} to {figures(high)}.",
        )
    ledger.number(
        "Conclusion 2, average of the failure times",
        SUMMARIES.loc["Conclusion 2", "average"],
        FAILURES.mean(),
        place="summaries",
        cell=({"stated for": "failure times"}, "average"),
        amended={"read it as the mean step of reliability, not as a time": REAL[0] / STATED_FAILURES},
        note='The converted text has "02450", which is read as 0.0245.',
    )
    ledger.number(
        "Conclusion 2, variance of the failure times",
        SUMMARIES.loc["Conclusion 2", "variance"],
        FAILURES.var(ddof=1),
        place="summaries",
        cell=({"stated for": "failure times"}, "variance"),
        omitted=f"{UNLISTED} of the {STATED_FAILURES} rows",
        span=variance_range(REAL),
        note="It is not the variance of the times, but repeats that of the steps of reliability in Section 6-1.",
    )


def check_numbers(ledger: Ledger, forensics: Forensics) -> None:
    _table_one(ledger, forensics)
    _margin(ledger)
    _summaries(ledger)


def ratio_range(scores: Scores, method: str, score: str = "ise_seen") -> str:
    return span(scores.span(method, score))


def printed_imse(scores: Scores) -> str:
    """How the IMSE as printed compares with MLE's. There is none if β puts every start on a pole."""
    if scores.of("printed")["ratio"].isna().all():
        return "undefined, since every fit fails, unlike"
    return f"{ratio_range(scores, 'printed')} times"


def wins(analyses: list[Analysis], rivals: Iterable[str]) -> int:
    return sum(analysis.lead_over(rivals) > 0 for analysis in analyses)


def _about_the_data(ledger: Ledger, analyses: list[Analysis]) -> None:
    for item, text, rivals, who in (
        (
            "Abstract",
            "The TLEW law's added flexibility pays on the nebulizer data.",
            SIMPLE,
            "both the Weibull and the lognormal",
        ),
        (
            "Conclusion 1",
            "The Topp-Leone generator gives better-fitting laws than other generators.",
            GENERATED,
            "the exponentiated, Marshall-Olkin and Kumaraswamy Weibull laws",
        ),
    ):
        count = wins(analyses, rivals)
        ledger.conclusion(
            item,
            text,
            count == len(analyses),
            f"By AIC it beats {who} under {count} of {len(analyses)} readings of the data.",
            note="The paper names no rival and no criterion, so these are our choices.",
            amended={f"read the data as {a.reading.label}": a.lead_over(rivals) > 0 for a in analyses},
        )
    falling = all((np.diff(column) < 0).all() for column in COLUMNS.values())
    ledger.conclusion(
        "Section 6-1, decrease",
        "Both reliabilities of Table 1 fall with time.",
        falling,
        "Both columns fall at every row." if falling else "A column rises.",
    )
    spread = FAILURES.std(ddof=1)
    ledger.conclusion(
        "Conclusion 2",
        "The devices are alike, since their failure times have a variance near zero.",
        spread < 0.1 * FAILURES.mean(),
        f"The listed times run from {FAILURES[0]} to {FAILURES[-1]} weeks, with a standard deviation of "
        f"{figures(spread)}, or {spread / FAILURES.mean():.0%} of their mean.",
        note="Under 10% would count as alike. Section 6-1 draws the same conclusion.",
    )


def check_conclusions(ledger: Ledger, analyses: list[Analysis], scores: Scores) -> None:
    ledger.conclusion(
        "Section 5",
        "Five moment equations determine the five parameters.",
        depends_on_split(),
        "The law, and so every moment, depends on θ and η only through their product.",
        note="At most four can be determined.",
    )
    _about_the_data(ledger, analyses)
    ledger.conclusion(
        "Recommendation 1",
        "Use the method of moments for small and medium Type II censored samples from this law.",
        scores.keeps_up("printed"),
        f"The IMSE {RANGES['ise_seen']} is {printed_imse(scores)} that of MLE as printed, and "
        f"{ratio_range(scores, 'moments')} times with corrected equations.",
        amended={"use the corrected moment equations": scores.keeps_up("moments")},
    )
    for item, text, evidence, omitted in (
        (
            "Conclusion 3 and Recommendation 3",
            "IMSE is a more accurate criterion than others, and should be adopted.",
            "The paper computes no IMSE.",
            "the other criteria, and what would make one more accurate",
        ),
        (
            "Recommendation 2",
            "Use the cheaper nebulizers, as the types are about equally reliable.",
            "Table 1 holds one list of times.",
            "the type and the cost of each device",
        ),
        (
            "Recommendation 4",
            "Use Bayesian methods (EM, downhill simplex) for Type I and complete data.",
            "This proposes further work.",
            "a prior, or a result to test",
        ),
    ):
        ledger.conclusion(item, text, False, evidence, omitted=omitted)
    ledger.claim = Claim(
        "Five moment equations estimate the TLEW law's reliability from Type II censored data.",
        depends_on_split() and scores.keeps_up("printed"),
        "Only four parameters can be identified, and neither side of the equations is a moment of this law. In "
        f"simulation their IMSE is {printed_imse(scores)} that of maximum likelihood. Once they are "
        f"corrected, it is {ratio_range(scores, 'moments')} times.",
    )
