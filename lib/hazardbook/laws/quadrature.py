"""One fixed rule over a law's quantiles, for when thousands of laws or the solver itself must integrate."""

import math

import numpy as np

from hazardbook._types import Array
from hazardbook.laws.law import Law

# The trapezoid rule over probabilities whose log odds are 2 sinh(s). NumPy's exp would differ by processor.
_STEPS = [i / 16 for i in range(-48, 81)]
HAZARDS = np.array([math.log1p(math.exp(2 * math.sinh(s))) for s in _STEPS])
LEVELS = np.array([math.log(hazard) for hazard in HAZARDS])
WEIGHTS = np.array([math.cosh(s) / (32 * math.cosh(math.sinh(s)) ** 2) for s in _STEPS])
BODY = slice(97)  # all but 2e-9 of the probability at each end; only a mean needs more of the upper tail
_FEW, _TOLERANCE = 50, 1e-3


def mean_lives_left(laws: Law, ages: Array) -> Array:
    """For a column of laws and a row of ages for each. A law for which the rule has not converged goes the slow way."""
    shape = np.broadcast_shapes(np.shape(ages), *map(np.shape, laws.params.values()))
    if math.prod(shape) <= _FEW or laws.family.defective:
        return np.full(shape, np.inf) if laws.family.defective else laws.mean_residual_life(ages)
    params, ages = ({k: np.broadcast_to(v, shape) for k, v in laws.params.items()}, np.broadcast_to(ages, shape))
    each = Law(laws.family, {name: values[..., None] for name, values in params.items()}).in_doubles
    with np.errstate(all="ignore"):
        left = each.time_at(np.log(HAZARDS - each.logsf(ages[..., None]))) - ages[..., None]
        # Past the last node a power tail falls exponentially in the cumulative hazard, or the mean does not exist.
        decay = 1 - np.log(left[..., -1] / left[..., -2]) / (HAZARDS[-1] - HAZARDS[-2])
        tail, half = left[..., -1] * math.exp(-HAZARDS[-1]) / decay, left[..., -1] * WEIGHTS[-1] / 2
        fine, coarse = left @ WEIGHTS - half + tail, 2 * (left[..., ::2] @ WEIGHTS[::2] - half) + tail
        found = np.where(decay < 1e-10, np.inf, fine)
        unsure = ~((np.abs(fine - coarse) < _TOLERANCE * fine) | (decay < 1e-10)) | ~np.isfinite(left[..., -1])
    if unsure.any():
        slow = Law(laws.family, {name: values[unsure] for name, values in params.items()})
        found[unsure] = slow.mean_residual_life(ages[unsure])
    return found
