"""Why the prior 1/(alpha beta lam) has no posterior: the likelihood does not vanish as beta tends to 0."""

from typing import NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.samples.records import Records

CUTS = (6, 12, 24)  # lower limits of beta, in decades below 1
_STEP = 0.05  # in decades


class Plateau(NamedTuple):
    log_betas: Array  # to base 10
    density: Array  # relative to its highest value

    def mass_above(self, decades: float) -> float:
        """The normalising constant when beta is cut off at 10^-decades, up to a fixed factor."""
        return float(self.density[self.log_betas > -decades].sum() * _STEP)


def plateau(records: Records) -> Plateau:
    """The likelihood (11) of one series, integrated over lam and alpha under the paper's prior, against log beta.

    Alpha is kept above 1e-6, since the same divergence occurs as it tends to 0.
    """
    times = records.values[0]
    log_betas = np.arange(-max(CUTS) + _STEP / 2, 3, _STEP)
    alpha, beta = 10 ** np.arange(-6, np.log10(6 / times[-1]), _STEP)[:, None, None], 10 ** log_betas[:, None]
    z = alpha * times - beta / times
    heights = (np.log(alpha + beta / times**2) + z + np.exp(z)).sum(axis=2) - len(times) * np.exp(z[..., -1])
    density = np.exp(heights - heights.max()).sum(axis=0)
    return Plateau(log_betas, density / density.max())
