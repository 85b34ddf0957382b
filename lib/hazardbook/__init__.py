"""Lifetime distributions, their estimators and a simulation harness. The names in ``__all__`` are the public ones."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that `hazardbook --help` does not wait for SymPy and Numba.
_EXPORTS = {
    "laws.classical": "exponential weibull gamma lognormal loglogistic exponentiated_weibull",
    "laws.flexible_weibull": "flexible_weibull",
    "laws.apste": "apste",
    "laws.wpp": "wpp",
    "laws.kmofwe": "kmofwe",
    "laws.tlew": "tlew",
    "laws.efwe": "efwe",
    "laws.generators": "exponentiated kumaraswamy marshall_olkin topp_leone transmuted alpha_power "
    "odd_loglogistic beta_generated inverted",
    "laws.structures": "shifted cured mixture competing",
    "samples.records": "k_records Records",
    "samples.schemes": "Complete TypeI TypeII ProgressiveTypeII Hybrid RightTruncated RandomCensoring KRecords "
    "Accelerated",
    "estimation.fitting": "fit fit_many",
    "estimation.result": "FitError BoundaryWarning ExtrapolationWarning",
    "estimation.subsets": "fit_groups fit_modes",
    "estimation.intervals.forecasting": "life_bound",
    "estimation.stress_strength": "stress_strength",
    "estimation.two_sample": "fit_stress_strength mann_whitney",
    "laws.custom": "define_family",
    "laws.parsing": "formula",
    "audit.law_check": "check_law",
    "samples.files.reading": "read_lifetimes ReadingWarning",
    "report.comparison": "compare compare_stress_strength",
    "report.fit_plots": "plot plot_ttt",
    "report.export": "method_table export",
    "estimation.fitter": "Fitter",
    "simulation.design": "Cell",
    "simulation.study": "Study",
    "simulation.performance": "performance",
    "simulation.summaries": "pooled ratios statuses",
    "report.study_plots": "plot_errors plot_ratios plot_statuses",
    "report.ledger": "Ledger",
    "report.blocks": "show",
    "report.style": "panels",
    "papers.settings": "settings",
    "papers.inputs": "data_set",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hazardbook' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"hazardbook.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
