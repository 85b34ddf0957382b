"""All of the chapter's computing."""

from hazardbook.papers.kmofwe import equations, properties
from hazardbook.papers.kmofwe.conclusions import check_conclusions
from hazardbook.papers.kmofwe.entries import check_tables
from hazardbook.papers.kmofwe.findings import add_findings
from hazardbook.papers.kmofwe.results import Results
from hazardbook.papers.kmofwe.settings import Settings
from hazardbook.papers.kmofwe.studies import studies

_EQUATION_CHECKS = (  # in the paper's order
    equations.check_definitions,
    equations.check_series,
    properties.check_moments,
    properties.check_quantiles,
    properties.check_order_statistics,
    equations.check_likelihood,
)


def run(settings: Settings) -> Results:
    designs = studies(settings)
    results = Results(settings, designs, {name: study.run() for name, study in designs.items()})
    for check in _EQUATION_CHECKS:
        check(results.ledger)
    check_tables(results)
    check_conclusions(results)
    add_findings(results)
    return results
