"""What a reader of the paper should know."""

import numpy as np

from hazardbook.audit.ledger import Finding, Ledger
from hazardbook.audit.tolerance import EQUATION_TOLERANCE
from hazardbook.laws.tlew import tlew
from hazardbook.papers.tlew.checks import printed_imse, ratio_range, wins
from hazardbook.papers.tlew.equations import SHARE, depends_on_split, frechet_gap, moment, series
from hazardbook.papers.tlew.nebulizer import FAILURES, LAST, SIMPLE, Analysis
from hazardbook.papers.tlew.scores import Scores
from hazardbook.papers.tlew.table_one import ESTIMATES, MOM, REAL, STATED_FAILURES, TIE, TIMES, Forensics
from hazardbook.report.tables import figures

LAST_PLACE = 1e-5  # of Table 1


def _all_amended(verdicts: dict[str, str], words: str) -> bool:
    return {verdict for item, verdict in verdicts.items() if words in item} == {"agrees_if_amended"}


def _about_the_method(verdicts: dict[str, str], scores: Scores) -> list[Finding]:
    mean, partial = (float(moment(1, share, **ESTIMATES)) for share in (1.0, SHARE))
    printed_ratios = scores.of("printed")["ratio"]
    return [
        Finding(
            "product",
            "θ and η enter the law only as a product, so no method can estimate both.",
            not depends_on_split(),
            "changes the conclusion",
            "In Eq. (2), θ = 3.3 with η = 5.1 gives the same law as θ = 16.83 with η = 1.",
            "Set η = 1 and estimate four parameters.",
            "ridge",
            headline=True,
        ),
        Finding(
            "frechet",
            "Eq. (3) gives the moments of another law, one with a Fréchet baseline.",
            verdicts["Eq. (3)"] == "disagrees" and frechet_gap() < EQUATION_TOLERANCE,
            "changes the conclusion",
            "Its weights are not defined, and γ and η do not appear outside them. With the Topp-Leone generator's own "
            r"weights it is exactly the moment for the baseline $\exp\{-(\alpha/x)^\beta\}$, and at the printed "
            f"estimates gives a mean of {figures(float(series(1, **ESTIMATES)))}, where the TLEW mean is "
            f"{figures(mean)}. No other summable weights make it a formula for TLEW moments.",
            r"Use $E X^k=\int_0^1 Q(u)^k\,du$, with $Q$ the inverse of Eq. (2).",
            "two-sides",
            headline=True,
        ),
        Finding(
            "censoring",
            "The sample moments count every surviving unit as a failure at time zero.",
            verdicts["Sample moments"] == "disagrees",
            "changes the conclusion",
            f"They add r terms and divide by n. At the printed estimates with r/n = {SHARE}, the first tends to "
            f"{figures(partial)} however large the sample, while the mean is {figures(mean)}.",
            r"Equate them to $\int_0^{r/n} Q(u)^k\,du$, or maximise the likelihood of Eq. (9).",
            "two-sides",
            headline=True,
        ),
        Finding(
            "advice",
            "As printed, the estimator has a larger IMSE than maximum likelihood.",
            bool(printed_ratios.notna().any() and (printed_ratios.dropna() > 1).all()),
            "changes the conclusion",
            f"Started at the true values, a solver found a root of Eqs. (15) to (19) in "
            f"{scores.count('printed', 'converged'):,} of {scores.count('printed'):,} simulated samples. The IMSE at "
            f"the failure times was {printed_imse(scores)} that of maximum likelihood. With the "
            f"equations corrected, the ratio was {ratio_range(scores, 'moments')}, and over the whole life "
            f"{ratio_range(scores, 'moments', 'ise')}.",
            "Recommend the corrected equations, or maximum likelihood.",
            "imse",
            headline=True,
        ),
        Finding(
            "integral",
            "The integrals that lead to Eq. (3) have two slips.",
            _all_amended(verdicts, "Moment integral"),
            "cosmetic",
            "From the first simplification on they have r − 1 for the order r, and from the next substitution ln z for "
            "−ln z. Nothing later depends on them, since Eq. (3) follows from neither form.",
            r"Write $\gamma^{-r}(-\ln z)^{r/\beta}$.",
            "equations",
        ),
    ]


def _about_the_data(verdicts: dict[str, str], forensics: Forensics, analyses: list[Analysis]) -> list[Finding]:
    law, link = tlew(**ESTIMATES), forensics.link
    return [
        Finding(
            "table",
            "Table 1 follows neither from the printed estimates nor from its times.",
            forensics.unit_error > 0.1 and np.abs(forensics.link_errors).max() < LAST_PLACE,
            "changes the conclusion",
            f"Eq. (20) gives R({TIMES[0]}) = {law.sf(TIMES[0]):.5f}, against {MOM[0]} printed, and no unit of time "
            f"reconciles them. The time {TIMES[TIE]} has two reliabilities in each column. All {len(TIMES)} rows obey "
            rf"$-\ln R_\text{{MOM}}={link.factor:.4f}\,(-\ln R_\text{{Real}})^{{{link.power:.4f}}}$ to the fifth "
            "decimal, as two Weibull curves would at times that are not printed.",
            "Recompute the table from the data, and say what R_Real is.",
            "table-against-time",
            headline=True,
        ),
        Finding(
            "survivors",
            "Table 1 leaves almost no device working, although the test was censored.",
            all(analysis.reading.surviving > 5 * MOM[-1] for analysis in analyses if analysis.reading.n == 100),
            "changes numbers",
            f"With 30, 40 or 70 failures among 100 devices, the share working at {LAST} weeks is 0.70, 0.60 or 0.30. "
            f"The table gives {MOM[-1]}. The paper states both r = 40 and a rate of 30%, and lists {len(TIMES)} times.",
            "State n and r, list every failure, and include the survivors in the fit.",
            "readings",
        ),
        Finding(
            "simpler",
            "A two-parameter law describes the nebulizer data as well.",
            wins(analyses, SIMPLE) == 0,
            "changes the conclusion",
            f"The paper compares no other law. Under {len(analyses) - wins(analyses, SIMPLE)} of {len(analyses)} "
            "readings of n and r, the Weibull or the lognormal has a lower AIC than the TLEW law.",
            "Report simple laws beside the new one.",
            "rivals",
        ),
        Finding(
            "labels",
            "The stated averages measure steps of reliability, and say nothing about the devices.",
            _all_amended(verdicts, "average"),
            "changes the conclusion",
            f"The averages under Table 1 are {REAL[0]}/{STATED_FAILURES} and {MOM[0]}/{STATED_FAILURES}: mean steps of "
            "reliability, each given for the other column. Conclusion 2 reports one as the average failure time, but "
            f"the listed times average {figures(FAILURES.mean())} weeks.",
            "Exchange the labels, and withdraw the inference that the devices are alike.",
            "summaries",
        ),
    ]


def add_findings(ledger: Ledger, forensics: Forensics, analyses: list[Analysis], scores: Scores) -> None:
    verdicts = ledger.frame().set_index("item")["verdict"].to_dict()
    ledger.findings += _about_the_method(verdicts, scores) + _about_the_data(verdicts, forensics, analyses)
