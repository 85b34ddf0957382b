"""The tables that a paper on a new law prints."""

import contextlib
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from hazardbook.estimation.ranking import CLEAR, WEAK, bounds_are_given
from hazardbook.estimation.result import BoundaryWarning, Fit
from hazardbook.laws.law import Law
from hazardbook.report.comparison import Comparison
from hazardbook.report.style import method_name

_PROPERTIES = ("mean", "std", "median", "mode", "skewness", "kurtosis", "entropy")
_RANKED = ("bias", "mae", "mse")
_MOST_TO_RESAMPLE = 2000


def properties(laws: Sequence[Law]) -> pd.DataFrame:
    # The space keeps a property apart from a parameter of the same name.
    rows = [{**law.params, **{f"{name} ": getattr(law, name)() for name in _PROPERTIES}} for law in laws]
    table = pd.DataFrame(rows, pd.RangeIndex(1, len(laws) + 1, name="set"))
    return table.rename(columns={"kurtosis ": "excess kurtosis"})


def by_method(summary: pd.DataFrame, measure: str) -> pd.DataFrame:
    """A row for each setting and method, and a column for each estimand. The curve error goes with the RMSE."""
    table = summary[["set", "n", "method"]].drop_duplicates().reset_index(drop=True)
    for name, own in summary.groupby("estimand", sort=False):
        if name != "ise" or measure == "rmse":
            shown = "mean" if name == "ise" else measure
            table[name], table[f"{name}_se"] = own[shown].to_numpy(), own[f"{shown}_se"].to_numpy()
    return table


def ranks(summary: pd.DataFrame, parameters: Sequence[str]) -> pd.DataFrame:
    """Each method's ranks by absolute bias, MAE and MSE, summed over the parameters; then the total and its rank."""
    rows = summary[summary["estimand"].isin(parameters)].astype({"method": str})
    errors = rows[list(_RANKED)].abs().fillna(np.inf)
    sums = errors.groupby([rows["cell"], rows["estimand"]]).rank().sum(axis=1)
    table = rows.assign(ranks=sums).pivot_table("ranks", ["set", "n"], "method", "sum", sort=False)
    total = table.sum()
    closing = pd.DataFrame([total, total.rank()], pd.MultiIndex.from_tuples([("sum", ""), ("rank", "")]))
    return pd.concat([table, closing]).rename_axis(index=["set", "n"], columns=None)


def map_in_words(regrets: pd.DataFrame, favourite: str) -> str:
    """How the method that wins the author's own cells fares on the drawn ones."""
    by_name = regrets.query("estimand == 'ise'").groupby("method", sort=False)["regret"]
    typical, bad = by_name.median(), by_name.quantile(0.9)
    safest = bad.idxmin()
    text = (
        f"By the sum of ranks, the best method at your own settings is {method_name(favourite)}. Over the drawn "
        f"settings, its regret for the curve is typically {typical[favourite]:.2f}, and {bad[favourite]:.1f} in a "
        "bad case."
    )
    if safest == favourite:
        return f"{text} No other choice does better in a bad case."
    return f"{text} The safest choice there is {method_name(safest)}, with {typical[safest]:.2f} and {bad[safest]:.1f}."


def estimates(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """A fit at an edge has no standard errors."""
    rows = []
    for law, fit in fits.items():
        with warnings.catch_warnings(action="ignore", category=BoundaryWarning):  # a huge error speaks for itself
            errors: Any = fit.standard_errors() if fit.status == "converged" else {}
        rows += [
            {"law": law, "parameter": name, "estimate": value, "standard error": errors.get(name), "status": fit.status}
            for name, value in fit.params.items()
        ]
    return pd.DataFrame(rows).astype({"standard error": float})


def complete_times(sample: Any) -> Any:
    """Each unit's time, if all failed at known times and none was truncated; otherwise None."""
    is_plain = sample.is_right_censored and sample.failed.all() and not (sample.count % 1).any()
    return np.sort(sample.one_per_unit().times[0]) if is_plain else None


def criteria(fit: Fit) -> dict[str, float]:
    found = {"log-lik": fit.loglik, "AIC": fit.aic, "AICc": fit.aicc, "BIC": fit.bic, "HQIC": fit.hqic}
    if (times := complete_times(fit.sample)) is not None and len(times) > 2:
        test = stats.ks_1samp(times, fit.law.cdf)
        found |= fit.chen_balakrishnan() | {"KS": test.statistic, "classical p": test.pvalue}
    return found


def criteria_table(fits: Mapping[str, Fit], resamples: int, seed: int) -> pd.DataFrame:
    rows = []
    for law, fit in fits.items():
        row: dict[str, Any] = {"law": law, **criteria(fit)}
        if fit.n <= _MOST_TO_RESAMPLE:
            with contextlib.suppress(ValueError):  # some designs cannot be resampled
                test = fit.goodness_of_fit(resamples, seed).loc["Kolmogorov-Smirnov"]
                row |= {"KS": row.get("KS", test["statistic"]), "bootstrap p": test["p_value"]}
        rows.append(row)
    return pd.DataFrame(rows)


def lead_in_words(comparison: Comparison, name: str) -> str:
    """The law against its best rival, by AICc."""
    ranked = comparison.table.dropna(subset="delta_aicc").set_index("family")["aicc"]
    if name not in ranked or len(ranked) < 2:
        return "The law cannot be ranked against a rival on these data."
    rival, families = ranked.drop(name).idxmin(), {law: comparison.fits[law].family for law in ranked.index}
    lead = ranked[rival] - ranked[name]
    if lead < WEAK:
        gap = f"only {lead:.1f} lower" if lead > 0 else f"{-lead:.1f} higher"
        return f"{name} does not beat its best rival, {rival}. Its AICc is {gap}."
    words = f"{name} beats its best rival, {rival}, by {lead:.1f} in AICc"
    if bounds_are_given(families.pop(name)) and not any(map(bounds_are_given, families.values())):
        return f"{words}. That says little, because no rival has a bounded support as it does."
    return f"{words}, which is {'clear' if lead > CLEAR else 'weak'} evidence."
