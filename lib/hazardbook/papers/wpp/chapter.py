"""All of the chapter's computing."""

from hazardbook.audit.ledger import Ledger
from hazardbook.papers.wpp.conclusions import check_conclusions
from hazardbook.papers.wpp.entries import check_application, check_parameters, check_reliabilities
from hazardbook.papers.wpp.equations import check_equations
from hazardbook.papers.wpp.findings import add_findings
from hazardbook.papers.wpp.results import Simulations
from hazardbook.papers.wpp.settings import PRINTED_REPLICATIONS, Settings


def run(settings: Settings) -> tuple[Ledger, Simulations]:
    simulations, ledger = Simulations.run(settings), Ledger("wpp", PRINTED_REPLICATIONS)
    check_equations(ledger)
    check_parameters(ledger, settings)
    check_reliabilities(ledger, simulations)
    check_application(ledger)
    check_conclusions(ledger, simulations)
    add_findings(ledger, simulations)
    return ledger, simulations
