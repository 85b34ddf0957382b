"""The finished studies, with the summaries that several tables, figures and findings share."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.audit.ledger import Ledger
from hazardbook.papers.inputs import data_set
from hazardbook.papers.kmofwe import summaries
from hazardbook.papers.kmofwe.procedures import METHODS
from hazardbook.papers.kmofwe.settings import PARAMETERS, Settings
from hazardbook.papers.kmofwe.studies import BEST_OF_SEVERAL, LIKELIHOODS, READINGS, VARIANTS
from hazardbook.papers.kmofwe.summaries import averages, by_replicate, estimates_and_truth, with_bootstrap
from hazardbook.papers.kmofwe.unbounded import Escape, escape
from hazardbook.report.comparison import Comparison, compare
from hazardbook.simulation.performance import median_and_error
from hazardbook.simulation.study import Study

TRADITIONAL = ("weibull", "gamma", "lognormal")
BETTER = 0.01  # a gain in log-likelihood that no stopping rule explains


def _typical_root(mean_squares: Array) -> Array:
    return np.exp(np.log(mean_squares).mean(axis=(0, 2)) / 2)


def _pooled(means: Array) -> Array:
    return means.mean(axis=(0, 2))


@dataclass(frozen=True, eq=False)
class Results:
    settings: Settings
    studies: dict[str, Study]
    runs: dict[str, pd.DataFrame]
    ledger: Ledger = field(default_factory=lambda: Ledger("kmofwe"))

    def reading_runs(self, name: str) -> list[pd.DataFrame]:
        return [self.runs[f"{kind}-{name}"] for kind in ("complete", "censored")]

    @cached_property
    def readings(self) -> dict[str, pd.DataFrame]:
        """AVG and RMSE of every cell under each reading."""
        return {name: averages(*self.reading_runs(name)) for name in READINGS}

    @cached_property
    def printed(self) -> pd.DataFrame:
        """The same as printed, for the cells that this run shares with the paper."""
        return summaries.printed_values(self.readings["reference"])

    @cached_property
    def wins(self) -> dict[str, pd.Series]:
        return {name: summaries.wins(measures) for name, measures in self.readings.items()}

    @cached_property
    def escapes(self) -> list[Escape]:
        """For the first complete cell, and the lightest censoring of the first censored size."""
        censored = self.studies["censored-reference"].cells[len(self.settings.failure_fractions) - 1]
        return [escape(cell, self.settings.seed) for cell in (self.studies["complete-reference"].cells[0], censored)]

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """For each variant of the search and each method: typical RMSE, error of the survival curve, and wins."""
        run = self.runs["sensitivity"]
        estimates, truth = estimates_and_truth(run)
        squares = (estimates / truth - 1) ** 2
        table = pd.DataFrame(index=pd.MultiIndex.from_product([list(VARIANTS), METHODS], names=["variant", "method"]))
        table["rmse"], table["rmse_se"] = with_bootstrap(squares, _typical_root)
        table["ise"], table["ise_se"] = with_bootstrap(by_replicate(run, ["ise"]), _pooled)
        mse = np.nanmean(squares, axis=2).reshape(len(squares), len(VARIANTS), len(METHODS), -1).round(9)
        table["wins"] = (mse.argmin(axis=2)[..., None] == np.arange(len(METHODS))).sum(axis=(0, 2)).ravel()
        for status in ("converged", "boundary", "failed"):
            table[status] = by_replicate(run.assign(hit=run["status"] == status), ["hit"]).sum(axis=(0, 2, 3))
        return table

    @cached_property
    def printed_at_largest(self) -> pd.DataFrame:
        """The printed figures for the cells of the sensitivity study."""
        complete = summaries.part(self.printed)
        return complete[complete.index.get_level_values("n") == max(self.settings.sample_sizes)]

    @cached_property
    def leaders(self) -> pd.DataFrame:
        """For each variant of the search, whether each method has the most wins, alone or in a tie."""
        wins = self.sensitivity["wins"].unstack("method")[list(METHODS)]
        return wins.eq(wins.max(axis=1), axis=0)

    @cached_property
    def real_data(self) -> dict[str, Comparison]:
        """The paper has no data, so these are the two complete samples of the EFWE chapter."""
        data, families = data_set("insulation"), ("kmofwe", "flexible_weibull", *TRADITIONAL)
        return {name: compare(data[name].to_numpy(), families=families) for name in data.columns}

    @cached_property
    def outclimbed(self) -> float:
        """The share of samples in which starts from the data find a higher likelihood than the start at the truth."""
        run = self.runs["sensitivity"]
        truth, data = (run.loc[run["method"] == f"{name}/mle", "objective"] for name in ("reference", BEST_OF_SEVERAL))
        return float(np.mean(data.to_numpy() < truth.to_numpy() - BETTER))

    @cached_property
    def likelihoods(self) -> pd.DataFrame:
        """The mean estimate of each cell under each likelihood, and as printed where the paper has the cell."""
        means = averages(self.runs["likelihoods"])["mean"].unstack("method")[list(LIKELIHOODS)]
        printed = summaries.printed_entries()["mean"].xs("mle", level="method").astype(float)
        return means.assign(printed=printed.reindex(means.index))

    @cached_property
    def likelihood_misfit(self) -> dict[str, float]:
        """The typical factor between a printed AVG and each likelihood's; NaN where the paper prints none."""
        means = self.likelihoods
        return {name: float(np.exp(np.log(means[name] / means["printed"]).abs().mean())) for name in LIKELIHOODS}

    @cached_property
    def corrected(self) -> pd.DataFrame:
        """For each share of failures and each estimator, pooled over the laws."""
        pieces = {}
        for fraction, run in self.runs["corrected"].groupby("fraction"):
            ise, names = by_replicate(run, ["ise"]), list(run["method"].cat.categories)
            table = pd.DataFrame(index=pd.Index(names, name="method"))
            table["ise"], table["ise_se"] = with_bootstrap(ise, _pooled)
            table["ratio"], table["ratio_se"] = with_bootstrap(ise, lambda means: _pooled(means) / _pooled(means)[0])
            with np.errstate(divide="ignore"):
                worst = pd.concat([np.log(run[name] / run[f"true_{name}"]).abs() for name in PARAMETERS], axis=1)
            for name, values in (("median_ise", run["ise"]), ("worst", worst.max(axis=1)), ("b10", run["b10"])):
                own = [values[run["method"] == method].dropna().to_numpy() for method in names]
                table[name], table[f"{name}_se"] = np.transpose([median_and_error(rows) for rows in own])
            pieces[fraction] = table.join(run.groupby("method", observed=True)["status"].value_counts().unstack())
        return pd.concat(pieces, names=["fraction"])
