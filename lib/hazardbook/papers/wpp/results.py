"""The studies' results, summarised."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp.settings import Settings
from hazardbook.papers.wpp.studies import studies
from hazardbook.papers.wpp.thalassemia import CLASSES, YEARS, fits, statistics
from hazardbook.simulation.performance import performance

AS_PRINTED = {
    "mean": "Percentile, i/(n+1)",
    "shifted": "Percentile, (i+0.375)/(n+0.25)",
    "blom": "Percentile, (i−0.375)/(n+0.25)",
    "amended": "Percentile, K₁ amended",
    "simplex": "Simplex, random start",
    "from_truth": "Simplex, from the truth",
}
CORRECTED = {
    "mle": "MLE",
    "mps": "MPS",
    "log_survival": "Percentile",
    "likelihood": "Simplex on the likelihood",
    "misfit": "Simplex on Eq. (17)",
    "helped": "Eq. (17), with help",
    "guess": "Random guess",
}
PROPER = ("mle", "mps", "log_survival", "likelihood")


def tabulated_p(test: str, statistic: float, n: int = len(YEARS)) -> float:
    """The p-value for a law that was fixed before the data were seen."""
    return float(stats.kstwo.sf(statistic, n) if test == "ks" else stats.chi2.sf(statistic, CLASSES - 1))


@dataclass(frozen=True)
class Simulations:
    """One row for each fit of each study."""

    settings: Settings
    printed: pd.DataFrame
    readings: pd.DataFrame
    corrected: pd.DataFrame
    bootstrap: pd.DataFrame

    @classmethod
    def run(cls, settings: Settings) -> "Simulations":
        return cls(settings, **{name: study.run() for name, study in studies(settings).items()})

    @property
    def at_times(self) -> list[str]:
        return [f"r{j}" for j in range(len(self.settings.times))]

    def _summary(self, rows: pd.DataFrame, *more: str) -> pd.DataFrame:
        table = performance(rows, [*wpp.names, *more, *self.at_times, "error"])
        return table.astype({"method": str}).set_index(["estimand", "method", "set", "n"]).sort_index()

    @cached_property
    def rerun(self) -> pd.DataFrame:
        return self._summary(self.printed[self.printed["method"] != "shifted"])

    @cached_property
    def scores(self) -> pd.DataFrame:
        return self._summary(self.corrected, "threshold")

    def reliability_mse(self, method: str) -> pd.Series:
        """By setting and size, averaged over the times."""
        return self.scores.loc[("error", method), "mean"]

    def against_mle(self, method: str) -> pd.Series:
        return self.reliability_mse(method) / self.reliability_mse("mle")

    def against_percentile(self, method: str) -> pd.Series:
        return self.reliability_mse(method) / self.reliability_mse("log_survival")

    @cached_property
    def counting_mse(self) -> pd.Series:
        """The same for the share of the sample that outlives each time, whose MSE is R(1 - R)/n."""
        true = [wpp(*values).sf(self.settings.times) for values in self.settings.parameter_sets]
        index = self.reliability_mse("mle").index
        return pd.Series([np.mean(true[k - 1] * (1 - true[k - 1])) / n for k, n in index], index)

    def beats_percentile(self, method: str) -> pd.DataFrame:
        """Whether a method's MSE is below the corrected percentile estimator's, with a column for each parameter."""
        mse = self.scores["mse"]
        return pd.DataFrame({name: mse[name, method] < mse[name, "log_survival"] for name in wpp.names})

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Each law's two statistics on the thalassemia data, with tabulated and with bootstrap p-values."""
        rows = []
        for name, fit in fits().items():
            refits = self.bootstrap[self.bootstrap["law"] == name]
            for test, (value,) in statistics(YEARS[None], fit.law.cdf(YEARS[None])).items():
                # A refit that fails counts as at least as extreme, which favours the law.
                bootstrap = (1 + (~(refits[test] < value)).sum()) / (1 + len(refits))
                rows.append((name, test, value, tabulated_p(test, value), bootstrap))
        return pd.DataFrame(rows, columns=["law", "test", "statistic", "tabulated", "bootstrap"])

    def bootstrap_p(self, law: str) -> pd.Series:
        return self.tests[self.tests["law"] == law].set_index("test")["bootstrap"]
