"""Performance measures of a study, each with its Monte Carlo error."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.estimation.model.procedures import FAILED, STATUSES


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


def _measures(rows: Mapping[str, Array], name: str) -> dict[str, float]:
    used = ~np.isnan(rows[name]) & (rows["status"] != FAILED)
    values = rows[name][used]
    truth = rows[f"true_{name}"][used] if f"true_{name}" in rows else np.full(len(values), np.nan)
    pairs = {
        "mean": mean_and_error(values),
        "bias": mean_and_error(values - truth),
        "mse": mean_and_error((values - truth) ** 2),
    }
    rmse = np.sqrt(pairs["mse"][0])
    pairs["rmse"] = (rmse, pairs["mse"][1] / (2 * rmse) if rmse else 0.0)
    pairs["median"] = median_and_error(values)
    pairs["median_abs_error"] = median_and_error(np.abs(values - truth))
    pairs["mae"] = mean_and_error(np.abs(values - truth))
    if f"{name}_lower" in rows:  # a replicate that gave no interval counts as a miss, if its method gives any
        lower, upper = rows[f"{name}_lower"][used], rows[f"{name}_upper"][used]
        hits = 1.0 * ((lower <= truth) & (truth <= upper))
        pairs["coverage"] = mean_and_error(hits[:0] if np.isnan(lower).all() or np.isnan(truth).all() else hits)
        pairs["width"] = mean_and_error((upper - lower)[~np.isnan(upper - lower)])
    measures = {
        key: value
        for measure, pair in pairs.items()
        for key, value in zip((measure, f"{measure}_se"), pair, strict=True)
    }
    return {"truth": truth[0] if len(truth) else np.nan, **measures, "used": len(values)}


def performance(results: pd.DataFrame, estimands: Sequence[str] | None = None) -> pd.DataFrame:
    """Summarise a study's results: one row for each cell, method and estimand.

    The columns are the mean, bias, MSE, RMSE, median, median absolute error and mean absolute error (``mae``), each
    followed by its Monte Carlo error (``_se``), and the count of fits by status.
    Fits at a boundary are included; failed ones have no estimate,
    so they are counted but not ``used``. An estimand ``x`` is scored against the column ``true_x``, and gets a
    ``coverage`` and a mean ``width`` if there are columns ``x_lower`` and ``x_upper``; a fit without an interval
    counts as a miss. By default the estimands are all that have a true value, and ``ise``.
    """
    if estimands is None:
        estimands = [name for name in results if f"true_{name}" in results or name == "ise"]
    estimands = [estimands] if isinstance(estimands, str) else estimands
    for name in ("cell", "method", "replicate", "status", *estimands):
        if name not in results:
            raise ValueError(f"the results have no column {name!r}; they have {', '.join(results.columns)}")
    keys, summary = list(results.columns[: results.columns.get_loc("replicate")]), []
    wanted = [column for name in estimands for column in (name, f"true_{name}", f"{name}_lower", f"{name}_upper")]
    columns = {name: results[name].to_numpy(float) for name in wanted if name in results}
    columns["status"] = pd.Categorical(results["status"], STATUSES).codes
    groups = sorted(results.groupby(["cell", "method"], observed=True).indices.values(), key=lambda rows: rows[0])
    with np.errstate(all="ignore"):
        for labels, places in zip(results[keys].iloc[[g[0] for g in groups]].to_dict("records"), groups, strict=True):
            rows = {name: column[places] for name, column in columns.items()}
            counts = {status: int((rows["status"] == code).sum()) for code, status in enumerate(STATUSES)}
            summary += [{**labels, "estimand": name, **_measures(rows, name), **counts} for name in estimands]
    return pd.DataFrame(summary)
