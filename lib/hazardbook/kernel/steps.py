"""Newton and trust-region steps for a handful of parameters. ``jet`` is laid out as in ``objective.evaluate``."""

import math

from hazardbook._types import Array
from hazardbook.kernel.jit import inner


@inner
def damped_step(jet: Array, held: Array, damping: float, factor: Array, step: Array) -> float:
    """Solve (H + damping) step = -g for the coordinates not held, by Cholesky's method, and return its length.

    The length is NaN unless the curvature is positive in every direction by more than rounding could explain.
    """
    size = step.shape[0]
    for i in range(size):
        for j in range(i + 1):
            total = (1.0 if i == j else 0.0) if held[i] or held[j] else jet[i + 1, j + 1]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = total * factor[j, j]
            elif total + damping > 1e-9 + (0.0 if held[i] else 1e-12 * jet[i + 1, i + 1]):
                factor[i, i] = 1 / math.sqrt(total + damping)  # the diagonal is stored inverted
            else:
                return math.nan
    for i in range(size):
        total = 0.0 if held[i] else -jet[0, i + 1]
        for k in range(i):
            total -= factor[i, k] * step[k]
        step[i] = total * factor[i, i]
    length = 0.0
    for i in range(size - 1, -1, -1):
        total = step[i]
        for k in range(i + 1, size):
            total -= factor[k, i] * step[k]
        step[i] = total * factor[i, i]
        length += step[i] * step[i]
    return math.sqrt(length)


@inner
def bounded_step(jet: Array, held: Array, radius: float, factor: Array, step: Array) -> float:
    """The step of length at most ``radius`` with the least damping, to within a factor that does not matter."""
    high = gradient = 0.0
    for i in range(step.shape[0]):
        if not held[i]:
            gradient += abs(jet[0, i + 1])
            for j in range(step.shape[0]):
                high += abs(jet[i + 1, j + 1])
    low, high = 1e-9, 2 * high + gradient / radius + 1e-8
    while high > 1.02 * low:
        middle = math.sqrt(low) * math.sqrt(high)
        length = damped_step(jet, held, middle, factor, step)
        if not length <= radius:
            low = middle
        elif length > 0.8 * radius:
            return length
        elif middle < math.inf:
            high = middle
        else:
            break
    return damped_step(jet, held, high, factor, step)


@inner
def predicted_gain(jet: Array, step: Array) -> float:
    gain = 0.0
    for i in range(step.shape[0]):
        gain -= step[i] * jet[0, i + 1]
        for j in range(step.shape[0]):
            gain -= 0.5 * step[i] * jet[i + 1, j + 1] * step[j]
    return gain
