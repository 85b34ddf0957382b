"""Runs the whole chapter."""

from dataclasses import dataclass

import pandas as pd

from hazardbook.audit.law_check import LawCheck
from hazardbook.papers.across.formulas import check_printed_laws
from hazardbook.papers.across.mistakes import Mistake, mistakes
from hazardbook.papers.across.real_data import DataSet, fit_data_sets
from hazardbook.papers.across.scores import against
from hazardbook.papers.across.settings import Settings
from hazardbook.papers.across.studies import RIVALS, studies


@dataclass(frozen=True)
class Results:
    settings: Settings
    data: list[DataSet]
    families: dict[str, pd.DataFrame]  # the study of families, against each rival
    methods: pd.DataFrame  # the study of methods, against maximum likelihood
    checks: dict[str, LawCheck]
    mistakes: list[Mistake]

    def payoff(self, rival: str, law: str, percent: int) -> pd.DataFrame:
        """The large family against a rival, with a row for each n."""
        table = self.families[rival]
        return table[(table["method"] == "large") & (table["law"] == law) & (table["percent"] == percent)]


def run(settings: Settings) -> Results:
    runs = {name: study.run() for name, study in studies(settings).items()}
    families, methods = (
        [rows for name, rows in runs.items() if name.startswith(question)] for question in ("families", "methods")
    )
    data, checks = fit_data_sets(), check_printed_laws()
    payoffs = {rival: against(families, rival) for rival in RIVALS}
    return Results(settings, data, payoffs, against(methods, "mle"), checks, mistakes(checks, data))
