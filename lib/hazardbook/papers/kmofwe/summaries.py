"""From replicates, and from the printed tables, to figures that can be set side by side."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.papers.inputs import published
from hazardbook.papers.kmofwe.procedures import METHODS
from hazardbook.papers.kmofwe.settings import PARAMETERS, PRINTED_SETS
from hazardbook.papers.kmofwe.studies import set_name

CELL = ["set", "tilt", "n", "fraction"]  # "tilt" is the true p, whose own name belongs to an estimate
KEYS = [*CELL, "method", "estimand"]
_RESAMPLES = 100


@cache
def printed_entries() -> pd.DataFrame:
    """The six tables, indexed by ``KEYS``: the table's name, the truth, and ``mean`` and ``rmse`` as printed text."""
    rows = []
    for letter, values in PRINTED_SETS.items():
        truth = dict(zip(PARAMETERS, values, strict=True))
        complete = [(1, method, 1.0, method) for method in METHODS]
        for number, column, fraction, method in (*complete, *((2, str(k), k / 100, "mle") for k in (40, 60, 80))):
            for row in published("kmofwe", f"table-{number}{letter}").to_dict("records"):
                key = (set_name(values), float(row["p"]), int(row["n"]), fraction, method, row["parameter"])
                entry = (truth[row["parameter"]], row[f"{column}_avg"], row[f"{column}_rmse"])
                rows.append((*key, f"{number}.{letter}", *entry))
    return pd.DataFrame(rows, columns=[*KEYS, "table", "truth", "mean", "rmse"]).set_index(KEYS)


def printed_values(like: pd.DataFrame) -> pd.DataFrame:
    """The printed figures for those rows of ``like`` that the paper has."""
    entries = printed_entries()
    return entries.loc[entries.index.isin(like.index), ["truth", "mean", "rmse"]].astype(float)


def by_replicate(run: pd.DataFrame, columns: Sequence[str]) -> Array:
    """Some columns of a study's results, indexed by cell, method, replicate and column."""
    return run[list(columns)].to_numpy().reshape(run["cell"].nunique(), run["method"].nunique(), -1, len(columns))


def estimates_and_truth(run: pd.DataFrame) -> tuple[Array, Array]:
    return by_replicate(run, PARAMETERS), by_replicate(run, [f"true_{name}" for name in PARAMETERS])


def mean_over_replicates(values: Array) -> Array:
    """Fits without an estimate are passed over. A cell with none at all gets NaN, and no warning."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=2) / (~np.isnan(values)).sum(axis=2)


def averages(*runs: pd.DataFrame) -> pd.DataFrame:
    """The paper's two measures, indexed by ``KEYS``. Unlike ``performance``, it keeps searches that were cut short."""
    pieces = []
    for run in runs:
        estimates, truth = estimates_and_truth(run)
        labels = run.loc[run["replicate"] == 0, KEYS[:-1]].astype({"set": str, "method": str})
        rows = labels.merge(pd.DataFrame({"estimand": PARAMETERS}), how="cross")
        measures = {
            "truth": truth[:, :, 0],
            "mean": mean_over_replicates(estimates),
            "rmse": np.sqrt(mean_over_replicates((estimates - truth) ** 2)),
        }
        pieces.append(rows.assign(**{name: values.ravel() for name, values in measures.items()}))
    return pd.concat(pieces).set_index(KEYS)


def part(measures: pd.DataFrame, complete: bool = True) -> pd.DataFrame:
    """The rows for complete samples, or those for censored ones."""
    return measures[(measures.index.get_level_values("fraction") == 1) == complete]


def typical(values: pd.Series) -> float:
    """The geometric mean, so that no one cell or parameter dominates."""
    return float(np.exp(np.log(values).mean()))


def typical_rmse(measures: pd.DataFrame) -> float:
    """The typical RMSE as a multiple of the true value."""
    return typical(measures["rmse"] / measures["truth"])


def rmse_by(measures: pd.DataFrame, *levels: str) -> pd.Series:
    """The typical RMSE, as a multiple of the true value, within each group."""
    return (measures["rmse"] / measures["truth"]).groupby(list(levels)).agg(typical)


def wins(measures: pd.DataFrame) -> pd.Series:
    """How often each method has the lowest RMSE, over the cells and parameters of complete samples."""
    rmse = part(measures)["rmse"].unstack("method").reindex(columns=list(METHODS)).round(9)
    return rmse.idxmin(axis=1).value_counts().reindex(list(METHODS), fill_value=0)


def falls(values: pd.Series, level: str) -> tuple[int, int]:
    """Of the steps from one value of ``level`` to the next with all else equal, how many go down, and their number."""
    steps = np.diff(values.unstack(level).sort_index(axis=1).to_numpy(), axis=1)
    return int((steps < 0).sum()), int(np.isfinite(steps).sum())


def effect_of_p(measures: pd.DataFrame) -> pd.Series:
    """The change in log RMSE from p = 0.3 to p = 0.7, wherever both were run."""
    rmse = measures["rmse"].unstack("tilt").reindex(columns=[0.3, 0.7])
    return (rmse[0.7] / rmse[0.3]).dropna().apply(np.log)


def with_bootstrap(values: Array, statistic: Callable[[Array], Array]) -> tuple[Array, Array]:
    """A statistic of the means over replicates (the third axis), and its Monte Carlo error.

    Every method is resampled alike, so the error of a ratio between methods gains from their sharing samples.
    """
    count, known = values.shape[2], np.isfinite(values)
    weights = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    weights = np.vstack([np.ones(count), weights])
    totals, used = (np.einsum("wr,cmrk->wcmk", weights, term) for term in (np.where(known, values, 0), 1.0 * known))
    with np.errstate(invalid="ignore", divide="ignore"):
        results = np.array([statistic(means) for means in totals / used])
    return results[0], np.nanstd(results[1:], axis=0, ddof=1)
