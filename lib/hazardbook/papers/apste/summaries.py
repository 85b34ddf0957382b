"""Short summaries of the evidence, shared by the findings, the prose and the figures."""

from typing import Any

import numpy as np
import pandas as pd

from hazardbook.laws.apste import apste
from hazardbook.papers.apste.evidence import Evidence
from hazardbook.papers.apste.procedures import Reading


def settled(ratios: pd.Series, estimand: str) -> pd.Series:
    """One estimand's ratios at k of 40 or more. Below that, a few wild starts decide the MSE of alpha."""
    return ratios[(ratios.index.get_level_values("k") >= 40) & ratios.index.isin([estimand], level="estimand")]


def typical_factor(ratios: pd.Series) -> float:
    """The median factor by which recomputed and printed values differ, in either direction."""
    return float(np.maximum(ratios, 1 / ratios).median())


def echo(evidence: Evidence, told: Any, method: str) -> Any:
    """Estimates of alpha from one sample, as the alpha given to (6) and (9) varies and the given median does not."""
    law = apste(*next(iter(evidence.experiments.values())))
    times = evidence.example(1)
    with np.errstate(all="ignore"):
        given = [{"alpha": a, "beta": apste(a, 1).median() / law.median()} for a in told]
        return np.array([Reading(method, evidence.settings.epsilon).estimate(times, g)[0].item() for g in given])
