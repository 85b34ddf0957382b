"""The arithmetic of the chapter's smaller studies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.estimation.fitter import Fitter
from hazardbook.estimation.fitting import fit_many
from hazardbook.laws.apste import apste


def guess_with_median(alpha: float, median: float) -> dict[str, float]:
    """Both parameters, for a guess of alpha."""
    return {"alpha": alpha, "beta": float(apste(alpha, 1).median() / median)}


def estimates_by_guess(
    times: Array, estimators: Mapping[str, Fitter], guesses: Sequence[float], median: float
) -> pd.DataFrame:
    """Each estimator's alpha on one sample, as the alpha that it is given changes and the median stays true."""
    rows = []
    for guess in guesses:
        for method, estimator in estimators.items():
            fitted = fit_many(apste, times[None], method=estimator, start=guess_with_median(guess, median))
            rows.append({"method": method, "given": guess, "estimate": fitted["alpha"].item()})
    return pd.DataFrame(rows)


def typical_factor(ratios: Any) -> float:
    """The median factor by which some ratios differ from 1, in either direction."""
    return float(np.exp(np.nanmedian(np.abs(np.log(np.asarray(ratios, dtype=float))))))


def level_with_best(errors: pd.DataFrame) -> list[str]:
    """The method with the least MSE, and then any that exceed it by less than simulation error at the 1% level."""
    ranked = errors.dropna(subset="mse").sort_values("mse", kind="stable")
    excess = ranked["mse"] - ranked["mse"].min()
    noise = np.hypot(ranked["mse_se"], ranked["mse_se"].iloc[:1].sum())
    return list(ranked.loc[(excess == 0) | (excess <= 2.576 * noise), "method"])


def wins_by_log_error(fits: pd.DataFrame, parameter: str) -> pd.Series:
    """In how many cells each method has the least median error in a parameter's logarithm."""
    errors = np.log(fits[parameter] / fits[f"true_{parameter}"]).abs()
    medians = errors.groupby([fits["cell"], fits["method"]], observed=True).median().unstack()
    return medians.idxmin(axis=1).value_counts().reindex(medians.columns, fill_value=0)


def distances_from_start(starts: pd.DataFrame, maxima: pd.DataFrame) -> pd.Series:
    """For each sample in both, how far the likelihood's maximum is from the start, in the parameter that is further."""
    both = starts.merge(maxima, on=["cell", "replicate"], suffixes=("_start", ""))
    return np.maximum(*((both[name] - both[f"{name}_start"]).abs() for name in apste.names))
