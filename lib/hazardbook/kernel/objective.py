"""An objective function as a sum of terms, each a tape added up over its own rows of data."""

import math

import numpy as np

from hazardbook._types import Array
from hazardbook.kernel.jit import inner
from hazardbook.kernel.machine import FIRST, ROOT, SECOND, WEIGHT, find_roots, run

# The fields of a term: where its tapes lie in the program, where its rows end in the data, and how its sum enters.
ROOT_TAPE, MAIN_TAPE, TAPE_END, ROWS_END, LINK = range(5)
# A term's sum is added to the objective, or carried into the next term's sum, or is a residual r and adds asinh(r)^2.
ADDED, CARRIED, RESIDUAL = range(3)
# Or it is held: with v the sum on one of these scales, it adds stiffness * (v - target)^2, or v itself if the stiffness
# is 0. The target and the stiffness are the last two entries of the point.
HELD, HELD_LOG, HELD_MINUS_LOG, HELD_LOGIT = range(3, 7)


@inner
def _held(link: int, total: float, target: float, stiffness: float) -> tuple[float, float, float]:
    """What a held sum adds, with the first two derivatives of that by the sum."""
    value, slope, curvature = total, 1.0, 0.0
    if link != HELD:
        sign = -1.0 if link == HELD_MINUS_LOG else 1.0
        value, slope, curvature = sign * math.log(total), sign / total, -sign / total**2
    if link == HELD_LOGIT:
        value, slope, curvature = value - math.log1p(-total), slope + 1 / (1 - total), curvature + 1 / (1 - total) ** 2
    if stiffness == 0:
        return value, slope, curvature
    gap = value - target
    return stiffness * gap**2, 2 * stiffness * gap * slope, 2 * stiffness * (slope**2 + gap * curvature)


@inner
def pack(terms: Array, data: Array, columns: Array, ends: Array) -> None:
    """Copy one sample's rows to ``columns``, leaving out those of zero weight and merging equal neighbours."""
    size = start = 0
    for term in range(terms.shape[0]):
        begin = size
        for row in range(start, terms[term, ROWS_END]):
            first, second, weight = data[FIRST, row], data[SECOND, row], data[WEIGHT, row]
            if weight == 0:
                continue
            if (
                data.shape[0] == ROOT
                and size > begin
                and first == columns[FIRST, size - 1]
                and second == columns[SECOND, size - 1]
            ):
                columns[WEIGHT, size - 1] += weight
            else:
                columns[FIRST, size], columns[SECOND, size], columns[WEIGHT, size] = first, second, weight
                columns[ROOT, size] = 0.0
                for j in range(ROOT, data.shape[0]):
                    columns[j + 1, size] = data[j, row]
                size += 1
        start, ends[term] = terms[term, ROWS_END], size


@inner
def evaluate(
    program: Array, terms: Array, ends: Array, columns: Array, point: Array, registers: Array, sums: Array, jet: Array
) -> None:
    """Fill ``jet``: row 0 holds the value and the gradient, the rest the Hessian from column 1 on.

    The value is infinite if anything is not finite, which is how a search learns that it has left the domain.
    """
    size = jet.shape[0]
    for i in range(size):
        for j in range(size):
            jet[i, j] = 0.0
    start = np.int64(0)
    for term in range(terms.shape[0]):
        if ends[term] == start:
            continue
        root_tape, main_tape, tape_end = terms[term, ROOT_TAPE], terms[term, MAIN_TAPE], terms[term, TAPE_END]
        if root_tape < main_tape:
            find_roots(program[root_tape:main_tape], point, columns, start, ends[term], registers)
        if term == 0 or terms[term - 1, LINK] != CARRIED:
            for i in range(size * size):
                sums[i, 0] = 0.0
        run(program[main_tape:tape_end], point, columns, start, ends[term], registers, sums)
        start = ends[term]
        value, slope, curvature = sums[0, 0], 1.0, 0.0
        if terms[term, LINK] == CARRIED:
            continue
        if terms[term, LINK] == RESIDUAL:
            tamed, rate = math.asinh(value), 1 / math.hypot(1.0, value)
            value, slope, curvature = tamed**2, 2 * tamed * rate, 2 * rate**2 * (1 - tamed * value * rate)
        elif terms[term, LINK] >= HELD:
            value, slope, curvature = _held(terms[term, LINK], value, point[-2], point[-1])
        jet[0, 0] += value
        for i in range(1, size):
            jet[0, i] += slope * sums[i, 0]
            for j in range(1, i + 1):
                jet[i, j] += slope * sums[i * size + j, 0] + curvature * sums[i, 0] * sums[j, 0]
                jet[j, i] = jet[i, j]
    for i in range(size):
        for j in range(size):
            if not abs(jet[i, j]) < math.inf:
                jet[0, 0] = math.inf
