"""The arithmetic of the chapter's smaller studies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.simulation.summaries import ratios, statuses


def life_test(times: Array, units: int, failures: int, between: Sequence[float]) -> dict[str, Array]:
    """Keywords for ``fit``: a test that stops at the last time, with any unlisted failures ``between`` two ages."""
    lower = np.append(times, [between[0], times[-1]])
    upper = np.append(times, [between[1], np.inf])
    counts = np.append(np.ones(len(times)), [failures - len(times), units - failures])
    return {"times": lower[counts > 0], "upper": upper[counts > 0], "counts": counts[counts > 0]}


def errors_over(results: pd.DataFrame, reference: str) -> pd.DataFrame:
    """For each method, how many fits failed, and its IMSE and curve error as ratios to those of a reference method."""
    table = statuses(results).set_index("method")[["failed"]]
    for words, score in {"IMSE": "imse", "curve error": "ise"}.items():
        found = ratios(results, reference, estimand=score).set_index("method")
        table = table.assign(**{words: found["ratio"], f"{words}_se": found["ratio_se"]})
    return table


def typical_and_bad(regrets: pd.DataFrame, estimand: str) -> pd.DataFrame:
    """For each method, the median and the 90th percentile of its regret."""
    by_method = regrets[regrets["estimand"] == estimand].groupby("method")["regret"]
    return pd.DataFrame({"typical": by_method.median(), "bad": by_method.quantile(0.9)})
