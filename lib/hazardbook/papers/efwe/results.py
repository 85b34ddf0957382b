"""What the chapter computes, in the form that its tables, figures and findings read."""

from dataclasses import dataclass

import pandas as pd

from hazardbook.audit.ledger import Ledger
from hazardbook.papers.efwe.diagnostics import Shortcuts
from hazardbook.papers.efwe.improper import Plateau
from hazardbook.papers.efwe.insulation import Insulation
from hazardbook.papers.efwe.settings import Settings
from hazardbook.simulation.performance import mean_and_error, performance

CLEAR = 3.0  # Monte Carlo errors by which two estimators must differ for one to count as better
BAYES_FORMS = {"R": "bayes", "plug_in": "plug-in"}


@dataclass(frozen=True)
class Results:
    settings: Settings
    summaries: dict[str, pd.DataFrame]  # by study
    contrasts: dict[str, pd.DataFrame]  # Bayes against maximum likelihood, for the studies "corrected" and "k"
    insulation: Insulation
    plateau: Plateau
    shortcuts: Shortcuts
    ledger: Ledger

    def as_printed(self) -> pd.DataFrame:
        """One row for each cell and each of the paper's estimators, scored against (8)."""
        found = [self.summaries[study] for study in ("single", "double") if study in self.summaries]
        return pd.concat(found, ignore_index=True).query("estimand == 'R'")

    def corrected(self, study: str = "corrected") -> pd.DataFrame:
        """One row for each cell and estimator of R, in which the Bayes plug-in estimate is a method of its own."""
        rows = self.summaries[study].query("used > 0")
        return rows.assign(method=rows["method"].astype(str).where(rows["estimand"] == "R", "plug-in"))

    def rmse(self, method: str, n: int, study: str = "corrected") -> pd.Series:
        return self.corrected(study).query("method == @method and n == @n")["rmse"]

    def worst_rmse_by_k(self) -> pd.Series:
        """For maximum likelihood at the largest size, over the parameter sets."""
        return self.corrected("k").query("method == 'mle'").groupby("k")["rmse"].max()

    def tally(self, form: str, measure: str, study: str = "corrected") -> tuple[int, int, int]:
        """In how many cells a form of Bayes estimate is clearly better, in how many clearly worse, and of how many."""
        rows = self.contrasts[study].query("form == @form")
        margin = CLEAR * rows[f"{measure}_se"]
        return int((rows[measure] < -margin).sum()), int((rows[measure] > margin).sum()), len(rows)


def summary_of(replicates: pd.DataFrame) -> pd.DataFrame:
    """The usual measures, and ``with_interval``, the share of replicates that gave an interval."""
    table = performance(replicates)
    if "R_lower" not in replicates:
        return table
    share = replicates["R_lower"].notna().groupby([replicates["cell"], replicates["method"]], observed=True).mean()
    return table.join(share.rename("with_interval"), on=["cell", "method"])


def contrasts(replicates: pd.DataFrame) -> pd.DataFrame:
    """Bayes minus maximum likelihood, in the size of the bias and in MSE. Errors are paired, as both see one sample."""
    rows = []
    for _, cell in replicates.groupby("cell"):
        mle, bayes = (cell[cell["method"] == method].set_index("replicate") for method in ("mle", "bayes"))
        for column, form in BAYES_FORMS.items():
            errors = pd.DataFrame({"bayes": bayes[column], "mle": mle["R"]}).sub(mle["true_R"], axis=0).dropna()
            outward = errors * errors.mean().map(lambda bias: 1 if bias > 0 else -1)
            row = {**cell.iloc[0][["set", "n", "k"]], "form": form}
            for measure, values in (("bias", outward), ("mse", errors**2)):
                row[measure], row[f"{measure}_se"] = mean_and_error((values["bayes"] - values["mle"]).to_numpy())
            rows.append(row)
    return pd.DataFrame(rows)
