"""The simulations, summarised as ratios of errors on the same samples."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from hazardbook.audit.tolerance import NOMINAL_RATE
from hazardbook.simulation.performance import paired_ratio, performance

_SIDES = {"better": -1, "level": 0, "worse": 1}


def against(runs: Iterable[pd.DataFrame], reference: str) -> pd.DataFrame:
    """Each estimator's mean ``ise`` in each cell, its fits by status, and its ``ratio`` to the reference's.

    ``side`` is -1 where it is clearly better than the reference, 1 where it is clearly worse, and otherwise 0.
    """
    parts = []
    for replicates in runs:
        part = performance(replicates, "ise")
        errors = {key: rows["ise"].to_numpy() for key, rows in replicates.groupby(["cell", "method"], observed=True)}
        part[["ratio", "ratio_se"]] = [
            paired_ratio(errors[row.cell, row.method], errors[row.cell, reference]) for row in part.itertuples()
        ]
        parts.append(part)
    table = pd.concat(parts, ignore_index=True)
    # A ratio of skewed errors is nearer to normal on the log scale. The margin allows for the number of cells, and
    # Student's t keeps a run of a few replications from finding clear differences in its noise.
    level = 1 - NOMINAL_RATE / (2 * (table["method"] == reference).sum())
    margin = stdtrit(table["used"] - 1, level) * table["ratio_se"] / table["ratio"]
    distance = np.log(table["ratio"])
    return table.assign(side=np.where(distance.abs() > margin, np.sign(distance), 0).astype(int))


def first_win(cells: pd.DataFrame) -> int | None:
    """The smallest n from which one estimator is clearly better than the reference at every size tried."""
    wins = cells.loc[cells["n"] > cells.loc[cells["side"] >= 0, "n"].to_numpy().max(initial=0), "n"]
    return int(wins.min()) if len(wins) else None


def standings(methods: pd.DataFrame) -> pd.DataFrame:
    """Each method's record against maximum likelihood over all cells, the lowest median ratio first."""
    groups = methods.assign(**{name: methods["side"] == side for name, side in _SIDES.items()}).groupby("method")
    ratios = groups["ratio"].agg(median="median", lowest="min", highest="max")
    return ratios.join(groups[[*_SIDES, "converged", "boundary", "failed"]].sum()).sort_values("median", kind="stable")
