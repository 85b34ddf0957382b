"""The simulation, summarised: each method's IMSE, and its ratio to that of maximum likelihood."""

from dataclasses import dataclass

import pandas as pd

from hazardbook.audit.tolerance import critical_value
from hazardbook.simulation.performance import paired_ratio, performance

METHODS = {
    "printed": "Moments as printed",
    "half": "True moments, printed sums",
    "moments": "Corrected moments",
    "mle": "MLE",
    "weibull": "Weibull MLE",
}
RANGES = {"ise_seen": "at the failure times", "ise": "over the whole life"}


@dataclass(frozen=True)
class Scores:
    table: pd.DataFrame  # ``performance``, with ``ratio`` and ``ratio_se``

    def of(self, method: str, score: str = "ise_seen") -> pd.DataFrame:
        return self.table[(self.table["method"] == method) & (self.table["estimand"] == score)]

    def count(self, method: str, status: str | None = None) -> int:
        return int(self.of(method)[[status] if status else ["converged", "boundary", "failed"]].to_numpy().sum())

    def span(self, method: str, score: str = "ise_seen") -> tuple[float, float]:
        ratios = self.of(method, score)["ratio"]
        return float(ratios.min()), float(ratios.max())

    def record(self, method: str, score: str = "ise_seen") -> tuple[int, int, int]:
        """In how many cells a method is better than MLE, level with it and worse, allowing for the number of cells."""
        rows = self.of(method, score)
        margin = critical_value(len(rows)) * rows["ratio_se"]
        better, worse = int((rows["ratio"] + margin < 1).sum()), int((rows["ratio"] - margin > 1).sum())
        return better, len(rows) - better - worse, worse

    def keeps_up(self, method: str) -> bool:
        """Whether a method gave estimates in every cell, and in none is clearly worse than MLE by either score."""
        return all(self.of(method, s)["ratio"].notna().all() and not self.record(method, s)[2] for s in RANGES)


def summarise(replicates: pd.DataFrame) -> Scores:
    table = performance(replicates, list(RANGES))
    groups = dict(iter(replicates.groupby(["cell", "method"], observed=True)))
    table[["ratio", "ratio_se"]] = [
        paired_ratio(*(groups[row.cell, method][row.estimand].to_numpy() for method in (row.method, "mle")))
        for row in table.itertuples()
    ]
    return Scores(table)
