"""Every built-in family on every data set of the book."""

from typing import Any, NamedTuple

import pandas as pd

from hazardbook.laws.catalogue import SIMPLE
from hazardbook.papers.inputs import data_set
from hazardbook.report.comparison import Comparison, compare
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.lifetimes import Lifetimes


class DataSet(NamedTuple):
    name: str
    paper: str  # the paper that analyses it, which is also the name of that paper's family
    unit: str
    sample: Lifetimes
    comparison: Comparison

    @property
    def best_simple(self) -> str:
        table = self.comparison.table
        return str(table.loc[table["family"].isin([family.name for family in SIMPLE]), "family"].iloc[0])

    @property
    def excess(self) -> pd.Series:
        """Each family's AICc less the best simple law's; NaN for a fit that is set aside."""
        delta = self.comparison.table.set_index("family")["delta_aicc"]
        return delta - delta[self.best_simple]


def fit_data_sets() -> list[DataSet]:
    nebulizer, insulation = data_set("nebulizer"), data_set("insulation")
    samples: tuple[tuple[str, str, str, Any], ...] = (
        ("Thalassemia", "wpp", "years", as_sample(data_set("thalassemia")["time"])),
        ("Nebulizers", "tlew", "weeks", as_sample(nebulizer["time"], nebulizer["event"], counts=nebulizer["count"])),
        ("Insulation X", "efwe", "seconds", as_sample(insulation["x"])),
        ("Insulation Y", "efwe", "seconds", as_sample(insulation["y"])),
    )
    return [DataSet(*row, compare(row[-1])) for row in samples]
