"""Choosing among fitted families by AICc, on one sample or on every sample of a study."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.laws.family import Family
from hazardbook.report.comparison import compare
from hazardbook.samples.lifetimes import Lifetimes


def aicc(loglik: Any, family: Family, units: Any) -> Any:
    """Parameters that enter only as a product count as one."""
    free = len(family.names) - len(family.only_product[1:])
    return 2 * free * units / (units - free - 1) - 2 * loglik


def ranked(families: Mapping[str, Family], sample: Lifetimes) -> pd.DataFrame:
    """``compare``'s table under our own labels, with each fit. One that is set aside has no ``aicc``."""
    comparison = compare(sample, families=list(families.values()))
    table = comparison.table.set_index("family").loc[[family.name for family in families.values()]]
    fits = [comparison.fits.get(name) for name in table.index]
    return table.assign(aicc=table["aicc"].where(table["delta_aicc"].notna()), fit=fits).set_axis(list(families))


def leads(losses: pd.DataFrame, baselines: pd.Series, laws: Iterable[str]) -> pd.DataFrame:
    """By how much each law's loss is below that of the row's baseline, which is the name of a column."""
    own = pd.Series({row: losses.loc[row, name] for row, name in baselines.items()})
    return losses[list(laws)].rsub(own, axis=0)


def lowest_aicc(
    seen: pd.DataFrame, simple: Mapping[str, Family], larger: Mapping[str, Family], margin: float = 0
) -> Array:
    """For each row of log-likelihoods, the law with the lowest AICc. A larger law must lead by the margin."""
    losses = {name: aicc(seen[name], family, seen["n"]) for name, family in simple.items()}
    losses |= {name: aicc(seen[name], family, seen["n"]) + margin for name, family in larger.items()}
    return pd.DataFrame(losses).fillna(np.inf).idxmin(axis=1).to_numpy()


def error_ratios(regrets: pd.DataFrame, method: str, reference: str) -> pd.Series:
    """From a table of ``regret`` for one estimand: in each cell, one method's error over another's."""
    errors = regrets.pivot(index=["family", "cell"], columns="method", values="error")
    return errors[method] / errors[reference]
