"""All of the chapter's computing."""

from dataclasses import dataclass

from hazardbook.audit.ledger import Ledger
from hazardbook.estimation.fitting import conclude
from hazardbook.estimation.problem import Problem
from hazardbook.estimation.result import Fit
from hazardbook.laws.tlew import tlew
from hazardbook.papers.tlew.checks import check_conclusions, check_numbers
from hazardbook.papers.tlew.equations import check_equations
from hazardbook.papers.tlew.findings import add_findings
from hazardbook.papers.tlew.nebulizer import Analysis, analyse
from hazardbook.papers.tlew.scores import Scores, summarise
from hazardbook.papers.tlew.settings import Settings
from hazardbook.papers.tlew.studies import studies
from hazardbook.papers.tlew.table_one import ESTIMATES, Forensics, investigate
from hazardbook.samples.sample import Sample
from hazardbook.samples.schemes import Complete


@dataclass(frozen=True)
class Results:
    ledger: Ledger
    ridge_sample: Sample
    ridge_fit: Fit  # of theta and eta alone
    forensics: Forensics
    analyses: list[Analysis]
    scores: Scores


def run(settings: Settings) -> Results:
    sample = Complete(100).draw(tlew(**ESTIMATES), random_state=settings.seed)
    known = {name: value for name, value in ESTIMATES.items() if name not in tlew.only_product}
    ridge_fit = conclude(Fit, Problem.of(tlew, sample, fixed=known))
    forensics, analyses, scores = investigate(), analyse(), summarise(studies(settings)["advice"].run())
    ledger = Ledger("tlew")
    check_equations(ledger)
    check_numbers(ledger, forensics)
    check_conclusions(ledger, analyses, scores)
    add_findings(ledger, forensics, analyses, scores)
    return Results(ledger, sample, ridge_fit, forensics, analyses, scores)
