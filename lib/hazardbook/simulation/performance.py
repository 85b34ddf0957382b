"""Performance measures of a study, each with its Monte Carlo error."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.estimation.solving import STATUSES


def mean_and_error(values: Array) -> tuple[float, float]:
    """The mean and its standard error; NaN where there are too few values."""
    if len(values) < 2:
        return (float(values[0]) if len(values) else np.nan), np.nan
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))


def median_and_error(values: Array) -> tuple[float, float]:
    """The median, and a standard error from the order statistics that bound its 95% interval."""
    if len(values) < 2:
        return mean_and_error(values)
    reach = min(0.98 / np.sqrt(len(values)), 0.5)
    low, middle, high = np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach])
    return float(middle), float((high - low) / (2 * 1.96))


def paired_ratio(errors: Array, reference: Array) -> tuple[float, float]:
    """The ratio of two means over the replicates that have both, with its delta-method Monte Carlo error."""
    both = ~np.isnan(errors + reference)
    if not both.any():
        return np.nan, np.nan
    scale = reference[both].mean()
    ratio = float(errors[both].mean() / scale)
    return ratio, mean_and_error((errors[both] - ratio * reference[both]) / scale)[1]


def status_counts(rows: pd.DataFrame) -> dict[str, int]:
    return {status: int((rows["status"] == status).sum()) for status in STATUSES}


def _measures(rows: pd.DataFrame, name: str) -> dict[str, float]:
    rows = rows[rows[name].notna() & (rows["status"] != "failed")]
    values = rows[name].to_numpy()
    truth = rows[f"true_{name}"].to_numpy() if f"true_{name}" in rows else np.full(len(values), np.nan)
    pairs = {
        "mean": mean_and_error(values),
        "bias": mean_and_error(values - truth),
        "mse": mean_and_error((values - truth) ** 2),
    }
    rmse = np.sqrt(pairs["mse"][0])
    pairs["rmse"] = (rmse, pairs["mse"][1] / (2 * rmse) if rmse else 0.0)
    pairs["median"] = median_and_error(values)
    pairs["median_abs_error"] = median_and_error(np.abs(values - truth))
    if f"{name}_lower" in rows:  # a replicate that gave no interval counts as a miss
        pairs["coverage"] = mean_and_error(
            1.0 * ((rows[f"{name}_lower"] <= truth) & (truth <= rows[f"{name}_upper"])).to_numpy()
        )
    measures = {
        key: value
        for measure, pair in pairs.items()
        for key, value in zip((measure, f"{measure}_se"), pair, strict=True)
    }
    return {"truth": truth[0] if len(truth) else np.nan, **measures, "used": len(values)}


def performance(results: pd.DataFrame, estimands: Sequence[str] | None = None) -> pd.DataFrame:
    """Summarise a study's results: one row for each cell, method and estimand.

    The columns are the mean, bias, MSE, RMSE, median and median absolute error, each followed by its Monte Carlo
    error (``_se``), and the count of fits by status. Fits at a boundary are included; failed ones have no estimate,
    so they are counted but not ``used``. An estimand ``x`` is scored against the column ``true_x``, and gets a
    coverage if there are columns ``x_lower`` and ``x_upper``. By default the estimands are all that have a true
    value, and ``ise``.
    """
    if estimands is None:
        estimands = [name for name in results if f"true_{name}" in results or name == "ise"]
    estimands = [estimands] if isinstance(estimands, str) else estimands
    for name in ("cell", "method", "replicate", "status", *estimands):
        if name not in results:
            raise ValueError(f"the results have no column {name!r}; they have {', '.join(results.columns)}")
    keys, summary = list(results.columns[: results.columns.get_loc("replicate")]), []
    with np.errstate(all="ignore"):
        for _, rows in results.groupby(["cell", "method"], observed=True, sort=False):
            labels = {key: rows[key].iloc[0] for key in keys}
            counts = status_counts(rows)
            for name in estimands:
                own = rows[
                    rows.columns.intersection(["status", name, f"true_{name}", f"{name}_lower", f"{name}_upper"])
                ]
                summary.append({**labels, "estimand": name, **_measures(own, name), **counts})
    return pd.DataFrame(summary)
