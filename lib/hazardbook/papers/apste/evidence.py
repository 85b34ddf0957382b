"""The studies' results beside the printed tables, and the summaries that the ledger and the page draw on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.audit.tolerance import critical_value
from hazardbook.papers.apste.information import cramer_rao
from hazardbook.papers.apste.settings import Settings
from hazardbook.papers.apste.studies import METHODS, experiments, studies
from hazardbook.papers.inputs import published
from hazardbook.simulation.performance import mean_and_error, median_and_error, performance

# The paper numbers two tables 4.
TABLES = {"E1": "table-2", "E2": "table-3", "E3": "table-4a", "E4": "table-4b"}
ESTIMANDS = {"alpha": "α", "beta": "β", "R": "R"}
CELL = ["experiment", "k"]
KEYS = [*CELL, "method", "estimand"]
# These two entries each fit the other's place, so they are also compared exchanged.
EXCHANGED = [("E2", 100, "wls", "alpha"), ("E2", 100, "wls", "beta")]
SAME_OPTIMUM = 1e-7  # the largest difference of objectives between two solvers that agree


def printed_tables() -> pd.DataFrame:
    """All four tables as text, indexed by experiment, k and estimand, with a column for each method and "best"."""
    tables = pd.concat(published("apste", table).assign(experiment=name) for name, table in TABLES.items())
    return tables.astype({"k": int}).set_index([*CELL, "estimand"]).rename(columns=str.lower)


def printed_values() -> pd.Series:
    """The printed MSEs as numbers, indexed by ``KEYS``; "Complex" is left out."""
    entries = printed_tables()[list(METHODS)].rename_axis(columns="method").stack()
    return entries[entries != "Complex"].astype(float).reorder_levels(KEYS).rename("printed")


@dataclass(frozen=True, eq=False)
class Evidence:
    settings: Settings
    runs: dict[str, pd.DataFrame]

    @classmethod
    def gather(cls, settings: Settings) -> "Evidence":
        plain = {"experiment": str, "method": str}
        return cls(settings, {name: study.run().astype(plain) for name, study in studies(settings).items()})

    @cached_property
    def experiments(self) -> dict[str, tuple[float, ...]]:
        return experiments(self.settings)

    @property
    def largest(self) -> int:
        return max(self.settings.sample_sizes)

    def example(self, count: int) -> Array:
        """The first samples of the first experiment at the largest size."""
        return studies(self.settings)["readings"].cells[0].draw(self.settings.seed, range(count)).sample.times

    @cached_property
    def mse(self) -> dict[str, pd.DataFrame]:
        """For each study of the paper's procedures, its performance measures indexed by ``KEYS``."""
        return {
            name: performance(self.runs[name], list(ESTIMANDS)).set_index(KEYS)
            for name in ("described", "reconstructed", "readings", "epsilon")
        }

    @cached_property
    def printed(self) -> pd.Series:
        return printed_values()

    @cached_property
    def unscrambled(self) -> pd.Series:
        """The printed values, with the two ``EXCHANGED`` entries in each other's place."""
        values = self.printed.copy()
        values.loc[EXCHANGED] = self.printed.loc[EXCHANGED[::-1]].to_numpy()
        return values

    def ratios(self, study: str, methods: tuple[str, ...] = METHODS) -> pd.Series:
        """Recomputed over printed MSE, wherever there are both."""
        rows = self.mse[study].join(self.unscrambled, how="inner")
        return (rows["mse"] / rows["printed"])[rows.index.isin(methods, level="method")].dropna()

    @cached_property
    def bound_over_printed(self) -> pd.Series:
        """The Cramér-Rao bound for alpha over the printed MSE of LS2, in every cell that the paper prints."""
        truth = experiments(Settings())
        ls2 = self.printed.xs(("ls2", "alpha"), level=("method", "estimand"))
        return [cramer_rao(*truth[name])["alpha"] / k for name, k in ls2.index] / ls2

    @cached_property
    def corrected(self) -> pd.DataFrame:
        """The methods that see only the data. ``excess`` is a method's ``ise`` less the MLE's on the same samples."""
        rows = []
        for (name, k), cell in self.runs["corrected"].groupby(CELL, sort=False):
            baseline = cell.loc[cell["method"] == "mle", "ise"].to_numpy()
            for method, fits in cell.groupby("method", sort=False):
                samples = {
                    "ise": fits["ise"],
                    "excess": fits["ise"] - baseline,
                    "paper_score": (fits["R"] - fits["true_R"]) ** 2,
                    **{key: np.log(fits[key] / fits[f"true_{key}"]).abs() for key in ("alpha", "beta")},
                }
                row = {"experiment": name, "k": k, "method": method}
                for key, values in samples.items():
                    # The estimates of the parameters have tails too heavy for a mean to settle.
                    summary = median_and_error if key in ESTIMANDS else mean_and_error
                    row[key], row[f"{key}_se"] = summary(values.dropna().to_numpy())
                rows.append(row)
        return pd.DataFrame(rows).set_index([*CELL, "method"])

    def winners(self, measure: str) -> pd.Series:
        """Which of the five methods that see only the data has the least error in each cell."""
        return self.corrected[measure].unstack("method")[list(METHODS)].idxmin(axis=1)

    @cached_property
    def against_mle(self) -> pd.DataFrame:
        """For each cell and rival, -1 if its ``ise`` is clearly below the MLE's, 1 if clearly above, else 0."""
        rivals = self.corrected.drop("mle", level="method")
        clear = rivals["excess"].abs() > critical_value(len(rivals)) * rivals["excess_se"]
        return (np.sign(rivals["excess"]) * clear).unstack("method")

    def mle_beaten(self, methods: Iterable[str] = METHODS) -> int:
        """The number of cells in which one of these methods is clearly better than the MLE for reliability."""
        return int((self.against_mle.filter(methods) < 0).any(axis=1).sum())

    @cached_property
    def relative_ise(self) -> pd.DataFrame:
        """Each method's ``ise`` over the MLE's, with a row for each cell."""
        ise = self.corrected["ise"].unstack("method")
        return ise.div(ise["mle"], axis=0)

    def reach_of_mle(self) -> pd.Series:
        """For each sample, the least epsilon whose two intervals hold the maximum of the likelihood."""
        start, best = (
            self.runs[study].query(f"method == {method!r}").set_index(["cell", "replicate"])[["alpha", "beta"]]
            for study, method in (("described", "start"), ("corrected", "mle"))
        )
        return (best - start).abs().max(axis=1)

    def solver_gaps(self, method: str) -> pd.Series:
        """For each sample, the objective that false position reached less the one that the library's solver did."""
        objectives = self.runs["solvers"].pivot(index=["cell", "replicate"], columns="method", values="objective")
        return objectives[f"{method} bracketed"] - objectives[f"{method} library"]
