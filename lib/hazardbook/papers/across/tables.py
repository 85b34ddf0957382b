"""The chapter's tables."""

from collections.abc import Mapping, Sequence

import pandas as pd

from hazardbook.audit.law_check import LawCheck
from hazardbook.estimation.solving import STATUSES
from hazardbook.papers.across.chapter import Results
from hazardbook.papers.across.names import PAPERS, family_name, scheme_name
from hazardbook.papers.across.real_data import DataSet
from hazardbook.papers.across.scores import first_win, standings
from hazardbook.papers.across.settings import Settings
from hazardbook.papers.across.studies import RIVALS, free_parameters, large_family
from hazardbook.report.style import METHOD_NAMES

_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "theta": "θ", "eta": "η", "lam": "λ"}


def every_fit(data: Sequence[DataSet]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "data": item.name,
            "family": family_name(row.family),
            "log-lik": row.loglik,
            "AICc": row.aicc,
            "status": row.status,
            "message": row.message,
        }
        for item in data
        for row in item.comparison.table.itertuples()
    )


def design(settings: Settings) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "true law": family_name(law.family.name),
            "setting": ", ".join(f"{_GREEK.get(name, name)} = {value:g}" for name, value in law.params.items()),
            "parameters fitted": free_parameters(law.family),
        }
        for law in settings.laws
    )


def break_even(results: Results) -> pd.DataFrame:
    def entry(rival: str, law: str, percent: int) -> str:
        n = first_win(results.payoff(rival, law, percent))
        return f"{n:,}" if n else "–"

    return pd.DataFrame(
        {
            "true law": family_name(law.family.name),
            **{
                f"beats the {name}, {scheme_name(percent)}": entry(rival, law.family.name, percent)
                for rival, name in RIVALS.items()
                for percent in results.settings.percent_failed
            },
        }
        for law in results.settings.laws
        if large_family(law) is law.family
    )


def _cells(scores: pd.DataFrame, fits: Sequence[str], ratio: str) -> pd.DataFrame:
    columns = {
        "true law": scores["law"].map(family_name),
        "sample": scores["percent"].map(scheme_name),
        "n": scores["n"],
        "fit": fits,
        "error": 1000 * scores["mean"],
        "error_se": 1000 * scores["mean_se"],
        ratio: scores["ratio"],
        f"{ratio}_se": scores["ratio_se"],
    }
    return pd.DataFrame(columns).join(scores[list(STATUSES)])


def family_errors(results: Results) -> pd.DataFrame:
    scores = results.families["simple"]
    large = {law.family.name: family_name(large_family(law).name) for law in results.settings.laws}
    return _cells(scores, [RIVALS.get(row.method) or large[row.law] for row in scores.itertuples()], "÷ best simple")


def method_errors(results: Results) -> pd.DataFrame:
    return _cells(results.methods, [METHOD_NAMES[method] for method in results.methods["method"]], "÷ MLE")


def method_standings(results: Results) -> pd.DataFrame:
    return standings(results.methods).rename(index=METHOD_NAMES).reset_index()


def law_checks(checks: Mapping[str, LawCheck]) -> pd.DataFrame:
    rows = [
        (
            PAPERS[paper],
            name,
            check.table.loc[name, "detail"].rpartition(" (with ")[0] or check.table.loc[name, "detail"],
        )
        for paper, check in checks.items()
        for name in check.failed
    ]
    return pd.DataFrame(rows, columns=["paper", "check that fails", "what it reports"])
