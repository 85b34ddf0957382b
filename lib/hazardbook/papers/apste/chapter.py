"""Everything that the notebook computes."""

from typing import NamedTuple

from hazardbook.audit.ledger import Ledger
from hazardbook.papers.apste.conclusions import check_conclusions
from hazardbook.papers.apste.entries import check_tables
from hazardbook.papers.apste.equations import check_equations
from hazardbook.papers.apste.evidence import Evidence
from hazardbook.papers.apste.findings import add_findings
from hazardbook.papers.apste.settings import Settings


class Results(NamedTuple):
    evidence: Evidence
    ledger: Ledger


def run(settings: Settings) -> Results:
    evidence, ledger = Evidence.gather(settings), Ledger("apste")
    check_tables(ledger, evidence)
    check_equations(ledger)
    check_conclusions(ledger, evidence)
    add_findings(ledger, evidence)
    return Results(evidence, ledger)
