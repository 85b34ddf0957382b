"""Runs the whole chapter."""

from hazardbook.audit.ledger import Ledger
from hazardbook.papers.efwe import insulation
from hazardbook.papers.efwe.conclusions import check_conclusions
from hazardbook.papers.efwe.diagnostics import shortcuts
from hazardbook.papers.efwe.equations import check_equations
from hazardbook.papers.efwe.findings import findings
from hazardbook.papers.efwe.improper import plateau
from hazardbook.papers.efwe.moments import check_table_1
from hazardbook.papers.efwe.posterior import Prior
from hazardbook.papers.efwe.results import Results, contrasts, summary_of
from hazardbook.papers.efwe.settings import Settings
from hazardbook.papers.efwe.simulated import check_tables
from hazardbook.papers.efwe.studies import studies


def run(settings: Settings) -> Results:
    planned, prior, summaries, paired = studies(settings), Prior(settings.prior_decades), {}, {}
    for name, study in planned.items():
        replicates = study.run()
        summaries[name] = summary_of(replicates)
        if name in ("corrected", "k"):
            paired[name] = contrasts(replicates)
    results = Results(
        settings,
        summaries,
        paired,
        insulation.analyse(prior, settings.seed),
        plateau(insulation.records("by rows", 1)[0]),
        shortcuts(planned["corrected"], prior, settings.side_replications),
        ledger := Ledger("efwe", printed_replications=10_000),
    )
    check_equations(ledger, results.plateau)
    check_table_1(ledger)
    check_tables(ledger, settings, summaries)
    insulation.check_table_7(ledger, results.insulation)
    check_conclusions(results)
    ledger.findings += findings(results)
    return results
